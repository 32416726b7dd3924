/* The instruction sets, and the backend's face to the harness. */
#include "cpu/crew.h"
#include "run/instances.h"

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
     "-mavx512f -mavx512dq -mavx512bw -mavx512vl -mbmi", has_avx512, 16, 4, UINT32_MAX, &AVX512},
    {"avx2", "AVX2", "-mavx2 -mbmi", has_avx2, 8, 32, UINT32_MAX, &AVX2},
#endif
    {"portable", "the compiler's 128-bit vectors: NEON, SSE2 and others", "", NULL, 4, 16,
     UINT32_MAX, NULL},
    {"scalar", "one lane; the default for one stimulus", "", NULL, 1, 4, 1, NULL},
};

/* Scalar code runs anywhere, but it is assembled only where its instructions are at hand. */
static const Isa *assembler_for(const Target *target)
{
#ifdef __x86_64__
    if (target->lanes == 1 && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2"))
        return &SCALAR_ISA;
#endif
    return target->isa;
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    for (const Target *t = TARGETS; t < TARGETS + COUNT_OF(TARGETS); t++)
        PUSH(arena, *devices,
             (Device){"host", t->name, t->description,
                      t->is_here && !t->is_here() ? "this processor lacks its instructions" : NULL,
                      t->lanes, .is_vector_unit = t->lanes > 1});
    PUSH(arena, *devices,
         (Device){ESTIMATED_DEVICE, "scalar",
                  "one stimulus on as many cores as --threads says, by the cost model", .lanes = 1,
                  .is_estimated = true, .must_be_named = true});
    return find_compiler(arena, error);
}

static const char *mode_of(Arena *arena, const Build *build, const Code *code)
{
    Strings words = {0};
    if (code->batch > 1)
        PUSH(arena, words, format(arena, "batches of %u", code->batch));
    if (!build->c->settings->skips)
        PUSH(arena, words, "no skipping");
    if (code->shares.count > 1 && !build->c->settings->is_weighted)
        PUSH(arena, words, "unweighted");
    return words.count ? join(arena, words, ", ") : NULL;
}

static void describe(Arena *arena, Build *build, const Code *code)
{
    const Figure figures[] = {
        {"replication_percent", 100 * code->quality.replication},
        {"imbalance_before_percent", 100 * code->quality.imbalance_before},
        {"imbalance_unrefined_percent", 100 * code->quality.imbalance_unrefined},
        {"imbalance_after_percent", 100 * code->quality.imbalance_after},
        {"cold_partition_seconds", code->dividing_seconds},
    };
    for (size_t i = 0; code->shares.count > 1 && i < COUNT_OF(figures); i++)
        PUSH(arena, build->figures, figures[i]);
    for (uint32_t p = 0; p < code->shares.count; p++)
        PUSH(arena, build->team, share_terms(code, p));
    build->mode = mode_of(arena, build, code);
    if (code->shares.count > 1)
        build->notes =
            format(arena, "%u partitions, cut in %.1f s: %.1f%% replicated, %.1f%% out of balance",
                   code->shares.count, code->dividing_seconds, figures[0].value, figures[3].value);
}

/* To the host, a rolled design is a kernel with one lane. */
static void describe_rolled(Arena *arena, Build *build, Kernel *kernel)
{
    const Case *c = build->c;
    kernel->target = &TARGETS[COUNT_OF(TARGETS) - 1];
    kernel->sweeps = NEW(arena, SweepCode *, kernel->roll->sweeps);
    for (uint32_t i = 0; i < kernel->roll->stretches.count; i++)
        PUSH(arena, kernel->cycle, i);
    build->device.lanes = 1;
    warn_if_given(build, "skip", "where instances are lanes");
    warn_if_given(build, "weighted", "where instances are lanes");
    if (c->job.count == 1 && !c->settings->is_stepped)
        build->crew = c->settings->threads.value ? MIN(c->threads, LARGEST_TEAM)
                                                 : useful_threads(kernel, c->threads);
    describe_roll(arena, build, kernel->roll);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Kernel *kernel = build->context = NEW(arena, Kernel, 1);
    for (kernel->target = TARGETS; !equal(kernel->target->name, build->device.arch);)
        kernel->target++;
    kernel->c = build->c, kernel->is_estimated = build->device.is_estimated;
    if (kernel->is_estimated && build->c->job.count > 1)
        return bad_input(error, NOWHERE, "--device: the cost model is for one stimulus");
    if (build->is_rolled && build->c->settings->batch.value > 1)
        return bad_input(error, NOWHERE, "--batch: instances that are lanes run a cycle at a time");
    kernel->isa = assembler_for(kernel->target);
    if (!build_kernel(arena, build, kernel, error))
        return false;
    if (kernel->roll)
        describe_rolled(arena, build, kernel);
    else
        describe(arena, build, &kernel->code);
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
                     .options = "batch skip weighted instances partition tuned",
                     .stepper = &CPU_STEPPER,
                     .is_planned = true};
