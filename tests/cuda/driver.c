/* A libcuda.so.1 for the tests alone, which interprets PTX; it also serves as libnvidia-ml.so.1.
 *
 * It is as unhelpful as the API allows. Work waits until something synchronises with it, and then
 * runs in a random order that its streams, events and graphs permit. New memory holds junk, and
 * cubins are refused, so that PTX is loaded. A wrong handle, size or address is an error, and a
 * leak ends the process. The environment can set:
 *
 *   FAKE_CUDA_DEVICES=N   FAKE_CUDA_MEMORY=BYTES   FAKE_CUDA_SEED=N
 *   FAKE_CUDA_FAIL=CALL:RESULT:N   the Nth such call and all later ones fail
 *   FAKE_CUDA_DROP_EDGE=N          graphs lose their Nth edge, from 1
 *   FAKE_CUDA_APPEND=TEXT          is added to each module
 *   FAKE_CUDA_CALLS=FILE           gets the name of each call */
#include "cuda/api.h"
#include "ir/stimulus.h"
#include "ptx.h"

#pragma GCC visibility push(default)
#include <cuda.h>
#undef cuEventElapsedTime
CUresult cuEventElapsedTime(float *milliseconds, CUevent start, CUevent end);
int nvmlInit_v2(void);
int nvmlDeviceGetHandleByPciBusId_v2(const char *bus, void **device);
int nvmlDeviceGetTotalEnergyConsumption(void *device, unsigned long long *millijoules);
int nvmlDeviceGetUtilizationRates(void *device, unsigned *percentages);
#pragma GCC visibility pop

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The product's own declarations must fit the real ones. */
#define SAME(ours, theirs) _Static_assert((size_t)(ours) == (size_t)(theirs), #ours)
SAME(sizeof(CuKernelNode), sizeof(CUDA_KERNEL_NODE_PARAMS));
SAME(offsetof(CuKernelNode, arguments), offsetof(CUDA_KERNEL_NODE_PARAMS, kernelParams));
SAME(CU_OUT_OF_MEMORY, CUDA_ERROR_OUT_OF_MEMORY);
SAME(CU_NO_DEVICE, CUDA_ERROR_NO_DEVICE);
SAME(CU_NO_BINARY_FOR_GPU, CUDA_ERROR_NO_BINARY_FOR_GPU);
SAME(CU_UNSUPPORTED_PTX_VERSION, CUDA_ERROR_UNSUPPORTED_PTX_VERSION);
SAME(CU_NON_BLOCKING_STREAM, CU_STREAM_NON_BLOCKING);
SAME(CU_BLOCKING_EVENT, CU_EVENT_BLOCKING_SYNC);
SAME(CU_UNTIMED_EVENT, CU_EVENT_DISABLE_TIMING);

enum { MOST_DEVICES = 8, MOST_PARAMETERS = 8, ALLOCATION_SHIFT = 40 };
typedef enum {
    CONTEXT = 1,
    MODULE,
    FUNCTION,
    MEMORY,
    PINNED,
    STREAM,
    EVENT,
    GRAPH,
    EXECUTABLE,
    NODE
} Kind;

/* A piece of work: a kernel, a copy, a fill, a graph, or nothing but a point in time. */
typedef struct Work {
    LIST(struct Work *) needs;
    const Function *function;
    uint64_t parameters[MOST_PARAMETERS];
    uint32_t blocks, threads;
    void *to;
    const void *from;
    size_t bytes;
    const struct Handle *graph;
    double seconds; /* when it was done */
    bool is_done, is_listed;
} Work;
typedef LIST(Work *) Works;

typedef struct Handle {
    Kind kind; /* 0 once it is destroyed */
    struct Handle *context, *owner;
    Arena arena;
    Functions functions;
    const Function *function;
    uint8_t *bytes;
    size_t size;    /* of memory; for a context, all that it has allocated */
    unsigned flags; /* for a context, how often it is retained */
    CUresult fault;
    Work *last; /* of a stream or an event, or a node's own */
    Works nodes;
    uint32_t edges;
} Handle;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Arena forever;
static LIST(Handle *) handles;
static Handle *contexts[MOST_DEVICES];
static _Thread_local Handle *current;
static uint64_t draws, launches;
static bool is_started;

