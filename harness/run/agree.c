/* Digests find the first stimulus that differs, at full speed. Only that one is then run again on
 * both sides with every output kept. */
#include "run/agree.h"

#include "base/file.h"

static bool keep_digests(void *context, Job *job, Error *error)
{
    const Baseline *baseline = context;
    (void)error;
    memcpy(baseline->digests + (job->first - baseline->measurement.first), job_digests(job),
           job->count * sizeof(uint64_t));
    return true;
}

bool run_baseline(const Build *build, Baseline *baseline, Error *error)
{
    *baseline = (Baseline){build, whole_case(build->c),
                           map_memory(-1, build->c->job.count * sizeof(uint64_t), error)};
    baseline->measurement.watch = keep_digests, baseline->measurement.context = baseline;
    return baseline->digests && measure(build, &baseline->measurement, error);
}

void release_baseline(Baseline *baseline)
{
    unmap_memory(baseline->digests, baseline->measurement.count * sizeof(uint64_t));
    baseline->digests = NULL;
}

typedef struct {
    const Baseline *baseline;
    Comparison *result;
} Tally;

static bool compare_digests(void *context, Job *job, Error *error)
{
    const Tally *tally = context;
    const uint64_t *expected =
        tally->baseline->digests + (job->first - tally->baseline->measurement.first);
    (void)error;
    for (uint64_t i = 0; i < job->count; i++)
        if (job_digests(job)[i] != expected[i] && !tally->result->differing++)
            tally->result->stimulus = job->first + i;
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
    for (result->cycle = 0; result->cycle < c->job.cycles; result->cycle++) {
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

bool compare_with(Arena *arena, const Baseline *baseline, const Build *build, Comparison *result,
                  Error *error)
{
    Tally tally = {baseline, result};
    *result = (Comparison){.measurement = whole_case(build->c)};
    result->measurement.watch = compare_digests, result->measurement.context = &tally;
    bool ok = measure(build, &result->measurement, error);
    result->measurement.context = NULL;
    if (!ok || !result->differing)
        return ok;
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
