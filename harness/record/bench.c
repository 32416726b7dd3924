/* Every case is first run once, to build it, warm it and learn its digest. Then all take turns, a
 * sample each in every round, so that a change in the machine's speed meets all alike. Each sample
 * is stored as soon as it is taken, and what the store has of this run counts as taken. */
#include "record/bench.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"
#include "record/ratio.h"
#include "record/record.h"
#include "record/sheet.h"
#include "record/slurm.h"
#include "run/cores.h"
#include "run/progress.h"

#include <math.h>

/* Fewer samples can be close together by luck. */
enum { FEWEST_FOR_PRECISION = 30 };
static const double NOISY_SPREAD = 0.1, NOISY_LOAD = 0.25;

/* A case under one label. Those of one case stand together. */
typedef struct {
    const SuiteCase *c;
    const char *label, *program, *name;
    Series *series; /* NULL if it does not run */
    double spent;   /* seconds */
    bool is_done, has_verdict;
} Entrant;

typedef struct {
    Arena *arena;
    const Suite *suite;
    const Settings *settings;
    Store *store;
    FILE *tap;
    const char *run;
    Json *machine;
    Cores cores;
    Collection collection;
    LIST(Entrant) sides;
    uint32_t labels, tests, failures, measured;
    uint64_t round;
    Values probes;
    Error *error;
} Bench;

typedef enum { PASSED, SKIPPED, FAILED } Result;

/* In TAP, a `#` in a name would start a directive. */
static void report(Bench *b, Entrant *side, Result result, const char *text)
{
    Strings lines = split(b->arena, text, "\n");
    status_line(NULL);
    fprintf(b->tap, "%s %u - ", result == FAILED ? "not ok" : "ok", ++b->tests);
    for (const char *c = side->name; *c; c++)
        fprintf(b->tap, strchr("#\\", *c) ? "\\%c" : "%c", (unsigned char)*c < ' ' ? ' ' : *c);
    fprintf(b->tap, "%s%s\n",
            result == SKIPPED  ? " # SKIP "
            : result == FAILED ? "\n# "
                               : ": ",
            result == FAILED ? join(b->arena, lines, "\n# ")
            : lines.count    ? lines.at[0]
                             : "");
    fflush(b->tap);
    side->is_done = side->has_verdict = true;
    b->failures += result == FAILED, b->measured += result == PASSED;
}

static void stamp(const Bench *b, Arena *arena, const Entrant *side, const char *run, Json *record)
{
    json_put_text(arena, record, "label", side->label);
    Json *bench = json_put(arena, record, "bench", JSON_MAP, NULL);
    json_put_text(arena, bench, "suite", b->suite->name);
    json_put_text(arena, bench, "baseline", b->settings->baseline);
    json_put_text(arena, bench, "run", run);
    json_put_count(arena, bench, "round", b->round);
    Json *axes = json_put(arena, bench, "axes", JSON_MAP, NULL);
    for (uint32_t i = 0; i < side->c->axes.count; i++)
        json_put_text(arena, axes, side->c->axes.at[i].name, side->c->axes.at[i].value);
}

static bool keep(Bench *b, Arena *arena, Json *record)
{
    return store_add(b->store, arena, record, &(uint64_t){0}, b->error) &&
           collect_record(&b->collection, arena, record, NOWHERE, b->error);
}

/* Sets the trial's record, unless it fails. */
static bool take_trial(Bench *b, Arena *arena, Entrant *side, Trial *trial, bool is_sample)
{
    run_trial(arena, trial);
    if (!trial->record)
        return true;
    /* The child saw only the cores that it was pinned to. */
    json_member(trial->record, "machine")->items = b->machine->items;
    stamp(b, arena, side, b->run, trial->record);
    if (is_sample)
        PUSH(b->arena, b->probes, trial->probe);
    return !is_sample || keep(b, arena, trial->record);
}

static bool warm_up(Bench *b, Entrant *side)
{
    Arena arena = {0};
    status_line(format(&arena, "building and warming %s (%u of %u)", side->name,
                       (uint32_t)(side - b->sides.at) + 1, b->sides.count));
    Trial trial = {
        .program = side->program, .words = side->c->words, .timeout = b->settings->timeout};
    bool ok = take_trial(b, &arena, side, &trial, !b->settings->warms);
    if (trial.record)
        side->series = series_of(&b->collection, &arena, trial.record);
    else
        report(b, side, trial.is_absent ? SKIPPED : FAILED, trial.trouble);
    arena_free(&arena);
    for (const Entrant *other = b->sides.at; side->series && other < side; other++) {
        if (other->series == side->series) {
            report(b, side, SKIPPED, format(b->arena, "here it is the same as %s", other->name));
            side->series = NULL;
        }
    }
    for (uint32_t i = 0; side->series && i < side->series->samples.count; i++)
        side->spent += side->series->samples.at[i].of[M_PROCESS];
    return ok;
}

