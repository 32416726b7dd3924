/* cyclebench fit: finds the prices of the cost model on this machine.
 *
 * Each design is cut in several ways, and one thread runs the partitions in turn and times each.
 * That prices evaluation. What two real threads take beyond the slower one's evaluation prices the
 * rest. Times are taken in units of a fixed loop, so that the machine's drift does not pass for a
 * price. */
#include "cli/cli.h"
#include "run/catalogue.h"
#include "run/cores.h"
#include "run/weights.h"

#include <math.h>

#define USUAL_DESIGNS "multicore gemm picorv32 vexriscv ibex sha256 rocket"

enum { RUNS = 7 };
/* The cycles of a run are this over the model's time for one. */
static const double RUN_NANOSECONDS = 3e7;

typedef struct {
    Arena *arena;
    const char *design;
    Observations evaluation, exchange;
    Values probes;
    Error *error;
} Fitter;

static bool observe_build(Fitter *f, Case *c, const Build *build)
{
    uint32_t count = build->team.count;
    double whole = 0;
    for (uint32_t p = 0; p < count; p++)
        whole += price_of(&build->team.at[p], &USUAL_PRICES, TERMS);
    if (!c->settings->vectors)
        c->job.cycles = (uint64_t)fmax(5000, RUN_NANOSECONDS / whole);
    Values *times = NEW(f->arena, Values, count), exchange = {0};
    for (uint32_t run = 0; run < RUNS; run++) {
        Measurement m = whole_case(c);
        double before = probe_speed();
        if (!measure(build, &m, f->error))
            return false;
        double probe = isnan(before) ? 1 : (before + probe_speed()) / 2;
        double scale = 1e9 / (double)m.cycles, slowest = 0;
        PUSH(f->arena, f->probes, probe);
        for (uint32_t p = 0; p < count; p++) {
            PUSH(f->arena, times[p], m.busy.phases[p][PHASE_EVALUATE] * scale / probe);
            slowest = fmax(slowest, m.busy.phases[p][PHASE_EVALUATE] * scale);
        }
        PUSH(f->arena, exchange, m.seconds * scale - slowest);
    }
    for (uint32_t p = 0; p < count && build->device.is_estimated; p++)
        PUSH(f->arena, f->evaluation, (Observation){build->team.at[p].of, quantile(times[p], 0.5)});
    if (!build->device.is_estimated && count > 1)
        PUSH(f->arena, f->exchange,
             (Observation){build->team.at->of + EVALUATION_TERMS, quantile(exchange, 0.5)});
    return true;
}

static bool observe(Fitter *f, const char *choices)
{
    Strings words = split(f->arena, choices, " =");
    SettingList flags = {0};
    ADD_WORDS(f->arena, &words, "stimuli", "1", "batch", "1", "tuned", "no");
    for (uint32_t i = 0; i < words.count; i += 2)
        PUSH(f->arena, flags,
             (Setting){find_option(words.at[i]), words.at[i + 1], NULL, NOWHERE, LAYER_FLAGS});
    Settings settings;
    const Backend *backend;
    Devices devices;
    if (!gather_settings(f->arena, f->design, flags, &settings, f->error) ||
        !choose_backend(f->arena, &settings, &backend, &devices, f->error))
        return false;
    Case c;
    Build build = {0};
    bool ok = open_case(f->arena, &settings, &c, f->error) &&
              build_to_run(f->arena, &c, backend, devices, &build, f->error) &&
              observe_build(f, &c, &build);
    release_build(&build);
    close_case(&c);
    return ok;
}

static bool fit(Arena *arena, const Arguments *arguments, Error *error)
{
    static const char *const CUTS[] = {
        "device=" ESTIMATED_DEVICE " threads=1", "device=" ESTIMATED_DEVICE " threads=4",
        "device=" ESTIMATED_DEVICE " threads=4 skip=no", "threads=2"};
    Strings designs =
        arguments->operands.count ? arguments->operands : split(arena, USUAL_DESIGNS, " ");
    Fitter f = {.arena = arena, .error = error};
    for (uint32_t i = 0; i < designs.count; i++) {
        f.design = designs.at[i];
        Settings settings;
        if (!gather_settings(arena, f.design, (SettingList){0}, &settings, error))
            return false;
        if (settings.kind != KIND_RTL)
            return bad_input(error, NOWHERE, "`fit` is for RTL, and '%s' is a %s", f.design,
                             KIND_NAMES[settings.kind]);
        for (size_t cut = 0; cut < COUNT_OF(CUTS) - (allowed_cores() == 1); cut++)
            if (!observe(&f, CUTS[cut]))
                return false;
    }
    for (uint32_t i = 0; i < f.evaluation.count; i++)
        f.evaluation.at[i].amount *= quantile(f.probes, 0.5);
    Terms prices = USUAL_PRICES;
    double errors[] = {
        fit_linear(f.evaluation, prices.of, EVALUATION_TERMS),
        fit_linear(f.exchange, prices.of + EVALUATION_TERMS, TERMS - EVALUATION_TERMS)};
    Strings cells = split(arena, "term|usual, ns|fitted, ns", "|");
    for (Term term = 0; term < TERMS; term++)
        ADD_WORDS(arena, &cells, TERM_NAMES[term], number_text(arena, USUAL_PRICES.of[term]),
                  number_text(arena, prices.of[term]));
    print_table(stdout, "", "lrr", cells);
    printf("The mean error is %.0f%% over %u partitions", 100 * errors[0], f.evaluation.count);
    if (f.exchange.count)
        printf(", and %.0f%% over %s", 100 * errors[1],
               plural(arena, f.exchange.count, "exchange", "exchanges"));
    puts(".");
    const char *path = save_prices(arena, &prices, error);
    if (path)
        printf("Saved in %s\n", path);
    return path;
}

const Subcommand FIT_COMMAND = {
    "fit",
    "fit the cost model of one stimulus to this machine",
    "Times partitions of each design, or of some from the catalogue, and saves the prices that fit "
    "them\n"
    "by least squares. Later runs choose and balance their threads by those.",
    "[DESIGN...]",
    FOR_FIT,
    fit};
