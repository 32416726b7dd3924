/* A child is always waited for by the thread that started it; parallelism comes from threads. */
#include "base/process.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { OUTPUT_KEPT = 1 << 20, CANNOT_START = 127, WATCH_MILLISECONDS = 100 };

void add_strings(Arena *arena, Strings *words, Strings more)
{
    for (uint32_t i = 0; i < more.count; i++)
        PUSH(arena, *words, more.at[i]);
}

void add_words(Arena *arena, Strings *words, const char *const *more)
{
    for (; *more; more++)
        PUSH(arena, *words, *more);
}

const char *find_tool(Arena *arena, Tool tool, Error *error)
{
    const char *chosen = tool.variable ? getenv(tool.variable) : NULL;
    const char *name = chosen && *chosen ? chosen : tool.name, *search = getenv("PATH");
    Strings folders = split(arena,
                            strchr(name, '/') ? "."
                            : search          ? search
                                              : "/usr/bin:/bin",
                            ":");
    for (uint32_t i = 0; i < folders.count; i++) {
        const char *path = path_in(arena, folders.at[i], name);
        /* Only the folder is resolved: some programs act on the name of the link to them. */
        if (is_file(path) && access(path, X_OK) == 0)
            return path_in(arena, path_real(arena, path_folder(arena, path)), path_name(path));
    }
    if (name == chosen)
        unavailable(error, "%s is set to '%s', which is not a program; unset it to use %s",
                    tool.variable, name, tool.name);
    else
        unavailable(error, "%s was not found; install it with `apt-get install %s`", name,
                    tool.package);
    return NULL;
}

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

const char *tool_version(Arena *arena, const char *program, const char *flag)
{
    Command command = {0};
    Error ignored;
    ADD_WORDS(arena, &command.words, program, flag);
    if (!run_command(arena, &command, &ignored))
        return path_name(program);
    return trim(arena, command.output, strcspn(command.output, "\n"));
}

static _Thread_local ThreadUsage children;

static _Noreturn void become(char *const *argv, const Command *command, int output, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (getppid() == parent && dup2(nothing, 0) == 0 &&
        dup2(command->result_file > 0 ? command->result_file : output, 1) == 1 &&
        dup2(output, 2) == 2 && (!command->folder || chdir(command->folder) == 0))
        execv(argv[0], argv);
    _exit(CANNOT_START);
}

static void drain(Arena *arena, Command *command, int fd, pid_t child, Error *error)
{
    Buffer output = {.arena = arena};
    char block[4096];
    for (ssize_t size = 1; size > 0 || (size && errno == EINTR);) {
        if (command->watch && child > 0 && !command->watch(command->context, error)) {
            command->was_stopped = true;
            kill(child, SIGKILL);
            break;
        }
        if (poll(&(struct pollfd){fd, POLLIN, 0}, 1, command->watch ? WATCH_MILLISECONDS : -1) <= 0)
            continue;
        size = read(fd, block, sizeof block);
        if (size > 0 && output.size < OUTPUT_KEPT)
            append_bytes(&output, block, (size_t)size);
    }
    command->output = buffer_text(&output);
}

bool run_command(Arena *arena, Command *command, Error *error)
{
    const char *program = command->words.at[0];
    char **argv = NEW(arena, char *, command->words.count + 1);
    memcpy(argv, command->words.at, command->words.count * sizeof *argv);
    command->output = "";
    command->status = CANNOT_START;

    int ends[2], status = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return unavailable(error, "cannot start %s: %s", program, strerror(errno));
    pid_t parent = getpid(), child = fork();
    if (child == 0)
        become(argv, command, ends[1], parent);
    int cause = errno;
    close(ends[1]);
    drain(arena, command, ends[0], child, error);
    close(ends[0]);
    if (child < 0)
        return unavailable(error, "cannot start %s: %s", program, strerror(cause));
    struct rusage usage;
    while (wait4(child, &status, 0, &usage) < 0)
        if (errno != EINTR)
            return unavailable(error, "lost %s: %s", program, strerror(errno));

    children.cpu_seconds += usage_seconds(&usage);
    children.largest_child_bytes =
        MAX(children.largest_child_bytes, (uint64_t)usage.ru_maxrss << 10);
    command->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    if (command->status == 0 || command->was_stopped)
        return !command->was_stopped;
    const char *said = trim(arena, command->output, strlen(command->output));
    const char *how = WIFEXITED(status) ? format(arena, "status %d", command->status)
                                        : strsignal(WTERMSIG(status));
    return unavailable(error, "%s failed (%s)%s%s", program, how, *said ? ":\n" : "", said);
}

