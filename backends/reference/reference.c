/* The reference: the netlist as imported, flattened but not optimised, under the interpreter. Its
 * results share with the compiled backends' only the front end and the table of operations. */
#include "base/process.h"
#include "ir/interpret.h"
#include "opt/pipeline.h"
#include "run/backend.h"
#include "run/log.h"

typedef struct {
    const Module *module;
    const Case *c;
    Job *job;
} Task;

static void load_image(const Machine *vm, Numbers loaded, const uint32_t *run)
{
    for (; run && run[RUN_MEMORY]; run = next_run(run))
        memcpy(vm->memories[loaded.at[run[RUN_MEMORY] - 1]] +
                   (size_t)run[RUN_ROW] * run[RUN_ROW_WORDS],
               run + RUN_HEAD, (size_t)run[RUN_ROWS] * run[RUN_ROW_WORDS] * sizeof(Word));
}

static bool simulate(void *context, Error *error)
{
    const Task *task = context;
    const Graph *graph = &task->module->graph;
    Job *job = task->job;
    (void)error;
    Arena arena = {0};
    Machine vm = assemble(&arena, task->module);
    Lane lane = lane_open(job);
    for (uint64_t index; job_claim(job, 1, &index);) {
        machine_power_on(&vm);
        lane_start(&lane, index);
        load_image(&vm, task->c->bench.loaded, lane.image);
        for (; lane.cycle < lane.end; lane_next(&lane)) {
            lane_inputs(&lane, vm.inputs, job->inputs);
            EACH_NODE (ref, graph)
                machine_compute(&vm, ref);
            EACH_NODE (ref, graph)
                machine_apply(&vm, ref);
            lane_outputs(&lane, vm.outputs, job->outputs);
            take_notices(&lane, &task->c->design, vm.outputs + job->outputs);
        }
        lane_finish(&lane, vm.outputs);
    }
    lane_close(&lane);
    arena_free(&arena);
    return true;
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "a plain interpreter: slow, and the standard for `check`",
                  NULL, 1, .driver = NULL});
    return true;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Netlist *netlist = build->context = NEW(arena, Netlist, 1);
    Clocking clocking = build->c->design.clocking;
    build->was_cached = false;
    return import_design(&build->c->design, netlist, error) &&
           flatten(&(Pipeline){.error = error}, netlist, &clocking);
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    const Netlist *netlist = build->context;
    (void)job_file;
    return run_threads(job, threads, simulate, &(Task){netlist->top, build->c, job}, error);
}

static void release(Build *build)
{
    netlist_free(build->context);
}

const Backend REFERENCE = {
    .name = "reference", .probe = probe, .build = build, .run = run, .release = release};
