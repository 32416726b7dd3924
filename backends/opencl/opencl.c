/* Finds the devices, and builds a program for each that is asked for. */
#include "opencl/opencl.h"

#include "base/embedded.h"
#include "base/file.h"

#define FACTS_FILE "program" FACTS_SUFFIX
#define SOURCE_FILE "program.cl"
#define BINARY_FILE "program.bin"
#define VECTOR_ARCH "vector"
#define SCALAR_ARCH "scalar"

enum { MOST_DEVICES = 64, MOST_VECTOR_LANES = 16, FEWEST_VECTOR_LANES = 4 };

typedef LIST(cl_device_id) Ids;

/* Any query of a number that fits 64 bits; 0 if it fails. */
static uint64_t number_of(cl_device_id id, cl_device_info what)
{
    union {
        cl_uint small;
        cl_ulong large;
    } value = {.large = 0};
    size_t size = 0;
    cl.GetDeviceInfo(id, what, sizeof value, &value, &size);
    return size == sizeof value.small ? value.small : value.large;
}

static const char *text_of(Arena *arena, cl_device_id id, cl_device_info what)
{
    char text[1024] = {0};
    cl.GetDeviceInfo(id, what, sizeof text - 1, text, NULL);
    return trim(arena, text, strlen(text));
}

static bool is_cpu(cl_device_id id)
{
    return number_of(id, CL_DEVICE_TYPE) & CL_DEVICE_TYPE_CPU;
}

/* Of all platforms, with the CPUs last. A device's name is its place here. */
static bool list_ids(Arena *arena, Ids *ids, Error *error)
{
    cl_platform_id platforms[MOST_DEVICES];
    cl_device_id own[MOST_DEVICES];
    cl_uint platform_count = 0, count;
    /* PoCL would compile each kernel again at its first launch, for the size of that. */
    setenv("POCL_WORK_GROUP_SPECIALIZATION", "0", false);
    if (!load_opencl(error))
        return false;
    cl.GetPlatformIDs(MOST_DEVICES, platforms, &platform_count);
    for (int cpus = 0; cpus < 2; cpus++)
        for (cl_uint p = 0; p < MIN(platform_count, MOST_DEVICES); p++)
            for (cl_uint i = count = 0,
                         found = cl.GetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MOST_DEVICES,
                                                 own, &count) == CL_SUCCESS;
                 found && i < MIN(count, MOST_DEVICES); i++)
                if (is_cpu(own[i]) == cpus)
                    PUSH(arena, *ids, own[i]);
    return ids->count || unavailable(error, "OpenCL has no device; install its vendor's driver or, "
                                            "for the CPU, `apt-get install pocl-opencl-icd`");
}

static uint32_t vector_lanes(cl_device_id id)
{
    uint64_t native = number_of(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_INT);
    return native >= MOST_VECTOR_LANES ? MOST_VECTOR_LANES : native >= 8 ? 8 : FEWEST_VECTOR_LANES;
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    Ids ids = {0};
    if (!list_ids(arena, &ids, error))
        return false;
    for (uint32_t i = 0; i < ids.count; i++) {
        cl_device_id id = ids.at[i];
        const char *name = text_of(arena, id, CL_DEVICE_NAME);
        const char *kind = is_cpu(id)                                           ? "CPU"
                           : number_of(id, CL_DEVICE_TYPE) & CL_DEVICE_TYPE_GPU ? "GPU"
                                                                                : "accelerator";
        Device device = {.name = format(arena, "%u", i),
                         .arch = VECTOR_ARCH,
                         .description = format(arena, "%s (%s)", name, kind),
                         .lanes = vector_lanes(id),
                         .driver =
                             format(arena, "%s, driver %s", text_of(arena, id, CL_DEVICE_VERSION),
                                    text_of(arena, id, CL_DRIVER_VERSION)),
                         .is_emulated = names_emulator(name)};
        if (!number_of(id, CL_DEVICE_AVAILABLE) || !number_of(id, CL_DEVICE_COMPILER_AVAILABLE))
            device.missing = "the device or its compiler is not available";
        const char *version = text_of(arena, id, CL_DEVICE_VERSION);
        if (after(version, "OpenCL 1.0") || after(version, "OpenCL 1.1") ||
            !number_of(id, CL_DEVICE_ENDIAN_LITTLE))
            device.missing = "it must be little-endian, with OpenCL 1.2 or later";
        if (is_cpu(id))
            PUSH(arena, *devices, device);
        device.arch = SCALAR_ARCH, device.lanes = WARP_LANES;
        PUSH(arena, *devices, device);
    }
    return true;
}