static bool take_sample(Bench *b, Entrant *side)
{
    Arena arena = {0};
    Trial trial = {.program = side->program, .timeout = b->settings->timeout};
    const char *threads = side->series->facets[F_THREADS];
    add_strings(&arena, &trial.words, side->c->words);
    PUSH(&arena, trial.words, format(&arena, "--threads=%s", threads));
    if (b->settings->pins)
        pin_to(&b->cores, (uint32_t)facet_number(side->series, F_THREADS));
    bool ok = take_trial(b, &arena, side, &trial, true);
    side->spent += trial.seconds;
    uint32_t changed = trial.record ? differences(series_of(&b->collection, &arena, trial.record),
                                                  side->series, UINT32_MAX)
                                    : 0;
    if (changed)
        report(
            b, side, FAILED,
            format(&arena, "two samples differ in their %s", FACET_NAMES[__builtin_ctz(changed)]));
    if (!trial.record)
        report(b, side, FAILED, trial.trouble);
    arena_free(&arena);
    return ok;
}

static bool is_tight(const Bench *b, Estimate estimate)
{
    return estimate.high / estimate.low <= pow(1 + b->settings->precision / 100, 2);
}

/* The sides of a case go on together. With several, it is their ratio that must be tight. */
static void decide(Bench *b, Entrant *sides)
{
    bool has_enough = true, has_time = false, is_precise = true;
    for (Entrant *side = sides, *first = NULL; side < sides + b->labels; side++) {
        if (side->is_done)
            continue;
        uint32_t count = side->series->samples.count;
        has_enough &= count >= b->settings->samples.value;
        has_time |= side->spent < b->settings->budget;
        is_precise = is_precise && count >= FEWEST_FOR_PRECISION &&
                     (first ? is_tight(b, time_ratio(first->series, side->series, USUAL_RISK).time)
                            : b->labels > 1 || is_tight(b, estimate_of(side->series, M_RUN)));
        first = first ? first : side;
    }
    for (Entrant *side = sides; side < sides + b->labels; side++)
        side->is_done |= has_enough && (!has_time || is_precise);
}

static double seconds_left(const Bench *b)
{
    double left = 0;
    for (const Entrant *side = b->sides.at; side < b->sides.at + b->sides.count; side++) {
        double count = side->is_done ? 0 : side->series->samples.count;
        left +=
            side->is_done
                ? 0
                : fmax(b->settings->budget - side->spent,
                       ((double)b->settings->samples.value - count) * side->spent / fmax(count, 1));
    }
    return left;
}

/* Every other round runs backwards, so that no case always follows the same one. */
static bool take_rounds(Bench *b)
{
    for (bool is_over = false; !is_over; b->round++) {
        for (uint32_t i = 0; i < b->sides.count; i += b->labels)
            decide(b, &b->sides.at[i]);
        is_over = true;
        for (uint32_t i = 0; i < b->sides.count; i++) {
            Entrant *side = &b->sides.at[b->round % 2 ? b->sides.count - 1 - i : i];
            if (side->is_done)
                continue;
            char text[64];
            snprintf(text, sizeof text, "round %u, at most %.0f s left", (uint32_t)b->round + 1,
                     ceil(seconds_left(b)));
            status_line(text);
            is_over = false;
            if (!take_sample(b, side))
                return false;
        }
    }
    return true;
}

/* The baseline's, or else the first that does the same work under the same model. */
static const Entrant *digest_witness(const Bench *b, const Entrant *side)
{
    const Entrant *first = NULL;
    for (const Entrant *other = b->sides.at; other < b->sides.at + b->sides.count; other++) {
        if (!other->series || !equal(other->c->work, side->c->work) ||
            !share_digests(other->series, side->series))
            continue;
        if (b->settings->baseline && equal(other->c->backend, b->settings->baseline))
            return other;
        first = first ? first : other;
    }
    return first ? first : side;
}

