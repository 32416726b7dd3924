/* The interpreter runs for a bounded amount of work, computing only what has a changed operand. The
 * first part of the run is taken for a reset and a start-up. The rest is cut into equal stretches,
 * and a cycle is drawn from each, so that no period of the design can hide. */
#include "schedule/profile.h"

#include "ir/stimulus.h"

#include <math.h>

/* A larger design has longer phases, but its cycles take longer to interpret. */
enum { CYCLES_PER_NODE = 12, NODE_CYCLES = 100000000 };
enum { FEWEST_CYCLES = 64, MOST_CYCLES_RUN = 20000, START_UP_PART = 4 };

static void compute_changed(const Machine *vm, bool *changed, bool is_first)
{
    const Graph *graph = &vm->module->graph;
    EACH_NODE (ref, graph) {
        const Node *node = &graph->nodes.at[ref];
        bool is_due = is_first || !OPS[node->op].compute;
        for (uint32_t i = 0; i < node->count; i++)
            is_due |= changed[node->arg[i]];
        changed[ref] = false;
        if (is_due && node->width) {
            Word before = vm->calls[ref].y[0];
            machine_compute(vm, ref);
            changed[ref] = vm->calls[ref].y[0] != before;
        }
    }
}

static void note_sample(const Machine *vm, const bool *changed, Activity *all, uint32_t sample)
{
    EACH_NODE (ref, &vm->module->graph) {
        const Call *call = &vm->calls[ref];
        all[ref].changes.words[sample / 64] |= (uint64_t)changed[ref] << sample % 64;
        all[ref].ones.words[sample / 64] |= (uint64_t)(call->width == 1 && *call->y) << sample % 64;
    }
}

/* A short run gives the same cycle for several samples. */
static uint64_t sampled_cycle(uint64_t cycles, uint32_t sample, uint32_t samples)
{
    uint64_t start = cycles / START_UP_PART, length = cycles - start;
    return start + (sample * length + mix64(sample) % length) / samples;
}

/* Lanes are somewhere between moving in step and being independent. The sampled stimuli say for how
 * many independent ones they count, and a vector counts for more in proportion. */
double share_of(Cycles cycles)
{
    enum { OWN_WORDS = CYCLE_WORDS / SAMPLED_STIMULI };
    double one = lane_share(cycles);
    if (cycles.lanes <= 1 || one == 0)
        return one;
    for (uint32_t i = OWN_WORDS; i < CYCLE_WORDS; i++)
        cycles.words[i % OWN_WORDS] |= cycles.words[i], cycles.words[i] = 0;
    double any = SAMPLED_STIMULI * lane_share(cycles);
    double further = (double)(cycles.lanes - 1) / (SAMPLED_STIMULI - 1);
    return any == 1 ? 1 : 1 - (1 - one) * pow((1 - any) / (1 - one), further);
}

Profile take_profile(Arena *arena, const Module *module, uint32_t lanes, Stimulate *stimulate,
                     void *context)
{
    const Graph *graph = &module->graph;
    Arena scratch = {0};
    Machine vm = assemble(&scratch, module);
    bool *changed = NEW(&scratch, bool, graph->nodes.count);
    Activity *all = NEW(arena, Activity, graph->nodes.count);
    uint64_t size = graph->nodes.count, cycles = MIN(CYCLES_PER_NODE * size, NODE_CYCLES / size);
    uint32_t stimuli = lanes > 1 ? SAMPLED_STIMULI : 1, samples = SAMPLED_CYCLES / stimuli;
    cycles = MAX(FEWEST_CYCLES, MIN(MOST_CYCLES_RUN, cycles) / stimuli);
    Numbers effects = {0};
    EACH_NODE (ref, graph)
        if (!graph->nodes.at[ref].width)
            PUSH(&scratch, effects, ref);

    for (uint32_t k = 0; k < stimuli; k++) {
        machine_power_on(&vm);
        for (uint32_t cycle = 0, sample = 0; sample < samples; cycle++) {
            stimulate(context, &vm, k, cycle);
            compute_changed(&vm, changed, cycle == 0);
            for (; sample < samples && sampled_cycle(cycles, sample, samples) == cycle; sample++)
                note_sample(&vm, changed, all, k * samples + sample);
            for (uint32_t i = 0; i < effects.count; i++)
                machine_apply(&vm, effects.at[i]);
        }
    }
    arena_free(&scratch);
    const Activity **profile = NEW(arena, const Activity *, graph->nodes.count);
    EACH_NODE (ref, graph)
        profile[ref] = &all[ref], all[ref].changes.lanes = all[ref].ones.lanes = lanes;
    return profile;
}
