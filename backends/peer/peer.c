/* A peer's cache entry, and its processes. */
#include "peer/peer.h"

#include "base/embedded.h"
#include "base/file.h"
#include "base/host.h"
#include "peer/sites.h"

#define FACTS_FILE "peer" FACTS_SUFFIX

typedef struct {
    Arena *arena;
    Build *build;
    const char *tool;
    const Peer *peer;
} Filler;

bool write_driver_headers(Arena *arena, const char *folder, Error *error)
{
    static const char *const HEADERS[][2] = {
        {"harness/base/mix.h", "base/mix.h"},        {"harness/ir/stimulus.h", "ir/stimulus.h"},
        {"harness/ir/waveform.h", "ir/waveform.h"},  {"harness/ir/notice.h", "ir/notice.h"},
        {"harness/run/job.h", "run/job.h"},          {"harness/run/lane.h", "run/lane.h"},
        {"backends/peer/attach.h", "peer/attach.h"}, {"backends/peer/sites.h", "peer/sites.h"}};
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++)
        if (!make_folders(arena, path_folder(arena, path_in(arena, folder, HEADERS[i][1])),
                          error) ||
            !write_text(arena, folder, HEADERS[i][1], embedded(HEADERS[i][0]), error))
            return false;
    return true;
}

const char *port_list(Arena *arena, Ports ports, const char *prefix)
{
    Buffer list = {.arena = arena};
    const uint32_t *first = first_words(arena, ports);
    for (uint32_t i = 0; i < ports.count; i++)
        append(&list, " DO(%s%u, %u, %d)", prefix, i, first[i], ports.at[i].resets_when_low);
    return buffer_text(&list);
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Filler *f = context;
    Arena *arena = f->arena;
    f->build->was_cached = false;
    f->build->tool = tool_version(arena, f->tool, f->peer->version_flag);
    const Design *design = &f->build->c->design;
    Numbers open_files = {0};
    Strings includes = {0};
    for (uint32_t i = 0; i < design->sources.include_folders.count; i++)
        PUSH(arena, includes,
             format(arena, "-I%s",
                    plain_folder(arena, design->sources.include_folders.at[i], &open_files)));
    bool ok = write_wrapper(arena, f->build->c, folder, &open_files, error) &&
              write_sites(arena, design, folder, error) &&
              f->peer->compile(arena, f->build, plain_folder(arena, folder, &open_files), includes,
                               error) &&
              write_text(arena, folder, FACTS_FILE, f->build->tool, error);
    close_all(open_files);
    return ok;
}

bool build_peer(Arena *arena, Build *build, Strings tools, const Peer *peer, Error *error)
{
    Key key = build->c->design.key;
    key_bytes(&key, build->c->bench.loaded.at, build->c->bench.loaded.count * sizeof(uint32_t));
    Host host = describe_host(arena);
    key_text(&key, host.processor);
    key_text(&key, host.features);
    for (uint32_t i = 0; i < tools.count; i++)
        key_tool(&key, tools.at[i]);
    Buffer version = {.arena = arena};
    build->folder = cache_entry(arena, build->backend->name, key, fill,
                                &(Filler){arena, build, tools.at[0], peer}, error);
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
    const char *name;
} Runner;

/* A command may start thousands of processes, so it warns only once. */
static void warn_of_unlisted(const char *name, const char *output)
{
    static bool has_warned;
    const char *mark = strstr(output, UNLISTED_MARK);
    if (!mark || __atomic_exchange_n(&has_warned, true, __ATOMIC_RELAXED))
        return;
    const char *place = mark + strlen(UNLISTED_MARK);
    warn((Where){0}, "%s reached a task at %.*s that cyclebench does not run, and left it out",
         name, (int)strcspn(place, "\n"), place);
}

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
        if (ok)
            warn_of_unlisted(runner->name, command.output);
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
    Runner runner = {
        {.folder = files_folder(&arena, &build->c->design)}, job, build->backend->name};
    add_strings(&arena, &runner.command.words, words);
    PUSH(&arena, runner.command.words,
         format(&arena, SITES_OPTION "%s", path_in(&arena, build->folder, SITES_FILE)));
    PUSH(&arena, runner.command.words, format(&arena, "+job=%d", job_file));
    bool ok = run_threads(job, threads, run_until_done, &runner, error);
    arena_free(&arena);
    return ok;
}

bool run_peer_program(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    Arena arena = {0};
    Strings words = {0};
    PUSH(&arena, words, path_in(&arena, build->folder, build->code_file));
    bool ok = run_peer(build, words, job, job_file, threads, error);
    arena_free(&arena);
    return ok;
}
