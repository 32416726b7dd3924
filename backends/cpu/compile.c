/* From a design to a shared library in the cache. The kernel is one text; several runs of the
 * compiler each take a share of its partitions. */
#include "base/embedded.h"
#include "base/file.h"
#include "base/process.h"
#include "cpu/cpu.h"

#define PRELUDES "backends/cpu/preludes/"
#define FACTS_FILE "kernel" FACTS_SUFFIX

/* Starting a compiler costs about as much as the first; the second bounds its memory. */
enum { FEWEST_PER_UNIT = 2, MOST_PER_UNIT = 64 };

static const char FLAGS[] =
    "-std=gnu11 -O1 -fPIC -fvisibility=hidden -fno-stack-protector -fno-strict-aliasing -w";

typedef struct {
    Arena *arena;
    Build *build;
    Kernel *kernel;
    const char *compiler;
} Compilation;

const char *find_compiler(Arena *arena, Error *error)
{
    return find_tool(arena, (Tool){"cc", "CYCLEBENCH_CC", "gcc"}, error);
}

static void archive_facts(Archive *archive, const Compilation *c)
{
    archive_text(archive, &c->build->tool);
    archive_layout(archive, &c->kernel->layout);
}

static bool write_sources(const Compilation *c, const char *folder, Error *error)
{
    Netlist netlist;
    bool ok = compile_case(c->build->c, &netlist, error);
    if (ok) {
        Plan plan = {.module = netlist.top,
                     .weights = c->build->weights,
                     .partition_cost = (uint32_t)c->build->c->settings->partition.value};
        ok = write_text(c->arena, folder, "kernel.c", plan_kernel(c->arena, &plan), error);
        c->kernel->layout = plan.layout;
    }
    netlist_free(&netlist);
    const char *prelude = format(c->arena, PRELUDES "%s.h", c->kernel->target->name);
    ok = ok && write_text(c->arena, folder, "prelude.h", embedded(prelude), error);
    const char *const shared[] = {PRELUDES "vectors.h", PRELUDES "common.h", PRELUDES "entry.c"};
    for (size_t i = 0; ok && i < COUNT_OF(shared); i++)
        ok = write_text(c->arena, folder, path_name(shared[i]), embedded(shared[i]), error);
    return ok;
}

static bool run_compiler(const Compilation *c, const char *folder, Error *error)
{
    Arena *arena = c->arena;
    uint32_t partitions = c->kernel->layout.partitions, cores = allowed_cores();
    uint32_t units = MAX(MIN(cores, partitions / FEWEST_PER_UNIT), partitions / MOST_PER_UNIT + 1);
    Command *commands = NEW(arena, Command, units), link = {.folder = folder};
    ADD_WORDS(arena, &link.words, c->compiler, "-shared", "-o", LIBRARY_FILE);
    for (uint32_t i = 0; i < units; i++) {
        const char *object = format(arena, "unit%u.o", i);
        Strings flags = split(arena, format(arena, "%s %s", FLAGS, c->kernel->target->flags), " ");
        commands[i].folder = folder;
        ADD_WORDS(arena, &commands[i].words, c->compiler, "-c", "entry.c", "-o", object,
                  format(arena, "-DUNIT=%u", i), format(arena, "-DUNITS=%u", units));
        add_strings(arena, &commands[i].words, flags);
        PUSH(arena, link.words, object);
    }
    bool ok = run_commands(commands, units, cores, error) && run_command(arena, &link, error);
    for (uint32_t i = link.words.count - units; i < link.words.count; i++)
        remove(path_in(arena, folder, link.words.at[i]));
    return ok;
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Compilation *c = context;
    c->build->was_cached = false;
    c->build->tool = tool_version(c->arena, c->compiler, "--version");
    if (!write_sources(c, folder, error) || !run_compiler(c, folder, error))
        return false;
    Archive archive = {.data.arena = c->arena};
    archive_facts(&archive, c);
    return archive_save(&archive, path_in(c->arena, folder, FACTS_FILE), error);
}

bool build_kernel(Arena *arena, Build *build, Kernel *kernel, Error *error)
{
    Compilation c = {arena, build, kernel, find_compiler(arena, error)};
    if (!c.compiler)
        return false;
    Key key = kernel_key(build);
    key_tool(&key, c.compiler);

    Archive archive;
    build->folder = cache_entry(arena, "cpu", key, fill, &c, error);
    if (!build->folder ||
        !archive_load(arena, &archive, path_in(arena, build->folder, FACTS_FILE), error))
        return false;
    archive_facts(&archive, &c);
    build->code_file = LIBRARY_FILE;
    kernel->library = path_in(arena, build->folder, LIBRARY_FILE);
    return true;
}
