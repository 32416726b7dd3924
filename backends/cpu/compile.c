/* From a design to a shared library in the cache. Each share is one text; several runs of the
 * compiler each take some of its partitions.
 *
 * What the cost model chooses is an entry of its own, so a kernel is the same entry whether its
 * form was chosen or asked for. */
#include "base/embedded.h"
#include "base/file.h"
#include "base/process.h"
#include "c/text.h"
#include "cpu/cpu.h"
#include "run/instances.h"
#include "run/weights.h"

#include <math.h>
#include <stdlib.h>

#define PRELUDES "backends/cpu/preludes/"
#define FACTS_FILE "kernel" FACTS_SUFFIX

/* Starting a compiler costs about as much as the first; the second bounds its memory. */
enum { FEWEST_PER_UNIT = 2, MOST_PER_UNIT = 64 };
/* Roughly, in one that is full. */
enum { PARTITION_OPERATIONS = 400 };

static const Tool COMPILER = {"cc", "CYCLEBENCH_CC", "gcc"};
static const char FLAGS[] =
    "-std=gnu11 -O1 -fPIC -fvisibility=hidden -fno-stack-protector -fno-strict-aliasing -w";

typedef struct {
    Arena *arena;
    Build *build;
    Kernel *kernel;
    const char *compiler;
    Terms prices;
    Drafter *drafter;
    Form form;
    uint32_t cores; /* among which the threads may be chosen */
} Compilation;

const char *find_compiler(Arena *arena, Error *error)
{
    return find_tool(arena, COMPILER, error);
}

const char *share_suffix(Arena *arena, uint32_t share)
{
    return share ? format(arena, "_%u", share) : "";
}

static void archive_facts(Archive *archive, const Compilation *c)
{
    Code *code = &c->kernel->code;
    archive_text(archive, &c->build->tool);
    ARCHIVE(archive, c->build->earlier_seconds);
    ARCHIVE(archive, code->batch);
    ARCHIVE(archive, code->quality);
    ARCHIVE(archive, code->dividing_seconds);
    archive_any_roll(archive, &c->kernel->roll);
    ARCHIVE_COUNT(archive, code->shares);
    for (uint32_t p = 0; p < code->shares.count; p++) {
        archive_layout(archive, &code->shares.at[p].layout);
        ARCHIVE_LIST(archive, code->shares.at[p].routes);
    }
}

static const char *kernel_file(Arena *arena, uint32_t share)
{
    return format(arena, "kernel%s.c", share_suffix(arena, share));
}

static bool write_sources(const Compilation *c, const char *folder, Error *error)
{
    const Code *code = &c->kernel->code;
    const Roll *roll = c->kernel->roll;
    const char *prelude = format(c->arena, PRELUDES "%s.h", c->kernel->target->name);
    bool ok = write_text(c->arena, folder, "prelude.h", embedded(prelude), error) &&
              (!roll || write_text(c->arena, folder, kernel_file(c->arena, 0), roll->text, error));
    for (uint32_t p = 0; ok && p < code->shares.count; p++) {
        Arena scratch = {0};
        ok = write_text(&scratch, folder, kernel_file(&scratch, p),
                        kernel_text(&scratch, &code->shares.at[p].program), error);
        arena_free(&scratch);
    }
    Strings names = split(c->arena,
                          roll ? "vectors.h intrinsics.h common.h scalar.h instances.h sweeps.c"
                               : "vectors.h intrinsics.h common.h entry.c",
                          " ");
    for (uint32_t i = 0; ok && i < names.count; i++)
        ok = write_text(c->arena, folder, names.at[i],
                        embedded(format(c->arena, PRELUDES "%s", names.at[i])), error);
    return ok;
}

typedef LIST(Command) Commands;

