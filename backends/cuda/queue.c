/* A queue is a stream. The tasks of many cycles are one CUDA graph, made once and launched again
 * and again. For comparison, SCHEDULE_STREAM launches the same tasks one by one over several
 * streams, with events for their dependencies (Lin et al., ICPP 2022, section 3.2.2). */
#include "cuda/gpu.h"

enum { STATE, CONSTANTS, INPUTS, REPORTS, ARGUMENTS };
enum { STREAMS = 4, BLOCK_THREADS = 64, MOST_GRAPH_CYCLES = 64, MOST_GRAPH_NODES = 2048 };

typedef struct {
    Arena arena;
    const Gpu *gpu;
    const Layout *layout;
    Sizes sizes;
    CuPointer buffers[ARGUMENTS];
    uint32_t call; /* the last argument, which the driver copies */
    void *arguments[ARGUMENTS + 1], *pinned[ARGUMENTS];
    CuHandle streams[STREAMS], marks[MARKS];
    CuHandle graph;
    uint32_t graph_cycles;
    CuHandle *ends; /* events, by task and then for the turn */
} Queue;

/* Makes the arguments those of the kernel, and gives its blocks. */
static unsigned prepare(Queue *q, uint32_t kernel)
{
    q->call = kernel - FIRST_TASK, q->arguments[ARGUMENTS] = &q->call;
    return (q->sizes.lanes * kernel_width(&q->gpu->program, kernel) + BLOCK_THREADS - 1) /
           BLOCK_THREADS;
}

/* The turn counts as the task after the last. */
static uint32_t kernel_of(const Queue *q, uint32_t task)
{
    return task == q->layout->partitions ? KERNEL_TURN : FIRST_TASK + task;
}

static void close_queue(void *queue)
{
    Queue *q = queue;
    cu.CtxSetCurrent(q->gpu->context);
    for (size_t i = 0; i < STREAMS && q->streams[i]; i++) {
        cu.StreamSynchronize(q->streams[i]);
        cu.StreamDestroy(q->streams[i]);
    }
    for (size_t i = 0; i < MARKS && q->marks[i]; i++)
        cu.EventDestroy(q->marks[i]);
    for (uint32_t i = 0; i <= q->layout->partitions && q->ends[i]; i++)
        cu.EventDestroy(q->ends[i]);
    if (q->graph)
        cu.GraphExecDestroy(q->graph);
    for (size_t i = 0; i < ARGUMENTS; i++) {
        if (q->pinned[i])
            cu.MemFreeHost(q->pinned[i]);
        if (q->buffers[i] && i != CONSTANTS)
            cu.MemFree(q->buffers[i]);
    }
    Arena arena = q->arena;
    arena_free(&arena);
}

static bool add_cycle(Queue *q, CuHandle graph, CuHandle *nodes, Error *error)
{
    uint32_t turn = q->layout->partitions;
    CuHandle *waited = nodes + turn + 1;
    for (uint32_t task = 0; task <= turn; task++) {
        Numbers needed = needs_of(q->layout, task);
        for (uint32_t i = 0; i < needed.count; i++)
            waited[i] = nodes[needed.at[i]];
        size_t count = needed.count ? needed.count : (waited[0] = nodes[turn]) != NULL;
        CuKernelNode node = {q->gpu->kernels[kernel_of(q, task)],
                             {prepare(q, kernel_of(q, task)), 1, 1},
                             {BLOCK_THREADS, 1, 1},
                             .arguments = q->arguments};
        if (!CU(error, GraphAddKernelNode, &nodes[task], graph, count ? waited : NULL, count,
                &node))
            return false;
    }
    return true;
}

static bool make_graph(Queue *q, Error *error)
{
    uint32_t tasks = q->layout->partitions + 1;
    CuHandle graph, *nodes = NEW(&q->arena, CuHandle, 2 * (size_t)tasks);
    if (!CU(error, GraphCreate, &graph, 0))
        return false;
    q->graph_cycles = MAX(1, MIN(MOST_GRAPH_CYCLES, MOST_GRAPH_NODES / tasks));
    bool ok = true;
    for (uint32_t cycle = 0; ok && cycle < q->graph_cycles; cycle++)
        ok = add_cycle(q, graph, nodes, error);
    ok = ok && CU(error, GraphInstantiateWithFlags, &q->graph, graph, 0);
    cu.GraphDestroy(graph);
    return ok;
}

static bool make_buffers(Queue *q, Error *error)
{
    const size_t bytes[ARGUMENTS] = {
        [STATE] = q->sizes.state, [INPUTS] = q->sizes.inputs, [REPORTS] = q->sizes.reports};
    q->buffers[CONSTANTS] = q->gpu->constants;
    for (size_t i = 0; i < ARGUMENTS; i++) {
        q->arguments[i] = &q->buffers[i];
        if ((i != CONSTANTS && !CU(error, MemAlloc, &q->buffers[i], bytes[i])) ||
            (i >= INPUTS && !CU(error, MemHostAlloc, &q->pinned[i], bytes[i], 0)))
            return false;
    }
    return true;
}

