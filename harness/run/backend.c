/* Choosing a backend and a device, and building a case for them. */
#include "run/backend.h"

#include "run/instances.h"
#include "run/progress.h"
#include "run/weights.h"

const Backend *find_backend(Arena *arena, DesignKind kind, const char *name, Error *error)
{
    Strings names = {0};
    bool is_known = false;
    for (const Backend *const *backend = BACKENDS; *backend; backend++) {
        bool fits = kind == KINDS || kind == (*backend)->kind,
             is_it = !name || equal((*backend)->name, name);
        if (fits && is_it)
            return *backend;
        is_known |= is_it;
        if (fits)
            add_once(arena, &names, (*backend)->name);
    }
    if (is_known)
        unavailable(error, "the %s backend does not run %s; those are for %s", name,
                    KIND_PLURALS[kind], join(arena, names, ", "));
    else
        bad_input(error, NOWHERE, "there is no backend '%s'%s", name, suggest(arena, name, names));
    return NULL;
}

static bool has_device(Devices devices, const char *name)
{
    for (uint32_t i = 0; i < devices.count; i++)
        if (equal(devices.at[i].name, name))
            return true;
    return false;
}

/* The names that --device stands for. */
static Strings device_names(Arena *arena, const Backend *backend, Devices all, const char *device)
{
    Strings names = {0}, given = split(arena, device, backend->has_devices ? ", " : "");
    for (uint32_t i = 0; i < all.count && equal(device, "all"); i++)
        if (!all.at[i].must_be_named)
            add_once(arena, &names, all.at[i].name);
    for (uint32_t i = 0; i < given.count && !equal(device, "all"); i++)
        add_once(arena, &names, given.at[i]);
    return names;
}

/* With any of its instruction sets. */
static bool first_can_run(Devices all)
{
    bool can = false;
    for (uint32_t i = 0; i < all.count; i++)
        can |= equal(all.at[i].name, all.at->name) && !all.at[i].missing;
    return can;
}

bool find_devices(Arena *arena, const Backend *backend, const char *device, const char *arch,
                  Devices *found, Error *error)
{
    Devices all = {0};
    if (!backend->probe(arena, &all, error))
        return false;
    Strings archs = {0}, names = device ? device_names(arena, backend, all, device) : (Strings){0};
    for (uint32_t i = 0; i < names.count; i++)
        if (!has_device(all, names.at[i]))
            return !first_can_run(all)
                       ? can_run(backend, *all.at, error)
                       : unavailable(error, "%s has no device '%s'; see `cyclebench devices`",
                                     backend->name, names.at[i]);
    *found = (Devices){0};
    for (uint32_t i = 0; i < all.count; i++) {
        Device one = all.at[i];
        add_once(arena, &archs, one.arch);
        if ((names.count ? !equal(names.at[0], one.name) : one.must_be_named) ||
            (arch && !equal(arch, one.arch)))
            continue;
        one.name = names.count ? join(arena, names, ",") : one.name;
        PUSH(arena, *found, one);
    }
    if (!found->count && backend->cross_compiles && !device)
        PUSH(arena, *found,
             (Device){.name = "-",
                      .arch = arch,
                      .description = "",
                      .missing =
                          all.at->missing ? all.at->missing : "no device has that instruction set",
                      .lanes = all.at->lanes});
    return found->count ||
           bad_input(error, NOWHERE, "--arch: %s has no '%s'%s%s", backend->name, arch,
                     device ? " on that device" : "", suggest(arena, arch, archs));
}

void warn_of_idle_flags(Arena *arena, const Settings *settings, const Backend *const *backends,
                        uint32_t count)
{
    Strings names = {0}, taken = {0};
    for (uint32_t i = 0; i < count; i++) {
        add_once(arena, &names, backends[i]->name);
        add_strings(arena, &taken,
                    split(arena, backends[i]->options ? backends[i]->options : "", " "));
    }
    for (uint32_t i = 0; i < settings->backend_flags.count; i++)
        if (find_string(taken, settings->backend_flags.at[i]) == taken.count)
            warn(NOWHERE, "--%s has no effect on %s", settings->backend_flags.at[i],
                 join(arena, names, " or "));
}

void warn_if_given(const Build *build, const char *flag, const char *cause)
{
    Strings given = build->c->settings->backend_flags;
    if (find_string(given, flag) < given.count)
        warn(NOWHERE, "--%s has no effect %s", flag, cause);
}

