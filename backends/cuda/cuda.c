/* Finds the GPUs, and loads a program on each that is asked for. */
#include "base/file.h"
#include "cuda/gpu.h"

#include <math.h>

#define EARLIEST_ARCH "sm_75"

static const char *arch_of(Arena *arena, int id)
{
    int major = 0, minor = 0;
    cu.DeviceGetAttribute(&major, CU_MAJOR_CAPABILITY, id);
    cu.DeviceGetAttribute(&minor, CU_MINOR_CAPABILITY, id);
    return format(arena, "sm_%d%d", major, minor);
}

static bool list_gpus(Arena *arena, Devices *devices, Error *error)
{
    int count = 0, version = 0;
    if (!load_cuda(error) || !CU(error, DriverGetVersion, &version) ||
        !CU(error, DeviceGetCount, &count))
        return false;
    for (int i = 0, id; i < count; i++) {
        char name[256] = {0};
        if (!CU(error, DeviceGet, &id, i) || !CU(error, DeviceGetName, name, sizeof name - 1, id))
            return false;
        PUSH(arena, *devices,
             (Device){.name = format(arena, "%d", i),
                      .arch = arch_of(arena, id),
                      .description = format(arena, "%s", name),
                      .lanes = WARP_LANES,
                      .driver = format(arena, "CUDA %d.%d", version / 1000, version % 1000 / 10),
                      .is_emulated = names_emulator(name)});
    }
    return count ||
           unavailable(error,
                       "the NVIDIA driver finds no GPU; see `nvidia-smi` and CUDA_VISIBLE_DEVICES");
}

/* Without a GPU it can still compile. */
static bool probe(Arena *arena, Devices *devices, Error *error)
{
    if (!list_gpus(arena, devices, error))
        PUSH(arena, *devices,
             (Device){.name = "-",
                      .arch = EARLIEST_ARCH,
                      .description = "",
                      .missing = format(arena, "%s", error_cause(error)),
                      .lanes = WARP_LANES});
    return true;
}

/* The cubin if this GPU runs it, else the PTX. */
static bool load_module(Arena *arena, Gpu *gpu, const char *folder, Error *error)
{
    Buffer cubin = {.arena = arena}, ptx = {.arena = arena};
    CuResult result = read_file(path_in(arena, folder, CUBIN_FILE), &cubin, &(Error){0})
                          ? cu.ModuleLoadData(&gpu->module, cubin.bytes)
                          : CU_NO_BINARY_FOR_GPU;
    if (result == CU_NO_BINARY_FOR_GPU && !read_file(path_in(arena, folder, PTX_FILE), &ptx, error))
        return false;
    if (!cu_went_well(ptx.size ? cu.ModuleLoadData(&gpu->module, ptx.bytes) : result,
                      "cuModuleLoadData", error))
        return false;
    gpu->kernels = NEW(arena, CuHandle, kernel_count(&gpu->program));
    for (uint32_t i = 0; i < kernel_count(&gpu->program); i++)
        if (!CU(error, ModuleGetFunction, &gpu->kernels[i], gpu->module,
                kernel_name(arena, &gpu->program, i)))
            return false;
    return true;
}

static bool open_gpu(Arena *arena, Build *build, Unit *unit, Error *error)
{
    Gpu *gpu = unit->device;
    size_t bytes, free_bytes, total;
    const Word *constants = NULL;
    char bus[32] = {0};
    /* A copy from ordinary memory may return before it is done; the wait for the epoch covers it.
     */
    bool ok =
        compile_for(arena, build, arch_of(arena, gpu->id), &gpu->program, error) &&
        (constants = constants_of(arena, build->c, &gpu->program, &bytes, error)) &&
        CU(error, DevicePrimaryCtxRetain, &gpu->context, gpu->id) &&
        CU(error, CtxSetCurrent, gpu->context) && load_module(arena, gpu, build->folder, error) &&
        CU(error, MemAlloc, &gpu->constants, bytes) &&
        CU(error, MemcpyHtoD, gpu->constants, constants, bytes) &&
        CU(error, EventCreate, &gpu->epoch, 0) && CU(error, EventRecord, gpu->epoch, NULL) &&
        CU(error, EventSynchronize, gpu->epoch) && CU(error, MemGetInfo, &free_bytes, &total) &&
        CU(error, DeviceGetPCIBusId, bus, sizeof bus - 1, gpu->id);
    if (!ok)
        return false;
    unit->free_bytes = unit->largest_buffer = free_bytes;
    if (!load_nvml() || nvml.DeviceGetHandleByPciBusId(bus, &gpu->meter) != CU_SUCCESS)
        gpu->meter = NULL;
    return true;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    if (build->device.missing)
        return compile_for(arena, build, build->device.arch, NEW(arena, DeviceProgram, 1), error);
    Scheduler *scheduler = build->context = NEW(arena, Scheduler, 1);
    *scheduler = (Scheduler){.driver = &CUDA_DRIVER, .c = build->c};
    Strings names = split(arena, build->device.name, ",");
    for (uint32_t i = 0; i < names.count; i++) {
        Gpu *gpu = NEW(arena, Gpu, 1);
        PUSH(arena, scheduler->units, (Unit){.device = gpu, .program = &gpu->program});
        if (!CU(error, DeviceGet, &gpu->id, (int)strtol(names.at[i], NULL, 10)) ||
            !open_gpu(arena, build, &scheduler->units.at[i], error))
            return false;
    }
    return true;
}

/* Over all the GPUs: the joules so far, and the mean share of the last moment in which a kernel
 * ran. Each is NAN unless NVML gives it for all. */
static void read_meters(const Scheduler *scheduler, double *joules, double *share)
{
    *joules = *share = 0;
    for (uint32_t i = 0; i < scheduler->units.count; i++) {
        CuHandle meter = ((const Gpu *)scheduler->units.at[i].device)->meter;
        unsigned long long millijoules;
        unsigned percentages[2];
        *joules += meter && nvml.DeviceGetTotalEnergyConsumption(meter, &millijoules) == CU_SUCCESS
                       ? (double)millijoules / 1e3
                       : NAN;
        *share += meter && nvml.DeviceGetUtilizationRates(meter, percentages) == CU_SUCCESS
                      ? percentages[0] / 100.0 / scheduler->units.count
                      : NAN;
    }
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file;
    double before, later, share;
    read_meters(build->context, &before, &share);
    bool ok = run_on_devices(build->context, job, threads, error);
    read_meters(build->context, &later, &share);
    job->busy.device_joules = later - before, job->busy.device_share = share;
    return ok;
}

static void release(Build *build)
{
    Scheduler *scheduler = build->context;
    if (!scheduler)
        return;
    close_queues(scheduler);
    for (uint32_t i = 0; i < scheduler->units.count; i++) {
        const Gpu *gpu = scheduler->units.at[i].device;
        if (!gpu->context)
            continue;
        cu.CtxSetCurrent(gpu->context);
        if (gpu->epoch)
            cu.EventDestroy(gpu->epoch);
        if (gpu->constants)
            cu.MemFree(gpu->constants);
        if (gpu->module)
            cu.ModuleUnload(gpu->module);
        cu.DevicePrimaryCtxRelease(gpu->id);
    }
}

const Backend CUDA = {.name = "cuda",
                      .options = DEVICE_OPTIONS,
                      .resource = "gpu:1",
                      .probe = probe,
                      .build = build,
                      .run = run,
                      .release = release,
                      .is_planned = true,
                      .has_devices = true,
                      .cross_compiles = true};
