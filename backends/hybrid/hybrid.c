/* A device here is one of another backend, as in `opencl:0`. Both backends build the same rolled
 * design, and each compiles the sweeps of its side. */
#include "hybrid/hybrid.h"

#include "run/instances.h"

extern const Backend CPU, OPENCL, CUDA;
static const Backend *const DEVICE_BACKENDS[] = {&CUDA, &OPENCL};

/* A work-item is one instance, so only devices that are scalar fit. */
static bool probe(Arena *arena, Devices *devices, Error *error)
{
    for (size_t i = 0; i < COUNT_OF(DEVICE_BACKENDS); i++) {
        Devices own = {0};
        DEVICE_BACKENDS[i]->probe(arena, &own, &(Error){0});
        for (uint32_t j = 0; j < own.count; j++) {
            Device device = own.at[j];
            if (device.missing || device.lanes != WARP_LANES)
                continue;
            device.name = format(arena, "%s:%s", DEVICE_BACKENDS[i]->name, device.name);
            device.lanes = 1;
            PUSH(arena, *devices, device);
        }
    }
    return find_compiler(arena, error) &&
           (devices->count ||
            unavailable(error,
                        "hybrid needs a device of opencl or cuda; see `cyclebench devices`"));
}

static bool supports(const Case *c, Error *error)
{
    if (c->settings->instances == INSTANCES_FLAT || c->settings->batch.value > 1)
        return unavailable(error, "hybrid runs instances as lanes, a cycle at a time; leave out %s",
                           c->settings->instances == INSTANCES_FLAT ? "--instances flat"
                                                                    : "--batch");
    return c->settings->sides.count || c->settings->instances == INSTANCES_LANES ||
           is_mostly_repeated(c) ||
           unavailable(error, "too little of this design is repeated for a device to help; --place "
                              "puts a module there");
}

static bool build_side(Arena *arena, const Build *whole, const Backend *backend, Device device,
                       Build *side, Error *error)
{
    *side = (Build){.backend = backend,
                    .c = whole->c,
                    .device = device,
                    .weights = whole->weights,
                    .is_rolled = true,
                    .is_split = true,
                    .was_cached = true};
    return backend->build(arena, side, error);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Hybrid *hybrid = build->context = NEW(arena, Hybrid, 1);
    if (strchr(build->device.name, ','))
        return bad_input(error, NOWHERE, "--device: hybrid takes one device");
    Device device = build->device;
    device.name = strchr(device.name, ':') + 1;
    const Backend *backend = after(build->device.name, CUDA.name) ? &CUDA : &OPENCL;
    Devices hosts = {0};
    if (!CPU.probe(arena, &hosts, error) ||
        !build_side(arena, build, &CPU, best_device(hosts, NULL), &hybrid->host, error) ||
        !build_side(arena, build, backend, device, &hybrid->device, error))
        return false;
    hybrid->partner = DEVICE_PARTNER, hybrid->partner.context = hybrid;
    ((Kernel *)hybrid->host.context)->partner = &hybrid->partner;

    build->folder = hybrid->device.folder, build->code_file = hybrid->device.code_file;
    build->other_folder = hybrid->host.folder;
    build->earlier_seconds = entry_seconds(arena, hybrid->host.folder);
    build->was_cached = hybrid->host.was_cached && hybrid->device.was_cached;
    build->tool = format(arena, "%s; %s", hybrid->host.tool, hybrid->device.tool);
    build->is_split = true, build->crew = hybrid->host.crew;
    const Roll *roll = hybrid->host.roll;
    uint32_t exchanges = 0;
    for (uint32_t i = 0; i < roll->rounds.count; i++)
        exchanges += uses_device(&roll->rounds.at[i]);
    PUSH(arena, build->figures, (Figure){"exchanges_per_cycle", exchanges});
    describe_roll(arena, build, roll);
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    Hybrid *hybrid = build->context;
    hybrid->busy = &job->busy, hybrid->error.status = STATUS_OK;
    pthread_mutex_init(&hybrid->lock, NULL);
    bool ok = CPU.run(&hybrid->host, job, job_file, threads, error);
    pthread_mutex_destroy(&hybrid->lock);
    if (ok && hybrid->error.status)
        return *error = hybrid->error, false;
    return ok;
}

static void release(Build *build)
{
    Hybrid *hybrid = build->context;
    if (hybrid) {
        release_build(&hybrid->host);
        release_build(&hybrid->device);
    }
}

const Backend HYBRID = {.name = "hybrid",
                        .options = "instances place partition tuned",
                        .resource = "gpu:1",
                        .probe = probe,
                        .supports = supports,
                        .build = build,
                        .run = run,
                        .release = release,
                        .is_planned = true,
                        .has_devices = true};
