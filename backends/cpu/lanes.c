/* Runs a kernel. Each thread owns the state of one vector of lanes, or of a few, fills it with
 * stimuli from the job and runs those to their end, so that the state stays in its core's cache. If
 * the kernel has several shares, there is one such thread, and the others are its team.
 *
 * Random inputs and the digest are inside the kernel. The host steps in only where another input
 * changes, the outputs are wanted or the kernel raises its alarm. Lanes that have finished or have
 * no stimulus run on, and are ignored; so are the cycles of a batch that lie past the end. */
#include "base/host.h"
#include "base/process.h"
#include "cpu/crew.h"
#include "cpu/team.h"
#include "run/log.h"

/* An operation takes about this much code and state. Once a step's outgrow the second-level cache,
 * several vectors share each fetch of the code, unless their states are so large that memory
 * matters more. Sooner, they would only push each other out. */
enum { OPERATION_BYTES = 17, MOST_VECTORS = 4, LARGEST_SHARING_STATE = 16 << 20 };
/* So that several threads end at about the same time. */
enum { FEWEST_CLAIMS = 4 };

typedef struct {
    const Kernel *kernel;
    Job *job;
    Team *team; /* if the threads are one */
    uint32_t started, vectors;
} Task;

typedef struct {
    Team *team;
    State *state;
    const Layout *layout;
    uint32_t batch, cycle_outputs; /* the words of each cycle of a batch */
    Job *job;
    Lane *lanes;
    const Word **first_rows; /* by lane: its table's row for the first cycle of the step */
    Numbers running;         /* lanes */
    Word *outputs;           /* of one lane, the hidden ones too */
} Worker;

static void set_pair(const Worker *w, uint32_t handle, uint32_t lane, Pair pair)
{
    *state_handle(w->state, handle, lane) = pair.a;
    *state_handle(w->state, handle + 1, lane) = pair.b;
}

static void set_running(const Worker *w, uint32_t lane, bool is_running)
{
    if (w->layout->alarm != NO_SLOT)
        *state_handle(w->state, RUNNING_HANDLE, lane) = is_running;
}

