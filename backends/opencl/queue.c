/* Every command waits for the one before by its event, except that the tasks of a cycle wait only
 * for those that they depend on. A device whose queues keep their order runs those in that. */
#include "opencl/opencl.h"

enum { STATE, CONSTANTS, INPUTS, REPORTS, ARGUMENTS };
enum { ROLLED_GROUP = 64 };
enum { CYCLES_IN_FLIGHT = 64 }; /* bounds the commands that the driver must hold */

typedef struct {
    Arena arena;
    const ClDevice *device;
    Sizes sizes;
    cl_command_queue queue;
    cl_mem buffers[ARGUMENTS], pinned[ARGUMENTS];
    void *mapped[ARGUMENTS];
    LIST(cl_kernel) kernels;
    size_t group_items;
    cl_event last, marks[MARKS];
    cl_event *tasks, *waited; /* by partition */
} Queue;

static void replace_event(cl_event *place, cl_event event)
{
    if (*place)
        cl.ReleaseEvent(*place);
    *place = event;
}

/* The arguments by which a command follows the last one, and what then makes it the last. */
#define AFTER_LAST(q, event) (q)->last != NULL, (q)->last ? &(q)->last : NULL, &(event)
static bool enqueued(Queue *q, cl_int status, const cl_event *event, const char *call, Error *error)
{
    if (status == CL_SUCCESS)
        replace_event(&q->last, *event);
    return cl_went_well(status, call, error);
}

static void close_queue(void *queue)
{
    Queue *q = queue;
    if (q->queue)
        cl.Finish(q->queue);
    for (size_t i = 0; i < ARGUMENTS; i++)
        if (q->mapped[i])
            cl.EnqueueUnmapMemObject(q->queue, q->pinned[i], q->mapped[i], 0, NULL, NULL);
    if (q->queue)
        cl.Finish(q->queue);
    replace_event(&q->last, NULL);
    for (size_t i = 0; i < MARKS; i++)
        replace_event(&q->marks[i], NULL);
    for (uint32_t i = 0; i < q->device->program.layout.partitions; i++)
        replace_event(&q->tasks[i], NULL);
    for (uint32_t i = 0; i < q->kernels.count; i++)
        cl.ReleaseKernel(q->kernels.at[i]);
    for (size_t i = 0; i < ARGUMENTS; i++) {
        if (q->pinned[i])
            cl.ReleaseMemObject(q->pinned[i]);
        if (q->buffers[i] && i != CONSTANTS)
            cl.ReleaseMemObject(q->buffers[i]);
    }
    if (q->queue)
        cl.ReleaseCommandQueue(q->queue);
    Arena arena = q->arena;
    arena_free(&arena);
}

/* Memory that the driver allocates for the host is what it can transfer fastest. */
static bool add_buffer(Queue *q, size_t index, size_t bytes, Error *error)
{
    cl_int status;
    q->buffers[index] =
        cl.CreateBuffer(q->device->context, index == INPUTS ? CL_MEM_READ_ONLY : CL_MEM_READ_WRITE,
                        bytes, NULL, &status);
    if (status == CL_SUCCESS && index != STATE)
        q->pinned[index] =
            cl.CreateBuffer(q->device->context, CL_MEM_ALLOC_HOST_PTR, bytes, NULL, &status);
    if (status == CL_SUCCESS && index != STATE)
        q->mapped[index] =
            cl.EnqueueMapBuffer(q->queue, q->pinned[index], CL_TRUE, CL_MAP_READ | CL_MAP_WRITE, 0,
                                bytes, 0, NULL, NULL, &status);
    return cl_went_well(status, "clCreateBuffer", error);
}

/* A CPU's threads take work-groups, so each vector is one. On a GPU a work-group is a tile, or the
 * part of one that its largest kernel allows. */
