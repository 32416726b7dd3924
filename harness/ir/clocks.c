/* Lists of clocks, as others need them. */
#include "ir/clocks.h"

Strings clock_names(Arena *arena, Clocks clocks)
{
    Strings names = {0};
    for (uint32_t i = 0; i < clocks.count; i++)
        PUSH(arena, names, clocks.at[i].name);
    return names;
}

Waveform waveform_of(Clocks clocks)
{
    Waveform wave = {.count = clocks.count};
    for (uint32_t c = 0; c < clocks.count; c++)
        wave.periods[c] = clocks.at[c].period;
    return wave;
}