static void conclude(Bench *b, Entrant *side, Strings *table)
{
    Arena *arena = b->arena;
    const Series *series = side->series;
    const Entrant *witness = digest_witness(b, side);
    if (differences(series, witness->series, FACET(F_DIGEST))) {
        report(b, side, FAILED,
               format(arena, "the digest is %s, but %s on %s; `cyclebench check` finds the cycle",
                      series->facets[F_DIGEST], witness->series->facets[F_DIGEST], witness->name));
        return;
    }
    const Series *baseline = b->settings->baseline
                                 ? find_baseline(b->collection.all, series, b->settings->baseline)
                                 : NULL;
    bool has_speedup = baseline && baseline != series && !speedup_obstacle(series, baseline);
    Estimate speedup = has_speedup ? time_ratio(series, baseline, USUAL_RISK).time
                                   : (Estimate){NAN, NAN, NAN},
             rate = throughput(series);
    report(b, side, PASSED, format(arena, "%s stimulus-cycles/s", rate_text(arena, rate.middle)));
    ADD_WORDS(arena, table, join(arena, split(arena, side->name, "\n\r"), " "),
              format(arena, "%u", series->samples.count), number_text(arena, rate.middle / 1e6),
              interval_text(arena, rate, 1e-6), number_text(arena, speedup.middle),
              interval_text(arena, speedup, 1), series->facets[F_BASIS],
              has_speedup ? model_error(arena, series, baseline) : "");
}

static void warn_before(const Bench *b)
{
    const char *governor = json_text(b->machine, "governor");
    if (b->cores.other_load > NOISY_LOAD)
        warn(NOWHERE, "the machine is noisy: other programs keep %.1f of its %u cores busy",
             b->cores.other_load, b->cores.order.count);
    if (*governor && !equal(governor, "performance"))
        warn(NOWHERE, "the processor's governor is '%s'; 'performance' gives steadier times",
             governor);
    if (b->settings->pins && !pin_to(&b->cores, UINT32_MAX))
        warn(NOWHERE, "this system does not let samples be pinned to cores");
}

static bool finish(Bench *b)
{
    Strings table = {0};
    ADD_WORDS(
        b->arena, &table, "case", "samples", "M stimulus-cycles/s", "95% interval",
        format(b->arena, "speedup over %s", b->settings->baseline ? b->settings->baseline : ""),
        "95% interval", "basis", "against the baseline");
    for (Entrant *side = b->sides.at; side < b->sides.at + b->sides.count; side++)
        if (!side->has_verdict)
            conclude(b, side, &table);
    fprintf(b->tap, "1..%u\n", b->tests);
    Sheet sheet = filled_columns(b->arena, (Sheet){"lrrrrrll", table});
    if (b->measured)
        print_table(b->tap, "# ", sheet.alignment, sheet.cells);
    fflush(b->tap);
    double spread = quantile(b->probes, 0.9) / quantile(b->probes, 0.1) - 1;
    if (spread > NOISY_SPREAD)
        warn(NOWHERE,
             "the machine is noisy: its own speed varied by %.0f%% between samples; trust ratios "
             "within this run most",
             100 * spread);
    if (!store_finish_run(b->store, b->run, b->error))
        return false;
    if (!b->failures && !b->measured)
        return unavailable(b->error, "no case can run here; see `cyclebench devices`");
    *b->error = (Error){.status = b->failures ? STATUS_MISMATCH : STATUS_OK};
    return !b->failures;
}

static bool find_program(Bench *b, const char *label, const char **program)
{
    *program = path_real(b->arena, own_file(b->arena));
    for (uint32_t i = 0; i < b->settings->programs.count; i++) {
        const Binding *given = &b->settings->programs.at[i];
        if (equal(given->name, label) &&
            (!is_file(*program = given->value) || access(*program, X_OK) != 0))
            return bad_input(b->error, ((Where){*program, 0}), "this is not a program");
    }
    return *program || unavailable(b->error, "cannot find this program's own file");
}