static uint64_t setting(const char *name, uint64_t otherwise)
{
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 0) : otherwise;
}

static void unlock(const CUresult *unused)
{
    (void)unused;
    pthread_mutex_unlock(&lock);
}

static CUresult enter(const char *call)
{
    static uint64_t matches;
    pthread_mutex_lock(&lock);
    FILE *calls = getenv("FAKE_CUDA_CALLS") ? fopen(getenv("FAKE_CUDA_CALLS"), "ae") : NULL;
    if (calls) {
        fprintf(calls, "%s\n", call);
        fclose(calls);
    }
    const char *rule = getenv("FAKE_CUDA_FAIL") ? after(getenv("FAKE_CUDA_FAIL"), call) : NULL;
    char *rest = "";
    CUresult result = rule && *rule == ':' ? (CUresult)strtoul(rule + 1, &rest, 10) : CUDA_SUCCESS;
    if (result && ++matches >= strtoull(rest + (*rest == ':'), NULL, 10))
        return result;
    return is_started || equal(call, "cuInit") ? CUDA_SUCCESS : CUDA_ERROR_NOT_INITIALIZED;
}

#define REQUIRE(condition, result)                                                                 \
    if (!(condition))                                                                              \
    return result
#define ENTER                                                                                      \
    __attribute__((cleanup(unlock))) const CUresult entered = enter(__func__);                     \
    REQUIRE(!entered, entered)
#define ENTER_CONTEXT                                                                              \
    ENTER;                                                                                         \
    REQUIRE(current && current->flags, CUDA_ERROR_INVALID_CONTEXT)

/* A handle is a number, so a wild one is never followed. */
static void *make(Kind kind, Handle **made)
{
    *made = arena_copy(&forever, &(Handle){.kind = kind, .context = current}, 1, sizeof(Handle));
    PUSH(&forever, handles, *made);
    return (void *)(uintptr_t)handles.count; /* NOLINT(performance-no-int-to-ptr) */
}

static Handle *find(const void *handle, Kind kind)
{
    uintptr_t index = (uintptr_t)handle - 1;
    Handle *found = index < handles.count ? handles.at[index] : NULL;
    return found && found->kind == kind && (kind == CONTEXT || found->context == current) ? found
                                                                                          : NULL;
}

#define FIND(name, handle, kind)                                                                   \
    Handle *name = find(handle, kind); /* NOLINT: a declarator */                                  \
    REQUIRE(name, CUDA_ERROR_INVALID_HANDLE)

static CUresult destroy(Handle *handle)
{
    REQUIRE(handle, CUDA_ERROR_INVALID_HANDLE);
    current->size -= handle->kind == MEMORY ? handle->size : 0;
    arena_free(&handle->arena);
    handle->kind = 0;
    return CUDA_SUCCESS;
}

static void *translate(uint64_t address, size_t bytes)
{
    uint64_t index = (address >> ALLOCATION_SHIFT) - 1,
             offset = address & ((UINT64_C(1) << ALLOCATION_SHIFT) - 1);
    const Handle *memory = index < handles.count ? handles.at[index] : NULL;
    return memory && memory->kind == MEMORY && memory->context == current &&
                   offset + bytes <= memory->size
               ? memory->bytes + offset
               : NULL;
}

static Handle *pinned_around(const void *start, size_t bytes)
{
    for (uint32_t i = 0; i < handles.count; i++) {
        Handle *h = handles.at[i];
        if (h->kind == PINNED && (uintptr_t)start >= (uintptr_t)h->bytes &&
            (uintptr_t)start + bytes <= (uintptr_t)h->bytes + h->size)
            return h;
    }
    return NULL;
}

static void perform_all(Works pending);

static void perform(Work *work)
{
    if (work->function && !current->fault &&
        !run_function(work->function, work->parameters, work->blocks, work->threads, translate))
        current->fault = CUDA_ERROR_ILLEGAL_ADDRESS;
    launches += work->function != NULL;
    for (size_t i = 0; work->to && i < work->bytes; i++)
        ((uint8_t *)work->to)[i] =
            ((const uint8_t *)(work->from ? work->from : work->parameters))[work->from ? i : i % 4];
    if (work->graph)
        perform_all(work->graph->nodes);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    work->seconds = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    work->is_done = true;
}

