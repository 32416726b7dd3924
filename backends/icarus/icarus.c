/* Icarus Verilog as a peer: slow, but the arbiter of what Verilog means. A bench calls our VPI
 * module for inputs and outputs. Icarus cannot start a design again, so each stimulus is a process.
 */
#include "base/embedded.h"
#include "base/file.h"
#include "peer/peer.h"
#include "rtl/import.h"

#define PROGRAM_FILE "model.vvp"

static const Tool TOOLS[] = {
    {"iverilog", NULL, "iverilog"},
    {"iverilog-vpi", NULL, "iverilog"},
    {"vvp", NULL, "iverilog"},
    {"cc", NULL, "gcc"},
};
enum { TRANSLATOR, MODULE_BUILDER, RUNNER };

/* Connects each port to its words of the bench's `inputs` or `outputs`. */
static void connect(Buffer *out, Ports ports, const char *prefix)
{
    const uint32_t *first = first_words(out->arena, ports);
    for (uint32_t i = 0; i < ports.count; i++)
        append(out, "%s\n        .%s%u(%sputs[%u +: %u])", out->size ? "," : "", prefix, i, prefix,
               first[i] * WORD_BITS, ports.at[i].width);
}

static const char *bench_text(Arena *arena, const Case *c)
{
    Buffer connections = {.arena = arena};
    connect(&connections, c->design.inputs, "in");
    connect(&connections, c->design.outputs, "out");
    for (uint32_t i = 0; i < c->design.clocking.clocks.count; i++)
        append(&connections, ",\n        .clock%u(clocks[%u])", i, i);
    return FILL(arena, embedded("backends/icarus/bench.v.in"), "WRAPPER", WRAPPER_MODULE,
                "CONNECTIONS", buffer_text(&connections), "INPUT_WORDS",
                format(arena, "%u", c->job.inputs), "OUTPUT_WORDS",
                format(arena, "%u", c->job.outputs));
}

static bool compile(Arena *arena, const Build *build, const char *folder, Strings includes,
                    Error *error)
{
    const Strings *tools = build->context;
    const Design *design = &build->c->design;
    Command commands[] = {{.folder = files_folder(arena, design)}, {.folder = folder}};
    ADD_WORDS(arena, &commands[0].words, tools->at[TRANSLATOR],
              design->system_verilog ? "-g2012" : "-g2005", "-grelative-include", "-s",
              "cyclebench_bench", "-o", path_in(arena, folder, PROGRAM_FILE));
    if (!design->system_verilog)
        PUSH(arena, commands[0].words, "-gno-xtypes");
    add_strings(arena, &commands[0].words, includes);
    ADD_WORDS(arena, &commands[0].words, path_in(arena, folder, WRAPPED_FILE),
              path_in(arena, folder, "bench.v"));
    ADD_WORDS(arena, &commands[1].words, tools->at[MODULE_BUILDER], "-I.", "driver.c");
    bool ok = write_text(arena, folder, "bench.v", bench_text(arena, build->c), error) &&
              write_text(arena, folder, "driver.c", embedded("backends/icarus/driver.c"), error) &&
              run_commands(commands, COUNT_OF(commands), allowed_cores(), error);
    remove(path_in(arena, folder, "driver.o"));
    return ok;
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    PUSH(arena, *devices, (Device){"host", NATIVE_ARCH, "Icarus Verilog, as a peer", NULL, 1});
    return find_tools(arena, TOOLS, COUNT_OF(TOOLS), &(Strings){0}, error);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Strings *tools = build->context = NEW(arena, Strings, 1);
    return find_tools(arena, TOOLS, COUNT_OF(TOOLS), tools, error) &&
           build_peer(arena, build, *tools, "-V", compile, error);
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    const Strings *tools = build->context;
    Arena arena = {0};
    Strings words = {0};
    ADD_WORDS(&arena, &words, tools->at[RUNNER], "-n", "-m",
              path_in(&arena, build->folder, "driver.vpi"),
              path_in(&arena, build->folder, PROGRAM_FILE));
    bool ok = run_peer(build, words, job, job_file, threads, error);
    arena_free(&arena);
    return ok;
}

const Backend ICARUS = {"icarus", probe, NULL, build, run, NULL};
