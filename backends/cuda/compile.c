/* From a design to PTX and a cubin in the cache. The assembler's count of spills chooses the form:
 * one kernel if its state nearly fits the registers, else tasks, which are halved while any spills.
 */
#include "base/embedded.h"
#include "base/file.h"
#include "cuda/gpu.h"

#include <inttypes.h>

#define FACTS_FILE "program" FACTS_SUFFIX

enum {
    MOST_FUSED_SPILL_BYTES = 2048,
    FIRST_TASK_COST = 4 * GRAPH_COST,
    LEAST_TASK_COST = GRAPH_COST / 4
};

typedef struct {
    Arena *arena;
    Build *build;
    const char *arch;
    DeviceProgram *program;
    uint64_t most_spilled; /* bytes that a thread stores, in the worst kernel */
} Compilation;

static uint64_t number_before(const char *log, const char *words)
{
    const char *end = strstr(log, words);
    while (end && end > log && strchr("0123456789", end[-1]))
        end--;
    return end ? strtoull(end, NULL, 10) : 0;
}

/* The assembler says of each kernel: Compiling entry function 'run' ... 8 bytes spill stores,
 * 8 bytes spill loads ... Used 64 registers. */
static void read_usage(Compilation *c, const char *log)
{
    static const char ENTRY[] = "Compiling entry function '";
    Strings lines = {0};
    c->most_spilled = 0;
    while ((log = strstr(log, ENTRY))) {
        log += strlen(ENTRY);
        uint64_t stores = number_before(log, " bytes spill stores");
        c->most_spilled = MAX(c->most_spilled, stores);
        PUSH(c->arena, lines,
             format(c->arena,
                    "%.*s: %" PRIu64 " registers, %" PRIu64 " bytes of spill stores, %" PRIu64
                    " of spill loads",
                    (int)strcspn(log, "'"), log, number_before(log, " registers"), stores,
                    number_before(log, " bytes spill loads")));
    }
    sort_strings(lines);
    c->build->notes = format(c->arena, "%s, %s:\n  %s", c->arch,
                             SCHEDULE_NAMES[c->program->schedule], join(c->arena, lines, "\n  "));
}

/* NVRTC has a pair of calls for each of its results. */
static Buffer result_of(Arena *arena, CuHandle program, CuResult (*get_size)(CuHandle, size_t *),
                        CuResult (*get)(CuHandle, char *))
{
    size_t size = 0;
    get_size(program, &size);
    Buffer result = {arena, NEW(arena, char, size + 1), size, size + 1};
    result.size = size && get(program, result.bytes) == CU_SUCCESS ? size : 0;
    return result;
}

/* For a GPU later than any that NVRTC knows, there is only PTX, which the driver compiles. NULL if
 * the GPU is too early. */
static const char *target_of(Arena *arena, const char *arch, Error *error)
{
    int count = 0, latest = 0;
    nvrtc.GetNumSupportedArchs(&count);
    int *known = NEW(arena, int, (size_t)count);
    nvrtc.GetSupportedArchs(known);
    Strings names = {0};
    for (int i = 0; i < count; latest = MAX(latest, known[i]), i++)
        PUSH(arena, names, format(arena, "sm_%d", known[i]));
    if (find_string(names, arch) < names.count)
        return arch;
    if (after(arch, "sm_") && strtol(after(arch, "sm_"), NULL, 10) > latest)
        return format(arena, "compute_%d", latest);
    return unavailable(error,
                       "this NVRTC cannot compile for '%s'; it knows %s, and CYCLEBENCH_NVRTC "
                       "names another",
                       arch, join(arena, names, ", ")),
           NULL;
}

