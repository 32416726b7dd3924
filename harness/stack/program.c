/* The program shares one real core with this thread, which answers its mail and sees that it gets
 * on. */
#include "stack/program.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum { CANNOT_START = 127, WATCH_MILLISECONDS = 20, SHARED_BYTES = BUFFERS_OFFSET + BUFFERS_BYTES };
/* A program that uses less of a core than this is waiting. */
static const double LEAST_USE = 0.02;

const char *find_program(Arena *arena, const Stack *stack, Error *error)
{
    const char *word = stack->command.at[0];
    if (has_extension(word, "c"))
        return compile_program(arena, stack, error);
    const char *path = strchr(word, '/') ? word : find_tool(arena, (Tool){word, NULL, ""}, error);
    if (path && is_file(path) && access(path, X_OK) == 0)
        return path;
    return bad_input(error, NOWHERE, "'%s' is not a program%s", word,
                     !path && is_file(word) ? " on PATH; put ./ before it" : ""),
           NULL;
}

bool can_preload(const char *program, Error *error)
{
    Elf64_Ehdr header;
    Elf64_Phdr part;
    note_input(program);
    int file = open(program, O_RDONLY | O_CLOEXEC);
    bool is_elf = file >= 0 && read(file, &header, sizeof header) == sizeof header &&
                  memcmp(header.e_ident, ELFMAG, SELFMAG) == 0,
         is_dynamic = false;
    for (size_t i = 0; is_elf && i < header.e_phnum; i++)
        is_dynamic |= pread(file, &part, sizeof part, (off_t)(header.e_phoff + i * sizeof part)) ==
                          sizeof part &&
                      part.p_type == PT_INTERP;
    if (file >= 0)
        close(file);
    if (is_elf && (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != EM_X86_64))
        return bad_input(error, ((Where){program, 0}), "this is not a program for x86-64");
    return !is_elf || is_dynamic ||
           bad_input(error, ((Where){program, 0}),
                     "this program is linked statically, so it cannot take the simulator's "
                     "runtime; link it dynamically");
}

typedef struct {
    const Stack *stack;
    Launch *launch;
    pid_t process;
    int status;
    bool has_ended;
    double start, checked, used; /* the last two when it was last seen to get on */
} Child;

/* `variables` come before those that are there, and so take their place. */
static bool start_child(Arena *arena, Child *child, const cpu_set_t *cores, Strings variables,
                        int32_t shared_file, Error *error)
{
    Strings words = {0};
    add_strings(arena, &words, child->stack->command);
    for (char **own = environ; *own; own++) {
        bool is_replaced = false;
        for (uint32_t i = 0; i < variables.count; i++)
            is_replaced |= strncmp(*own, variables.at[i], strcspn(*own, "=") + 1) == 0;
        if (!is_replaced)
            PUSH(arena, variables, *own);
    }
    PUSH(arena, words, NULL);
    PUSH(arena, variables, NULL);
    pid_t parent = getpid();
    child->checked = child->start = now_seconds();
    if ((child->process = fork()) != 0)
        return child->process > 0 ||
               unavailable(error, "cannot start the program: %s", strerror(errno));
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGXFSZ, SIG_DFL);
    int output = child->launch->output >= 0 ? child->launch->output
                                            : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (getppid() == parent && dup2(output, 1) == 1 &&
        sched_setaffinity(0, sizeof *cores, cores) == 0 &&
        (shared_file < 0 || fcntl(shared_file, F_SETFD, 0) == 0))
        execve(child->launch->program, (char *const *)words.at, (char *const *)variables.at);
    _exit(CANNOT_START);
}

static void reap(Child *child, int options)
{
    struct rusage usage;
    if (child->has_ended ||
        wait4(child->process, &child->status, options, &usage) != child->process)
        return;
    child->has_ended = true, child->launch->seconds = now_seconds() - child->start;
    child->launch->peak_bytes = (uint64_t)usage.ru_maxrss << 10;
}