static bool add_kernel(Queue *q, cl_device_id id, Error *error)
{
    cl_int status;
    cl_kernel kernel = cl.CreateKernel(
        q->device->binary, kernel_name(&q->arena, &q->device->program, q->kernels.count), &status);
    cl_uint call = q->kernels.count - FIRST_TASK;
    if (status == CL_SUCCESS)
        PUSH(&q->arena, q->kernels, kernel);
    for (cl_uint i = 0; status == CL_SUCCESS && i < ARGUMENTS; i++)
        status = cl.SetKernelArg(kernel, i, sizeof(cl_mem), &q->buffers[i]);
    if (status == CL_SUCCESS)
        status = cl.SetKernelArg(kernel, ARGUMENTS, sizeof call, &call);
    size_t most = 1;
    if (status == CL_SUCCESS)
        status = cl.GetKernelWorkGroupInfo(kernel, id, CL_KERNEL_WORK_GROUP_SIZE, sizeof most,
                                           &most, NULL);
    while (q->group_items > MAX(most, 1))
        q->group_items /= 2;
    return cl_went_well(status, "clCreateKernel", error);
}

static void *open_queue(void *device, Sizes sizes, Word **inputs, Word **reports, Error *error)
{
    const ClDevice *d = device;
    const DeviceProgram *program = &d->program;
    cl_device_id id = d->part ? d->part : d->id;
    Arena arena = {0};
    Queue *q = NEW(&arena, Queue, 1);
    *q = (Queue){.arena = arena,
                 .device = d,
                 .sizes = sizes,
                 .buffers[CONSTANTS] = d->constants,
                 .group_items = program->roll ? ROLLED_GROUP : program->tile / program->lanes};
    q->tasks = NEW(&q->arena, cl_event, program->layout.partitions);
    q->waited = NEW(&q->arena, cl_event, program->layout.partitions);
    bool reorders = d->may_reorder && program->schedule == SCHEDULE_GRAPH;
    cl_int status;
    q->queue = cl.CreateCommandQueue(d->context, id,
                                     CL_QUEUE_PROFILING_ENABLE |
                                         (reorders ? CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE : 0),
                                     &status);
    bool ok = cl_went_well(status, "clCreateCommandQueue", error) &&
              add_buffer(q, STATE, sizes.state, error) &&
              add_buffer(q, INPUTS, sizes.inputs, error) &&
              add_buffer(q, REPORTS, sizes.reports, error);
    while (ok && q->kernels.count < kernel_count(program))
        ok = add_kernel(q, id, error);
    *inputs = q->mapped[INPUTS], *reports = q->mapped[REPORTS];
    if (!ok)
        close_queue(q);
    return ok ? q : NULL;
}

/* A mark is the end of the command before it, so only the first of a round needs one of its own. */
static bool mark(void *queue, uint32_t index, Error *error)
{
    Queue *q = queue;
    cl_event event;
    if (index == MARK_UPLOAD &&
        !enqueued(q, cl.EnqueueMarkerWithWaitList(q->queue, AFTER_LAST(q, event)), &event,
                  "clEnqueueMarkerWithWaitList", error))
        return false;
    cl.RetainEvent(q->last);
    replace_event(&q->marks[index], q->last);
    return true;
}

static bool upload(void *queue, size_t bytes, Error *error)
{
    Queue *q = queue;
    cl_event event;
    cl_int status = cl.EnqueueWriteBuffer(q->queue, q->buffers[INPUTS], CL_FALSE, 0, bytes,
                                          q->mapped[INPUTS], AFTER_LAST(q, event));
    return enqueued(q, status, &event, "clEnqueueWriteBuffer", error);
}

static bool download(void *queue, size_t bytes, Error *error)
{
    Queue *q = queue;
    cl_event event;
    cl_int status = cl.EnqueueReadBuffer(q->queue, q->buffers[REPORTS], CL_FALSE, 0, bytes,
                                         q->mapped[REPORTS], AFTER_LAST(q, event));
    return enqueued(q, status, &event, "clEnqueueReadBuffer", error);
}