static void start_lanes(Worker *w, uint64_t first, uint32_t count)
{
    for (uint32_t lane = 0; lane < count; lane++)
        lane_start(&w->lanes[lane], first + lane);
    team_power_on(w->team, w->lanes, count);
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

/* Sets the inputs of the step that starts with `cycle`, and says for how many steps they hold. */
static uint64_t set_inputs(Worker *w, uint64_t cycle)
{
    Job *job = w->job;
    for (uint32_t k = 0; k < w->batch && cycle + k < job->cycles; k++) {
        for (uint32_t i = 0; i < w->running.count; i++) {
            uint32_t index = w->running.at[i];
            Lane *lane = &w->lanes[index];
            lane->cycle = cycle + k;
            lane_read(lane);
            w->first_rows[index] = k ? w->first_rows[index] : lane->row;
            for (uint32_t word = 0; word < job->inputs; word++)
                if (job_feeds(job)[word].kind >= FEED_STEP)
                    *state_word(w->state, k * job->inputs + word, index) =
                        lane_value(lane, &job_feeds(job)[word]);
        }
    }
    return job->table_file >= 0 ? 1 : MAX(1, steady_cycles(job, cycle) / w->batch);
}

static Pair digest_after(const Worker *w, uint32_t lane, uint32_t k)
{
    uint32_t slot = w->batch == 1 ? handle_slot(w->layout, DIGEST_HANDLE)
                                  : w->layout->first_output + (k + 1) * w->cycle_outputs - 2;
    return (Pair){*state_word(w->state, slot, lane), *state_word(w->state, slot + 1, lane)};
}

/* Takes a lane through the end of cycle `k` of the step that starts at `start`, and says whether it
 * goes on. */
static bool end_cycle(Worker *w, uint32_t index, uint64_t start, uint32_t k)
{
    const Design *design = &w->state->kernel->c->design;
    const Job *job = w->job;
    Lane *lane = &w->lanes[index];
    lane->cycle = start + k;
    if (lane->row)
        lane->row = w->first_rows[index] + (size_t)k * job->row_words;
    if (wants_every_cycle(job) || lane->cycle + 1 == lane->end ||
        (w->layout->alarm != NO_SLOT && *state_word(w->state, w->layout->alarm, index))) {
        read_outputs(w->state, index, k * w->cycle_outputs, w->outputs,
                     job->outputs + design->hidden_words);
        lane_observe(lane, w->outputs);
        take_notices(lane, design, w->outputs + job->outputs);
    }
    lane_next(lane);
    if (lane->cycle < lane->end)
        return true;
    lane->digest = digest_after(w, index, k);
    lane_finish(lane, w->outputs);
    set_running(w, index, false);
    return false;
}

/* Fails only if a partner has. */
static bool run_lanes(Worker *w)
{
    uint64_t most = w->job->trace_file >= 0 ? 1 : REPORT_CYCLES;
    for (uint64_t cycle = 0, steady = 0; w->running.count;) {
        if (!steady)
            steady = set_inputs(w, cycle);
        w->state->live = 0;
        for (uint32_t i = 0; w->state->vectors > 1 && i < w->running.count; i++)
            w->state->live |= 1U << w->running.at[i] / w->state->kernel->target->lanes;
        uint64_t steps = team_step(w->team, MIN(most, steady));
        if (!steps)
            return false;
        steady -= steps, cycle += steps * w->batch;
        for (uint32_t k = 0; k < w->batch; k++) {
            uint32_t kept = 0;
            for (uint32_t i = 0; i < w->running.count; i++)
                if (end_cycle(w, w->running.at[i], cycle - w->batch, k))
                    w->running.at[kept++] = w->running.at[i];
            w->running.count = kept;
        }
    }
    return true;
}

static void lead(Team *team, Job *job)
{
    State *state = team_state(team);
    const Kernel *kernel = state->kernel;
    const Layout *layout = &state->share->layout;
    uint32_t lanes = state->vectors * kernel->target->lanes, batch = kernel->code.batch;
    Arena arena = {0};
    Worker w = {.team = team, .state = state, .layout = layout, .batch = batch, .job = job};
    w.cycle_outputs = (layout->first_handle - layout->first_output) / batch;
    w.lanes = NEW(&arena, Lane, lanes);
    w.first_rows = NEW(&arena, const Word *, lanes);
    w.running.at = NEW(&arena, uint32_t, lanes);
    w.outputs = NEW(&arena, Word, job->outputs + kernel->c->design.hidden_words);
    for (uint32_t lane = 0; lane < lanes; lane++)
        w.lanes[lane] = lane_open(job);
    for (uint64_t first; job_claim(job, lanes, &first);) {
        start_lanes(&w, first, (uint32_t)MIN(lanes, job->count - first));
        if (!run_lanes(&w))
            break;
    }
    team_dismiss(team);
    if (state->crew)
        crew_dismiss(state->crew);
    for (uint32_t lane = 0; lane < lanes; lane++)
        lane_close(&w.lanes[lane]);
    arena_free(&arena);
}

static bool work_alone(void *context, Error *error)
{
    const Task *task = context;
    Team *team = team_open(task->kernel, task->vectors, error);
    if (team) {
        lead(team, task->job);
        team_close(team, &task->job->busy);
    }
    return team;
}

static bool work_together(void *context, Error *error)
{
    Task *task = context;
    (void)error;
    Crew *crew = team_state(task->team)->crew;
    if (__atomic_fetch_add(&task->started, 1, __ATOMIC_RELAXED) == 0)
        lead(task->team, task->job);
    else if (crew)
        crew_help(crew);
    else
        team_help(task->team);
    return true;
}

static uint32_t useful_vectors(const Kernel *kernel, const Job *job, uint32_t threads)
{
    double operations = 0;
    for (Term term = 0; term < EVALUATION_TERMS; term++)
        operations += kernel->code.shares.at[0].layout.terms.of[term];
    bool is_cached = OPERATION_BYTES * operations <= (double)second_level_bytes();
    if (kernel->roll || kernel->is_estimated || is_cached ||
        state_size(kernel, 0) > LARGEST_SHARING_STATE)
        return 1;
    uint64_t claims = threads > 1 ? (uint64_t)FEWEST_CLAIMS * threads : 1;
    return (uint32_t)MAX(1, MIN(MOST_VECTORS, job->count / claims / kernel->target->lanes));
}

bool run_kernel(const Kernel *kernel, Job *job, uint32_t threads, Error *error)
{
    Task task = {.kernel = kernel, .job = job, .vectors = useful_vectors(kernel, job, threads)};
    bool has_crew = kernel->roll && kernel->c->job.count == 1 && threads > 1;
    if (kernel->code.shares.count == 1 && !has_crew)
        return run_threads(job, threads, work_alone, &task, error);
    if (!(task.team = team_open(kernel, 1, error)))
        return false;
    State *state = team_state(task.team);
    bool ok = (!has_crew || (state->crew = crew_open(state, threads, error))) &&
              run_threads(job, has_crew ? threads : 1 + team_helpers(task.team), work_together,
                          &task, error);
    if (state->crew)
        crew_close(state->crew);
    team_close(task.team, &job->busy);
    return ok;
}