static void *open_queue(void *device, Sizes sizes, Word **inputs, Word **reports, Error *error)
{
    const Gpu *gpu = device;
    Schedule schedule = gpu->program.schedule;
    Arena arena = {0};
    Queue *q = NEW(&arena, Queue, 1);
    *q = (Queue){.arena = arena, .gpu = gpu, .layout = &gpu->program.layout, .sizes = sizes};
    q->ends = NEW(&q->arena, CuHandle, q->layout->partitions + 1);
    bool ok = CU(error, CtxSetCurrent, gpu->context) && make_buffers(q, error);
    for (size_t i = 0; ok && i < (schedule == SCHEDULE_STREAM ? STREAMS : 1); i++)
        ok = CU(error, StreamCreate, &q->streams[i], CU_NON_BLOCKING_STREAM);
    for (size_t i = 0; ok && i < MARKS; i++)
        ok = CU(error, EventCreate, &q->marks[i],
                CU_BLOCKING_EVENT); /* A thread that waits then sleeps. */
    for (uint32_t i = 0; ok && schedule == SCHEDULE_STREAM && i <= q->layout->partitions; i++)
        ok = CU(error, EventCreate, &q->ends[i], CU_UNTIMED_EVENT);
    ok = ok && (schedule != SCHEDULE_GRAPH || !q->layout->first_need.count || make_graph(q, error));
    *inputs = q->pinned[INPUTS], *reports = q->pinned[REPORTS];
    if (!ok)
        close_queue(q);
    return ok ? q : NULL;
}

/* Every round starts with a mark, so that is where its thread takes the context. */
static bool mark(void *queue, uint32_t index, Error *error)
{
    const Queue *q = queue;
    return (index != MARK_UPLOAD || CU(error, CtxSetCurrent, q->gpu->context)) &&
           CU(error, EventRecord, q->marks[index], q->streams[0]);
}

static bool upload(void *queue, size_t bytes, Error *error)
{
    const Queue *q = queue;
    return CU(error, MemcpyHtoDAsync, q->buffers[INPUTS], q->pinned[INPUTS], bytes, q->streams[0]);
}

static bool download(void *queue, size_t bytes, Error *error)
{
    const Queue *q = queue;
    return CU(error, MemcpyDtoHAsync, q->pinned[REPORTS], q->buffers[REPORTS], bytes,
              q->streams[0]);
}

static bool clear_state(void *queue, Error *error)
{
    const Queue *q = queue;
    return CU(error, MemsetD32Async, q->buffers[STATE], 0, q->sizes.state / sizeof(Word),
              q->streams[0]);
}

static bool launch_on(Queue *q, uint32_t kernel, CuHandle stream, Error *error)
{
    return CU(error, LaunchKernel, q->gpu->kernels[kernel], prepare(q, kernel), 1, 1, BLOCK_THREADS,
              1, 1, 0, stream, q->arguments, NULL);
}

static bool launch(void *queue, uint32_t kernel, Error *error)
{
    return launch_on(queue, kernel, ((Queue *)queue)->streams[0], error);
}

static bool stream_cycle(Queue *q, Error *error)
{
    uint32_t turn = q->layout->partitions;
    bool ok = CU(error, EventRecord, q->ends[turn], q->streams[0]);
    for (uint32_t task = 0; ok && task <= turn; task++) {
        CuHandle stream = q->streams[task == turn ? 0 : task % STREAMS];
        Numbers needed = needs_of(q->layout, task);
        for (uint32_t i = 0; ok && i < MAX(1, needed.count); i++)
            ok = CU(error, StreamWaitEvent, stream, q->ends[needed.count ? needed.at[i] : turn], 0);
        ok = ok && launch_on(q, kernel_of(q, task), stream, error) &&
             (task == turn || CU(error, EventRecord, q->ends[task], stream));
    }
    return ok;
}

static bool launch_cycles(void *queue, uint32_t cycles, Error *error)
{
    Queue *q = queue;
    bool ok = true;
    for (uint32_t done = 0; ok && done < cycles; done += q->graph ? q->graph_cycles : 1)
        ok = q->graph ? CU(error, GraphLaunch, q->graph, q->streams[0]) : stream_cycle(q, error);
    return ok;
}

/* The driver holds nothing back, on Linux. */
static bool flush(void *queue, Error *error)
{
    (void)queue, (void)error;
    return true;
}

/* Times come as floats, so only the first is taken from the distant epoch. */
static bool wait_for(void *queue, double seconds[MARKS], Error *error)
{
    const Queue *q = queue;
    bool ok = CU(error, EventSynchronize, q->marks[MARK_END]);
    for (size_t i = 0; ok && i < MARKS; i++) {
        float milliseconds = 0;
        ok = CU(error, EventElapsedTime, &milliseconds, i ? q->marks[i - 1] : q->gpu->epoch,
                q->marks[i]);
        seconds[i] = (i ? seconds[i - 1] : 0) + milliseconds / 1e3;
    }
    return ok;
}

const Driver CUDA_DRIVER = {open_queue, close_queue,   mark,     upload, clear_state,
                            launch,     launch_cycles, download, flush,  wait_for};