static bool is_ready(const Work *work)
{
    for (uint32_t i = 0; i < work->needs.count; i++)
        if (!work->needs.at[i]->is_done)
            return false;
    return !work->is_done;
}

/* The list has each piece after those that it needs. The next is any that is ready, not far ahead.
 */
static void perform_all(Works pending)
{
    enum { WINDOW = 64 };
    for (uint32_t i = 0; i < pending.count; i++)
        pending.at[i]->is_done = false;
    for (uint32_t first = 0; first < pending.count;) {
        Work *chosen = pending.at[first];
        for (uint32_t i = first + 1, ready = 1; i < MIN(pending.count, first + WINDOW); i++)
            if (is_ready(pending.at[i]) &&
                mix64(setting("FAKE_CUDA_SEED", 0) << 40 ^ draws++) % ++ready == 0)
                chosen = pending.at[i];
        perform(chosen);
        while (first < pending.count && pending.at[first]->is_done)
            first++;
    }
}

/* Does all that `goal` needs, and no more. */
static CUresult finish(Work *goal)
{
    Arena arena = {0};
    Works path = {0}, pending = {0};
    if (goal && !goal->is_done)
        PUSH(&arena, path, goal);
    while (path.count) {
        Work *work = path.at[path.count - 1], *needed = NULL;
        for (uint32_t i = 0; i < work->needs.count; i++)
            needed = work->needs.at[i]->is_listed ? needed : work->needs.at[i];
        work->is_listed = !needed;
        if (needed)
            PUSH(&arena, path, needed);
        else
            PUSH(&arena, pending, path.at[--path.count]);
    }
    perform_all(pending);
    arena_free(&arena);
    return current->fault;
}

/* The null stream is each context's own. */
static CUresult enqueue(CUstream stream, Work work, Work **added)
{
    Handle *s = stream ? find(stream, STREAM) : current;
    REQUIRE(s, CUDA_ERROR_INVALID_HANDLE);
    if (s->last)
        PUSH(&forever, work.needs, s->last);
    *added = s->last = arena_copy(&forever, &work, 1, sizeof work);
    return current->fault;
}

static CUresult describe_kernel(const CUDA_KERNEL_NODE_PARAMS *p, Work *work)
{
    FIND(f, p->func, FUNCTION);
    REQUIRE(f->owner->kind == MODULE, CUDA_ERROR_INVALID_HANDLE);
    REQUIRE(p->gridDimX && p->blockDimX && p->blockDimX <= 1024 &&
                p->gridDimY * p->gridDimZ * p->blockDimY * p->blockDimZ == 1 && !p->extra &&
                p->kernelParams,
            CUDA_ERROR_INVALID_VALUE);
    *work = (Work){.function = f->function, .blocks = p->gridDimX, .threads = p->blockDimX};
    Numbers sizes = f->function->parameter_bytes;
    REQUIRE(sizes.count <= MOST_PARAMETERS, CUDA_ERROR_INVALID_VALUE);
    for (uint32_t i = 0; i < sizes.count; i++) {
        /* Every parameter of ours that is as wide as a pointer is one into device memory. */
        REQUIRE(sizes.at[i] <= sizeof(CUdeviceptr) && p->kernelParams[i], CUDA_ERROR_INVALID_VALUE);
        memcpy(&work->parameters[i], p->kernelParams[i], sizes.at[i]);
        REQUIRE(sizes.at[i] < sizeof(CUdeviceptr) || translate(work->parameters[i], 1),
                CUDA_ERROR_INVALID_VALUE);
    }
    return CUDA_SUCCESS;
}

static bool is_device(CUdevice device)
{
    return device >= 0 && (uint64_t)device < MIN(MOST_DEVICES, setting("FAKE_CUDA_DEVICES", 1));
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): cuda.h has its own style. */

