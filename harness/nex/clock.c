/* Real time, as it is charged to threads, and virtual time, as the program reads it. */
#include "nex/nex.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <sys/time.h>

/* Of a longer stretch, the kernel is asked whether the thread really ran. That costs too much for
 * all. */
static const double LONG_STRETCH = 20e3;
/* An overhead is a mean, so what a stretch is too short for is owed by the next, up to this. */
static const double MOST_DEBT = 5e3;

static int (*native_clock)(clockid_t, struct timespec *);
static int64_t monotonic_origin, calendar_origin;

static int call_clock(clockid_t clock, struct timespec *into)
{
    return native_clock ? native_clock(clock, into) : (int)syscall(SYS_clock_gettime, clock, into);
}

static int64_t nanoseconds_of(struct timespec time)
{
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

static struct timespec as_timespec(int64_t nanoseconds)
{
    return (struct timespec){nanoseconds / 1000000000, nanoseconds % 1000000000};
}

double real_time(clockid_t clock)
{
    struct timespec time;
    call_clock(clock, &time);
    return (double)(nanoseconds_of(time) - (clock == CLOCK_MONOTONIC ? monotonic_origin : 0));
}

void start_clocks(void)
{
    struct timespec time;
    *(void **)&native_clock = dlsym(RTLD_NEXT, "clock_gettime");
    call_clock(CLOCK_MONOTONIC, &time), monotonic_origin = nanoseconds_of(time);
    call_clock(CLOCK_REALTIME, &time), calendar_origin = nanoseconds_of(time);
}

void mark_clocks(void)
{
    me->cpu_mark = real_time(CLOCK_THREAD_CPUTIME_ID), me->wall_mark = real_time(CLOCK_MONOTONIC);
}

void enter(double overhead)
{
    is_outside = false;
    double now = real_time(CLOCK_MONOTONIC), stretch = now - me->resumed;
    if (stretch > LONG_STRETCH) {
        double passed = now - me->wall_mark, before = me->cpu_mark;
        mark_clocks();
        stretch -= fmax(0, passed - (me->cpu_mark - before));
    }
    stretch -= me->debt + overhead;
    me->debt = fmin(fmax(0, -stretch), MOST_DEBT);
    if (stretch > 0 && !shared->rules.is_declared)
        charge(stretch / me->warps[me->depth].factor);
}

void leave(void)
{
    me->resumed = real_time(CLOCK_MONOTONIC);
    is_outside = true;
}

static int64_t origin_of(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI
               ? calendar_origin
               : monotonic_origin;
}

bool read_clock(clockid_t clock, struct timespec *into)
{
    if (clock < 0 || clock > CLOCK_TAI)
        return false;
    *into = as_timespec(clock == CLOCK_THREAD_CPUTIME_ID    ? llround(me->busy)
                        : clock == CLOCK_PROCESS_CPUTIME_ID ? llround(shared->busy)
                                                            : origin_of(clock) + llround(me->time));
    return true;
}

double deadline_of(const struct timespec *timeout, clockid_t clock, bool is_absolute)
{
    if (!timeout || timeout->tv_sec > INT64_MAX / 2000000000)
        return INFINITY;
    return is_absolute ? (double)(nanoseconds_of(*timeout) - origin_of(clock))
                       : me->time + (double)nanoseconds_of(*timeout);
}

void set_timer(double period)
{
    static int32_t timer = -1;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = TICK_SIGNAL};
    struct itimerspec times = {as_timespec((int64_t)period), as_timespec((int64_t)period)};
    if ((timer < 0 && syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer) != 0) ||
        syscall(SYS_timer_settime, timer, 0, &times, NULL) != 0)
        fail("the kernel gives the program no timer");
}

/* These do not call the kernel, so they have to be replaced. Threads meet at each, so that time
 * never runs backwards between them. */
EXPORTED int hook_clock_gettime(clockid_t clock, struct timespec *into) __asm__("clock_gettime");
int hook_clock_gettime(clockid_t clock, struct timespec *into)
{
    if (!is_outside)
        return call_clock(clock, into);
    enter(overheads.call);
    synchronise();
    int result = read_clock(clock, into) ? 0 : call_clock(clock, into);
    leave();
    return result;
}

EXPORTED int hook_gettimeofday(struct timeval *restrict into,
                               void *restrict zone) __asm__("gettimeofday");
int hook_gettimeofday(struct timeval *restrict into, void *restrict zone)
{
    struct timespec now;
    hook_clock_gettime(CLOCK_REALTIME, &now);
    if (into)
        *into = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    if (zone)
        *(struct timezone *)zone = (struct timezone){0};
    return 0;
}

EXPORTED time_t hook_time(time_t *into) __asm__("time");
time_t hook_time(time_t *into)
{
    struct timespec now;
    hook_clock_gettime(CLOCK_REALTIME, &now);
    if (into)
        *into = now.tv_sec;
    return now.tv_sec;
}

EXPORTED int hook_timespec_get(struct timespec *into, int base) __asm__("timespec_get");
int hook_timespec_get(struct timespec *into, int base)
{
    return base == TIME_UTC && hook_clock_gettime(CLOCK_REALTIME, into) == 0 ? base : 0;
}
