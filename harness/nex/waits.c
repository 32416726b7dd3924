/* The system calls that wait. A thread that really slept in one would stop all the others, so it
 * blocks in virtual time instead. One that waits for a file tries again whenever another thread has
 * used any. */
#include "nex/nex.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>

static uint32_t waiting_for_input;

/* libgomp is told not to spin, since a spinner would be charged a whole epoch. */
static bool is_openmp(uintptr_t caller)
{
    static struct {
        uintptr_t caller;
        bool is_openmp;
    } known[61], *entry;
    entry = &known[caller % (sizeof known / sizeof *known)];
    Dl_info info;
    if (entry->caller != caller)
        entry->caller = caller,
        entry->is_openmp = dladdr((void *)caller, &info) && strstr(info.dli_fname, "libgomp");
    return entry->is_openmp;
}

static bool is_valid(const struct timespec *time)
{
    return !time || (time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < 1000000000);
}

/* Waking too many is always allowed, so that is what a requeue does. */
static long futex(const long *a, uintptr_t caller)
{
    long operation = a[1] & FUTEX_CMD_MASK;
    uint32_t bits = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET
                        ? (uint32_t)a[5]
                        : UINT32_MAX;
    const struct timespec *timeout = (const struct timespec *)a[3];
    if (operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET)
        return wake(FOR_FUTEX, (uintptr_t)a[0], bits, (uint32_t)a[2], me->time);
    if (operation == FUTEX_REQUEUE || operation == FUTEX_CMP_REQUEUE)
        return wake(FOR_FUTEX, (uintptr_t)a[0], bits, UINT32_MAX, me->time);
    if (operation != FUTEX_WAIT && operation != FUTEX_WAIT_BITSET)
        fail("the program uses futex operation %ld, as mutexes that inherit priority do; that is "
             "not supported",
             operation);
    if (!is_valid(timeout))
        return -EINVAL;
    if (*(const uint32_t *)a[0] != (uint32_t)a[2])
        return -EAGAIN;
    me->bits = bits, me->spins = !timeout && is_openmp(caller);
    return block(FOR_FUTEX, (uintptr_t)a[0],
                 deadline_of(timeout,
                             a[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                             operation == FUTEX_WAIT_BITSET))
               ? 0
               : -ETIMEDOUT;
}

static long sleep_until(const struct timespec *time, clockid_t clock, bool is_absolute)
{
    if (!time || !is_valid(time))
        return -EINVAL;
    block(FOR_TIME, 0, deadline_of(time, clock, is_absolute));
    return 0;
}

static bool await_input(double deadline)
{
    waiting_for_input++;
    bool is_in_time = me->time < deadline && block(FOR_INPUT, 0, deadline);
    waiting_for_input--;
    return is_in_time;
}

/* Repeats a call that has been told not to wait, until it gives something. select() overwrites its
 * sets. */
static long repeat(long number, const long *a, double deadline)
{
    bool has_sets = number == SYS_pselect6;
    size_t bytes = has_sets && a[0] > 0 && a[0] <= FD_SETSIZE ? (size_t)(a[0] + 63) / 64 * 8 : 0;
    fd_set sets[3];
    for (size_t i = 0; i < 3; i++)
        if (bytes && a[i + 1])
            memcpy(&sets[i], (void *)a[i + 1], bytes);
    long result;
    while (((result = call_kernel(number, a)) == 0 || result == -EINTR) && await_input(deadline))
        for (size_t i = 0; i < 3; i++)
            if (bytes && a[i + 1])
                memcpy((void *)a[i + 1], &sets[i], bytes);
    return result == -EINTR ? 0 : result;
}

static double after_milliseconds(long count)
{
    return (int)count < 0 ? INFINITY : me->time + 1e6 * (int)count;
}

static long wait_in_virtual_time(long number, const long *a, uintptr_t caller)
{
    struct timespec none = {0};
    const struct timeval *interval = (const struct timeval *)a[4];
    switch (number) {
    case SYS_futex:
        return futex(a, caller);
    case SYS_nanosleep:
        return sleep_until((const struct timespec *)a[0], CLOCK_MONOTONIC, false);
    case SYS_clock_nanosleep:
        return sleep_until((const struct timespec *)a[2], (clockid_t)a[0], a[1] & TIMER_ABSTIME);
    case SYS_sched_yield:
        return yield_core(), 0;
    case SYS_poll:
    case SYS_ppoll:
        return repeat(SYS_poll, (const long[6]){a[0], a[1]},
                      number == SYS_poll ? after_milliseconds(a[2])
                                         : deadline_of((const struct timespec *)a[2], 0, false));
    case SYS_select:
    case SYS_pselect6:
        return repeat(SYS_pselect6, (const long[6]){a[0], a[1], a[2], a[3], (long)&none},
                      number == SYS_pselect6 ? deadline_of((const struct timespec *)a[4], 0, false)
                      : interval             ? me->time + 1e9 * (double)interval->tv_sec +
                                       1e3 * (double)interval->tv_usec
                                 : INFINITY);
    case SYS_wait4:
        return repeat(number, (const long[6]){a[0], a[1], a[2] | WNOHANG, a[3]},
                      a[2] & WNOHANG ? 0 : INFINITY);
    default:
        return repeat(SYS_epoll_wait, (const long[6]){a[0], a[1], a[2]}, after_milliseconds(a[3]));
    }
}

/* Whether a call on that file would sleep. A pipe with room takes PIPE_BUF bytes, and maybe no
 * more. */
static bool would_wait(long file, short events, long flags)
{
    struct pollfd entry = {(int)file, events, 0};
    return !(flags & MSG_DONTWAIT) && poll(&entry, 1, 0) <= 0 &&
           !(fcntl((int)file, F_GETFL) & O_NONBLOCK);
}

static long use_file(long number, const long *a, short events, long flags)
{
    enter(0);
    struct stat facts;
    long done = 0, result;
    bool is_cut = number == SYS_write && a[2] > PIPE_BUF && fstat((int)a[0], &facts) == 0 &&
                  (S_ISFIFO(facts.st_mode) || S_ISSOCK(facts.st_mode));
    do {
        while (events && would_wait(a[0], events, flags))
            await_input(INFINITY);
        leave(), is_outside = false;
        result = call_kernel(
            number, is_cut ? (const long[6]){a[0], a[1] + done,
                                             a[2] - done < PIPE_BUF ? a[2] - done : PIPE_BUF}
                           : a);
        enter(0);
        if (waiting_for_input)
            wake(FOR_INPUT, 0, UINT32_MAX, UINT32_MAX, me->time);
    } while (is_cut && result > 0 && (done += result) < a[2]);
    leave();
    return done ? done : result;
}

bool emulate_wait(long number, const long *a, uintptr_t caller, long *result)
{
    bool is_alone = shared->threads == 1;
    switch (number) {
    case SYS_wait4:
        if (is_alone)
            return false;
        __attribute__((fallthrough));
    case SYS_futex:
    case SYS_nanosleep:
    case SYS_clock_nanosleep:
    case SYS_sched_yield:
    case SYS_poll:
    case SYS_ppoll:
    case SYS_select:
    case SYS_pselect6:
    case SYS_epoll_wait:
    case SYS_epoll_pwait:
        enter(0);
        *result = wait_in_virtual_time(number, a, caller);
        leave();
        return true;
    case SYS_read:
    case SYS_readv:
    case SYS_accept:
    case SYS_accept4:
    case SYS_recvfrom:
    case SYS_recvmsg:
        return !is_alone && (*result = use_file(number, a, POLLIN,
                                                number == SYS_recvfrom  ? a[3]
                                                : number == SYS_recvmsg ? a[2]
                                                                        : 0),
                             true);
    case SYS_write:
    case SYS_writev:
    case SYS_sendto:
    case SYS_sendmsg:
        return !is_alone && (*result = use_file(number, a, POLLOUT,
                                                number == SYS_sendto    ? a[3]
                                                : number == SYS_sendmsg ? a[2]
                                                                        : 0),
                             true);
    case SYS_close:
    case SYS_connect:
    case SYS_shutdown:
        return waiting_for_input && (*result = use_file(number, a, 0, 0), true);
    default:
        return false;
    }
}