static bool run_nvrtc(Compilation *c, const char *text, const char *target, const char *folder,
                      Error *error)
{
    Arena *arena = c->arena;
    /* From 12.9 on, NVRTC would start the driver to use its cache, which ours makes needless. */
    int major = 0, minor = 0;
    nvrtc.Version(&major, &minor);
    bool has_cache = major > 12 || (major == 12 && minor >= 9);
    const char *const options[] = {format(arena, "--gpu-architecture=%s", target),
                                   "--ptxas-options=-v", "-w", "--no-cache"};
    CuHandle program;
    if (nvrtc.CreateProgram(&program, text, "program.cu", 0, NULL, NULL) != CU_SUCCESS)
        return unavailable(error, "NVRTC failed (nvrtcCreateProgram)");
    CuResult result = nvrtc.CompileProgram(program, (int)COUNT_OF(options) - !has_cache, options);
    Buffer log = result_of(arena, program, nvrtc.GetProgramLogSize, nvrtc.GetProgramLog);
    Buffer ptx = result_of(arena, program, nvrtc.GetPTXSize, nvrtc.GetPTX),
           cubin = result_of(arena, program, nvrtc.GetCUBINSize, nvrtc.GetCUBIN);
    nvrtc.DestroyProgram(&program);
    if (result != CU_SUCCESS)
        return unavailable(error, "NVRTC failed (nvrtcCompileProgram gave %d):\n%s", result,
                           log.bytes);
    read_usage(c, log.bytes);
    return write_text(arena, folder, PTX_FILE, ptx.bytes, error) &&
           (!cubin.size ||
            write_file(path_in(arena, folder, CUBIN_FILE), cubin.bytes, cubin.size, error));
}

static bool try_form(Compilation *c, const Module *module, uint32_t cost, const char *folder,
                     Error *error)
{
    const char *target = target_of(c->arena, c->arch, error);
    const char *text = target ? write_program(c->arena, c->build, module, cost,
                                              embedded("backends/cuda/preludes/dialect.h"), folder,
                                              "program.cu", c->program, error)
                              : NULL;
    return text && run_nvrtc(c, text, target, folder, error);
}

static bool choose_form(Compilation *c, const Module *module, const char *folder, Error *error)
{
    Schedule *schedule = &c->program->schedule, asked = *schedule;
    uint32_t given = (uint32_t)c->build->c->settings->partition.value;
    if (asked == SCHEDULE_FUSED || (asked == SCHEDULE_AUTO && may_fit_registers(module))) {
        *schedule = SCHEDULE_FUSED;
        if (!try_form(c, module, given, folder, error))
            return false;
        if (asked == SCHEDULE_FUSED || c->most_spilled <= MOST_FUSED_SPILL_BYTES)
            return true;
    }
    *schedule = asked == SCHEDULE_AUTO ? SCHEDULE_GRAPH : asked;
    for (uint32_t cost = given ? given : FIRST_TASK_COST; try_form(c, module, cost, folder, error);
         cost /= 2)
        if (given || !c->most_spilled || cost <= LEAST_TASK_COST)
            return true;
    return false;
}

static void archive_facts(Archive *archive, const Compilation *c)
{
    archive_text(archive, &c->build->tool);
    archive_text(archive, &c->build->notes);
    archive_program(archive, c->program);
}

static bool fill(void *context, const char *folder, Error *error)
{
    Compilation *c = context;
    c->build->was_cached = false;
    Netlist netlist = {0};
    bool ok = roll_program(c->arena, c->build, c->program, error) &&
              (c->program->roll ? try_form(c, NULL, 0, folder, error)
                                : compile_case(c->build->c, &netlist, error) &&
                                      choose_form(c, netlist.top, folder, error));
    netlist_free(&netlist);
    Archive archive = {.data.arena = c->arena};
    if (ok)
        archive_facts(&archive, c);
    return ok && archive_save(&archive, path_in(c->arena, folder, FACTS_FILE), error);
}

bool compile_for(Arena *arena, Build *build, const char *arch, DeviceProgram *program, Error *error)
{
    Compilation c = {arena, build, arch, program, 0};
    int major = 0, minor = 0;
    program->lanes = 1;
    if (!find_schedule(build->c, SCHEDULE_STREAM, &program->schedule, error) || !load_nvrtc(error))
        return false;
    nvrtc.Version(&major, &minor);
    build->tool = format(arena, "NVRTC %d.%d", major, minor);
    Key key = kernel_key(build);
    key_strings(
        &key,
        (Strings){(const char *[]){arch, build->tool, SCHEDULE_NAMES[program->schedule]}, 3, 0});
    Archive archive;
    if (!(build->folder = cache_entry(arena, "cuda", key, fill, &c, error)) ||
        !archive_load(arena, &archive, path_in(arena, build->folder, FACTS_FILE), error))
        return false;
    archive_facts(&archive, &c);
    build->code_file = CUBIN_FILE;
    describe_program(arena, build, program);
    return true;
}