CUresult cuInit(unsigned flags)
{
    ENTER;
    REQUIRE(!flags, CUDA_ERROR_INVALID_VALUE);
    return (is_started = is_device(0)) ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDriverGetVersion(int *version)
{
    *version = CUDA_VERSION;
    return CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult result, const char **text)
{
    *text = result == CUDA_ERROR_INVALID_PTX ? "invalid PTX" : "refused by the tests' driver";
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count)
{
    ENTER;
    for (*count = 0; is_device(*count);)
        ++*count;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal)
{
    ENTER;
    return is_device(*device = ordinal) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char *name, int room, CUdevice device)
{
    ENTER;
    snprintf(name, (size_t)room, "Emulated by the tests");
    return is_device(device) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

/* The first device is sm_86, and the others sm_90. */
CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device)
{
    ENTER;
    REQUIRE(attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR ||
                attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR,
            CUDA_ERROR_INVALID_VALUE);
    *value = attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR ? (device ? 9 : 8)
                                                                       : (device ? 0 : 6);
    return is_device(device) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetPCIBusId(char *bus, int room, CUdevice device)
{
    ENTER;
    snprintf(bus, (size_t)room, "0000:%02x:00.0", (unsigned)device);
    return is_device(device) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device)
{
    static CUcontext names[MOST_DEVICES];
    ENTER;
    REQUIRE(is_device(device), CUDA_ERROR_INVALID_DEVICE);
    if (!contexts[device])
        names[device] = make(CONTEXT, &contexts[device]);
    contexts[device]->flags++;
    *context = names[device];
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device)
{
    ENTER;
    REQUIRE(is_device(device) && contexts[device] && contexts[device]->flags,
            CUDA_ERROR_INVALID_CONTEXT);
    contexts[device]->flags--;
    for (uint32_t i = 0; !contexts[device]->flags && i < handles.count; i++) {
        Kind kind = handles.at[i]->kind;
        if (handles.at[i]->context == contexts[device] && kind && kind != CONTEXT &&
            kind != FUNCTION && kind != NODE) {
            fprintf(stderr, "the tests' CUDA driver: a handle of kind %u was never freed\n", kind);
            abort();
        }
    }
    return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context)
{
    ENTER;
    return (current = find(context, CONTEXT)) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_CONTEXT;
}

CUresult cuModuleLoadData(CUmodule *module, const void *image)
{
    ENTER_CONTEXT;
    REQUIRE(memcmp(image, "\177ELF", 4) != 0, CUDA_ERROR_NO_BINARY_FOR_GPU);
    Handle *m;
    CUmodule name = make(MODULE, &m);
    const char *more = getenv("FAKE_CUDA_APPEND");
    const char *fault =
        parse_ptx(&m->arena, format(&m->arena, "%s\n%s", (const char *)image, more ? more : ""),
                  &m->functions);
    if (fault) {
        fprintf(stderr, "the tests' CUDA driver does not know: %s\n", fault);
        destroy(m);
        return CUDA_ERROR_INVALID_PTX;
    }
    *module = name;
    return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name)
{
    ENTER_CONTEXT;
    FIND(m, module, MODULE);
    for (uint32_t i = 0; i < m->functions.count; i++) {
        if (equal(m->functions.at[i].name, name)) {
            Handle *f;
            *function = make(FUNCTION, &f);
            f->owner = m, f->function = &m->functions.at[i];
            return CUDA_SUCCESS;
        }
    }
    return CUDA_ERROR_NOT_FOUND;
}

CUresult cuMemGetInfo(size_t *free_bytes, size_t *total)
{
    ENTER_CONTEXT;
    *total = setting("FAKE_CUDA_MEMORY", 1 << 30);
    *free_bytes = *total - current->size;
    return CUDA_SUCCESS;
}

static void *allocate(Kind kind, size_t bytes, Handle **memory)
{
    void *name = make(kind, memory);
    (*memory)->bytes =
        memset(arena_alloc(&(*memory)->arena, 1, bytes), 0xa5, (*memory)->size = bytes);
    return name;
}

CUresult cuMemAlloc(CUdeviceptr *pointer, size_t bytes)
{
    ENTER_CONTEXT;
    REQUIRE(bytes, CUDA_ERROR_INVALID_VALUE);
    REQUIRE(current->size + bytes <= setting("FAKE_CUDA_MEMORY", 1 << 30),
            CUDA_ERROR_OUT_OF_MEMORY);
    current->size += bytes;
    *pointer = (CUdeviceptr)(uintptr_t)allocate(MEMORY, bytes, &(Handle *){NULL})
               << ALLOCATION_SHIFT;
    return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr pointer)
{
    ENTER_CONTEXT;
    REQUIRE(translate(pointer, 1) && pointer % (UINT64_C(1) << ALLOCATION_SHIFT) == 0,
            CUDA_ERROR_INVALID_VALUE);
    return destroy(handles.at[(pointer >> ALLOCATION_SHIFT) - 1]);
}

CUresult cuMemHostAlloc(void **pointer, size_t bytes, unsigned flags)
{
    ENTER_CONTEXT;
    REQUIRE(bytes && !flags, CUDA_ERROR_INVALID_VALUE);
    Handle *memory;
    allocate(PINNED, bytes, &memory);
    *pointer = memory->bytes;
    return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void *from, size_t bytes)
{
    ENTER_CONTEXT;
    void *place = translate(to, bytes);
    REQUIRE(place, CUDA_ERROR_INVALID_VALUE);
    /* It returns once it has staged the bytes, which may not have arrived. */
    return enqueue(
        NULL, (Work){.to = place, .from = arena_copy(&forever, from, 1, bytes), .bytes = bytes},
        &(Work *){NULL});
}

/* A real driver would take ordinary memory here too, but not copy it in the background. */
CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, size_t bytes, CUstream stream)
{
    ENTER_CONTEXT;
    REQUIRE(translate(to, bytes) && pinned_around(from, bytes), CUDA_ERROR_INVALID_VALUE);
    return enqueue(stream, (Work){.to = translate(to, bytes), .from = from, .bytes = bytes},
                   &(Work *){NULL});
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, size_t bytes, CUstream stream)
{
    ENTER_CONTEXT;
    REQUIRE(translate(from, bytes) && pinned_around(to, bytes), CUDA_ERROR_INVALID_VALUE);
    return enqueue(stream, (Work){.to = to, .from = translate(from, bytes), .bytes = bytes},
                   &(Work *){NULL});
}

CUresult cuMemsetD32Async(CUdeviceptr to, unsigned value, size_t words, CUstream stream)
{
    ENTER_CONTEXT;
    REQUIRE(translate(to, 4 * words) && to % 4 == 0, CUDA_ERROR_INVALID_VALUE);
    return enqueue(
        stream, (Work){.to = translate(to, 4 * words), .parameters = {value}, .bytes = 4 * words},
        &(Work *){NULL});
}

CUresult cuStreamCreate(CUstream *stream, unsigned flags)
{
    ENTER_CONTEXT;
    REQUIRE(flags == CU_STREAM_NON_BLOCKING, CUDA_ERROR_NOT_SUPPORTED);
    *stream = make(STREAM, &(Handle *){NULL});
    return CUDA_SUCCESS;
}

CUresult cuStreamWaitEvent(CUstream stream, CUevent event, unsigned flags)
{
    ENTER_CONTEXT;
    FIND(e, event, EVENT);
    REQUIRE(!flags, CUDA_ERROR_INVALID_VALUE);
    Work wait = {0};
    if (e->last)
        PUSH(&forever, wait.needs, e->last);
    return enqueue(stream, wait, &(Work *){NULL});
}

CUresult cuStreamSynchronize(CUstream stream)
{
    ENTER_CONTEXT;
    FIND(s, stream, STREAM);
    return finish(s->last);
}

CUresult cuEventCreate(CUevent *event, unsigned flags)
{
    ENTER_CONTEXT;
    Handle *e;
    *event = make(EVENT, &e);
    e->flags = flags;
    return CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent event, CUstream stream)
{
    ENTER_CONTEXT;
    FIND(e, event, EVENT);
    return enqueue(stream, (Work){0}, &e->last);
}

CUresult cuEventSynchronize(CUevent event)
{
    ENTER_CONTEXT;
    FIND(e, event, EVENT);
    return finish(e->last);
}

CUresult cuEventElapsedTime(float *milliseconds, CUevent start, CUevent end)
{
    ENTER_CONTEXT;
    FIND(first, start, EVENT);
    FIND(second, end, EVENT);
    REQUIRE(first->last && second->last &&
                !((first->flags | second->flags) & CU_EVENT_DISABLE_TIMING),
            CUDA_ERROR_INVALID_HANDLE);
    REQUIRE(first->last->is_done && second->last->is_done, CUDA_ERROR_NOT_READY);
    *milliseconds = (float)(1e3 * (second->last->seconds - first->last->seconds));
    return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned gx, unsigned gy, unsigned gz, unsigned bx,
                        unsigned by, unsigned bz, unsigned shared, CUstream stream,
                        void **parameters, void **extra)
{
    ENTER_CONTEXT;
    Work work;
    CUresult result =
        describe_kernel(&(CUDA_KERNEL_NODE_PARAMS){function, gx, gy, gz, bx, by, bz, shared,
                                                   parameters, extra, NULL, NULL},
                        &work);
    return result ? result : enqueue(stream, work, &(Work *){NULL});
}

CUresult cuGraphCreate(CUgraph *graph, unsigned flags)
{
    ENTER_CONTEXT;
    REQUIRE(!flags, CUDA_ERROR_INVALID_VALUE);
    *graph = make(GRAPH, &(Handle *){NULL});
    return CUDA_SUCCESS;
}

CUresult cuGraphAddKernelNode(CUgraphNode *node, CUgraph graph, const CUgraphNode *needs,
                              size_t count, const CUDA_KERNEL_NODE_PARAMS *parameters)
{
    ENTER_CONTEXT;
    FIND(g, graph, GRAPH);
    Work work;
    CUresult result = describe_kernel(parameters, &work);
    REQUIRE(!result, result);
    for (size_t i = 0; i < count; i++) {
        FIND(needed, needs[i], NODE);
        REQUIRE(needed->owner == g, CUDA_ERROR_INVALID_VALUE);
        for (size_t j = 0; j < i; j++)
            REQUIRE(needs[j] != needs[i], CUDA_ERROR_INVALID_VALUE);
        if (++g->edges != setting("FAKE_CUDA_DROP_EDGE", 0))
            PUSH(&forever, work.needs, needed->last);
    }
    Handle *n;
    *node = make(NODE, &n);
    n->owner = g, n->last = arena_copy(&forever, &work, 1, sizeof work);
    PUSH(&forever, g->nodes, n->last);
    return CUDA_SUCCESS;
}

CUresult cuGraphInstantiateWithFlags(CUgraphExec *executable, CUgraph graph,
                                     unsigned long long flags)
{
    ENTER_CONTEXT;
    FIND(g, graph, GRAPH);
    REQUIRE(!flags, CUDA_ERROR_INVALID_VALUE);
    Handle *e;
    *executable = make(EXECUTABLE, &e);
    e->nodes = g->nodes;
    return CUDA_SUCCESS;
}

CUresult cuGraphLaunch(CUgraphExec executable, CUstream stream)
{
    ENTER_CONTEXT;
    FIND(e, executable, EXECUTABLE);
    return enqueue(stream, (Work){.graph = e}, &(Work *){NULL});
}

#define DESTROYER(call, Type, handle)                                                              \
    CUresult call(Type name)                                                                       \
    {                                                                                              \
        ENTER_CONTEXT;                                                                             \
        return destroy(handle);                                                                    \
    }
DESTROYER(cuModuleUnload, CUmodule, find(name, MODULE))
DESTROYER(cuMemFreeHost, void *, pinned_around(name, 1))
DESTROYER(cuStreamDestroy, CUstream, find(name, STREAM))
DESTROYER(cuEventDestroy, CUevent, find(name, EVENT))
DESTROYER(cuGraphDestroy, CUgraph, find(name, GRAPH))
DESTROYER(cuGraphExecDestroy, CUgraphExec, find(name, EXECUTABLE))

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* Each kernel takes a millijoule. */
int nvmlInit_v2(void)
{
    return 0;
}

int nvmlDeviceGetHandleByPciBusId_v2(const char *bus, void **device)
{
    *device = &launches;
    return !after(bus, "0000:");
}

int nvmlDeviceGetTotalEnergyConsumption(void *device, unsigned long long *millijoules)
{
    *millijoules = launches;
    return device != &launches;
}

int nvmlDeviceGetUtilizationRates(void *device, unsigned *percentages)
{
    percentages[0] = 42, percentages[1] = 7;
    return device != &launches;
}
