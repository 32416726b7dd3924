/* Icarus Verilog as a peer: slow, but the arbiter of what Verilog means. A bench calls our VPI
 * module for inputs and outputs, and the design calls it for its system tasks. Icarus cannot start
 * a design again, so each stimulus is a process.
 */
#include "base/embedded.h"
#include "base/file.h"
#include "icarus/amend.h"
#include "peer/peer.h"

#define PROGRAM_FILE "model.vvp"
#define DESIGN_FILE "design.v"
#define SETTINGS_FILE "preprocessor.txt"
#define DRIVER_FILE "driver.vpi"

static const Tool TOOLS[] = {
    {"iverilog", NULL, "iverilog"},
    {"iverilog-vpi", NULL, "iverilog"},
    {"vvp", NULL, "iverilog"},
    {"cc", NULL, "gcc"},
};
enum { TRANSLATOR, MODULE_BUILDER, RUNNER, COMPILER };

/* Connects each port to its words of the bench's `inputs` or `outputs`. */
static void connect(Buffer *out, Ports ports, const char *prefix)
{
    const uint32_t *first = first_words(out->arena, ports);
    for (uint32_t i = 0; i < ports.count; i++)
        append(out, ",\n        .%s%u(%sputs[%u +: %u])", prefix, i, prefix, first[i] * WORD_BITS,
               ports.at[i].width);
}

static const char *bench_text(Arena *arena, const Case *c)
{
    Buffer connections = {.arena = arena};
    connect(&connections, c->design.inputs, "in");
    connect(&connections, c->design.outputs, "out");
    for (uint32_t i = 0; i < c->design.clocking.clocks.count; i++)
        append(&connections, ",\n        .clock%u(clocks[%u])", i, i);
    const Blank blanks[] = {
        {"WRAPPER", WRAPPER_MODULE},
        {"CONNECTIONS", buffer_text(&connections)},
        {"INPUT_WORDS", format(arena, "%u", c->job.inputs)},
        {"OUTPUT_WORDS", format(arena, "%u", c->job.outputs)},
    };
    return FILL(arena, embedded("backends/icarus/bench.v.in"), blanks);
}

typedef struct {
    Arena *arena;
    Strings tools;
} DriverBuild;

/* iverilog-vpi would use the compiler that built Icarus, which may be absent and is in no key. So
 * it only says where the headers are. */
static bool compile_driver(Arena *arena, Strings tools, const char *folder, Error *error)
{
    Command ask = {0};
    ADD_WORDS(arena, &ask.words, tools.at[MODULE_BUILDER], "--cflags");
    if (!run_command(arena, &ask, error))
        return false;
    Command command = {.folder = folder};
    ADD_WORDS(arena, &command.words, tools.at[COMPILER], "-O2", "-fPIC", "-shared", "-I.",
              "-D_GNU_SOURCE", "driver.c", "-o", DRIVER_FILE);
    Strings flags = split(arena, ask.output, " \n");
    for (uint32_t i = 0; i < flags.count; i++)
        if (after(flags.at[i], "-I"))
            PUSH(arena, command.words, flags.at[i]);
    return run_command(arena, &command, error);
}

static bool fill_driver(void *context, const char *folder, Error *error)
{
    const DriverBuild *d = context;
    const char *headers = path_in(d->arena, folder, "icarus");
    return write_driver_headers(d->arena, folder, error) &&
           make_folders(d->arena, headers, error) &&
           write_text(d->arena, headers, "format.h", embedded("backends/icarus/format.h"), error) &&
           write_text(d->arena, headers, "tasks.h", embedded("backends/icarus/tasks.h"), error) &&
           write_text(d->arena, folder, "driver.c", embedded("backends/icarus/driver.c"), error) &&
           compile_driver(d->arena, d->tools, folder, error);
}

/* The driver is the same for every design, so it has a cache entry of its own. */
static bool copy_driver(Arena *arena, Strings tools, const char *folder, Error *error)
{
    Key key = key_start();
    key_tool(&key, tools.at[MODULE_BUILDER]);
    key_tool(&key, tools.at[COMPILER]);
    const char *entry =
        cache_entry(arena, "icarus", key, fill_driver, &(DriverBuild){arena, tools}, error);
    return entry && copy_file(path_in(arena, entry, DRIVER_FILE),
                              path_in(arena, folder, DRIVER_FILE), error);
}