static bool clear_state(void *queue, Error *error)
{
    static const cl_uint4 ZEROS;
    Queue *q = queue;
    cl_event event;
    cl_int status = cl.EnqueueFillBuffer(q->queue, q->buffers[STATE], &ZEROS, sizeof ZEROS, 0,
                                         q->sizes.state, AFTER_LAST(q, event));
    return enqueued(q, status, &event, "clEnqueueFillBuffer", error);
}

static cl_int enqueue_kernel(const Queue *q, uint32_t kernel, cl_uint count, const cl_event *waited,
                             cl_event *event)
{
    const DeviceProgram *program = &q->device->program;
    size_t items = (size_t)q->sizes.lanes / program->lanes * kernel_width(program, kernel);
    items = (items + q->group_items - 1) / q->group_items * q->group_items;
    return cl.EnqueueNDRangeKernel(q->queue, q->kernels.at[kernel], 1, NULL, &items,
                                   &q->group_items, count, waited, event);
}

static bool launch(void *queue, uint32_t kernel, Error *error)
{
    Queue *q = queue;
    cl_event event;
    return enqueued(q, enqueue_kernel(q, kernel, AFTER_LAST(q, event)), &event,
                    "clEnqueueNDRangeKernel", error);
}

static bool launch_cycle(Queue *q, Error *error)
{
    const Layout *layout = &q->device->program.layout;
    cl_event event;
    for (uint32_t task = 0; task <= layout->partitions; task++) {
        Numbers needed = needs_of(layout, task);
        for (uint32_t i = 0; i < needed.count; i++)
            q->waited[i] = q->tasks[needed.at[i]];
        bool is_turn = task == layout->partitions;
        cl_int status =
            enqueue_kernel(q, is_turn ? KERNEL_TURN : FIRST_TASK + task, MAX(1, needed.count),
                           needed.count ? q->waited : &q->last, &event);
        if (!cl_went_well(status, "clEnqueueNDRangeKernel", error))
            return false;
        replace_event(is_turn ? &q->last : &q->tasks[task], event);
    }
    return true;
}

static bool launch_cycles(void *queue, uint32_t cycles, Error *error)
{
    Queue *q = queue;
    cl_event earlier = NULL;
    bool ok = true;
    for (uint32_t cycle = 1; ok && cycle <= cycles; cycle++) {
        ok = launch_cycle(q, error);
        if (ok && cycle % CYCLES_IN_FLIGHT == 0) {
            ok = !earlier || cl_went_well(cl.WaitForEvents(1, &earlier), "clWaitForEvents", error);
            cl.RetainEvent(q->last);
            replace_event(&earlier, q->last);
        }
    }
    replace_event(&earlier, NULL);
    return ok;
}

static bool flush(void *queue, Error *error)
{
    return cl_went_well(cl.Flush(((const Queue *)queue)->queue), "clFlush", error);
}

static bool wait_for(void *queue, double seconds[MARKS], Error *error)
{
    Queue *q = queue;
    cl_int status = cl.WaitForEvents(1, &q->last);
    for (size_t i = 0; status == CL_SUCCESS && i < MARKS; i++) {
        cl_ulong nanoseconds = 0;
        status = cl.GetEventProfilingInfo(q->marks[i], CL_PROFILING_COMMAND_END, sizeof nanoseconds,
                                          &nanoseconds, NULL);
        seconds[i] = 1e-9 * (double)nanoseconds;
    }
    /* Some drivers do not time markers. */
    if (status == CL_SUCCESS && seconds[MARK_UPLOAD] == 0)
        for (size_t i = MARKS - 1; i--;)
            seconds[i] = seconds[i] == 0 ? seconds[i + 1] : seconds[i];
    return cl_went_well(status, "clWaitForEvents", error);
}

const Driver OPENCL_DRIVER = {open_queue, close_queue,   mark,     upload, clear_state,
                              launch,     launch_cycles, download, flush,  wait_for};
