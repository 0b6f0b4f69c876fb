/* Slides a clip's weighted words along a track's, with byte shuffles as lookup tables. Nothing here needs Python.
 *
 * A word is 16 nibbles. For each of its words the clip brings 16 tables, which say what every value of that nibble
 * scores. The track lies in 16 planes, a nibble to a byte, so one shuffle scores a nibble at a whole vector of offsets.
 * A word's scores fit a byte, and a clip's 15 bits. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { NIBBLES = 16, SKETCH_BLOCK = 128 /* offsets at a time */ };

#define BLOCK_ARGUMENTS const uint8_t *planes, ptrdiff_t stride, const uint8_t *tables, ptrdiff_t words, int16_t *sums
typedef void (*sketch_kernel)(BLOCK_ARGUMENTS);

/* Two steps, each of which the compiler turns into vector code. */
static void spread(const uint8_t *words, ptrdiff_t count, uint8_t *planes, ptrdiff_t stride) {
    uint8_t bytes[8][SKETCH_BLOCK];
    for (; count > 0; count -= SKETCH_BLOCK, words += 8 * SKETCH_BLOCK, planes += SKETCH_BLOCK) {
        const ptrdiff_t some = count < SKETCH_BLOCK ? count : SKETCH_BLOCK;
        for (ptrdiff_t word = 0; word < some; word++)
            for (int byte = 0; byte < 8; byte++) bytes[byte][word] = words[8 * word + byte];
        for (int byte = 0; byte < 8; byte++) {
            uint8_t *high = planes + 2 * byte * stride, *low = high + stride;
            for (ptrdiff_t word = 0; word < some; word++) high[word] = bytes[byte][word] >> 4;
            for (ptrdiff_t word = 0; word < some; word++) low[word] = bytes[byte][word] & 15;
        }
    }
}

#define EACH_TABLE for (int nibble = 0; nibble < NIBBLES; nibble++, tables += 16)
#define PLANE (planes + nibble * stride + word)

static void sketch_portable(BLOCK_ARGUMENTS) {
    for (int offset = 0; offset < SKETCH_BLOCK; offset++) sums[offset] = 0;
    for (ptrdiff_t word = 0; word < words; word++)
        EACH_TABLE for (int offset = 0; offset < SKETCH_BLOCK; offset++) sums[offset] += tables[PLANE[offset]];
}

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

__attribute__((target("avx2"))) static void sketch_avx2(BLOCK_ARGUMENTS) {
    enum { VECTORS = SKETCH_BLOCK / 32 };
    /* Pairs of bytes are added up as they are, and the odd ones apart. The even ones' sums are the difference. */
    __m256i pairs[VECTORS] = {{0}}, odd[VECTORS] = {{0}};
    for (ptrdiff_t word = 0; word < words; word++) {
        __m256i scores[VECTORS] = {{0}};
#pragma GCC unroll 2
        EACH_TABLE {
            __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)tables));
            for (int k = 0; k < VECTORS; k++) {
                __m256i nibbles = _mm256_loadu_si256((const __m256i *)PLANE + k);
                scores[k] = _mm256_add_epi8(scores[k], _mm256_shuffle_epi8(table, nibbles));
            }
        }
        for (int k = 0; k < VECTORS; k++) {
            pairs[k] = _mm256_add_epi16(pairs[k], scores[k]);
            odd[k] = _mm256_add_epi16(odd[k], _mm256_srli_epi16(scores[k], 8));
        }
    }
    for (int k = 0; k < VECTORS; k++) {
        __m256i even = _mm256_sub_epi16(pairs[k], _mm256_slli_epi16(odd[k], 8));
        __m256i low = _mm256_unpacklo_epi16(even, odd[k]), high = _mm256_unpackhi_epi16(even, odd[k]);
        _mm256_storeu_si256((__m256i *)sums + 2 * k, _mm256_permute2x128_si256(low, high, 0x20));
        _mm256_storeu_si256((__m256i *)sums + 2 * k + 1, _mm256_permute2x128_si256(low, high, 0x31));
    }
}

__attribute__((target("ssse3"))) static void sketch_ssse3(BLOCK_ARGUMENTS) {
    for (int offset = 0; offset < SKETCH_BLOCK; offset += 16, tables -= words * NIBBLES * 16) {
        __m128i zero = _mm_setzero_si128(), low = zero, high = zero;
        for (ptrdiff_t word = 0; word < words; word++) {
            __m128i scores = zero;
            EACH_TABLE {
                __m128i nibbles = _mm_loadu_si128((const __m128i *)(PLANE + offset));
                scores = _mm_add_epi8(scores, _mm_shuffle_epi8(_mm_loadu_si128((const __m128i *)tables), nibbles));
            }
            low = _mm_add_epi16(low, _mm_unpacklo_epi8(scores, zero));
            high = _mm_add_epi16(high, _mm_unpackhi_epi8(scores, zero));
        }
        _mm_storeu_si128((__m128i *)(sums + offset), low);
        _mm_storeu_si128((__m128i *)(sums + offset + 8), high);
    }
}
#elif defined(__aarch64__)
#include <arm_neon.h>

static void sketch_neon(BLOCK_ARGUMENTS) {
    for (int offset = 0; offset < SKETCH_BLOCK; offset += 16, tables -= words * NIBBLES * 16) {
        uint16x8_t low = vdupq_n_u16(0), high = low;
        for (ptrdiff_t word = 0; word < words; word++) {
            uint8x16_t scores = vdupq_n_u8(0);
            EACH_TABLE scores = vaddq_u8(scores, vqtbl1q_u8(vld1q_u8(tables), vld1q_u8(PLANE + offset)));
            low = vaddw_u8(low, vget_low_u8(scores));
            high = vaddw_high_u8(high, scores);
        }
        vst1q_s16(sums + offset, vreinterpretq_s16_u16(low));
        vst1q_s16(sums + offset + 8, vreinterpretq_s16_u16(high));
    }
}
#endif

/* To go with the scanner's kernel of that name, which this processor can run. */
static sketch_kernel sketch_kernel_for(const char *scanner) {
    if (strcmp(scanner, "portable") == 0) return sketch_portable;
#if defined(__x86_64__) && defined(__GNUC__)
    if (strcmp(scanner, "popcnt") != 0) return sketch_avx2;
    if (__builtin_cpu_supports("ssse3")) return sketch_ssse3;
#elif defined(__aarch64__)
    return sketch_neon;
#endif
    return sketch_portable;
}