static bool program_failed(Error *error, const char *text)
{
    error_set(error, STATUS_MISMATCH, NOWHERE, "%s", text);
    return false;
}

static bool is_in_time(Arena *arena, const Child *child, Error *error)
{
    return now_seconds() < child->start + child->stack->timeout ||
           program_failed(error, format(arena,
                                        "the program has not ended after %g s; it may be spinning "
                                        "for something that never comes. Else raise `timeout`",
                                        child->stack->timeout));
}

static bool gets_on(Arena *arena, Child *child, Error *error)
{
    clockid_t clock;
    struct timespec time;
    double now = now_seconds();
    if (clock_getcpuclockid(child->process, &clock) != 0 || clock_gettime(clock, &time) != 0)
        return true;
    double used = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
    if (used - child->used > LEAST_USE * child->stack->stall)
        child->used = used, child->checked = now;
    return now < child->checked + child->stack->stall ||
           program_failed(
               error, format(arena,
                             "the program has been waiting for %g s in the kernel: for input, a "
                             "signal, a child process, or a "
                             "thread that cannot run meanwhile. If that is meant, raise `stall`",
                             child->stack->stall));
}

/* Ends it if it has not. */
static bool judge(Arena *arena, Child *child, bool ok, Error *error)
{
    if (!child->has_ended && child->process > 0)
        kill(child->process, SIGKILL), reap(child, 0);
    if (ok && WIFSIGNALED(child->status))
        return program_failed(
            error, format(arena, "the program crashed: %s", strsignal(WTERMSIG(child->status))));
    return ok && (!WEXITSTATUS(child->status) ||
                  program_failed(error, format(arena, "the program ended with status %d",
                                               WEXITSTATUS(child->status))));
}

/* The one that this thread is on is the first. */
static bool choose_cores(uint32_t count, cpu_set_t *allowed, cpu_set_t *chosen)
{
    CPU_ZERO(chosen);
    sched_getaffinity(0, sizeof *allowed, allowed);
    for (size_t i = 0, here = (size_t)MAX(0, sched_getcpu()); i < CPU_SETSIZE && count; i++)
        if (CPU_ISSET((here + i) % CPU_SETSIZE, allowed))
            CPU_SET((here + i) % CPU_SETSIZE, chosen), count--;
    return !count;
}

bool run_natively(Arena *arena, const Stack *stack, Launch *launch, Error *error)
{
    cpu_set_t allowed, chosen;
    Child child = {stack, launch, .process = 0};
    bool ok = (choose_cores(stack->cores, &allowed, &chosen) ||
               unavailable(error, "the stack has more cores than this machine")) &&
              start_child(arena, &child, &chosen, (Strings){0}, -1, error);
    struct pollfd end = {ok ? (int)syscall(SYS_pidfd_open, child.process, 0) : -1, POLLIN, 0};
    while (ok && (poll(&end, 1, WATCH_MILLISECONDS), reap(&child, WNOHANG), !child.has_ended))
        ok = is_in_time(arena, &child, error);
    if (end.fd >= 0)
        close(end.fd);
    return judge(arena, &child, ok, error);
}

