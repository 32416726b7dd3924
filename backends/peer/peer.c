/* The wrapper gives the ports plain names, so that no name from the design reaches C++. */
#include "peer/peer.h"

#include "base/embedded.h"
#include "base/file.h"
#include "base/host.h"
#include "rtl/import.h"

#define FACTS_FILE "peer" FACTS_SUFFIX

typedef struct {
    Arena *arena;
    Build *build;
    const char *tool, *version_flag;
    PeerCompile *compile;
} Filler;

bool find_tools(Arena *arena, const Tool *tools, size_t count, Strings *paths, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        const char *path = find_tool(arena, tools[i], error);
        if (!path)
            return false;
        PUSH(arena, *paths, path);
    }
    return true;
}

typedef struct {
    Buffer declared, pads, connected;
} Wrapper;

static void wrap_port(Wrapper *w, const char *direction, const char *outer, Port port)
{
    append(&w->declared, "%s\n    %s wire [%u:0] %s", w->declared.size ? "," : "", direction,
           port.width - 1, outer);
    if (port.is_inout && equal(direction, "output")) {
        append(&w->pads, "    assign %s = \\pad.%s ;\n", outer, port.name);
        return;
    }
    if (port.is_inout) {
        append(&w->pads, "    wire [%u:0] \\pad.%s ;\n    assign (weak0, weak1) \\pad.%s = %s;\n",
               port.width - 1, port.name, port.name, outer);
        outer = format(w->pads.arena, "\\pad.%s ", port.name);
    }
    append(&w->connected, "%s\n        .\\%s (%s)", w->connected.size ? "," : "", port.name, outer);
}

static const char *wrapped_text(Arena *arena, const Design *design, Numbers *open_files)
{
    Buffer sources = {.arena = arena};
    Wrapper w = {{.arena = arena}, {.arena = arena}, {.arena = arena}};
    append(&sources, "%s", defines_text(arena, &design->sources));
    for (uint32_t i = 0; i < design->sources.files.count; i++) {
        const char *path = design->sources.files.at[i];
        if (strchr(path, '$')) /* Verilator would take it for a variable. */
            path = path_in(arena, plain_folder(arena, path_folder(arena, path), open_files),
                           path_name(path));
        append(&sources, "%s", include_text(arena, path));
    }
    for (uint32_t i = 0; i < design->clocking.clocks.count; i++)
        wrap_port(&w, "input", format(arena, "clock%u", i),
                  (Port){.name = design->clocking.clocks.at[i].name, .width = 1});
    for (uint32_t i = 0; i < design->inputs.count; i++)
        wrap_port(&w, "input", format(arena, "in%u", i), design->inputs.at[i]);
    for (uint32_t i = 0; i < design->outputs.count; i++)
        wrap_port(&w, "output", format(arena, "out%u", i), design->outputs.at[i]);
    const Blank blanks[] = {
        {"SOURCES", buffer_text(&sources)},
        {"WRAPPER", WRAPPER_MODULE},
        {"PORTS", buffer_text(&w.declared)},
        {"PADS", buffer_text(&w.pads)},
        {"INSTANCE", instance_text(arena, &design->sources, design->top)},
        {"CONNECTIONS", buffer_text(&w.connected)},
    };
    return FILL(arena, embedded("backends/peer/wrapped.v.in"), blanks);
}

bool write_driver_headers(Arena *arena, const char *folder, Error *error)
{
    static const char *const HEADERS[][2] = {{"harness/rtl/stimulus.h", "rtl/stimulus.h"},
                                             {"harness/rtl/waveform.h", "rtl/waveform.h"},
                                             {"harness/run/job.h", "run/job.h"},
                                             {"backends/peer/attach.h", "peer/attach.h"}};
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++)
        if (!make_folders(arena, path_folder(arena, path_in(arena, folder, HEADERS[i][1])),
                          error) ||
            !write_text(arena, folder, HEADERS[i][1], embedded(HEADERS[i][0]), error))
            return false;
    return true;
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Filler *f = context;
    Arena *arena = f->arena;
    f->build->was_cached = false;
    f->build->tool = tool_version(arena, f->tool, f->version_flag);
    const Design *design = &f->build->c->design;
    Numbers open_files = {0};
    Strings includes = {0};
    for (uint32_t i = 0; i < design->sources.include_folders.count; i++)
        PUSH(arena, includes,
             format(arena, "-I%s",
                    plain_folder(arena, design->sources.include_folders.at[i], &open_files)));
    bool ok =
        write_text(arena, folder, WRAPPED_FILE, wrapped_text(arena, design, &open_files), error) &&
        f->compile(arena, f->build, plain_folder(arena, folder, &open_files), includes, error) &&
        write_text(arena, folder, FACTS_FILE, f->build->tool, error);
    close_all(open_files);
    return ok;
}

bool build_peer(Arena *arena, Build *build, Strings tools, const char *version_flag,
                PeerCompile *compile, Error *error)
{
    Key key = build->c->design.key;
    Host host = describe_host(arena);
    key_text(&key, host.processor);
    key_text(&key, host.features);
    for (uint32_t i = 0; i < tools.count; i++)
        key_tool(&key, tools.at[i]);
    Buffer version = {.arena = arena};
    build->folder = cache_entry(arena, build->backend->name, key, fill,
                                &(Filler){arena, build, tools.at[0], version_flag, compile}, error);
    if (!build->folder || !read_file(path_in(arena, build->folder, FACTS_FILE), &version, error))
        return false;
    build->tool = buffer_text(&version);
    return true;
}

const char *files_folder(Arena *arena, const Design *design)
{
    return path_in(arena, design->entry, design->files_folder);
}

typedef struct {
    Command command;
    Job *job;
} Runner;

static bool run_until_done(void *context, Error *error)
{
    const Runner *runner = context;
    Job *job = runner->job;
    bool ok = true;
    for (uint64_t taken;
         ok && (taken = __atomic_load_n(&job->claimed, __ATOMIC_RELAXED)) < job->count;) {
        Arena arena = {0};
        Command command = runner->command;
        ok = run_command(&arena, &command, error);
        /* Both peers only warn about a memory image that they cannot find. */
        if (ok && (strstr(command.output, "$readmem file not found") ||
                   strstr(command.output, "Unable to open") ||
                   __atomic_load_n(&job->claimed, __ATOMIC_RELAXED) == taken))
            ok = unavailable(error, "%s did not run the design:\n%s",
                             path_name(command.words.at[0]), command.output);
        arena_free(&arena);
    }
    if (!ok)
        __atomic_store_n(&job->claimed, job->count, __ATOMIC_RELAXED);
    return ok;
}

bool run_peer(const Build *build, Strings words, Job *job, int job_file, uint32_t threads,
              Error *error)
{
    Arena arena = {0};
    Runner runner = {{.folder = files_folder(&arena, &build->c->design)}, job};
    add_strings(&arena, &runner.command.words, words);
    PUSH(&arena, runner.command.words, format(&arena, "+job=%d", job_file));
    bool ok = in_parallel(threads, run_until_done, &runner, error);
    arena_free(&arena);
    return ok;
}