/* `iverilog -E` would lose the names and lines of the sources, by which the driver knows the tasks.
 * So this runs Icarus's preprocessor itself, with the settings that `iverilog` gives it. */
static bool preprocess(Arena *arena, const Build *build, const char *folder, Strings includes,
                       Buffer *text, Error *error)
{
    const Strings *tools = build->context;
    Command locate = {0};
    ADD_WORDS(arena, &locate.words, tools->at[MODULE_BUILDER], "--install-dir");
    if (!run_command(arena, &locate, error))
        return false;
    const char *home = trim(arena, locate.output, strcspn(locate.output, "\n"));

    Buffer settings = {.arena = arena};
    append(&settings, "D:__ICARUS__=1\nrelative include:true\n");
    for (uint32_t i = 0; i < includes.count; i++)
        append(&settings, "I:%s\n", after(includes.at[i], "-I"));
    append(&settings, "I:%s/include\n", home);

    const char *expanded = path_in(arena, folder, DESIGN_FILE);
    Command expand = {.folder = files_folder(arena, &build->c->design)};
    ADD_WORDS(arena, &expand.words, path_in(arena, home, "ivlpp"), "-L", "-F",
              path_in(arena, folder, SETTINGS_FILE), "-o", expanded,
              path_in(arena, folder, WRAPPED_FILE));
    return write_text(arena, folder, SETTINGS_FILE, buffer_text(&settings), error) &&
           run_command(arena, &expand, error) && read_file(expanded, text, error);
}

static bool translate(Arena *arena, const Build *build, const char *folder, const char *text,
                      Error *error)
{
    const Strings *tools = build->context;
    bool system_verilog = build->c->design.system_verilog;
    Command command = {0};
    ADD_WORDS(arena, &command.words, tools->at[TRANSLATOR], system_verilog ? "-g2012" : "-g2005",
              system_verilog ? "-gxtypes" : "-gno-xtypes", "-gsupported-assertions", "-s",
              "cyclebench_bench", "-o", path_in(arena, folder, PROGRAM_FILE),
              path_in(arena, folder, DESIGN_FILE), path_in(arena, folder, "bench.v"));
    return write_text(arena, folder, DESIGN_FILE, text, error) &&
           run_command(arena, &command, error);
}

static bool compile(Arena *arena, const Build *build, const char *folder, Strings includes,
                    Error *error)
{
    const Strings *tools = build->context;
    Buffer expanded = {.arena = arena};
    if (!preprocess(arena, build, folder, includes, &expanded, error) ||
        !write_text(arena, folder, "bench.v", bench_text(arena, build->c), error))
        return false;
    const char *text = with_first_runs(arena, with_true_lines(arena, buffer_text(&expanded)));
    if (!translate(arena, build, folder, text, error)) {
        text = with_plain_assertions(arena, text, "1");
        if (!text || !translate(arena, build, folder, text, error))
            return false;
    }
    return copy_driver(arena, *tools, folder, error);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "Icarus Verilog, as a peer", NULL, 1, .driver = NULL});
    return find_tools(arena, TOOLS, COUNT_OF(TOOLS), &(Strings){0}, error);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Strings *tools = build->context = NEW(arena, Strings, 1);
    build->code_file = PROGRAM_FILE;
    return find_tools(arena, TOOLS, COUNT_OF(TOOLS), tools, error) &&
           build_peer(arena, build, *tools, &(Peer){"-V", compile}, error);
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    const Strings *tools = build->context;
    Arena arena = {0};
    Strings words = {0};
    ADD_WORDS(&arena, &words, tools->at[RUNNER], "-n", "-m",
              path_in(&arena, build->folder, DRIVER_FILE),
              path_in(&arena, build->folder, PROGRAM_FILE));
    bool ok = run_peer(build, words, job, job_file, threads, error);
    arena_free(&arena);
    return ok;
}

const Backend ICARUS = {
    .name = "icarus", .probe = probe, .build = build, .run = run, .is_peer = true};