bool open_board(Arena *arena, const Stack *stack, Board *board, int32_t *file, Error *error)
{
    *board =
        (Board){.arena = arena, .stack = stack, .path = open_path(arena, stack), .error = error};
    /* Only the pages that are used take memory. */
    void *memory =
        (*file = memfd_create("cyclebench", MFD_CLOEXEC)) < 0 || ftruncate(*file, SHARED_BYTES) != 0
            ? MAP_FAILED
            : mmap(NULL, SHARED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, *file, 0);
    if (memory == MAP_FAILED)
        return unavailable(error, "cannot share memory with the program: %s", strerror(errno));
    board->shared = memory;
    board->memory = (uint8_t *)board->shared + BUFFERS_OFFSET,
    board->shared->device_count = stack->accelerators.count;
    for (uint32_t i = 0; i < stack->accelerators.count; i++)
        snprintf(board->shared->devices[i].name, NAME_BYTES, "%s", stack->accelerators.at[i].name);
    const char *policy = getenv("OMP_WAIT_POLICY");
    HostRules *rules = &board->shared->rules;
    *rules = (HostRules){.cores = stack->cores,
                         .epoch = 1e3 * stack->epoch,
                         .slice = 1e3 * stack->slice,
                         .sync_period = stack->sync == SYNC_LAZY ? INFINITY
                                        : stack->sync == SYNC_EAGER
                                            ? 0
                                            : 1e3 * stack->epoch * stack->sync_epochs,
                         .register_latency = link_latency(stack),
                         .is_declared = stack->is_declared,
                         .spins = !policy || strcasecmp(policy, "passive") != 0};
    if (!stack->is_declared)
        measure_kernel(rules);
    if (stack->wake >= 0)
        rules->wake_latency = 1e3 * stack->wake,
        rules->wake_cost = fmin(rules->wake_cost, rules->wake_latency);
    return true;
}

void close_board(Board *board, int32_t file)
{
    unmap_memory(board->shared, SHARED_BYTES);
    if (file >= 0)
        close(file);
}

static bool serve(Board *board, Child *child)
{
    Mailbox *mail = &board->shared->mail;
    for (double watched = child->start; !child->has_ended;) {
        if (futex_await(&mail->state, MAIL_ASKED,
                        &(struct timespec){0, WATCH_MILLISECONDS * 1000000L})) {
            if (!answer(board))
                return false;
            child->checked = now_seconds();
            bool is_last = mail->question == ASK_END;
            futex_set(&mail->state, MAIL_ANSWERED);
            if (is_last)
                reap(child, 0);
            if (is_last || child->checked < watched + WATCH_MILLISECONDS / 1e3)
                continue;
        }
        watched = now_seconds();
        reap(child, WNOHANG);
        if (!child->has_ended && (!is_in_time(board->arena, child, board->error) ||
                                  !gets_on(board->arena, child, board->error)))
            return false;
    }
    return true;
}

bool run_in_virtual_time(Board *board, int32_t file, Launch *launch)
{
    Arena *arena = board->arena;
    Shared *shared = board->shared;
    Numbers open_files = {0};
    Strings variables = {0};
    const char *runtime = data_folder(arena, "nex.so"), *others = getenv("LD_PRELOAD");
    if (!is_file(runtime))
        return unavailable(board->error, "%s is missing; it is built only for x86-64", runtime);
    ADD_WORDS(arena, &variables, "GOMP_SPINCOUNT=0",
              format(arena, SHARED_VARIABLE "=%d %d", file, getpid()),
              format(arena, "LD_PRELOAD=%s/nex.so%s%s",
                     plain_folder(arena, path_folder(arena, runtime), &open_files),
                     others ? ":" : "", others ? others : ""));
    cpu_set_t allowed, chosen;
    Child child = {board->stack, launch, .process = 0};
    choose_cores(1, &allowed, &chosen);
    sched_setaffinity(0, sizeof chosen, &chosen);
    board->deadline = now_seconds() + board->stack->timeout;
    bool ok =
        start_child(arena, &child, &chosen, variables, file, board->error) && serve(board, &child);
    sched_setaffinity(0, sizeof allowed, &allowed);
    close_all(open_files);
    if (ok && *shared->fault)
        ok = program_failed(board->error,
                            format(arena, "%.*s", (int)sizeof shared->fault, shared->fault));
    if (ok && !shared->is_attached && !child.status)
        ok = bad_input(board->error, NOWHERE,
                       "the program%s did not take the simulator's runtime: it is linked "
                       "statically, is privileged, or has lost LD_PRELOAD",
                       shared->threads ? " that it became" : "");
    if (shared->children)
        warn(NOWHERE,
             "the program started child processes, which run natively; their time is not counted");
    return judge(arena, &child, ok, board->error);
}
