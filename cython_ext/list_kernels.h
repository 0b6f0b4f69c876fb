/* Scores a clip's sketch at the places that some inverted lists hold. Nothing here needs Python.
 *
 * An entry is a track's slot in its high 8 bits, and in the low 24 the word of the shard at which a window starts.
 * Lists and places lie all over memory, so each is asked for some turns before it is read. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { PLACE_BITS = 24, BATCH = 512, RUN = 16, LISTS_AHEAD = 8, PLACES_AHEAD = 12, LINES_AHEAD = 3 };

typedef struct {
    const uint64_t *words; /* of all the shard's sketches */
    ptrdiff_t word_count, entry_count;
    const uint32_t *entries, *directory;
} shard_lists;

typedef struct {
    const uint64_t *words, *masks; /* only the bits in a mask count */
    const int32_t *lists, *offsets; /* for each probe: a list, and the clip's word at which its window starts */
    ptrdiff_t word_count, probe_count;
} clip_probes;

/* `fewest` has a value for each of 256 slots, and is lowered to the bits that differ at the slot's best place. */
typedef void (*list_kernel)(const shard_lists *shard, const clip_probes *clip, int32_t *fewest);

#if defined(__GNUC__)
#define PREFETCH(address) __builtin_prefetch(address)
#define POPCOUNT(word) __builtin_popcountll(word)
#define INLINE static inline __attribute__((always_inline))
#else
#include <intrin.h>
#define PREFETCH(address)
#define POPCOUNT(word) __popcnt64(word)
#define INLINE static __forceinline
#endif

typedef int32_t (*word_counter)(const uint64_t *theirs, const clip_probes *clip);

INLINE int32_t count_from(ptrdiff_t word, const uint64_t *theirs, const clip_probes *clip) {
    int32_t differing = 0;
    for (; word < clip->word_count; word++) differing += (int32_t)POPCOUNT((theirs[word] ^ clip->words[word]) & clip->masks[word]);
    return differing;
}

INLINE int32_t count_by_words(const uint64_t *theirs, const clip_probes *clip) { return count_from(0, theirs, clip); }

#define START_OF(i) ((ptrdiff_t)(entries[i] & ((1 << PLACE_BITS) - 1)) - offsets[i])

INLINE void score_batch(
    const shard_lists *shard, const clip_probes *clip, const uint32_t *entries, const int32_t *offsets, ptrdiff_t count,
    int32_t *fewest, word_counter counter
) {
    const ptrdiff_t length = clip->word_count;
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint64_t *later = shard->words + START_OF(i + PLACES_AHEAD);
        for (int line = 0; line < LINES_AHEAD; line++) PREFETCH(later + 8 * line);
        const ptrdiff_t start = START_OF(i);
        int32_t differing = 0;
        if (start >= 0 && start + length <= shard->word_count) {
            differing = counter(shard->words + start, clip);
        } else { /* silence lies around the shard */
            for (ptrdiff_t word = 0, at = start; word < length; word++, at++) {
                const uint64_t theirs = at >= 0 && at < shard->word_count ? shard->words[at] : 0;
                differing += (int32_t)POPCOUNT((theirs ^ clip->words[word]) & clip->masks[word]);
            }
        }
        int32_t *own = fewest + (entries[i] >> PLACE_BITS);
        *own = differing < *own ? differing : *own;
    }
}

INLINE void score_lists(const shard_lists *shard, const clip_probes *given, int32_t *fewest, word_counter counter) {
    const clip_probes own = *given, *clip = &own; /* which the stores to `fewest` are then known to leave alone */
    uint32_t entries[BATCH + RUN + PLACES_AHEAD] = {0};
    int32_t offsets[BATCH + RUN + PLACES_AHEAD] = {0};
    ptrdiff_t count = 0;
    for (ptrdiff_t probe = 0; probe < clip->probe_count; probe++) {
        if (probe + 2 * LISTS_AHEAD < clip->probe_count) {
            PREFETCH(shard->directory + clip->lists[probe + 2 * LISTS_AHEAD]);
            PREFETCH(shard->entries + shard->directory[clip->lists[probe + LISTS_AHEAD]]);
        }
        const uint32_t *bounds = shard->directory + clip->lists[probe];
        ptrdiff_t at = bounds[0], left = (bounds[1] < shard->entry_count ? bounds[1] : shard->entry_count) - at;
        do { /* a whole run whatever the list's length, which no branch could foresee */
            if (at + RUN <= shard->entry_count) memcpy(entries + count, shard->entries + at, RUN * sizeof(uint32_t));
            else if (left > 0) memcpy(entries + count, shard->entries + at, left * sizeof(uint32_t));
            for (int k = 0; k < RUN; k++) offsets[count + k] = clip->offsets[probe];
            count += left > RUN ? RUN : left < 0 ? 0 : left;
            if (count >= BATCH) {
                score_batch(shard, clip, entries, offsets, count, fewest, counter);
                count = 0;
            }
            at += RUN;
        } while ((left -= RUN) > 0);
    }
    score_batch(shard, clip, entries, offsets, count, fewest, counter);
}

static void lists_portable(const shard_lists *shard, const clip_probes *clip, int32_t *fewest) {
    score_lists(shard, clip, fewest, count_by_words);
}

#if defined(__x86_64__) && defined(__GNUC__)
__attribute__((target("popcnt"))) static void lists_popcnt(const shard_lists *shard, const clip_probes *clip, int32_t *fewest) {
    score_lists(shard, clip, fewest, count_by_words);
}

#include <immintrin.h>
#define AVX2 __attribute__((target("avx2,popcnt")))
#define FOUR(words) _mm256_loadu_si256((const __m256i *)((words) + word))

AVX2 INLINE int32_t count_by_vectors(const uint64_t *theirs, const clip_probes *clip) {
    enum { WORDS_THAT_BYTES_HOLD = 4 * 31 };
    const __m256i table = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i nibble = _mm256_set1_epi8(15);
    const ptrdiff_t end = (clip->word_count < WORDS_THAT_BYTES_HOLD ? clip->word_count : WORDS_THAT_BYTES_HOLD) & ~3;
    __m256i bytes = _mm256_setzero_si256();
    for (ptrdiff_t word = 0; word < end; word += 4) {
        __m256i bits = _mm256_and_si256(_mm256_xor_si256(FOUR(theirs), FOUR(clip->words)), FOUR(clip->masks));
        __m256i low = _mm256_shuffle_epi8(table, _mm256_and_si256(bits, nibble));
        __m256i high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16(bits, 4), nibble));
        bytes = _mm256_add_epi8(bytes, _mm256_add_epi8(low, high));
    }
    __m256i four = _mm256_sad_epu8(bytes, _mm256_setzero_si256());
    __m128i two = _mm_add_epi64(_mm256_castsi256_si128(four), _mm256_extracti128_si256(four, 1));
    return _mm_cvtsi128_si32(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two))) + count_from(end, theirs, clip);
}

AVX2 static void lists_avx2(const shard_lists *shard, const clip_probes *clip, int32_t *fewest) {
    score_lists(shard, clip, fewest, count_by_vectors);
}
#endif

/* To go with the scanner's kernel of that name, which this processor can run. */
static list_kernel list_kernel_for(const char *scanner) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (strncmp(scanner, "avx", 3) == 0) return lists_avx2;
    if (strcmp(scanner, "popcnt") == 0) return lists_popcnt;
#endif
    return lists_portable;
}
