/* Each case, or each range of its stimuli, is a task with a file of its own. A task is done once
 * its result is there, whatever Slurm says of it, so one that was lost or pre-empted is simply sent
 * again. Jobs are found by their name. */
#include "record/slurm.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"
#include "run/backend.h"
#include "run/progress.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>

enum { ATTEMPTS = 3, LARGEST_ARRAY = 1000, PATIENT_POLLS = 60 };
/* All that varies comes as an argument. */
static const char SCRIPT[] =
    "#!/bin/sh\nexec \"$1\" task \"$2/$(($3 + SLURM_ARRAY_TASK_ID)).task\"\n";

typedef struct {
    const char *resource; /* or empty */
    Json *result;
} Task;

typedef struct {
    Arena *arena;
    const Settings *settings;
    const char *folder, *name;
    Strings tools;
    LIST(Task) tasks;
    Error *error;
} Dispatch;

enum { SBATCH, SQUEUE, SCANCEL };
static volatile sig_atomic_t is_interrupted;

static void on_interrupt(int signal)
{
    is_interrupted = signal;
}

static const char *folder_of(Arena *arena, const Settings *settings, Key command)
{
    return format(arena, "%s.slurm-%.12s", path_real(arena, settings->store),
                  key_hex(arena, command));
}

static uint32_t shards_of(const Settings *settings, const SuiteCase *c)
{
    return (uint32_t)MAX(1, MIN(settings->shards.value, c->stimuli));
}

static bool add_task(Dispatch *d, const Errand *errand, uint32_t shard)
{
    Arena *arena = d->arena;
    const Settings *settings = d->settings;
    const SuiteCase *c = errand->c;
    Json *task = json_put(arena, NULL, NULL, JSON_MAP, NULL),
         *words = json_put(arena, task, "words", JSON_LIST, NULL);
    for (uint32_t i = 0; i < c->words.count; i++)
        json_put_text(arena, words, NULL, c->words.at[i]);
    uint64_t shards = shards_of(settings, c), from = c->stimuli * shard / shards,
             to = c->stimuli * (shard + 1) / shards;
    if (shards > 1) {
        json_put_text(arena, words, NULL, format(arena, "--first=%" PRIu64, c->first + from));
        json_put_text(arena, words, NULL, format(arena, "--stimuli=%" PRIu64, to - from));
    }
    json_put_text(arena, task, "program", path_real(arena, errand->program));
    json_put_count(arena, task, "samples", settings->samples.value);
    json_put_count(arena, task, "warms", settings->warms);
    json_put_real(arena, task, "timeout", settings->timeout);
    const Backend *backend = find_backend(arena, KINDS, c->backend, &(Error){0});
    PUSH(arena, d->tasks,
         (Task){!backend || !backend->resource ? ""
                : settings->gres               ? settings->gres
                                               : backend->resource,
                NULL});
    const char *name = format(arena, "%u.task", d->tasks.count - 1);
    return is_file(path_in(arena, d->folder, format(arena, "%s.out", name))) ||
           write_text(arena, d->folder, name, json_write(arena, task, JSON_COMPACT), d->error);
}

/* Gives how many are still missing. Listing the folder first makes a network file system look
 * again. */
static uint32_t gather(Dispatch *d)
{
    uint32_t missing = 0;
    list_folder(d->arena, d->folder);
    for (uint32_t i = 0; i < d->tasks.count; i++) {
        Buffer text = {.arena = d->arena};
        if (!d->tasks.at[i].result &&
            read_file(format(d->arena, "%s/%u.task.out", d->folder, i), &text, &(Error){0}))
            d->tasks.at[i].result = json_parse(d->arena, buffer_text(&text));
        missing += !d->tasks.at[i].result;
    }
    return missing;
}

/* The missing tasks from `first` on that need that resource, as one array. */
static bool submit_array(const Dispatch *d, uint32_t first, const char *resource)
{
    Arena *arena = d->arena;
    const Settings *settings = d->settings;
    Strings indexes = {0};
    for (uint32_t i = first; i < MIN(d->tasks.count, first + LARGEST_ARRAY); i++)
        if (!d->tasks.at[i].result && equal(d->tasks.at[i].resource, resource))
            PUSH(arena, indexes, format(arena, "%u", i - first));
    if (!indexes.count)
        return true;
    Command command = {.folder = d->folder};
    ADD_WORDS(arena, &command.words, d->tools.at[SBATCH], "--parsable", "--no-requeue", "--nodes=1",
              "--output=%A_%a.log", format(arena, "--job-name=%s", d->name),
              format(arena, "--array=%s", join(arena, indexes, ",")));
    if (settings->is_exclusive)
        PUSH(arena, command.words, "--exclusive");
    if (settings->queue)
        PUSH(arena, command.words, format(arena, "--partition=%s", settings->queue));
    if (*resource)
        PUSH(arena, command.words, format(arena, "--gres=%s", resource));
    add_strings(arena, &command.words, settings->sbatch_words);
    ADD_WORDS(arena, &command.words, "job.sh", path_real(arena, own_file(arena)), d->folder,
              format(arena, "%u", first));
    return run_command(arena, &command, d->error);
}

