/* Runs a kernel. Each thread owns the state of one vector of lanes, fills it with stimuli from the
 * job and runs those to their end, so that the state stays in its core's cache.
 *
 * Random inputs and the digest are inside the kernel. The host steps in only where another input
 * changes, the outputs are wanted or the kernel raises its alarm. Lanes that have finished or have
 * no stimulus run on, and are ignored. */
#include "base/process.h"
#include "cpu/cpu.h"
#include "run/log.h"

typedef struct {
    const Kernel *kernel;
    Job *job;
} Task;

typedef struct {
    State state;
    const Layout *layout;
    Job *job;
    Lane *lanes;
    Numbers running; /* lanes */
    Word *outputs;   /* of one lane, the hidden ones too */
} Worker;

static void set_pair(const Worker *w, uint32_t handle, uint32_t lane, Pair pair)
{
    *state_handle(&w->state, handle, lane) = pair.a;
    *state_handle(&w->state, handle + 1, lane) = pair.b;
}

static void set_running(const Worker *w, uint32_t lane, bool is_running)
{
    if (w->layout->alarm != NO_SLOT)
        *state_handle(&w->state, RUNNING_HANDLE, lane) = is_running;
}

static void start_lanes(Worker *w, uint64_t first, uint32_t count)
{
    for (uint32_t lane = 0; lane < count; lane++)
        lane_start(&w->lanes[lane], first + lane);
    power_on(&w->state, w->lanes, count);
    for (uint32_t lane = 0; lane < count; lane++) {
        w->running.at[w->running.count++] = lane;
        set_running(w, lane, true);
        set_pair(w, DIGEST_HANDLE, lane, w->lanes[lane].digest);
        for (uint32_t i = 0, handle = STREAM_HANDLE; i < w->job->inputs; i++) {
            if (job_feeds(w->job)[i].kind <= FEED_CHOICE) {
                set_pair(w, handle, lane, w->lanes[lane].streams[i]);
                handle += 2;
            }
        }
    }
}

/* Sets the inputs for `cycle`, and returns the next cycle in which one changes. */
static uint64_t set_inputs(Worker *w, uint64_t cycle)
{
    Job *job = w->job;
    uint64_t end = job->table_file >= 0 ? cycle + 1 : job->cycles;
    for (uint32_t i = 0; i < w->running.count; i++)
        lane_read(&w->lanes[w->running.at[i]]);
    for (uint32_t word = 0; word < job->inputs; word++) {
        const Feed *feed = &job_feeds(job)[word];
        for (uint32_t i = 0; feed->kind >= FEED_STEP && i < w->running.count; i++)
            *state_word(&w->state, word, w->running.at[i]) =
                lane_value(&w->lanes[w->running.at[i]], feed);
        if (feed->kind == FEED_STEP && feed->until > cycle)
            end = MIN(end, feed->until);
    }
    return end;
}

/* Takes a lane through the end of `cycle`, and says whether it goes on. */
static bool end_cycle(Worker *w, uint32_t index, uint64_t cycle)
{
    const Design *design = &w->state.kernel->c->design;
    const Job *job = w->job;
    Lane *lane = &w->lanes[index];
    lane->cycle = cycle;
    if (job->trace_file >= 0 || job->expected_at || cycle + 1 == lane->end ||
        (w->layout->alarm != NO_SLOT && *state_word(&w->state, w->layout->alarm, index))) {
        read_outputs(&w->state, index, w->outputs, job->outputs + design->hidden_words);
        lane_observe(lane, w->outputs);
        take_notices(lane, design, w->outputs + job->outputs);
    }
    lane_next(lane);
    if (lane->cycle < lane->end)
        return true;
    lane->digest = (Pair){*state_handle(&w->state, DIGEST_HANDLE, index),
                          *state_handle(&w->state, DIGEST_HANDLE + 1, index)};
    lane_finish(lane, w->outputs);
    set_running(w, index, false);
    return false;
}

static void run_lanes(Worker *w)
{
    uint64_t most = w->job->trace_file >= 0 ? 1 : REPORT_CYCLES;
    for (uint64_t cycle = 0, change = 0; w->running.count;) {
        if (cycle == change)
            change = set_inputs(w, cycle);
        cycle += state_step(&w->state, MIN(most, change - cycle));
        uint32_t kept = 0;
        for (uint32_t i = 0; i < w->running.count; i++)
            if (end_cycle(w, w->running.at[i], cycle - 1))
                w->running.at[kept++] = w->running.at[i];
        w->running.count = kept;
    }
}

static bool work(void *context, Error *error)
{
    const Task *task = context;
    Job *job = task->job;
    Worker w = {.layout = &task->kernel->layout, .job = job};
    if (!state_open(&w.state, task->kernel, error))
        return false;
    Arena arena = {0};
    uint32_t lanes = task->kernel->target->lanes;
    w.lanes = NEW(&arena, Lane, lanes);
    w.running.at = NEW(&arena, uint32_t, lanes);
    w.outputs = NEW(&arena, Word, job->outputs + task->kernel->c->design.hidden_words);
    for (uint32_t lane = 0; lane < lanes; lane++)
        w.lanes[lane] = lane_open(job);
    for (uint64_t first; job_claim(job, lanes, &first);) {
        start_lanes(&w, first, (uint32_t)MIN(lanes, job->count - first));
        run_lanes(&w);
    }
    for (uint32_t lane = 0; lane < lanes; lane++)
        lane_close(&w.lanes[lane]);
    arena_free(&arena);
    state_close(&w.state);
    return true;
}

bool run_kernel(const Kernel *kernel, Job *job, uint32_t threads, Error *error)
{
    return run_threads(job, threads, work, &(Task){kernel, job}, error);
}
