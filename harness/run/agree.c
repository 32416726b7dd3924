/* Digests find the first stimulus that differs, at full speed. Only that one is then run again on
 * both sides with every output kept. */
#include "run/agree.h"

#include "base/file.h"
#include "base/lines.h"

#include <math.h>

static bool keep_outcomes(void *context, Job *job, Error *error)
{
    const Baseline *baseline = context;
    (void)error;
    memcpy(baseline->outcomes + (job->first - baseline->measurement.first), job_outcomes(job),
           job->count * sizeof(Outcome));
    return true;
}

bool run_baseline(const Build *build, Log *log, Baseline *baseline, Error *error)
{
    *baseline = (Baseline){build, whole_case(build->c),
                           map_memory(-1, build->c->job.count * sizeof(Outcome), error)};
    baseline->measurement.watch = keep_outcomes, baseline->measurement.context = baseline;
    baseline->measurement.log = log;
    return baseline->outcomes && measure(build, &baseline->measurement, error);
}

void release_baseline(Baseline *baseline)
{
    unmap_memory(baseline->outcomes, baseline->measurement.count * sizeof(Outcome));
    baseline->outcomes = NULL;
}

typedef struct {
    const Baseline *baseline;
    Comparison *result;
    bool compares_text; /* A peer pads fields and names scopes in its own way. */
} Tally;

static bool compare_outcomes(void *context, Job *job, Error *error)
{
    const Tally *tally = context;
    const Outcome *expected =
        tally->baseline->outcomes + (job->first - tally->baseline->measurement.first);
    (void)error;
    for (uint64_t i = 0; i < job->count; i++) {
        const Outcome *got = &job_outcomes(job)[i];
        bool agrees = got->digest == expected[i].digest && got->cycles == expected[i].cycles &&
                      got->failures == expected[i].failures &&
                      (!tally->compares_text || got->messages == expected[i].messages);
        if (!agrees && !tally->result->differing++) {
            tally->result->stimulus = job->first + i;
            tally->result->outcome = *got, tally->result->expected_outcome = expected[i];
        }
    }
    return true;
}

static bool keep_last_trace(void *context, Job *job, Error *error)
{
    FILE **trace = context;
    if (*trace)
        fclose(*trace);
    return (*trace = open_trace(job, job->count - 1, error));
}

/* The outputs of `stimulus`, when the stimuli from `first` to it run together. */
static bool trace_of(const Build *build, uint64_t first, uint64_t stimulus, FILE **trace,
                     Error *error)
{
    Measurement m = {.first = first,
                     .count = stimulus - first + 1,
                     .wants_trace = true,
                     .watch = keep_last_trace,
                     .context = trace};
    return measure(build, &m, error);
}

static void find_difference(Arena *arena, const Case *c, FILE *got, FILE *expected,
                            Comparison *result)
{
    size_t words = c->job.outputs;
    Word *a = NEW(arena, Word, words), *b = NEW(arena, Word, words);
    uint64_t cycles = MIN(result->outcome.cycles, result->expected_outcome.cycles);
    for (result->cycle = 0; result->cycle < cycles; result->cycle++) {
        if (fread(a, sizeof(Word), words, got) != words ||
            fread(b, sizeof(Word), words, expected) != words)
            return;
        const Port *port = c->design.outputs.at;
        for (size_t at = 0; at < words; at += words_for(port++->width)) {
            if (memcmp(a + at, b + at, words_for(port->width) * sizeof(Word)) != 0) {
                result->signal = port->name;
                result->got = bits_text(arena, a + at, port->width);
                result->expected = bits_text(arena, b + at, port->width);
                return;
            }
        }
    }
}