typedef struct {
    const Command *commands;
    uint32_t count;
    atomic_uint next;
} Queue;

static bool run_queued(void *context, Error *error)
{
    Queue *queue = context;
    Arena arena = {0};
    bool ok = true;
    for (uint32_t i; ok && (i = atomic_fetch_add(&queue->next, 1)) < queue->count;) {
        Command command = queue->commands[i];
        ok = run_command(&arena, &command, error);
    }
    atomic_store(&queue->next, queue->count);
    arena_free(&arena);
    return ok;
}

bool run_commands(Command *commands, uint32_t count, uint32_t threads, Error *error)
{
    Queue queue = {commands, count, 0};
    return in_parallel(MIN(threads, count), run_queued, &queue, error);
}

typedef struct {
    pthread_t thread;
    Work *work;
    void *context;
    pthread_mutex_t *gate; /* held until all have been started, or one could not be */
    bool started, is_wanted, ok;
    Error error;
} Worker;

static void *start_worker(void *argument)
{
    Worker *worker = argument;
    pthread_mutex_lock(worker->gate);
    pthread_mutex_unlock(worker->gate);
    worker->ok = worker->is_wanted && worker->work(worker->context, &worker->error);
    return NULL;
}

bool with_deep_stack(Work *work, void *context, Error *error)
{
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    Worker worker = {.work = work, .context = context, .gate = &gate, .is_wanted = true};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)256 << 20);
    int cause = pthread_create(&worker.thread, &attributes, start_worker, &worker);
    pthread_attr_destroy(&attributes);
    if (cause)
        return unavailable(error, "cannot start a thread: %s", strerror(cause));
    pthread_join(worker.thread, NULL);
    if (!worker.ok)
        *error = worker.error;
    return worker.ok;
}

bool in_parallel(uint32_t threads, Work *work, void *context, Error *error)
{
    Arena arena = {0};
    Worker *workers = NEW(&arena, Worker, threads);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    int cause = 0;
    pthread_mutex_lock(&gate);
    for (uint32_t i = 1; i < threads && !cause; i++) {
        Worker *worker = &workers[i];
        worker->work = work, worker->context = context, worker->gate = &gate;
        cause = pthread_create(&worker->thread, NULL, start_worker, worker);
        worker->started = cause == 0;
    }
    for (uint32_t i = 1; i < threads; i++)
        workers[i].is_wanted = !cause;
    pthread_mutex_unlock(&gate);
    bool ok = cause ? unavailable(error, "cannot start %u threads: %s", threads, strerror(cause))
                    : work(context, error);
    for (uint32_t i = 1; i < threads; i++) {
        if (workers[i].started)
            pthread_join(workers[i].thread, NULL);
        if (ok && !workers[i].ok)
            *error = workers[i].error, ok = false;
    }
    arena_free(&arena);
    return ok;
}

uint32_t allowed_cores(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (uint32_t)CPU_COUNT(&allowed);
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (uint32_t)online : 1;
}

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double usage_seconds(const struct rusage *usage)
{
    return (double)(usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) +
           1e-6 * (double)(usage->ru_utime.tv_usec + usage->ru_stime.tv_usec);
}

ThreadUsage thread_usage(void)
{
    ThreadUsage usage = {children.cpu_seconds + seconds_on(CLOCK_THREAD_CPUTIME_ID),
                         children.largest_child_bytes};
    children.largest_child_bytes = 0;
    return usage;
}

double now_seconds(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}
