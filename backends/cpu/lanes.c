/* Runs a kernel. Each thread owns the state of one vector of lanes, fills it with stimuli from the
 * job and runs those to their end, so that the state stays in its core's cache.
 *
 * Random inputs and the digest are inside the kernel. The host steps in only where another input
 * changes or the outputs are wanted. Lanes past the job's last stimulus run, and are ignored. */
#include "base/file.h"
#include "base/process.h"
#include "cpu/cpu.h"
#include "rtl/passes.h"

#include <sys/mman.h>

enum {
    LINE_BYTES = 64,
    /* Larger state is cleared by giving its pages back, so that only rows in use take up room. */
    MOST_CLEARED_BYTES = 4 << 20,
};

typedef struct {
    const Kernel *kernel;
    Step *step;
    Job *job;
    size_t bits_at, rows_at, size; /* of the state, in bytes */
} Task;

typedef struct {
    const Task *task;
    const Layout *layout;
    Job *job;
    uint32_t width; /* lanes */
    uint8_t *state;
    Lane *lanes;
    uint32_t active; /* lanes */
    Word *outputs;   /* of one lane */
} Worker;

static Word *cell(const Worker *w, uint32_t slot, uint32_t lane)
{
    return (Word *)w->state + (size_t)slot * w->width + lane;
}

static Word *handle_cell(const Worker *w, uint32_t handle, uint32_t lane)
{
    return cell(w, handle_slot(w->layout, handle), lane);
}

static void broadcast(const Worker *w, Word *array, Starts starts)
{
    for (uint32_t i = 0; i < starts.count; i++)
        for (size_t lane = 0; lane < w->width; lane++)
            array[(size_t)starts.at[i].index * w->width + lane] = starts.at[i].value;
}

static void power_on(const Worker *w)
{
    const Task *task = w->task;
    const Target *target = task->kernel->target;
    if (task->size <= MOST_CLEARED_BYTES || madvise(w->state, task->size, MADV_DONTNEED) != 0)
        memset(w->state, 0, task->size);
    broadcast(w, (Word *)w->state, w->layout->word_starts);
    broadcast(w, (Word *)(w->state + task->rows_at), w->layout->row_starts);
    for (uint32_t i = 0; i < w->layout->bit_starts.count; i++) {
        size_t slot = w->layout->bit_starts.at[i].index;
        memset(w->state + task->bits_at + slot * target->bit_bytes, target->true_byte,
               target->bit_bytes);
    }
}

static void set_pair(const Worker *w, uint32_t handle, uint32_t lane, Pair pair)
{
    *handle_cell(w, handle, lane) = pair.a;
    *handle_cell(w, handle + 1, lane) = pair.b;
}

static void start_lanes(Worker *w, uint64_t first)
{
    for (uint32_t lane = 0; lane < w->active; lane++) {
        lane_start(&w->lanes[lane], first + lane);
        set_pair(w, DIGEST_HANDLE, lane, w->lanes[lane].digest);
        for (uint32_t i = 0, handle = STREAM_HANDLE; i < w->job->inputs; i++) {
            if (job_feeds(w->job)[i].kind == FEED_RANDOM) {
                set_pair(w, handle, lane, w->lanes[lane].streams[i]);
                handle += 2;
            }
        }
    }
}

/* Sets the inputs for `cycle`, and returns the next cycle in which the host is needed. */
static uint64_t set_inputs(Worker *w, uint64_t cycle)
{
    Job *job = w->job;
    bool every_cycle = job->table_file >= 0 || job->trace_file >= 0;
    uint64_t end = MIN(job->cycles, cycle + (every_cycle ? 1 : REPORT_CYCLES));
    for (uint32_t lane = 0; lane < w->active; lane++)
        lane_read(&w->lanes[lane], cycle);
    for (uint32_t i = 0; i < job->inputs; i++) {
        const Feed *feed = &job_feeds(job)[i];
        for (uint32_t lane = 0; feed->kind != FEED_RANDOM && lane < w->active; lane++)
            *cell(w, i, lane) = lane_value(&w->lanes[lane], feed, cycle);
        if (feed->kind == FEED_STEP && feed->until > cycle)
            end = MIN(end, feed->until);
    }
    return end;
}

static const Word *outputs_of(const Worker *w, uint32_t lane)
{
    const Word *first = cell(w, w->layout->first_output, lane);
    for (size_t i = 0; i < w->job->outputs; i++)
        w->outputs[i] = first[i * w->width];
    return w->outputs;
}

static void run_lanes(Worker *w)
{
    const Task *task = w->task;
    Job *job = w->job;
    for (uint64_t cycle = 0, reported = 0, end; cycle < job->cycles; cycle = end) {
        end = set_inputs(w, cycle);
        task->step(w->state, w->state + task->bits_at, w->state + task->rows_at,
                   w->layout->table.at, end - cycle);
        for (uint32_t lane = 0; job->trace_file >= 0 && lane < w->active; lane++)
            lane_write(&w->lanes[lane], cycle, outputs_of(w, lane));
        if (end - reported >= REPORT_CYCLES || end == job->cycles) {
            job_advance(job, (end - reported) * w->active);
            reported = end;
        }
    }
    for (uint32_t lane = 0; lane < w->active; lane++) {
        w->lanes[lane].digest =
            (Pair){*handle_cell(w, DIGEST_HANDLE, lane), *handle_cell(w, DIGEST_HANDLE + 1, lane)};
        lane_finish(&w->lanes[lane], outputs_of(w, lane));
    }
}

static bool work(void *context, Error *error)
{
    const Task *task = context;
    Job *job = task->job;
    Worker w = {task,
                &task->kernel->layout,
                job,
                task->kernel->target->lanes,
                map_memory(-1, task->size, error),
                NULL,
                0,
                NULL};
    if (!w.state)
        return false;
    Arena arena = {0};
    uint32_t lanes = w.width;
    w.lanes = NEW(&arena, Lane, lanes);
    w.outputs = NEW(&arena, Word, job->outputs);
    for (uint32_t lane = 0; lane < lanes; lane++)
        w.lanes[lane] = lane_open(job);
    for (uint64_t first; job_claim(job, lanes, &first);) {
        w.active = (uint32_t)MIN(lanes, job->count - first);
        power_on(&w);
        start_lanes(&w, first);
        run_lanes(&w);
    }
    for (uint32_t lane = 0; lane < lanes; lane++)
        lane_close(&w.lanes[lane]);
    arena_free(&arena);
    unmap_memory(w.state, task->size);
    return true;
}

static size_t whole_lines(size_t bytes)
{
    return (bytes + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES;
}

bool run_kernel(const Kernel *kernel, Step *step, Job *job, uint32_t threads, Error *error)
{
    const Layout *layout = &kernel->layout;
    size_t vector = kernel->target->lanes * sizeof(Word);
    Task task = {kernel, step, job, whole_lines(layout->words * vector), 0, 0};
    task.rows_at = task.bits_at + whole_lines((size_t)layout->bits * kernel->target->bit_bytes);
    task.size = task.rows_at + whole_lines(layout->rows * vector);
    return in_parallel(threads, work, &task, error);
}
