/* The reference: an interpreter of the netlist as imported, flattened but not optimised. A cycle
 * computes every value in order and then applies every effect. It shares with the compiled
 * backends only the front end and the table of operations. */
#include "base/process.h"
#include "rtl/pipeline.h"
#include "run/backend.h"
#include "run/log.h"

typedef struct {
    const Module *module;
    const Case *c;
    Job *job;
} Task;

typedef struct {
    const Module *module;
    Call *calls; /* by node: its value and its operands */
    Word **registers, **memories;
    Word *inputs, *outputs;
    uint32_t *input_at, *output_at; /* by port: its first word */
} Machine;

static size_t bytes_for(uint32_t width)
{
    return words_for(width) * sizeof(Word);
}

static Machine assemble(Arena *arena, const Module *m)
{
    Machine vm = {m,
                  NEW(arena, Call, m->graph.nodes.count),
                  NEW(arena, Word *, m->registers.count),
                  NEW(arena, Word *, m->memories.count),
                  NEW(arena, Word, port_words(m->inputs)),
                  NEW(arena, Word, port_words(m->outputs)),
                  first_words(arena, m->inputs),
                  first_words(arena, m->outputs)};
    for (uint32_t i = 0; i < m->registers.count; i++)
        vm.registers[i] = arena_alloc(arena, 1, bytes_for(m->registers.at[i].width));
    for (uint32_t i = 0; i < m->memories.count; i++)
        vm.memories[i] =
            arena_alloc(arena, m->memories.at[i].depth, bytes_for(m->memories.at[i].width));
    EACH_NODE (ref, &m->graph) {
        const Node *node = &m->graph.nodes.at[ref];
        Value *args = NEW(arena, Value, node->count);
        for (uint32_t i = 0; i < node->count; i++)
            args[i] = (Value){vm.calls[node->arg[i]].y, vm.calls[node->arg[i]].width};
        Word *y = arena_alloc(arena, 1, bytes_for(node->width));
        vm.calls[ref] = (Call){y, node->width, node->imm, node->count, args};
        if (node->op == OP_CONST)
            memcpy(y, node->bits, bytes_for(node->width));
    }
    return vm;
}

static void power_on(const Machine *vm)
{
    const Module *m = vm->module;
    for (uint32_t i = 0; i < m->registers.count; i++)
        memcpy(vm->registers[i], m->registers.at[i].init, bytes_for(m->registers.at[i].width));
    for (uint32_t i = 0; i < m->memories.count; i++) {
        const Memory *memory = &m->memories.at[i];
        if (memory->init)
            memcpy(vm->memories[i], memory->init, memory->depth * bytes_for(memory->width));
        else
            memset(vm->memories[i], 0, memory->depth * bytes_for(memory->width));
    }
}

static void load_image(const Machine *vm, Numbers loaded, const uint32_t *run)
{
    for (; run && run[RUN_MEMORY]; run = next_run(run))
        memcpy(vm->memories[loaded.at[run[RUN_MEMORY] - 1]] +
                   (size_t)run[RUN_ROW] * run[RUN_ROW_WORDS],
               run + RUN_HEAD, (size_t)run[RUN_ROWS] * run[RUN_ROW_WORDS] * sizeof(Word));
}

/* The row that a read or a write addresses, or NULL if it is out of range. */
static Word *row_of(const Machine *vm, const Call *call)
{
    const Memory *memory = &vm->module->memories.at[call->imm];
    size_t row = bits_at_most(call->arg[0].bits, call->arg[0].width, memory->depth);
    return row < memory->depth ? vm->memories[call->imm] + row * words_for(memory->width) : NULL;
}

static void compute(const Machine *vm, Op op, const Call *call)
{
    if (OPS[op].compute)
        evaluate(op, call);
    else if (op == OP_INPUT)
        memcpy(call->y, vm->inputs + vm->input_at[call->imm], bytes_for(call->width));
    else if (op == OP_REG)
        memcpy(call->y, vm->registers[call->imm], bytes_for(call->width));
    else if (op == OP_READ && row_of(vm, call))
        memcpy(call->y, row_of(vm, call), bytes_for(call->width));
    else if (op == OP_READ)
        memset(call->y, 0, bytes_for(call->width));
}

static void apply(const Machine *vm, Op op, const Call *call)
{
    const Value *arg = call->arg;
    if (op == OP_OUTPUT) {
        memcpy(vm->outputs + vm->output_at[call->imm], arg->bits, bytes_for(arg->width));
    } else if (op == OP_NEXT) {
        memcpy(vm->registers[call->imm], arg->bits, bytes_for(arg->width));
    } else if (op == OP_WRITE && arg[WRITE_ENABLE].bits[0] && row_of(vm, call)) {
        Word *row = row_of(vm, call);
        const Word *data = arg[WRITE_DATA].bits, *mask = arg[WRITE_MASK].bits;
        for (uint32_t i = 0; i < words_for(arg[WRITE_DATA].width); i++)
            row[i] = (row[i] & ~mask[i]) | (data[i] & mask[i]);
    }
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
        power_on(&vm);
        lane_start(&lane, index);
        load_image(&vm, task->c->bench.loaded, lane.image);
        for (; lane.cycle < lane.end; lane_next(&lane)) {
            lane_inputs(&lane, vm.inputs, job->inputs);
            EACH_NODE (ref, graph)
                compute(&vm, graph->nodes.at[ref].op, &vm.calls[ref]);
            EACH_NODE (ref, graph)
                apply(&vm, graph->nodes.at[ref].op, &vm.calls[ref]);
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
