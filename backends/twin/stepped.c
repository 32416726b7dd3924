/* Twins on our own simulator: the `cpu` backend for stacks. */
#include "twin/twin.h"

extern const Backend CPU;

typedef struct {
    Case c;
    Build build;
    bool is_open;
} Kind;

typedef struct {
    Twin twin;
    const Stepper *stepper;
    void *lanes;
    Lane lane;
    Word *inputs, *outputs;
} Stepped;

static void cycle(Twin *twin, bool advance)
{
    const Stepped *s = (Stepped *)twin;
    s->stepper->cycle(s->lanes, s->inputs, &advance, s->outputs);
}

static bool open_device(const Build *build, Board *board)
{
    const Kind *kind = (const Kind *)build->context + board->devices.count / board->stack->copies;
    const Case *c = &kind->c;
    Stepped *s = NEW(board->arena, Stepped, 1);
    Job *job = arena_alloc(board->arena, 1, job_size(&c->job));
    start_job(c, &c->job, job);
    *s = (Stepped){{.cycle = cycle},
                   CPU.stepper,
                   NULL,
                   lane_open(job),
                   NEW(board->arena, Word, c->job.inputs),
                   NEW(board->arena, Word, c->job.outputs + c->design.hidden_words)};
    lane_start(&s->lane, 0);
    if (!(s->lanes = s->stepper->open(board->arena, &kind->build, &s->lane, 1, board->error)))
        return lane_close(&s->lane), false;
    for (Pin pin = 0; pin < PINS; pin++)
        s->twin.pins[pin] =
            (pin < FIRST_OUTPUT ? s->inputs : s->outputs) + pin_word(&c->design, pin);
    add_twin(board, &s->twin);
    return true;
}

static void close_device(Accelerator *accelerator)
{
    Stepped *s = (Stepped *)accelerator;
    s->stepper->close(s->lanes);
    lane_close(&s->lane);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "programs in virtual time, with accelerators as RTL", NULL,
                  1, .driver = NULL});
    return true;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Stack *stack = build->c->stack;
    Kind *kind = build->context = NEW(arena, Kind, stack->accelerators.count + 1);
    Devices devices;
    build->semantics = (Semantics){.name = "RTL", .has_common_digest = true, .is_estimate = true};
    for (uint32_t i = 0; i < stack->accelerators.count; i += stack->copies, kind++) {
        kind->is_open = true;
        if (!open_twin_case(arena, stack, &stack->accelerators.at[i], &kind->c, error) ||
            !find_devices(arena, &CPU, NULL, NULL, &devices, error) ||
            !build_to_run(arena, &kind->c, &CPU, devices, &kind->build, error))
            return false;
        build->was_cached &= kind->build.was_cached;
    }
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file, (void)threads;
    return run_stack(build, job, &(Supplier){open_device, close_device}, error);
}

static void release(Build *build)
{
    for (Kind *kind = build->context; kind && kind->is_open; kind++)
        release_build(&kind->build), close_case(&kind->c);
}

const Backend CPU_STACK = {.name = "cpu",
                           .kind = KIND_STACK,
                           .probe = probe,
                           .supports = supports_twins,
                           .build = build,
                           .run = run,
                           .release = release,
                           .has_one_thread = true};
