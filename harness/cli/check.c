/* cyclebench check: holds backends against a baseline, and prints TAP with a table of speeds.
 *
 * A backend that cannot run here is skipped, unless it was asked for by name. */
#include "base/process.h"
#include "cli/cli.h"
#include "record/record.h"
#include "run/agree.h"
#include "run/catalogue.h"

#include <inttypes.h>

typedef struct {
    Arena *arena;
    const Arguments *arguments;
    const Case *c;
    Baseline baseline;
    uint32_t tests, compared;
    Strings table;
    Status status;
} Checker;

static void add_row(Checker *k, const Build *build, const Measurement *m, bool agrees)
{
    Arena *arena = k->arena;
    ADD_WORDS(arena, &k->table, build_label(arena, build->backend, build->device),
              format(arena, "%u", m->threads),
              build->was_cached ? "cached" : format(arena, "%.2f", build->seconds),
              format(arena, "%.3f", m->seconds), rate_text(arena, stimulus_cycles_per_second(m)),
              agrees && !build->device.is_emulated && !k->baseline.build->device.is_emulated
                  ? format(arena, "%.3gx", k->baseline.measurement.seconds / m->seconds)
                  : "-",
              digest_text(arena, m->digest));
}

static const char *replay_command(const Checker *k, const Build *build, const Comparison *found)
{
    Arena *arena = k->arena;
    const Arguments *arguments = k->arguments;
    Strings replaced = split(arena, "backend device arch first stimuli cycles", " ");
    Buffer line = {.arena = arena};
    append(&line, "%s check", shell_word(arena, arguments->program));
    if (arguments->design)
        append(&line, " %s", shell_word(arena, arguments->design));
    for (const Setting *flag = arguments->flags.at;
         flag < arguments->flags.at + arguments->flags.count; flag++) {
        const char *name = flag->option->name;
        if (find_string(replaced, name) == replaced.count)
            append(&line, " %s%s", equal(name, "sources") ? "" : format(arena, "--%s ", name),
                   shell_word(arena, flag_value(arena, flag)));
    }
    append(&line, " --backend %s", build->backend->name);
    if (!equal(build->device.arch, NATIVE_ARCH))
        append(&line, " --arch %s", build->device.arch);
    if (build->backend->has_devices)
        append(&line, " --device %s", build->device.name);
    append(&line, " --first %" PRIu64 " --stimuli %" PRIu64 " --cycles %" PRIu64,
           found->replay_first, found->stimulus - found->replay_first + 1,
           found->signal ? found->cycle + 1 : k->c->job.cycles);
    return line.bytes;
}

static const char *ending(Arena *arena, const Outcome *outcome)
{
    return format(arena, "%s, %s", plural(arena, outcome->cycles, "cycle", "cycles"),
                  plural(arena, outcome->failures, "failure", "failures"));
}

static void explain(const Checker *k, const Build *build, const Comparison *found)
{
    const Outcome *got = &found->outcome, *expected = &found->expected_outcome;
    printf("# %" PRIu64 " of %s; the first is stimulus %" PRIu64, found->differing,
           plural(k->arena, k->c->job.count, "stimulus differs", "stimuli differ"),
           found->stimulus);
    if (found->signal)
        printf(", cycle %" PRIu64 ", signal %s\n#   %s: %s\n#   %s: %s\n", found->cycle,
               found->signal, build->backend->name, found->got, k->baseline.build->backend->name,
               found->expected);
    else if (got->cycles != expected->cycles || got->failures != expected->failures)
        printf(", which ends otherwise\n#   %s: %s\n#   %s: %s\n", build->backend->name,
               ending(k->arena, got), k->baseline.build->backend->name, ending(k->arena, expected));
    else if (got->digest == expected->digest)
        printf(", which prints other text\n");
    else
        printf(", whose digests differ although its outputs were equal on a second run\n");
    printf("# replay: %s\n", replay_command(k, build, found));
}

static void report_trouble(Checker *k, const char *label, const Error *error, bool may_skip)
{

    Strings lines = split(k->arena, error_cause(error), "\n");
    if (may_skip) {
        printf("ok %u - %s # SKIP %s\n", ++k->tests, label, lines.count ? lines.at[0] : "");
        return;
    }
    printf("not ok %u - %s could not run\n# %s\n", ++k->tests, label,
           join(k->arena, lines, "\n# "));
    k->status = k->status == STATUS_OK ? error->status : k->status;
}

static void check_device(Checker *k, const Backend *backend, Device device, bool may_skip)
{
    const char *label = build_label(k->arena, backend, device);
    Error error;
    if (!can_run(backend, device, &error) ||
        (backend->supports && !backend->supports(k->c, &error))) {
        report_trouble(k, label, &error, may_skip);
        return;
    }
    Build build;
    Comparison found;
    if (!build_case(k->arena, k->c, backend, device, &build, &error) ||
        !compare_with(k->arena, &k->baseline, &build, &found, &error)) {
        report_trouble(k, label, &error, false);
    } else {
        bool is_near =
            found.note && (!found.differing || !build.semantics.is_repeatable ||
                           !equal(build.semantics.name, k->baseline.build->semantics.name));
        printf("%s %u - %s agrees with %s %s\n", found.differing ? "not ok" : "ok", ++k->tests,
               label, k->baseline.build->backend->name, is_near ? "as a model" : "in every cycle");
        if (found.note)
            printf("# %s\n", join(k->arena, split(k->arena, found.note, "\n"), "\n# "));
        else if (found.differing)
            explain(k, &build, &found);
        k->status = found.differing ? STATUS_MISMATCH : k->status;
        add_row(k, &build, &found.measurement, !found.differing);
        k->compared++;
    }
    release_build(&build);
    fflush(stdout);
}