static bool replay(Arena *arena, const Build *baseline, const Build *build, Comparison *result,
                   Error *error)
{
    FILE *got = NULL, *expected = NULL;
    bool ok = trace_of(build, result->replay_first, result->stimulus, &got, error) &&
              trace_of(baseline, result->replay_first, result->stimulus, &expected, error);
    if (ok && got && expected)
        find_difference(arena, build->c, got, expected, result);
    if (got)
        fclose(got);
    if (expected)
        fclose(expected);
    return ok;
}

static void compare_models(Arena *arena, const Findings *got, const Findings *expected,
                           Comparison *result)
{
    result->differing = 1, result->note = "the two have no figure in common";
    for (uint32_t i = 0; i < expected->yardsticks.count; i++) {
        Figure yardstick = expected->yardsticks.at[i];
        double own = find_figure(got->figures, yardstick.name),
               other = find_figure(expected->figures, yardstick.name);
        if (isnan(own) || isnan(other))
            continue;
        result->differing = fabs(own - other) > yardstick.value * other;
        result->note = format(arena, "%s is %.5g against %.5g, and may differ by %g%%",
                              yardstick.name, own, other, 100 * yardstick.value);
        return;
    }
}

/* Runs it again, into a table of its events. */
static bool read_events(Arena *arena, const Build *build, Lines *lines, Error *error)
{
    Measurement m = whole_case(build->c);
    int32_t file;
    FILE *events = build->findings->events = open_packed(&file, error);
    bool ok = events && close_packed(events, measure(build, &m, error), error) &&
              lines_open(arena, lines, format(arena, "/proc/self/fd/%d", file), error);
    build->findings->events = NULL;
    if (file >= 0)
        close(file);
    return ok;
}

static bool find_event(Arena *arena, const Build *baseline, const Build *build, Comparison *result,
                       Error *error)
{
    Lines got = {0}, expected = {0};
    bool ok =
        read_events(arena, build, &got, error) && read_events(arena, baseline, &expected, error);
    const char *header = NULL;
    result->note = "the digests differ, although all events were equal on a second run";
    while (ok) {
        bool has_own = lines_next(&got, error), has_other = lines_next(&expected, error);
        const char *own = has_own ? buffer_text(&got.line) : "",
                   *other = has_other ? buffer_text(&expected.line) : "";
        header = header ? header : format(arena, "%s", own);
        if (!equal(own, other))
            result->note = format(arena, "the first difference, as %s\n  %s: %s\n  %s: %s", header,
                                  build->backend->name, own, baseline->backend->name, other);
        if (!has_own || !equal(own, other))
            break;
    }
    lines_close(&got), lines_close(&expected);
    return ok;
}

bool compare_with(Arena *arena, const Baseline *baseline, const Build *build, Comparison *result,
                  Error *error)
{
    Tally tally = {baseline, result,
                   !baseline->build->backend->is_peer && !build->backend->is_peer};
    *result = (Comparison){.measurement = whole_case(build->c)};
    result->measurement.watch = compare_outcomes, result->measurement.context = &tally;
    bool ok = measure(build, &result->measurement, error);
    result->measurement.context = NULL;
    if (ok && build->semantics.name &&
        (!build->semantics.is_repeatable ||
         !equal(build->semantics.name, baseline->build->semantics.name))) {
        if (result->measurement.digest != baseline->measurement.digest &&
            build->semantics.has_common_digest && baseline->build->semantics.has_common_digest)
            result->note = "their digests differ";
        else
            compare_models(arena, build->findings, baseline->build->findings, result);
        return true;
    }
    if (!ok || !result->differing)
        return ok;
    if (build->semantics.name)
        return find_event(arena, baseline->build, build, result, error);
    result->replay_first = result->stimulus;
    ok = replay(arena, baseline->build, build, result, error);

    /* A fault may show only in the lane that the stimulus had. */
    uint64_t lane = (result->stimulus - build->c->job.first) %
                    MAX(build->device.lanes, baseline->build->device.lanes);
    if (!ok || result->signal || !lane)
        return ok;
    result->replay_first -= lane;
    return replay(arena, baseline->build, build, result, error);
}
