/* The instruction sets, and the backend's face to the harness. */
#include "cpu/cpu.h"

#include <dlfcn.h>

#ifdef __x86_64__
static bool has_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
}

static bool has_avx512(void)
{
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}
#endif

static const Target TARGETS[] = {
#ifdef __x86_64__
    {"avx512", "AVX-512, with one-bit signals in mask registers",
     "-mavx512f -mavx512dq -mavx512bw -mavx512vl -mbmi", has_avx512, 16, 2, 0xff},
    {"avx2", "AVX2", "-mavx2 -mbmi", has_avx2, 8, 32, 0xff},
#endif
    {"portable", "the compiler's 128-bit vectors: NEON, SSE2 and others", "", NULL, 4, 16, 0xff},
    {"scalar", "plain C; the default for one stimulus", "", NULL, 1, 1, 1},
};

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    for (const Target *t = TARGETS; t < TARGETS + COUNT_OF(TARGETS); t++)
        PUSH(arena, *devices,
             (Device){"host", t->name, t->description,
                      t->is_here && !t->is_here() ? "this processor lacks its instructions" : NULL,
                      t->lanes, .driver = NULL});
    return find_compiler(arena, error);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Kernel *kernel = build->context = NEW(arena, Kernel, 1);
    for (kernel->target = TARGETS; !equal(kernel->target->name, build->device.arch);)
        kernel->target++;
    kernel->c = build->c;
    if (!build_kernel(arena, build, kernel, error))
        return false;
    load_kernel(kernel,
                &(Error){0}); /* Now, so that it is not timed. A failure matters only to a run. */
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file;
    return load_kernel(build->context, error) && run_kernel(build->context, job, threads, error);
}

static void release(Build *build)
{
    const Kernel *kernel = build->context;
    if (kernel && kernel->loaded)
        dlclose(kernel->loaded);
}

const Backend CPU = {.name = "cpu",
                     .probe = probe,
                     .build = build,
                     .run = run,
                     .release = release,
                     .stepper = &CPU_STEPPER,
                     .is_planned = true};