typedef struct {
    Arena *arena;
    Build *build;
    ClDevice *device;
} Compilation;

static bool build_binary(const Compilation *c, Error *error)
{
    const ClDevice *d = c->device;
    cl_device_id id = d->part ? d->part : d->id;
    /* Oclgrind cannot run what LLVM makes of `restrict` in an inlined function. */
    const char *options = c->build->device.is_emulated ? "-w -Drestrict=" : "-w";
    cl_int status = cl.BuildProgram(d->binary, 1, &id, options, NULL, NULL);
    if (status != CL_BUILD_PROGRAM_FAILURE)
        return cl_went_well(status, "clBuildProgram", error);
    size_t size = 0;
    cl.GetProgramBuildInfo(d->binary, id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = NEW(c->arena, char, size + 1);
    cl.GetProgramBuildInfo(d->binary, id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    return unavailable(error, "the OpenCL compiler failed (clBuildProgram):\n%s", log);
}

static bool build_source(const Compilation *c, const char *text, Error *error)
{
    cl_int status;
    c->device->binary = cl.CreateProgramWithSource(c->device->context, 1, &text, NULL, &status);
    return cl_went_well(status, "clCreateProgramWithSource", error) && build_binary(c, error);
}

static bool save_binary(const Compilation *c, const char *folder, Error *error)
{
    size_t size = 0;
    cl_int status =
        cl.GetProgramInfo(c->device->binary, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL);
    unsigned char *bytes = NEW(c->arena, unsigned char, size);
    if (status == CL_SUCCESS)
        status =
            cl.GetProgramInfo(c->device->binary, CL_PROGRAM_BINARIES, sizeof bytes, &bytes, NULL);
    return cl_went_well(status, "clGetProgramInfo", error) &&
           write_file(path_in(c->arena, folder, BINARY_FILE), bytes, size, error);
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Compilation *c = context;
    ClDevice *d = c->device;
    DeviceProgram *program = &d->program;
    c->build->was_cached = false;
    Netlist netlist = {0};
    const char *text = NULL;
    if (roll_program(c->arena, c->build, program, error) &&
        (program->roll || compile_case(c->build->c, &netlist, error))) {
        if (program->schedule == SCHEDULE_AUTO)
            program->schedule = program->lanes > 1 || may_fit_registers(netlist.top)
                                    ? SCHEDULE_FUSED
                                    : SCHEDULE_GRAPH;
        text = write_program(
            c->arena, c->build, netlist.top, (uint32_t)c->build->c->settings->partition.value,
            embedded("backends/opencl/preludes/dialect.h"), folder, SOURCE_FILE, program, error);
    }
    netlist_free(&netlist);
    if (!text)
        return false;

    Archive archive = {.data.arena = c->arena};
    archive_program(&archive, program);
    return build_source(c, text, error) && save_binary(c, folder, error) &&
           archive_save(&archive, path_in(c->arena, folder, FACTS_FILE), error);
}

/* A driver need not give a binary, nor take back its own. */
static bool load_binary(const Compilation *c, const char *folder, Error *error)
{
    ClDevice *d = c->device;
    Buffer bytes = {.arena = c->arena};
    if (!read_file(path_in(c->arena, folder, BINARY_FILE), &bytes, error))
        return false;
    cl_int status;
    d->binary = cl.CreateProgramWithBinary(d->context, 1, d->part ? &d->part : &d->id, &bytes.size,
                                           &(const unsigned char *){(unsigned char *)bytes.bytes},
                                           NULL, &status);
    if (status == CL_INVALID_VALUE || status == CL_INVALID_BINARY) {
        Buffer text = {.arena = c->arena};
        return read_file(path_in(c->arena, folder, SOURCE_FILE), &text, error) &&
               build_source(c, buffer_text(&text), error);
    }
    return cl_went_well(status, "clCreateProgramWithBinary", error) && build_binary(c, error);
}

/* On a CPU, --threads is how many cores work. */
static bool open_context(ClDevice *d, uint32_t threads, Error *error)
{
    const cl_device_partition_property cores[] = {CL_DEVICE_PARTITION_BY_COUNTS, threads,
                                                  CL_DEVICE_PARTITION_BY_COUNTS_LIST_END, 0};
    uint64_t units = number_of(d->id, CL_DEVICE_MAX_COMPUTE_UNITS);
    if (is_cpu(d->id) && threads < units && threads < allowed_cores() &&
        cl.CreateSubDevices(d->id, cores, 1, &d->part, NULL) != CL_SUCCESS) {
        d->part = NULL;
        return unavailable(
            error, "this OpenCL device cannot be kept to %u of its cores; leave --threads out",
            threads);
    }
    d->may_reorder =
        number_of(d->id, CL_DEVICE_QUEUE_PROPERTIES) & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE;
    cl_int status;
    d->context = cl.CreateContext(NULL, 1, d->part ? &d->part : &d->id, NULL, NULL, &status);
    return cl_went_well(status, "clCreateContext", error);
}

static bool build_for(Arena *arena, Build *build, ClDevice *d, Error *error)
{
    Compilation c = {arena, build, d};
    d->program.lanes = equal(build->device.arch, VECTOR_ARCH) ? vector_lanes(d->id) : 1;
    if (!find_schedule(build->c, SCHEDULE_GRAPH, &d->program.schedule, error) ||
        !open_context(d, build->c->threads, error))
        return false;
    Key key = kernel_key(build);
    const cl_device_info facts[] = {CL_DEVICE_NAME, CL_DEVICE_VERSION, CL_DRIVER_VERSION};
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        key_text(&key, text_of(arena, d->id, facts[i]));
    key_text(&key, SCHEDULE_NAMES[d->program.schedule]);
    Archive archive;
    if (!(build->folder = cache_entry(arena, "opencl", key, fill, &c, error)) ||
        !archive_load(arena, &archive, path_in(arena, build->folder, FACTS_FILE), error))
        return false;
    archive_program(&archive, &d->program);
    size_t bytes;
    const Word *constants = constants_of(arena, build->c, &d->program, &bytes, error);
    if (!constants || (!d->binary && !load_binary(&c, build->folder, error)))
        return false;
    cl_int status;
    d->constants = cl.CreateBuffer(d->context, CL_MEM_READ_ONLY | CL_MEM_COPY_HOST_PTR, bytes,
                                   (void *)constants, &status);
    return cl_went_well(status, "clCreateBuffer", error);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Scheduler *scheduler = build->context = NEW(arena, Scheduler, 1);
    *scheduler = (Scheduler){.driver = &OPENCL_DRIVER, .c = build->c};
    Ids ids = {0};
    if (!list_ids(arena, &ids, error))
        return false;
    Strings names = split(arena, build->device.name, ",");
    for (uint32_t i = 0; i < names.count; i++) {
        ClDevice *d = NEW(arena, ClDevice, 1);
        d->id = ids.at[strtoul(names.at[i], NULL, 10) % ids.count];
        PUSH(arena, scheduler->units,
             (Unit){d, &d->program, number_of(d->id, CL_DEVICE_GLOBAL_MEM_SIZE),
                    number_of(d->id, CL_DEVICE_MAX_MEM_ALLOC_SIZE), 0});
        if (!build_for(arena, build, d, error))
            return false;
        if (!i)
            describe_program(arena, build, &d->program);
    }

    if (build->roll)
        build->device.arch = SCALAR_ARCH;
    build->code_file = BINARY_FILE, build->tool = build->device.driver;

    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file;
    return run_on_devices(build->context, job, threads, error);
}

static void release(Build *build)
{
    Scheduler *scheduler = build->context;
    if (!scheduler)
        return;
    close_queues(scheduler);
    for (uint32_t i = 0; i < scheduler->units.count; i++) {
        const ClDevice *d = scheduler->units.at[i].device;
        if (d->constants)
            cl.ReleaseMemObject(d->constants);
        if (d->binary)
            cl.ReleaseProgram(d->binary);
        if (d->context)
            cl.ReleaseContext(d->context);
        if (d->part)
            cl.ReleaseDevice(d->part);
    }
}

const Backend OPENCL = {.name = "opencl",
                        .options = DEVICE_OPTIONS,
                        .resource = "gpu:1",
                        .probe = probe,
                        .build = build,
                        .run = run,
                        .release = release,
                        .is_planned = true,
                        .has_devices = true};