static bool arch_is_elsewhere(Arena *arena, const Settings *settings, const Backend *besides)
{
    for (const Backend *const *backend = BACKENDS; *backend; backend++) {
        Devices found;
        if (*backend != besides &&
            find_devices(arena, *backend, NULL, settings->arch, &found, &(Error){0}) &&
            !equal(found.at->name, "-"))
            return true;
    }
    return false;
}

/* --device and --arch choose among the devices of the backends that have what they name. */
static bool devices_of(Arena *arena, const Settings *settings, const Backend *backend,
                       Devices *devices, Error *error)
{
    const char *device = backend->has_devices ? settings->device : NULL;
    if (!find_devices(arena, backend, device, NULL, devices, error))
        return false;
    if (!settings->arch || equal(devices->at->arch, NATIVE_ARCH))
        return true;
    Devices chosen;
    if (find_devices(arena, backend, device, settings->arch, &chosen, error) &&
        !equal(chosen.at->name, "-"))
        return *devices = chosen, true;
    return arch_is_elsewhere(arena, settings, backend) ||
           find_devices(arena, backend, device, settings->arch, devices, error);
}

static bool is_checked(const Settings *settings, const Backend *backend, const Backend *against)
{
    Strings named = settings->backends;
    return backend->kind == settings->kind &&
           (named.count ? find_string(named, backend->name) < named.count
                        : backend != against && !backend->must_be_named);
}

static void check_flags(Arena *arena, const Settings *settings, const Backend *against)
{
    LIST(const Backend *) used = {0};
    for (const Backend *const *backend = BACKENDS; *backend; backend++)
        if (*backend == against || is_checked(settings, *backend, against))
            PUSH(arena, used, *backend);
    warn_of_idle_flags(arena, settings, used.at, used.count);
}

static bool check_backend(Checker *k, const Backend *backend, Error *error)
{
    const Settings *settings = k->c->settings;
    bool is_named = find_string(settings->backends, backend->name) < settings->backends.count;
    if (!is_checked(settings, backend, k->baseline.build->backend))
        return true;
    Devices devices;
    if (!devices_of(k->arena, settings, backend, &devices, error)) {
        if (error->status == STATUS_BAD_INPUT)
            return false;
        report_trouble(k, backend->name, error, !is_named);
        return true;
    }
    for (uint32_t i = 0; i < devices.count; i++) {
        bool is_asked_for =
            is_named || (settings->arch && equal(settings->arch, devices.at[i].arch));
        check_device(k, backend, devices.at[i], devices.count > 1 || !is_asked_for);
    }
    return true;
}

static void report_failures(Checker *k, const Log *log)
{
    const Measurement *m = &k->baseline.measurement;
    printf("%s %u - the design's assertions and expected outputs hold on %s\n",
           m->failures ? "not ok" : "ok", ++k->tests, k->baseline.build->backend->name);
    if (!m->failures)
        return;
    Strings lines = split(k->arena, join(k->arena, log->failures, "\n"), "\n");
    printf("# %s\n# %s\n", join(k->arena, lines, "\n# "), failure_count(k->arena, m));
    k->status = STATUS_MISMATCH;
}

static bool check_case(Checker *k, const Build *baseline, Error *error)
{
    Arena *arena = k->arena;
    const Case *c = k->c;
    printf("# %s\n",
           join(arena,
                split(arena, format(arena, "%s, %s", c->name, workload_text(arena, c)), "\n"),
                " "));
    fflush(stdout);
    Log log = {.arena = arena};
    if (!run_baseline(baseline, &log, &k->baseline, error))
        return false;
    if (can_fail(c))
        report_failures(k, &log);
    ADD_WORDS(arena, &k->table, "backend", "threads", "build s", "run s", "cycles/s", "speedup",
              "digest");
    add_row(k, baseline, &k->baseline.measurement, true);
    for (const Backend *const *backend = BACKENDS; *backend; backend++)
        if (!check_backend(k, *backend, error))
            return false;
    printf("1..%u\n# Measured, over all stimuli:\n", k->tests);
    print_table(stdout, "#   ", "lrrrrrl", k->table);
    if (k->status == STATUS_OK && !k->compared)
        return unavailable(error, "no backend could be compared; see `cyclebench devices`");
    *error = (Error){.status = k->status};
    return k->status == STATUS_OK;
}

static bool check(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings;
    if (!gather_settings(arena, arguments->design, arguments->flags, &settings, error))
        return false;
    for (uint32_t i = 0; i < settings.backends.count; i++)
        if (!find_backend(arena, settings.kind, settings.backends.at[i], error))
            return false;
    const Backend *against = settings.against
                                 ? find_backend(arena, settings.kind, settings.against, error)
                                 : REFERENCE_BACKENDS[settings.kind];
    Devices devices;
    if (!against || !devices_of(arena, &settings, against, &devices, error))
        return false;
    check_flags(arena, &settings, against);

    Case c;
    Build baseline = {0};
    Checker checker = {.arena = arena, .arguments = arguments, .c = &c};
    bool ok = open_case(arena, &settings, &c, error) &&
              build_to_run(arena, &c, against, devices, &baseline, error) &&
              check_case(&checker, &baseline, error);
    release_baseline(&checker.baseline);
    release_build(&baseline);
    close_case(&c);
    return ok;
}

const Subcommand CHECK_COMMAND = {
    "check",
    "prove that backends agree in every cycle, and compare their speed",
    "Runs every usable backend, on each of its instruction sets, against the reference "
    "interpreter\n"
    "and prints TAP. A mismatch names the first stimulus, cycle and signal, and how to replay it.\n"
    "For thousands of stimuli, choose with --backend and take a quicker baseline with --against.",
    "DESIGN",
    FOR_CHECK,
    check};
