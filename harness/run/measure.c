/* A run is cut into jobs so that memory and scratch space stay bounded for any number of stimuli.
 * Only the backend's run() is timed and, of a peer's, not the start of its first process. */
#include "run/measure.h"
#include "base/file.h"
#include "base/process.h"
#include "run/progress.h"

#include <inttypes.h>

enum { JOB_BYTES = 2 << 20, TRACE_BYTES = 256 << 20, MOST_PER_JOB = 1 << 16, DEVICE_FACTOR = 16 };

Measurement whole_case(const Case *c)
{
    return (Measurement){.first = c->job.first, .count = c->job.count};
}

double stimulus_cycles_per_second(const Measurement *m)
{
    return (double)m->cycles / m->seconds;
}

/* A whole number of rounds, in each of which every lane of every thread has a stimulus. */
static uint64_t stimuli_per_job(const Build *build, const Measurement *m)
{
    const Job *job = &build->c->job;
    uint64_t row = MAX(1, job->outputs) * sizeof(Word),
             round = (uint64_t)m->threads * build->device.lanes;
    uint64_t fitting = MIN(MOST_PER_JOB, JOB_BYTES / (row + sizeof(Outcome)));
    fitting *=
        build->backend->has_devices ? DEVICE_FACTOR : 1; /* A GPU needs that many to be full. */
    if (m->wants_trace)
        fitting = MIN(fitting, TRACE_BYTES / (row * job->cycles));
    return MIN(m->count, MAX(1, fitting / round) * round);
}

static void add_usage(Measurement *m, const Job *job)
{
    m->busy.device += job->busy.device, m->busy.transfers += job->busy.transfers;
    m->busy.host += job->busy.host, m->busy.overlap += job->busy.overlap;
    m->busy.device_joules += job->busy.device_joules, m->busy.device_share = job->busy.device_share;
    m->busy.clocks += job->busy.clocks, m->busy.active_clocks += job->busy.active_clocks;
    m->busy.moved_bytes += job->busy.moved_bytes;
    m->busy.steps += job->busy.steps, m->busy.steps_alone += job->busy.steps_alone;
    for (uint32_t i = 0; i < LARGEST_TEAM; i++)
        for (Phase phase = 0; phase < PHASES; phase++)
            m->busy.phases[i][phase] += job->busy.phases[i][phase];
    m->busy.thread_count = MAX(m->busy.thread_count, job->busy.thread_count);
    for (uint32_t i = 0; i < job->busy.thread_count; i++)
        m->busy.threads[i] += job->busy.threads[i];
    uint64_t peak = job->child_bytes ? job->child_bytes : peak_memory_bytes();
    m->peak_memory_bytes = MAX(m->peak_memory_bytes, peak);
}

static bool run_job(const Build *build, Measurement *m, Job *job, int file, Progress *progress,
                    Error *error)
{
    progress_follow(progress, &job->cycles_done);
    Meters meters;
    meters_start(&meters, POWERCAP);
    double start = now_seconds();
    bool ok = build->backend->run(build, job, file, m->threads, error);
    if (ok && build->backend->is_peer && job->claimed)
        start = (double)job->first_claim.tv_sec + 1e-9 * (double)job->first_claim.tv_nsec;
    m->seconds += build->device.is_estimated ? job->busy.projected
                  : job->busy.own_time > 0   ? job->busy.own_time
                                             : now_seconds() - start;
    meters_stop(&meters, &m->usage);
    add_usage(m, job);
    progress_follow(progress, NULL);
    if (ok && job->failure)
        return unavailable(error,
                           "cannot hold the workload and its results in TMPDIR, or write them: %s",
                           strerror(job->failure));
    if (ok && job->finished != job->count)
        return unavailable(error, "%s stopped after %" PRIu64 " of %" PRIu64 " stimuli",
                           build->backend->name, job->finished, job->count);
    for (uint64_t i = 0; ok && i < job->count; i++) {
        const Outcome *outcome = &job_outcomes(job)[i];
        m->digest += digest_share(job->first + i, outcome->digest);
        m->cycles += outcome->cycles, m->failures += outcome->failures;
        m->failed += outcome->failures > 0, m->stopped += outcome->stopped;
    }
    return ok && (!m->log || read_log(m->log, build->c, job, error)) &&
           (!m->watch || m->watch(m->context, job, error));
}

/* A single stimulus prints as it goes. */
static bool open_log(const Case *c, const Measurement *m, Job *head, Error *error)
{
    if (!m->log || (!c->design.tasks.count && !can_fail(c) && !c->stack))
        return true;
    head->wants_text = m->log->text && (c->design.tasks.count || c->stack);
    if (head->wants_text && c->job.count == 1 && fflush(m->log->text) == 0)
        head->text_file = dup(fileno(m->log->text));
    return (head->log_file = scratch_file(error)) >= 0;
}

bool measure(const Build *build, Measurement *m, Error *error)
{
    const Case *c = build->c;
    *m = (Measurement){.first = m->first,
                       .count = m->count,
                       .wants_trace = m->wants_trace,
                       .log = m->log,
                       .watch = m->watch,
                       .context = m->context};
    Findings *found = build->findings;
    *found = (Findings){found->arena, found->events, found->links,
                        .details = json_put(found->arena, NULL, NULL, JSON_MAP, NULL)};
    reset_peak_memory();
    m->threads = (uint32_t)MIN(build->backend->has_one_thread ? 1 : c->threads,
                               (m->count + build->device.lanes - 1) / build->device.lanes);
    m->threads = MAX(m->threads, MAX(build->team.count, build->crew));
    Job head = c->job;
    head.count = stimuli_per_job(build, m);
    size_t size = job_size(&head);
    int file = scratch_file(error);
    Job *job = file >= 0 ? map_memory(file, size, error) : NULL;
    bool ok = job && open_log(c, m, &head, error) &&
              (!m->wants_trace || (head.trace_file = scratch_file(error)) >= 0);

    Progress *progress =
        head.text_file >= 0 ? NULL : progress_start(build->backend->name, m->count * head.cycles);
    for (uint64_t done = 0; ok && done < m->count; done += head.count) {
        head.first = m->first + done;
        head.count = MIN(head.count, m->count - done);
        start_job(c, &head, job);
        ok = run_job(build, m, job, file, progress, error);
    }
    progress_end(progress);
    unmap_memory(job, size);
    const int files[] = {file, head.trace_file, head.log_file, head.text_file};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (files[i] >= 0)
            close(files[i]);
    return ok;
}

FILE *open_trace(const Job *job, uint64_t index, Error *error)
{
    FILE *trace = fdopen(dup(job->trace_file), "rb");
    if (trace &&
        fseeko(trace, (off_t)(index * job->cycles * job->outputs * sizeof(Word)), SEEK_SET) == 0)
        return trace;
    unavailable(error, "cannot read the outputs back from TMPDIR: %s", strerror(errno));
    if (trace)
        fclose(trace);
    return NULL;
}
