/* Runs a design whose instances are lanes. The host sees the slots of a kernel with one lane; they
 * are copied to their places in the banks before a run of cycles, and back after it. */
#include "cpu/crew.h"

Banks banks_of(const State *state)
{
    const Roll *roll = state->kernel->roll;
    Word *words = (Word *)state->bytes, *first = words + roll->first_bank,
         *second = first + roll->bank_words;
    return words[roll->parity] ? (Banks){second, first} : (Banks){first, second};
}

void run_stretch(const State *state, Banks banks, Stretch stretch)
{
    const Kernel *kernel = state->kernel;
    kernel->sweeps[stretch.sweep](banks.now, banks.next, (Word *)state->bytes,
                                  kernel->roll->layout.table.at, stretch.first, stretch.end);
}

void run_stretches(const State *state, Numbers stretches)
{
    Banks banks = banks_of(state);
    if (state->crew)
        crew_run(state->crew, stretches);
    else
        for (uint32_t i = 0; i < stretches.count; i++)
            run_stretch(state, banks, state->kernel->roll->stretches.at[stretches.at[i]]);
}

uint64_t step_rolled(const State *state, uint64_t steps)
{
    const Roll *roll = state->kernel->roll;
    const Layout *layout = &roll->layout;
    const uint32_t *places = roll->places.at;
    Word *slots = (Word *)state->bytes;
    Banks banks = banks_of(state);
    for (uint32_t i = 0; i < layout->first_output; i++)
        banks.now[places[i]] = banks.next[places[i]] = slots[i];
    for (uint32_t i = layout->first_handle; i < roll->places.count; i++)
        banks.now[places[i]] = slots[i];

    uint64_t done = 0;
    do {
        banks = banks_of(state);
        if (!state->partner)
            run_stretches(state, state->kernel->cycle);
        else if (!state->kernel->partner->cycle(state->partner, state))
            return 0;
        slots[roll->parity] ^= 1;
    } while (++done < steps && (layout->alarm == NO_SLOT || !banks.now[places[layout->alarm]]));

    for (uint32_t i = layout->first_output; i < roll->places.count; i++)
        slots[i] = (i < layout->first_handle ? banks.now : banks.next)[places[i]];
    return done;
}