/* Adds the runs of the compiler that share some partitions, of which `cores` may run at once. */
static void add_units(const Compilation *c, Commands *commands, uint32_t partitions, uint32_t cores,
                      Strings words)
{
    Arena *arena = c->arena;
    uint32_t units = MAX(MIN(cores, partitions / FEWEST_PER_UNIT), partitions / MOST_PER_UNIT + 1);
    for (uint32_t i = 0; i < units; i++) {
        Command command = {0};
        ADD_WORDS(arena, &command.words, c->compiler, "-c", format(arena, "-DUNIT=%u", i),
                  format(arena, "-DUNITS=%u", units));
        add_strings(arena, &command.words, words);
        add_strings(arena, &command.words,
                    split(arena, format(arena, "%s %s", FLAGS, c->kernel->target->flags), " "));
        PUSH(arena, *commands, command);
    }
}

/* Leaves in `partitions` the count of those that `words` then have the C compiler take. */
static bool add_assembly(const Compilation *c, const char *folder, uint32_t share,
                         Commands *commands, uint32_t *partitions, Strings *words, Error *error)
{
    Arena *arena = c->arena, scratch = {0};
    Numbers left = {0};
    const char *suffix = share_suffix(arena, share), *name = format(arena, "kernel%s.s", suffix);
    bool ok = write_text(arena, folder, name,
                         assemble_kernel(&scratch, c->kernel->isa,
                                         &c->kernel->code.shares.at[share].program, suffix, &left),
                         error);
    Buffer choice = {.arena = arena};
    for (uint32_t i = 0; i < left.count; i++)
        append(&choice, "||n==%u", left.at[i]);
    PUSH(arena, *words, format(arena, "-DIS_IN_C(n)=(0%s)", buffer_text(&choice)));
    *partitions = left.count;
    Command command = {0};
    ADD_WORDS(arena, &command.words, c->compiler, "-c", name);
    PUSH(arena, *commands, command);
    arena_free(&scratch);
    return ok;
}

static bool run_compiler(const Compilation *c, const char *folder, Error *error)
{
    Arena *arena = c->arena;
    const Code *code = &c->kernel->code;
    const Roll *roll = c->kernel->roll;
    uint32_t cores = allowed_cores();
    Commands commands = {0};
    for (uint32_t p = 0; p < code->shares.count; p++) {
        Strings words = {0};
        ADD_WORDS(arena, &words, "entry.c", format(arena, "-DKERNEL=\"%s\"", kernel_file(arena, p)),
                  format(arena, "-DSUFFIX=%s", share_suffix(arena, p)));
        uint32_t partitions = code->shares.at[p].layout.partitions;
        if (is_assembled(c->drafter) &&
            !add_assembly(c, folder, p, &commands, &partitions, &words, error))
            return false;
        add_units(c, &commands, partitions, MAX(1, cores / code->shares.count), words);
    }
    for (uint32_t vectors = 2; roll && vectors--;)
        if (roll->host_operations[vectors] || !vectors)
            add_units(c, &commands, roll->host_operations[vectors] / PARTITION_OPERATIONS, cores,
                      split(arena, format(arena, "sweeps.c -DFOR_VECTORS=%u", vectors), " "));

    Command link = {.folder = folder};
    ADD_WORDS(arena, &link.words, c->compiler, "-shared", "-o", LIBRARY_FILE);
    for (uint32_t i = 0; i < commands.count; i++) {
        const char *object = format(arena, "unit%u.o", i);
        commands.at[i].folder = folder;
        ADD_WORDS(arena, &commands.at[i].words, "-o", object);
        PUSH(arena, link.words, object);
    }
    bool ok =
        run_commands(commands.at, commands.count, cores, error) && run_command(arena, &link, error);
    for (uint32_t i = link.words.count - commands.count; i < link.words.count; i++)
        remove(path_in(arena, folder, link.words.at[i]));
    return ok;
}

static bool fill_kernel(void *context, const char *folder, Error *error)
{
    const Compilation *c = context;
    c->build->was_cached = false;
    c->build->tool = tool_version(c->arena, c->compiler, "--version");
    if (!roll_build(c->arena, c->build, c->kernel->target->lanes, write_functions, &c->kernel->roll,
                    error) ||
        (!c->kernel->roll && !c->kernel->code.shares.count &&
         !draft_code(c->drafter, c->form, c->cores, &c->kernel->code, error)) ||
        !write_sources(c, folder, error) || !run_compiler(c, folder, error))
        return false;
    Archive archive = {.data.arena = c->arena};
    archive_facts(&archive, c);
    return archive_save(&archive, path_in(c->arena, folder, FACTS_FILE), error);
}

