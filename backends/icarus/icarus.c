/* Icarus Verilog as a peer: slow, but the arbiter of what Verilog means. A bench calls our VPI
 * module for inputs and outputs. Icarus cannot start a design again, so each stimulus is a process.
 */
#include "base/embedded.h"
#include "base/file.h"
#include "peer/peer.h"
#include "rtl/import.h"

#define PROGRAM_FILE "model.vvp"
#define DRIVER_FILE "driver.vpi"
#define STARTED "cyclebench_bench.started"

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

static const char *skip_space(const char *text)
{
    return text + strspn(text, " \t\r\n");
}

/* Verilog runs a combinational block only after something has changed, so one that reads only
 * initialised registers would give x in cycle 0. This makes each run once at the start. */
static const char *with_first_runs(Arena *arena, const char *text)
{
    Buffer out = {.arena = arena};
    for (const char *found; (found = strstr(text, "always"));) {
        const char *mark = skip_space(found + strlen("always")), *end = mark, *addition = "";
        const char *list = *mark == '@' ? skip_space(mark + 1) : "";
        const char *events = *list == '(' ? trim(arena, list + 1, strcspn(list + 1, ")")) : "edge ";
        if (*list == '*' || equal(events, "*"))
            end = strchrnul(list, *list == '*' ? '*' : ')'), end += *end != '\0',
            addition = " if (" STARTED ") ";
        else if (!strstr(events, "posedge") && !strstr(events, "negedge") &&
                 !after(events, "edge "))
            end = list + 1, addition = STARTED " or ";
        append_bytes(&out, text, (size_t)(end - text));
        append(&out, "%s", addition);
        text = end;
    }
    append(&out, "%s", text);
    return out.bytes;
}

typedef struct {
    Arena *arena;
    const char *builder;
} DriverBuild;

static bool fill_driver(void *context, const char *folder, Error *error)
{
    const DriverBuild *d = context;
    Command command = {.folder = folder};
    ADD_WORDS(d->arena, &command.words, d->builder, "-I.", "-D_GNU_SOURCE", "driver.c");
    return write_driver_headers(d->arena, folder, error) &&
           write_text(d->arena, folder, "driver.c", embedded("backends/icarus/driver.c"), error) &&
           run_command(d->arena, &command, error);
}

/* The driver is the same for every design, so it has a cache entry of its own. */
static bool copy_driver(Arena *arena, const char *builder, const char *folder, Error *error)
{
    Key key = key_start();
    key_tool(&key, builder);
    const char *entry =
        cache_entry(arena, "icarus", key, fill_driver, &(DriverBuild){arena, builder}, error);
    return entry && copy_file(path_in(arena, entry, DRIVER_FILE),
                              path_in(arena, folder, DRIVER_FILE), error);
}

static bool compile(Arena *arena, const Build *build, const char *folder, Strings includes,
                    Error *error)
{
    const Strings *tools = build->context;
    const Design *design = &build->c->design;
    const char *expanded = path_in(arena, folder, "design.v");
    Command expand = {.folder = files_folder(arena, design)}, translate = {0};
    ADD_WORDS(arena, &expand.words, tools->at[TRANSLATOR], "-E", "-grelative-include", "-o",
              expanded);
    add_strings(arena, &expand.words, includes);
    PUSH(arena, expand.words, path_in(arena, folder, WRAPPED_FILE));
    ADD_WORDS(arena, &translate.words, tools->at[TRANSLATOR],
              design->system_verilog ? "-g2012" : "-g2005",
              design->system_verilog ? "-gxtypes" : "-gno-xtypes", "-s", "cyclebench_bench", "-o",
              path_in(arena, folder, PROGRAM_FILE), expanded, path_in(arena, folder, "bench.v"));
    Buffer text = {.arena = arena};
    return run_command(arena, &expand, error) && read_file(expanded, &text, error) &&
           write_text(arena, NULL, expanded, with_first_runs(arena, buffer_text(&text)), error) &&
           write_text(arena, folder, "bench.v", bench_text(arena, build->c), error) &&
           run_command(arena, &translate, error) &&
           copy_driver(arena, tools->at[MODULE_BUILDER], folder, error);
}

static void write_call(Buffer *out, const char *notice, Strings values)
{
    append(out, "$cyclebench_notice($sformatf(");
    write_format(out, notice, values);
    append(out, "))");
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
           build_peer(arena, build, *tools, &(Peer){"-V", write_call, compile}, error);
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