/* A cluster that has no such resource is like a machine with no such device. */
static bool submit(Dispatch *d)
{
    Strings resources = {0};
    for (uint32_t i = 0; i < d->tasks.count; i++)
        add_once(d->arena, &resources, d->tasks.at[i].resource);
    for (uint32_t r = 0; r < resources.count; r++) {
        bool ok = true;
        for (uint32_t first = 0; ok && first < d->tasks.count; first += LARGEST_ARRAY)
            ok = submit_array(d, first, resources.at[r]);
        if (!ok && (!*resources.at[r] || (!strstr(d->error->text, "generic resource") &&
                                          !strstr(d->error->text, "node configuration"))))
            return false;
        for (Task *task = d->tasks.at; !ok && task < d->tasks.at + d->tasks.count; task++) {
            if (task->result || !equal(task->resource, resources.at[r]))
                continue;
            task->result = json_put(d->arena, NULL, NULL, JSON_MAP, NULL);
            json_put_text(d->arena, task->result, "absent",
                          format(d->arena, "Slurm has no node with %s here", task->resource));
        }
    }
    return true;
}

/* Until none of the jobs is left. The controller may be out of reach for a while. */
static bool await_jobs(Dispatch *d)
{
    double start = now_seconds();
    for (uint32_t failures = 0; !is_interrupted;) {
        Arena arena = {0};
        Command command = {0};
        ADD_WORDS(&arena, &command.words, d->tools.at[SQUEUE], "--noheader", "--array",
                  "--format=%i", "--states=PD,R,S,CF", format(&arena, "--name=%s", d->name));
        bool ok = run_command(&arena, &command, d->error);
        uint32_t left = split(&arena, command.output, "\n").count;
        status_line(
            ok && left ? format(&arena, "%u of %u tasks are in Slurm's queue", left, d->tasks.count)
                       : NULL);
        arena_free(&arena);
        failures = ok ? 0 : failures + 1;
        if (!is_interrupted && (ok ? !left : failures == PATIENT_POLLS))
            return ok;
        double pause = fmin(10, 0.3 + (now_seconds() - start) / 30);
        nanosleep(&(struct timespec){(time_t)pause, (long)(1e9 * fmod(pause, 1))}, NULL);
    }
    error_set(d->error, STATUS_MISMATCH, NOWHERE,
              "interrupted; the jobs are cancelled, and the same command resumes");
    return false;
}

static bool finish_tasks(Dispatch *d)
{
    struct sigaction wanted = {.sa_handler = on_interrupt}, old[2];
    sigaction(SIGINT, &wanted, &old[0]), sigaction(SIGTERM, &wanted, &old[1]);
    bool ok = await_jobs(d);
    for (uint32_t attempt = 0, missing; ok && (missing = gather(d)) && attempt < ATTEMPTS;
         attempt++) {
        fprintf(stderr, "# %s %u of %u tasks\n", attempt ? "retrying" : "submitting", missing,
                d->tasks.count);
        ok = submit(d) && await_jobs(d);
    }
    Command cancel = {0};
    ADD_WORDS(d->arena, &cancel.words, d->tools.at[SCANCEL],
              format(d->arena, "--name=%s", d->name));
    if (!ok && !run_command(d->arena, &cancel, &(Error){0}))
        warn(NOWHERE, "jobs may be left; end them with: scancel --name=%s", d->name);
    sigaction(SIGINT, &old[0], NULL), sigaction(SIGTERM, &old[1], NULL);
    return ok;
}

bool run_errands(Arena *arena, const Settings *settings, Key command, Errand *errands,
                 uint32_t count, Error *error)
{
    static const Tool TOOLS[] = {{"sbatch", NULL, "slurm-client"},
                                 {"squeue", NULL, "slurm-client"},
                                 {"scancel", NULL, "slurm-client"}};
    Dispatch d = {arena, settings, folder_of(arena, settings, command), .error = error};
    key_text(&command, d.folder);
    d.name = format(arena, "cyclebench-%.12s", key_hex(arena, command));
    if (!find_tools(arena, TOOLS, COUNT_OF(TOOLS), &d.tools, error) ||
        !make_folders(arena, d.folder, error) ||
        !write_text(arena, d.folder, "job.sh", SCRIPT, error))
        return false;
    for (const Errand *errand = errands; errand < errands + count; errand++)
        for (uint32_t shard = 0; shard < shards_of(settings, errand->c); shard++)
            if (!add_task(&d, errand, shard))
                return false;
    if (!finish_tasks(&d))
        return false;
    Json **results = NEW(arena, Json *, d.tasks.count);
    for (uint32_t i = 0; i < d.tasks.count; i++) {
        if (!(results[i] = d.tasks.at[i].result))
            json_put_text(arena, results[i] = json_put(arena, NULL, NULL, JSON_MAP, NULL),
                          "trouble",
                          format(arena, "its task was lost %d times; the logs are in %s", ATTEMPTS,
                                 d.folder));
    }
    for (Errand *errand = errands; errand < errands + count;
         results += shards_of(settings, errand++->c))
        join_shards(arena, results, shards_of(settings, errand->c), errand);
    return true;
}

void clear_errands(Arena *arena, const Settings *settings, Key command)
{
    remove_tree(folder_of(arena, settings, command));
}
