/* Scores a clip's sketch at the places that some inverted lists hold. Nothing here needs Python.
 *
 * An entry is a track's slot in its high 8 bits, and in the low 24 the word of the shard at which a window starts.
 * Lists and places lie all over memory, so each is asked for some turns before it is read. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { PLACE_BITS = 24, BATCH = 512, LISTS_AHEAD = 8, PLACES_AHEAD = 12 };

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

INLINE void score_batch(
    const shard_lists *shard, const clip_probes *clip, const int32_t *starts, const uint8_t *slots, ptrdiff_t count,
    int32_t *fewest
) {
    const ptrdiff_t length = clip->word_count;
    for (ptrdiff_t i = 0; i < count; i++) {
        if (i + PLACES_AHEAD < count)
            for (ptrdiff_t word = 0; word < length + 7; word += 8) PREFETCH(shard->words + starts[i + PLACES_AHEAD] + word);
        int32_t differing = 0;
        if (starts[i] >= 0 && starts[i] + length <= shard->word_count) {
            const uint64_t *theirs = shard->words + starts[i];
            for (ptrdiff_t word = 0; word < length; word++)
                differing += (int32_t)POPCOUNT((theirs[word] ^ clip->words[word]) & clip->masks[word]);
        } else { /* silence lies around the shard */
            for (ptrdiff_t word = 0, at = starts[i]; word < length; word++, at++) {
                const uint64_t theirs = at >= 0 && at < shard->word_count ? shard->words[at] : 0;
                differing += (int32_t)POPCOUNT((theirs ^ clip->words[word]) & clip->masks[word]);
            }
        }
        if (differing < fewest[slots[i]]) fewest[slots[i]] = differing;
    }
}

INLINE void score_lists(const shard_lists *shard, const clip_probes *clip, int32_t *fewest) {
    int32_t starts[BATCH];
    uint8_t slots[BATCH];
    ptrdiff_t count = 0;
    for (ptrdiff_t probe = 0; probe < clip->probe_count; probe++) {
        if (probe + 2 * LISTS_AHEAD < clip->probe_count) {
            PREFETCH(shard->directory + clip->lists[probe + 2 * LISTS_AHEAD]);
            PREFETCH(shard->entries + shard->directory[clip->lists[probe + LISTS_AHEAD]]);
        }
        const uint32_t *bounds = shard->directory + clip->lists[probe];
        for (ptrdiff_t at = bounds[0]; at < bounds[1] && at < shard->entry_count; at++) {
            starts[count] = (int32_t)(shard->entries[at] & ((1 << PLACE_BITS) - 1)) - clip->offsets[probe];
            slots[count] = shard->entries[at] >> PLACE_BITS;
            if (++count == BATCH) {
                score_batch(shard, clip, starts, slots, count, fewest);
                count = 0;
            }
        }
    }
    score_batch(shard, clip, starts, slots, count, fewest);
}

static void lists_portable(const shard_lists *shard, const clip_probes *clip, int32_t *fewest) {
    score_lists(shard, clip, fewest);
}

#if defined(__x86_64__) && defined(__GNUC__)
__attribute__((target("popcnt"))) static void lists_popcnt(const shard_lists *shard, const clip_probes *clip, int32_t *fewest) {
    score_lists(shard, clip, fewest);
}
#endif

/* To go with the scanner's kernel of that name, which this processor can run. */
static list_kernel list_kernel_for(const char *scanner) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (strcmp(scanner, "portable") != 0) return lists_popcnt;
#endif
    return lists_portable;
}