/* Lists the sides, and gives the key of the command: only the very same one resumes a run. */
static bool list_sides(Bench *b, Strings labels, Key *key)
{
    const char **programs = NEW(b->arena, const char *, labels.count);
    for (uint32_t i = 0; i < b->settings->programs.count; i++)
        if (find_string(labels, b->settings->programs.at[i].name) == labels.count)
            return bad_input(b->error, NOWHERE, "--program: '%s' is not one of the labels",
                             b->settings->programs.at[i].name);
    for (uint32_t i = 0; i < labels.count; i++) {
        if (find_string(labels, labels.at[i]) < i)
            return bad_input(b->error, NOWHERE, "the label '%s' is given twice", labels.at[i]);
        if (!check_label(labels.at[i], NOWHERE, b->error) ||
            !find_program(b, labels.at[i], &programs[i]))
            return false;
        key_file(key, programs[i]);
    }
    key_strings(key, labels);
    key_text(key, json_write(b->arena, b->machine, JSON_COMPACT));
    for (uint32_t i = 0; i < b->suite->cases.count * labels.count; i++) {
        const SuiteCase *c = &b->suite->cases.at[i / labels.count];
        const char *label = labels.at[i % labels.count];
        PUSH(b->arena, b->sides,
             (Entrant){.c = c,
                       .label = label,
                       .program = programs[i % labels.count],
                       .name = labels.count > 1 ? format(b->arena, "%s: %s", label, c->name)
                                                : c->name});
    }
    return true;
}

/* Each case is a run of its own, since no two took turns on one machine. */
static bool measure_on_cluster(Bench *b, Key command)
{
    Arena *arena = b->arena;
    Errand *errands = NEW(arena, Errand, b->sides.count);
    for (uint32_t i = 0; i < b->sides.count; i++)
        errands[i] = (Errand){.c = b->sides.at[i].c, .program = b->sides.at[i].program};
    key_bytes(&command, (const uint64_t[]){b->settings->shards.value, b->settings->samples.value},
              2 * sizeof(uint64_t));
    if (!run_errands(arena, b->settings, command, errands, b->sides.count, b->error) ||
        !store_begin(b->store, b->error))
        return false;
    bool was_lost = false;
    for (uint32_t i = 0; i < b->sides.count; i++) {
        Entrant *side = &b->sides.at[i];
        if (!errands[i].records)
            report(b, side, errands[i].is_absent ? SKIPPED : FAILED, errands[i].trouble),
                was_lost |= after(errands[i].trouble, "its task was lost") != NULL;
        for (b->round = 0; errands[i].records && b->round < errands[i].records->items.count;
             b->round++) {
            Json *record = errands[i].records->items.at[b->round];
            stamp(b, arena, side, format(arena, "%s/%u", b->run, i), record);
            Series *series = series_of(&b->collection, arena, record);
            if (side->series && series != side->series && !side->has_verdict)
                report(b, side, FAILED, "two samples differ");
            side->series = series;
            if (!keep(b, arena, record))
                return false;
        }
    }
    if (!store_commit(b->store, b->error))
        return false;
    if (!was_lost)
        clear_errands(arena, b->settings, command);
    return finish(b);
}

static bool measure_sides(Bench *b, Strings labels)
{
    Key command = b->suite->key;
    bool is_resumed;
    if (!list_sides(b, labels, &command) || !cores_open(b->arena, &b->cores, b->error) ||
        !(b->run = store_start_run(b->store, b->arena, key_hex(b->arena, command), &is_resumed,
                                   b->error)) ||
        (is_resumed &&
         !store_read(b->store, labels, b->run, collect_record, &b->collection, b->error)))
        return false;
    if (b->settings->uses_slurm)
        return measure_on_cluster(b, command);
    uint64_t stored = 0;
    for (uint32_t i = 0; i < b->collection.all.count; i++) {
        const Series *series = b->collection.all.at[i];
        stored += series->samples.count;
        b->round =
            MAX(b->round, (uint64_t)series->samples.at[series->samples.count - 1].of[M_ROUND] + 1);
    }
    if (is_resumed)
        fprintf(b->tap, "# resuming a run that has %s\n",
                plural(b->arena, stored, "sample", "samples"));
    warn_before(b);
    bool ok = true;
    for (uint32_t i = 0; ok && i < b->sides.count; i++)
        ok = warm_up(b, &b->sides.at[i]);
    b->round += !b->settings->warms;
    ok = ok && take_rounds(b);
    status_line(NULL);
    if (!ok)
        fputs("Bail out! The store takes no more; the same command resumes.\n", b->tap);
    return ok && finish(b);
}

bool bench_suite(Arena *arena, const Suite *suite, Strings labels, Store *store, FILE *tap,
                 Error *error)
{
    Bench b = {.arena = arena,
               .suite = suite,
               .settings = &suite->settings,
               .store = store,
               .tap = tap,
               .machine = machine_record(arena),
               .collection.arena = arena,
               .labels = labels.count,
               .error = error};
    bool ok = measure_sides(&b, labels);
    cores_close(&b.cores);
    return ok;
}
