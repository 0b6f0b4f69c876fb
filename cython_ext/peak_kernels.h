/* Slides a clip's salience along a track's peaks. A peak is its frame, then its bin in the low bits. */
#include <stddef.h>
#include <stdint.h>

enum { PEAK_BIN_BITS = 10, PEAK_SCAN_BLOCK = 64 };

#if defined(__GNUC__)
#define ALWAYS_INLINE __attribute__((always_inline))
typedef int16_t lanes __attribute__((vector_size(32), aligned(2), may_alias));
#else
#define ALWAYS_INLINE
typedef int16_t lanes;
#endif
enum { VECTORS = PEAK_SCAN_BLOCK * sizeof(int16_t) / sizeof(lanes) };

#define SCAN_ARGUMENTS const uint32_t *peaks, ptrdiff_t count, const int16_t *rows, ptrdiff_t frames, int32_t *best_offset

/* The sums of a block of offsets stay in registers while the peaks in its reach pass by. */
ALWAYS_INLINE static inline int32_t slide(SCAN_ARGUMENTS) {
    const ptrdiff_t width = frames + 2 * PEAK_SCAN_BLOCK, last = peaks[count - 1] >> PEAK_BIN_BITS;
    ptrdiff_t first = 0;
    int32_t best = 0;
    for (ptrdiff_t offset = 1 - frames; offset <= last; offset += PEAK_SCAN_BLOCK) {
        lanes running[VECTORS] = {0};
        while (first < count && (ptrdiff_t)(peaks[first] >> PEAK_BIN_BITS) < offset) first++;
        for (ptrdiff_t i = first; i < count; i++) {
            size_t ahead = (size_t)((ptrdiff_t)(peaks[i] >> PEAK_BIN_BITS) - offset);
            if (ahead >= (size_t)frames + PEAK_SCAN_BLOCK) break;
            const int16_t *row = rows + (peaks[i] & ((1 << PEAK_BIN_BITS) - 1)) * width;
            const lanes *run = (const lanes *)(row + PEAK_SCAN_BLOCK + frames - 1 - ahead);
            for (int k = 0; k < VECTORS; k++) running[k] += run[k];
        }
        int16_t sums[PEAK_SCAN_BLOCK], highest = 0;
        for (int k = 0; k < VECTORS; k++) ((lanes *)sums)[k] = running[k];
        for (int k = 0; k < PEAK_SCAN_BLOCK; k++) highest = sums[k] > highest ? sums[k] : highest;
        if (highest > best) {
            int k = 0;
            while (sums[k] != highest) k++;
            best = highest;
            *best_offset = (int32_t)(offset + k);
        }
    }
    return best;
}

#if defined(__x86_64__) && defined(__GNUC__)
__attribute__((target("avx2"))) static int32_t slide_avx2(SCAN_ARGUMENTS) {
    return slide(peaks, count, rows, frames, best_offset);
}
#endif

static int32_t best_peak_offset(SCAN_ARGUMENTS) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (__builtin_cpu_supports("avx2")) return slide_avx2(peaks, count, rows, frames, best_offset);
#endif
    return slide(peaks, count, rows, frames, best_offset);
}
