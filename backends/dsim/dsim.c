/* DSim (Ma et al., SOSP 2025): each accelerator is a functional model, which does a task's work at
 * once, and a net, which says when each of its transfers happens. */
#include "base/file.h"
#include "cyclebench_model.h"
#include "run/stacks.h"
#include "stack/marking.h"

#include <dlfcn.h>
#include <setjmp.h>

typedef struct {
    Net net;
    void *library;
    const struct cyclebench_model *model;
} Kind;

typedef struct {
    Marking marking;
    cyclebench_bus bus;
    const struct cyclebench_model *model;
    void *state;
    jmp_buf failure;
} Simulated;

static Simulated *owner_of(cyclebench_bus *bus)
{
    return (Simulated *)((char *)bus - offsetof(Simulated, bus));
}

static _Noreturn void fail(cyclebench_bus *bus, const char *cause)
{
    Simulated *s = owner_of(bus);
    error_set(s->marking.accelerator.board->error, STATUS_MISMATCH, NOWHERE, "the model of %s: %s",
              device_name(&s->marking.accelerator), cause);
    longjmp(s->failure, 1);
}

/* Tags are numbered after all places, so that neither is taken for the other. */
static uint32_t find(cyclebench_bus *bus, const char *name)
{
    const Marking *m = &owner_of(bus)->marking;
    for (uint32_t tag = 0; tag < m->net->tags.count; tag++)
        if (equal(m->net->tags.at[tag].name, name))
            return MOST_PLACES + tag;
    uint32_t place = find_place(m->net, name);
    if (place == m->net->places.count)
        fail(bus, format(m->accelerator.board->arena, "%s has no place or tag '%s'",
                         short_path(m->net->path), name));
    return place;
}

static const void *transfer(cyclebench_bus *bus, uint32_t tag, uint32_t address, uint32_t bytes,
                            const void *data)
{
    Simulated *s = owner_of(bus);
    if (tag - MOST_PLACES >= s->marking.net->tags.count || !bytes)
        fail(bus, "a transfer needs a tag, and some bytes");
    const uint8_t *memory = reach(&s->marking.accelerator, address, bytes, data);
    if (!memory)
        longjmp(s->failure, 1);
    queue_transfer(&s->marking, tag - MOST_PLACES, address, bytes, data);
    return memory;
}

static const void *read_memory(cyclebench_bus *bus, uint32_t tag, uint32_t address, uint32_t bytes)
{
    return transfer(bus, tag, address, bytes, NULL);
}

static void write_memory(cyclebench_bus *bus, uint32_t tag, uint32_t address, uint32_t bytes,
                         const void *data)
{
    transfer(bus, tag, address, bytes, data);
}

static void put(cyclebench_bus *bus, uint32_t place, const int64_t *properties, size_t count)
{
    Simulated *s = owner_of(bus);
    const Net *net = s->marking.net;
    if (place >= net->places.count)
        fail(bus, "a token needs a place");
    if (count != net->places.at[place].properties.count)
        fail(bus, format(s->marking.accelerator.board->arena,
                         "it gives '%s' a token of %zu properties, and %s has %u",
                         net->places.at[place].name, count, short_path(net->path),
                         net->places.at[place].properties.count));
    if (!put_token(&s->marking, place, properties))
        longjmp(s->failure, 1);
}

static void interrupt(cyclebench_bus *bus)
{
    Marking *m = &owner_of(bus)->marking;
    raise_interrupt(&m->accelerator, m->now);
}

static bool hear(Marking *m, int64_t value)
{
    Simulated *s = (Simulated *)m;
    if (setjmp(s->failure))
        return false;
    double start = now_seconds();
    s->model->signal(s->state, &s->bus, value);
    m->accelerator.board->model_seconds += now_seconds() - start;
    return true;
}

static bool access_register(Accelerator *accelerator, uint64_t cycle, bool is_write,
                            uint32_t offset, uint32_t *value)
{
    Simulated *s = (Simulated *)accelerator;
    if (setjmp(s->failure))
        return false;
    double start = now_seconds();
    s->marking.now = MAX(s->marking.now, cycle);
    if (is_write)
        s->model->write(s->state, &s->bus, offset, *value);
    else
        *value = s->model->read(s->state, &s->bus, offset);
    accelerator->board->model_seconds += now_seconds() - start;
    return plan_marking(&s->marking);
}

static bool open_device(const Build *build, Board *board)
{
    const Kind *kind = (const Kind *)build->context + board->devices.count;
    Simulated *s = NEW(board->arena, Simulated, 1);
    s->bus = (cyclebench_bus){find, read_memory, write_memory, put, interrupt, fail};
    s->model = kind->model,
    s->state = arena_alloc_aligned(board->arena, 1, kind->model->state_bytes);
    s->marking.hear = hear, s->marking.accelerator.access = access_register;
    add_device(board, &s->marking.accelerator);
    return open_marking(&s->marking, &kind->net);
}

static void close_device(Accelerator *accelerator)
{
    close_marking((Marking *)accelerator);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "programs in virtual time, with accelerators as nets", NULL,
                  1, .driver = NULL});
    return true;
}

static bool load_model(Arena *arena, const char *path, Kind *kind, Error *error)
{
    const char *library = has_extension(path, "so") ? path : compile_model(arena, path, error);
    if (!library)
        return false;
    if (!(kind->library = dlopen(library, RTLD_NOW)))
        return bad_input(error, ((Where){path, 0}), "cannot load the model: %s", dlerror());
    const struct cyclebench_model *model = kind->model = dlsym(kind->library, "cyclebench_model");
    return (model && model->version == CYCLEBENCH_MODEL_VERSION && model->read && model->write &&
            model->signal) ||
           bad_input(error, ((Where){path, 0}),
                     "a model defines `cyclebench_model`, with version %d and all its functions",
                     CYCLEBENCH_MODEL_VERSION);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Stack *stack = build->c->stack;
    Kind *kinds = build->context = NEW(arena, Kind, stack->accelerators.count);
    build->semantics = (Semantics){.name = "DSim", .has_common_digest = true, .is_estimate = true};
    for (uint32_t i = 0; i < stack->accelerators.count; i++) {
        const AcceleratorFiles *files = &stack->accelerators.at[i];
        if (i % stack->copies)
            kinds[i] = kinds[i - 1], kinds[i].library = NULL;
        else if (!read_net(arena, files->net, stack->constants, &kinds[i].net, error) ||
                 !load_model(arena, files->model, &kinds[i], error))
            return false;
    }
    for (const Binding *key = stack->constants.at;
         key && key < stack->constants.at + stack->constants.count; key++) {
        uint32_t i = 0;
        while (i < stack->accelerators.count && !find_binding(kinds[i].net.constants, key->name))
            i++;
        if (i == stack->accelerators.count)
            return bad_input(error, key->where, "no net has a constant '%s'", key->name);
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
    const Kind *kinds = build->context;
    for (uint32_t i = 0; kinds && i < build->c->stack->accelerators.count; i++)
        if (kinds[i].library)
            dlclose(kinds[i].library);
}

const Backend DSIM = {.name = "dsim",
                      .kind = KIND_STACK,
                      .probe = probe,
                      .supports = can_simulate,
                      .build = build,
                      .run = run,
                      .release = release,
                      .has_one_thread = true};