bool choose_backend(Arena *arena, const Settings *settings, const Backend **backend,
                    Devices *devices, Error *error)
{
    if (settings->backends.count > 1)
        return bad_input(error, NOWHERE, "--backend: only `check` takes several");
    *backend = find_backend(arena, settings->kind,
                            settings->backends.count ? settings->backends.at[0] : NULL, error);
    if (*backend)
        warn_of_idle_flags(arena, settings, backend, 1);
    return *backend &&
           find_devices(arena, *backend, settings->device, settings->arch, devices, error);
}

Device best_device(Devices devices, const Case *c)
{
    bool has_one_lane = c && c->job.count == 1 && !wants_rolling(c);
    Device best = devices.at[0];
    for (uint32_t i = 1; i < devices.count; i++)
        if (!devices.at[i].missing &&
            (best.missing || (has_one_lane && devices.at[i].lanes < best.lanes)))
            best = devices.at[i];
    return best;
}

bool can_run(const Backend *backend, Device device, Error *error)
{
    return !device.missing || unavailable(error, "%s cannot run here: %s; see `cyclebench devices`",
                                          backend->name, device.missing);
}

bool build_case(Arena *arena, const Case *c, const Backend *backend, Device device, Build *build,
                Error *error)
{
    *build = (Build){.backend = backend, .c = c, .device = device};
    if (backend->is_planned && c->settings->uses_tuning)
        recall_weights(arena, build);
    return build_weighted(arena, c, backend, device, build->weights, build, error);
}

bool build_weighted(Arena *arena, const Case *c, const Backend *backend, Device device,
                    const Weights *weights, Build *build, Error *error)
{
    *build = (Build){.backend = backend,
                     .c = c,
                     .device = device,
                     .weights = weights,
                     .is_rolled = wants_rolling(c) && !device.is_estimated,
                     .findings = NEW(arena, Findings, 1),
                     .was_cached = true};
    build->findings->arena = arena;
    if (device.is_estimated && c->settings->instances == INSTANCES_LANES)
        warn_if_given(build, "instances", "on an estimate, which is for flat code");
    Progress *progress = progress_start(format(arena, "building for %s", backend->name), 0);
    double start = now_seconds();
    bool ok =
        (!backend->supports || backend->supports(c, error)) && backend->build(arena, build, error);
    build->seconds = now_seconds() - start;
    progress_end(progress);
    return ok;
}

bool build_to_run(Arena *arena, const Case *c, const Backend *backend, Devices devices,
                  Build *build, Error *error)
{
    Device device = best_device(devices, c);
    return can_run(backend, device, error) && build_case(arena, c, backend, device, build, error);
}

void release_build(Build *build)
{
    if (build->backend && build->backend->release)
        build->backend->release(build);
    build->backend = NULL;
}

Key kernel_key(const Build *build)
{
    Key key = build->c->design.key;
    Weights weights = build->weights ? *build->weights : usual_weights();
    key_testbench(&key, &build->c->bench);
    key_bytes(&key, &weights, sizeof weights);
    key_bytes(&key, &build->c->settings->partition.value, sizeof(uint64_t));
    key_text(&key, build->device.arch);
    key_bytes(&key, (const bool[]){build->is_rolled, build->is_split}, 2 * sizeof(bool));
    Bindings sides = build->c->settings->sides;
    for (uint32_t i = 0; build->is_split && i < sides.count; i++) {
        key_text(&key, sides.at[i].name);
        key_text(&key, sides.at[i].value);
    }
    return key;
}

bool names_emulator(const char *name)
{
    return strcasestr(name, "emulat") || strcasestr(name, "simulat");
}

typedef struct {
    Job *job;
    Work *work;
    void *context;
    uint32_t started;
} Gang;

static bool work_and_account(void *context, Error *error)
{
    Gang *gang = context;
    uint32_t thread = __atomic_fetch_add(&gang->started, 1, __ATOMIC_RELAXED);
    ThreadUsage before = thread_usage();
    bool ok = gang->work(gang->context, error);
    ThreadUsage usage = thread_usage();
    gang->job->busy.threads[thread] += usage.cpu_seconds - before.cpu_seconds;
    __atomic_fetch_add(&gang->job->child_bytes, usage.largest_child_bytes, __ATOMIC_RELAXED);
    return ok;
}

bool run_threads(Job *job, uint32_t threads, Work *work, void *context, Error *error)
{
    job->busy.thread_count = threads;
    return in_parallel(threads, work_and_account, &(Gang){job, work, context, 0}, error);
}
