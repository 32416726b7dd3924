/* Every system call of the program comes here as a signal, by Syscall User Dispatch. That catches
 * the futexes of any library, which replacing functions would not. Most calls are only passed on.
 */
#include "nex/nex.h"

#include "cyclebench_stack.h"

#include <dlfcn.h>
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>

enum { HAS_RESTORER = 0x04000000, CANCEL_SIGNAL = 32, MASK_BYTES = 8, STACK_GAP = 256 };
#define BIT(signal) (UINT64_C(1) << ((signal)-1))
static const uint64_t OWN_SIGNALS = BIT(SIGSYS) | BIT(SIGSEGV) | BIT(SIGTRAP) | BIT(TICK_SIGNAL);

/* As the kernel has it. */
typedef struct {
    Handler *handler;
    uint64_t flags;
    void (*restorer)(void);
    uint64_t mask;
} Action;

static Action wishes[TICK_SIGNAL + 1]; /* of the program, for our own signals */
static bool is_child;                  /* This is a copy of the program, which runs natively. */

/* The one call that is never trapped. */
__asm__(".text\nreturn_from_signal:\nmovq $15, %rax\nsyscall\nnop\nreturn_from_signal_end:");
extern void return_from_signal(void) __attribute__((visibility("hidden"))),
    return_from_signal_end(void) __attribute__((visibility("hidden")));

long call_kernel(long number, const long *a)
{
    long result = syscall(number, a[0], a[1], a[2], a[3], a[4], a[5]);
    return result == -1 ? -errno : result;
}

/* A crash may be a stack's overflow, for which the program may have a stack ready. */
void catch_signal(int signal, Handler *handler)
{
    Action action = {handler,
                     SA_SIGINFO | SA_RESTART | HAS_RESTORER |
                         (signal == TICK_SIGNAL ? 0 : SA_NODEFER) |
                         (signal == SIGSEGV ? SA_ONSTACK : 0),
                     return_from_signal, 0};
    syscall(SYS_rt_sigaction, signal, &action, NULL, MASK_BYTES);
}

