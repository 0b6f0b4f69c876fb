/* Sums of Hamming distances between a clip and a track, at every offset, once per instruction set.
 *
 *     out[offset] = sum over i of popcount(words[i] ^ track[offset + places[i]])
 *
 * A vector's lanes are neighbouring offsets, so no kernel adds across lanes, and `places` lets a clip
 * leave frames out. Nothing here needs Python. */
#include <stddef.h>
#include <stdint.h>

#define KERNEL_ARGUMENTS                                                                              \
    const uint64_t *track, ptrdiff_t offsets, const uint64_t *words, const int32_t *places,           \
        ptrdiff_t count, int32_t *out
typedef void (*hamming_kernel)(KERNEL_ARGUMENTS);

#define SCALAR_LOOP(first, popcount)                                                                  \
    for (ptrdiff_t at = (first); at < offsets; at++) {                                                \
        int32_t sum = 0;                                                                              \
        for (ptrdiff_t i = 0; i < count; i++) sum += (int32_t)popcount(words[i] ^ track[at + places[i]]); \
        out[at] = sum;                                                                                \
    }

static inline uint64_t count_bits(uint64_t x) {
    x -= (x >> 1) & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + ((x >> 2) & 0x3333333333333333u);
    return (((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u) >> 56;
}

static void hamming_portable(KERNEL_ARGUMENTS) { SCALAR_LOOP(0, count_bits) }

#if defined(__x86_64__) && defined(__GNUC__)
#define X86_KERNELS
#include <immintrin.h>

__attribute__((target("popcnt"))) static void hamming_popcnt(KERNEL_ARGUMENTS) {
    SCALAR_LOOP(0, __builtin_popcountll)
}

#define AVX2 __attribute__((target("avx2,popcnt")))

AVX2 static inline __m256i count_lanes(__m256i x) {
    const __m256i table = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i nibble = _mm256_set1_epi8(15);
    __m256i low = _mm256_shuffle_epi8(table, _mm256_and_si256(x, nibble));
    __m256i high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16(x, 4), nibble));
    return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}

/* A carry-save adder: adds a and b to *sum, bit by bit, and returns the carries. */
AVX2 static inline __m256i carry(__m256i *sum, __m256i a, __m256i b) {
    __m256i odd = _mm256_xor_si256(a, b);
    __m256i carries = _mm256_or_si256(_mm256_and_si256(a, b), _mm256_and_si256(odd, *sum));
    *sum = _mm256_xor_si256(odd, *sum);
    return carries;
}

/* Harley-Seal: eight words go through adders, and only what overflows is counted. */
AVX2 static void hamming_avx2(KERNEL_ARGUMENTS) {
#define DIFFER(i)                                                                                     \
    _mm256_xor_si256(_mm256_set1_epi64x((long long)words[i]),                                         \
                     _mm256_loadu_si256((const __m256i *)(here + places[i])))
#define TWO(i) carry(&ones, DIFFER(i), DIFFER((i) + 1))
    const __m256i low_halves = _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0);
    ptrdiff_t offset = 0;
    for (; offset + 4 <= offsets; offset += 4) {
        const uint64_t *here = track + offset;
        __m256i ones = _mm256_setzero_si256(), twos = ones, fours = ones, total = ones;
        ptrdiff_t i = 0;
        for (; i + 8 <= count; i += 8) {
            __m256i a = TWO(i), b = TWO(i + 2), first = carry(&twos, a, b);
            __m256i c = TWO(i + 4), d = TWO(i + 6), second = carry(&twos, c, d);
            total = _mm256_add_epi64(total, count_lanes(carry(&fours, first, second)));
        }
        total = _mm256_add_epi64(_mm256_slli_epi64(total, 1), count_lanes(fours));
        total = _mm256_add_epi64(_mm256_slli_epi64(total, 1), count_lanes(twos));
        total = _mm256_add_epi64(_mm256_slli_epi64(total, 1), count_lanes(ones));
        for (; i < count; i++) total = _mm256_add_epi64(total, count_lanes(DIFFER(i)));
        _mm_storeu_si128((__m128i *)(out + offset),
                         _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(total, low_halves)));
    }
    SCALAR_LOOP(offset, __builtin_popcountll)
#undef TWO
#undef DIFFER
}

__attribute__((target("avx512f,avx512vpopcntdq,popcnt"))) static void hamming_avx512(KERNEL_ARGUMENTS) {
    ptrdiff_t offset = 0;
    for (; offset + 16 <= offsets; offset += 16) {
        __m512i totals[2] = {_mm512_setzero_si512(), _mm512_setzero_si512()};
        for (ptrdiff_t i = 0; i < count; i++) {
            __m512i word = _mm512_set1_epi64((long long)words[i]);
            for (int half = 0; half < 2; half++) {
                __m512i differ = _mm512_xor_si512(word, _mm512_loadu_si512(track + offset + 8 * half + places[i]));
                totals[half] = _mm512_add_epi64(totals[half], _mm512_popcnt_epi64(differ));
            }
        }
        for (int half = 0; half < 2; half++)
            _mm256_storeu_si256((__m256i *)(out + offset + 8 * half), _mm512_cvtepi64_epi32(totals[half]));
    }
    SCALAR_LOOP(offset, __builtin_popcountll)
}
#endif

#if defined(__aarch64__)
#define NEON_KERNEL
#include <arm_neon.h>

static void hamming_neon(KERNEL_ARGUMENTS) {
    enum { WORDS_A_BYTE_HOLDS = 31 }; /* each adds at most 8 */
    ptrdiff_t offset = 0;
    for (; offset + 4 <= offsets; offset += 4) {
        uint32x4_t totals[2] = {vdupq_n_u32(0), vdupq_n_u32(0)};
        for (ptrdiff_t first = 0; first < count; first += WORDS_A_BYTE_HOLDS) {
            uint8x16_t bytes[2] = {vdupq_n_u8(0), vdupq_n_u8(0)};
            for (ptrdiff_t i = first; i < count && i < first + WORDS_A_BYTE_HOLDS; i++) {
                uint64x2_t word = vdupq_n_u64(words[i]);
                for (int half = 0; half < 2; half++) {
                    uint64x2_t differ = veorq_u64(word, vld1q_u64(track + offset + 2 * half + places[i]));
                    bytes[half] = vaddq_u8(bytes[half], vcntq_u8(vreinterpretq_u8_u64(differ)));
                }
            }
            for (int half = 0; half < 2; half++) totals[half] = vpadalq_u16(totals[half], vpaddlq_u8(bytes[half]));
        }
        vst1q_s32(out + offset, vreinterpretq_s32_u32(vpaddq_u32(totals[0], totals[1])));
    }
    SCALAR_LOOP(offset, count_bits)
}
#endif

/* Fastest first. */
enum { KERNEL_AVX512, KERNEL_AVX2, KERNEL_NEON, KERNEL_POPCNT, KERNEL_PORTABLE };

/* NULL where this build or this processor cannot run the kernel. */
static hamming_kernel runnable_kernel(int kind) {
    switch (kind) {
#ifdef X86_KERNELS
    case KERNEL_AVX512: return __builtin_cpu_supports("avx512vpopcntdq") ? hamming_avx512 : NULL;
    case KERNEL_AVX2: return __builtin_cpu_supports("avx2") ? hamming_avx2 : NULL;
    case KERNEL_POPCNT: return __builtin_cpu_supports("popcnt") ? hamming_popcnt : NULL;
#endif
#ifdef NEON_KERNEL
    case KERNEL_NEON: return hamming_neon;
#endif
    case KERNEL_PORTABLE: return hamming_portable;
    default: return NULL;
    }
}
