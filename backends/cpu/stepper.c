/* Lanes that a program steps itself. All are there at once, in as many vectors as that takes. */
#include "cpu/cpu.h"

typedef struct {
    const Kernel *kernel;
    uint32_t count;
    LIST(State) vectors;
} Lanes;

static void close_lanes(void *context)
{
    const Lanes *lanes = context;
    for (uint32_t i = 0; i < lanes->vectors.count; i++)
        state_close(&lanes->vectors.at[i]);
}

static void *open_lanes(Arena *arena, const Build *build, const Lane *each, uint32_t count,
                        Error *error)
{
    if (!load_kernel(build->context, error))
        return NULL;
    Lanes *lanes = NEW(arena, Lanes, 1);
    *lanes = (Lanes){.kernel = build->context, .count = count};
    for (uint32_t first = 0, width = build->device.lanes; first < count; first += width) {
        State state;
        if (!state_open(&state, lanes->kernel, 0, 1, error)) {
            close_lanes(lanes);
            return NULL;
        }
        power_on(&state, each + first, MIN(width, count - first));
        PUSH(arena, lanes->vectors, state);
    }
    return lanes;
}

static void run_cycle(void *context, const Word *inputs, const bool *advance, Word *outputs)
{
    const Lanes *lanes = context;
    const Case *c = lanes->kernel->c;
    uint32_t width = lanes->kernel->target->lanes,
             output_words = c->job.outputs + c->design.hidden_words;
    for (uint32_t v = 0, first = 0; v < lanes->vectors.count; v++, first += width) {
        const State *state = &lanes->vectors.at[v];
        uint32_t count = MIN(width, lanes->count - first);
        for (uint32_t lane = 0; lane < count; lane++) {
            *state_handle(state, RUNNING_HANDLE, lane) = advance && advance[first + lane];
            for (uint32_t word = 0; word < c->job.inputs; word++)
                *state_word(state, word, lane) = *inputs++;
        }
        state_step(state, 1);
        for (uint32_t lane = 0; lane < count; lane++, outputs += output_words)
            read_outputs(state, lane, 0, outputs, output_words);
    }
}

const Stepper CPU_STEPPER = {open_lanes, run_cycle, close_lanes};