static bool fill_form(void *context, const char *folder, Error *error)
{
    const Compilation *c = context;
    Code *code = &c->kernel->code;
    double start = now_seconds();
    if (!draft_code(c->drafter, c->form, c->cores, code, error))
        return false;
    c->build->was_cached = false, c->build->earlier_seconds = now_seconds() - start;
    Archive archive = {.data.arena = c->arena};
    Form form = {c->form.threads ? c->form.threads : code->shares.count, code->batch};
    ARCHIVE(&archive, form);
    return archive_save(&archive, path_in(c->arena, folder, FACTS_FILE), error);
}

static bool open_entry(Compilation *c, const char *kind, CacheFill *fill, Archive *facts,
                       Error *error)
{
    const Settings *settings = c->build->c->settings;
    const uint32_t choices[] = {c->form.threads, c->form.batch, skips_work(c->build),
                                c->kernel->isa != NULL};
    Key key = kernel_key(c->build);
    key_tool(&key, c->compiler);
    key_bytes(&key, choices, sizeof choices);
    if (c->form.threads != 1) {
        const char *partitioner = find_partitioner(c->arena, &(Error){0});
        const uint32_t more[] = {c->form.threads ? 0 : c->cores, settings->is_weighted};
        key_tool(&key, partitioner ? partitioner : "");
        key_bytes(&key, more, sizeof more);
        key_bytes(&key, &c->prices, sizeof c->prices);
    }
    c->build->folder = cache_entry(c->arena, kind, key, fill, c, error);
    return c->build->folder &&
           archive_load(c->arena, facts, path_in(c->arena, c->build->folder, FACTS_FILE), error);
}

/* Only one stimulus is shared, and unasked only by scalar code, which the cost model is for. */
static Form wanted_form(const Compilation *c)
{
    const Settings *settings = c->build->c->settings;
    Form form = {(uint32_t)MIN(settings->threads.value, MOST_PARTS),
                 (uint32_t)settings->batch.value};
    if (c->build->is_rolled)
        return (Form){1, 1};
    bool is_scalar = c->kernel->target->lanes == 1;
    if (c->build->c->job.count > 1 || settings->is_stepped ||
        (!form.threads &&
         (!is_scalar || c->cores == 1 || !find_partitioner(c->arena, &(Error){0}))))
        form.threads = 1;
    if (settings->is_stepped || (!form.batch && (form.threads == 1 || !is_scalar)))
        form.batch = 1;
    return form;
}

static bool find_kernel(Compilation *c, Error *error)
{
    Archive archive;
    if (!c->form.threads || !c->form.batch) {
        if (!open_entry(c, "forms", fill_form, &archive, error))
            return false;
        ARCHIVE(&archive, c->form);
    }
    if (!open_entry(c, "cpu", fill_kernel, &archive, error))
        return false;
    archive_facts(&archive, c);
    if (c->kernel->roll) {
        c->kernel->code.batch = 1;
        PUSH(c->arena, c->kernel->code.shares, (Share){.layout = c->kernel->roll->layout});
    }
    c->kernel->code.nanoseconds = cycle_price(&c->kernel->code, &c->prices);
    return true;
}

bool build_kernel(Arena *arena, Build *build, Kernel *kernel, Error *error)
{
    Compilation c = {arena,
                     build,
                     kernel,
                     find_compiler(arena, error),
                     build->c->settings->uses_tuning ? recall_prices(arena) : USUAL_PRICES,
                     .cores = MIN(allowed_cores(), MOST_PARTS)};
    if (!c.compiler)
        return false;
    if (getenv(COMPILER.variable))
        kernel->isa = NULL;
    c.drafter = new_drafter(arena, build, kernel->isa != NULL, &c.prices);
    c.form = wanted_form(&c);
    kernel->may_work_alone = !c.form.threads;
    bool ok = find_kernel(&c, error);
    free_drafter(c.drafter);
    build->code_file = LIBRARY_FILE;
    kernel->library = ok ? path_in(arena, build->folder, LIBRARY_FILE) : NULL;
    return ok;
}