void pass_signal_on(int signal, siginfo_t *info, void *context)
{
    if ((uintptr_t)wishes[signal].handler > (uintptr_t)SIG_IGN) {
        Handler *handler = wishes[signal].handler;
        wishes[signal].handler = wishes[signal].flags & SA_RESETHAND ? NULL : handler;
        handler(signal, info, context);
        return;
    }
    is_outside = false;
    Dl_info code = {0};
    const char *place = (const char *)((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
    if (signal == SIGSEGV && info->si_code > 0 && !is_child && me && dladdr(place, &code))
        snprintf(shared->fault, sizeof shared->fault,
                 "the program crashed: Segmentation fault in thread %u, which used the address %p "
                 "at %s+%#tx",
                 me->number, info->si_addr, code.dli_fname, place - (const char *)code.dli_fbase);
    syscall(SYS_rt_sigaction, signal, &(Action){0}, NULL, MASK_BYTES);
    raise(signal);
}

static long set_action(const long *a)
{
    const Action *given = (const Action *)a[1];
    Action copy = given ? *given : (Action){0};
    if (a[0] < 1 || a[0] > TICK_SIGNAL || !(OWN_SIGNALS & BIT(a[0]))) {
        copy.mask &= ~OWN_SIGNALS;
        return call_kernel(SYS_rt_sigaction,
                           (const long[6]){a[0], given ? (long)&copy : 0, a[2], a[3]});
    }
    if (a[2])
        *(Action *)a[2] = wishes[a[0]];
    wishes[a[0]] = given ? copy : wishes[a[0]];
    return 0;
}

/* The mask that counts is the one that the return from this signal restores. */
static long set_mask(const long *a, ucontext_t *context)
{
    uint64_t *mask = (uint64_t *)&context->uc_sigmask, old = *mask,
             given = a[1] ? *(const uint64_t *)a[1] : 0;
    if (a[1] && a[0] != SIG_BLOCK && a[0] != SIG_UNBLOCK && a[0] != SIG_SETMASK)
        return -EINVAL;
    if (a[1])
        *mask = (a[0] == SIG_BLOCK     ? old | given
                 : a[0] == SIG_UNBLOCK ? old & ~given
                                       : given) &
                ~OWN_SIGNALS;
    if (a[2])
        *(uint64_t *)a[2] = old;
    return 0;
}

static bool trap_calls(void)
{
    uintptr_t first = (uintptr_t)return_from_signal;
    return prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, first,
                 (uintptr_t)return_from_signal_end - first, &is_outside) == 0;
}

/* Goes on where the program's clone() would have, once it has the turn. The context is not on the
 * stack, where a signal would overwrite it once setcontext() has left this frame. */
static int begin_thread(void *thread)
{
    ucontext_t *context = &(me = thread)->start, wanted = *context;
    getcontext(context);
    memcpy(context->uc_mcontext.gregs, wanted.uc_mcontext.gregs, sizeof(gregset_t));
    context->uc_sigmask = wanted.uc_sigmask,
    context->__fpregs_mem.mxcsr = wanted.__fpregs_mem.mxcsr;
    trap_calls();
    await_turn();
    leave();
    return setcontext(context);
}

static long clone_thread(const long *a, const ucontext_t *context)
{
    Thread *t = new_thread();
    t->start.uc_mcontext = context->uc_mcontext,
    t->start.__fpregs_mem.mxcsr = context->uc_mcontext.fpregs->mxcsr;
    memcpy(&t->start.uc_sigmask, &context->uc_sigmask, MASK_BYTES);
    t->start.uc_mcontext.gregs[REG_RSP] = a[1];
    t->exit_word = a[0] & CLONE_CHILD_CLEARTID ? (int32_t *)a[3] : NULL;
    if (!(a[0] & CLONE_SETTLS))
        fail("the program starts a thread that has no thread-local storage");
    t->id =
        clone(begin_thread, (void *)((a[1] - STACK_GAP) & -16L), (int)a[0], t, a[2], a[4], a[3]);
    long result = t->id < 0 ? -errno : t->id;
    enter(0);
    if (result > 0)
        admit_thread(t), set_timer(shared->rules.epoch);
    leave();
    return result;
}

/* A child that shared our memory would overwrite this handler's frame, so it gets a copy. */
static long clone_process(const long *a, ucontext_t *context)
{
    long result =
        call_kernel(SYS_clone, (const long[6]){a[0] & ~(long)CLONE_VM, 0, a[2], a[3], a[4]});
    shared->children += result > 0;
    is_child = !result;
    if (is_child && a[1])
        context->uc_mcontext.gregs[REG_RSP] = a[1];
    return result;
}

/* The next program takes over where this one ends. */
static long replace_program(long number, const long *a)
{
    enter(0);
    end_program();
    shared->is_attached = false;
    long result = call_kernel(number, a);
    shared->is_attached = true;
    set_timer(shared->rules.epoch);
    leave();
    return result;
}

static long end_call(long number, const long *a)
{
    enter(0);
    if (number == SYS_exit_group || !end_thread()) {
        end_program();
        shared->has_ended = true;
        ask(ASK_END, 0, 0, 0, shared->now);
    }
    return call_kernel(number, a);
}

static long get_cores(const long *a)
{
    size_t bytes = (shared->rules.cores + 63) / 64 * 8;
    if ((size_t)a[1] < bytes)
        return -EINVAL;
    memset((void *)a[2], 0, bytes);
    for (uint32_t core = 0; core < shared->rules.cores; core++)
        CPU_SET_S(core, bytes, (cpu_set_t *)a[2]);
    return (long)bytes;
}

static long get_time(const long *a)
{
    enter(0);
    long result = a[1] && read_clock((clockid_t)a[0], (struct timespec *)a[1])
                      ? 0
                      : call_kernel(SYS_clock_gettime, a);
    leave();
    return result;
}

static long serve(long number, const long *a, ucontext_t *context)
{
    long result;
    switch (number) {
    case CYCLEBENCH_STACK_CALL:
        return (long)&STACK_CALLS;
    case SYS_rt_sigaction:
        return set_action(a);
    case SYS_rt_sigprocmask:
        return set_mask(a, context);
    case SYS_rt_sigreturn:
        context->uc_mcontext.gregs[REG_RIP] = (greg_t)return_from_signal;
        return number;
    case SYS_sigaltstack:
        result = call_kernel(number, a);
        sigaltstack(NULL, &context->uc_stack);
        return result;
    case SYS_clone3: /* The C library then falls back on clone. */
        return -ENOSYS;
    case SYS_clone:
        return a[0] & CLONE_THREAD ? clone_thread(a, context) : clone_process(a, context);
    case SYS_fork:
    case SYS_vfork:
        return clone_process((const long[6]){SIGCHLD}, context);
    case SYS_execve:
    case SYS_execveat:
        return replace_program(number, a);
    case SYS_exit:
    case SYS_exit_group:
        return end_call(number, a);
    case SYS_sched_getaffinity:
        return get_cores(a);
    case SYS_sched_setaffinity:
        return 0;
    case SYS_clock_gettime:
        return get_time(a);
    case SYS_tgkill:
        if (a[2] == CANCEL_SIGNAL)
            fail("the program cancels a thread that is waiting, which is not supported");
        return call_kernel(number, a);
    default:
        return emulate_wait(number, a, (uintptr_t)context->uc_mcontext.gregs[REG_RIP], &result)
                   ? result
                   : call_kernel(number, a);
    }
}

static void handle_call(int signal, siginfo_t *info, void *pointer)
{
    enum { FROM_DISPATCH = 2 };
    ucontext_t *context = pointer;
    greg_t *r = context->uc_mcontext.gregs;
    if (info->si_code != FROM_DISPATCH) {
        pass_signal_on(signal, info, pointer);
        return;
    }
    int saved = errno;
    is_outside = false, me->debt += overheads.system_call;
    r[REG_RAX] =
        serve(r[REG_RAX],
              (const long[]){r[REG_RDI], r[REG_RSI], r[REG_RDX], r[REG_R10], r[REG_R8], r[REG_R9]},
              context);
    errno = saved, is_outside = !is_child;
}

void start_calls(void)
{
    catch_signal(SIGSYS, handle_call);
    syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &OWN_SIGNALS, NULL, MASK_BYTES);
    prctl(PR_GET_TID_ADDRESS, &me->exit_word);
    if (!trap_calls())
        fail("the kernel lacks Syscall User Dispatch, which came with Linux 5.11");
}
