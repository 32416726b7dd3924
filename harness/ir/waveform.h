/* When clocks change. Each starts low and rises at half its period. Time counts half units, so a
 * clock changes at every multiple of its period, and cycle n of the first clock is the time after
 * 2n of its periods, up to and including 2n + 2.
 *
 * Peers compile this header too, so it stands alone and is valid C++. */
#ifndef IR_WAVEFORM_H
#define IR_WAVEFORM_H

#include <stdint.h>

enum { MOST_CLOCKS = 32 };

typedef struct {
    uint32_t count;
    uint32_t periods[MOST_CLOCKS];
} Waveform;

/* Bit c is the level of clock c. */
static inline uint32_t levels_at(const Waveform *w, uint64_t time)
{
    uint32_t levels = 0;
    for (uint32_t c = 0; c < w->count; c++)
        levels |= (uint32_t)(time / w->periods[c] & 1) << c;
    return levels;
}

/* Needs at least one clock. */
static inline uint64_t next_change(const Waveform *w, uint64_t time)
{
    uint64_t next = UINT64_MAX;
    for (uint32_t c = 0; c < w->count; c++) {
        uint64_t change = (time / w->periods[c] + 1) * w->periods[c];
        next = change < next ? change : next;
    }
    return next;
}

static inline uint64_t cycle_start(const Waveform *w, uint64_t cycle)
{
    return w->count ? 2 * cycle * w->periods[0] : 0;
}

#endif
