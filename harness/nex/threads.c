/* Who runs when. Threads share the virtual cores as under a fair kernel: one that waits takes the
 * core of one that has had half a slice more. Of those on cores, the earliest has the turn. */
#include "nex/nex.h"

#include <errno.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double SLIP_EPOCH = 20e6;
/* How long libgomp would spin before it slept. */
static const double SPIN_TIME = 3e6;
enum { MOST_IDLE_TICKS = 50, MOST_NAMED = 12 };

Shared *shared;
_Thread_local Thread *me;
_Thread_local volatile bool is_outside;

static Thread threads[MOST_HOST_THREADS], *end = threads, *running;
static struct {
    bool is_taken;
    double idle_since;
} cores[MOST_CORES];
static uint32_t queued;
static double horizon;        /* The running thread is the earliest until then. */
static double least_share;    /* of those that can run */
static int32_t *leaving_word; /* of a thread that has ended, but which the kernel may still have */

#define EACH_THREAD(t) for (Thread * (t) = threads; (t) < end; (t)++)

_Noreturn void fail(const char *fmt, ...)
{
    va_list args;
    is_outside = false;
    va_start(args, fmt);
    vsnprintf(shared->fault, sizeof shared->fault, fmt, args);
    va_end(args);
    _exit(1);
}

void charge(double nanoseconds)
{
    me->time += nanoseconds, me->busy += nanoseconds, me->share += nanoseconds,
        shared->busy += nanoseconds;
    me->idle_ticks = nanoseconds > 0 ? 0 : me->idle_ticks;
}

static void seat(Thread *t, uint32_t core)
{
    t->state = ON_CORE, t->core = core, cores[core].is_taken = true;
    t->seated = t->time = fmax(t->time, cores[core].idle_since);
}

static void log_span(const Thread *t)
{
    if (shared->rules.wants_spans && t->time > t->seated && shared->span_count < MOST_SPANS)
        shared->spans[shared->span_count++] = (CoreSpan){t->seated, t->time, t->number, t->core};
}

/* Of those that are ready at that time or, if none is, the first to be. */
static Thread *first_in_queue(double time)
{
    Thread *best = NULL;
    EACH_THREAD (t)
        if (t->state == QUEUED &&
            (!best ||
             (fmax(t->time, best->time) <= time ? t->share < best->share : t->time < best->time)))
            best = t;
    return best;
}

static void vacate(ThreadState state)
{
    Thread *next = queued ? first_in_queue(me->time) : NULL;
    log_span(me);
    cores[me->core].is_taken = false, cores[me->core].idle_since = me->time;
    me->state = state, queued += state == QUEUED;
    if (next)
        seat(next, me->core), queued--;
    horizon = -INFINITY;
}

/* Gives whether it has a core. A thread whose clock is past that time never really slept. */
static bool make_ready(Thread *t, double time, double latency)
{
    uint32_t best = MOST_CORES;
    for (uint32_t c = 0; c < shared->rules.cores; c++)
        if (!cores[c].is_taken && (best == MOST_CORES || fmax(time, cores[c].idle_since) <
                                                             fmax(time, cores[best].idle_since)))
            best = c;
    t->time = time < t->time ? t->time : time + (best < MOST_CORES ? latency : 0);
    t->share = fmax(t->share, least_share - shared->rules.slice / 2);
    if (best < MOST_CORES)
        seat(t, best);
    else
        t->state = QUEUED, queued++;
    horizon = -INFINITY;
    return best < MOST_CORES;
}

static Thread *longest_waiting(Reason reason, uintptr_t key, uint32_t bits)
{
    Thread *best = NULL;
    EACH_THREAD (t)
        if (t->state == BLOCKED && t->reason == reason && t->key == key && t->bits & bits &&
            (!best || t->time < best->time))
            best = t;
    return best;
}

/* A thread may have reached one of libgomp's barriers earlier than another in real time, and later
 * in virtual time. Nothing of ours runs before that barrier, so the one that opens it makes up for
 * that. */
uint32_t wake(Reason reason, uintptr_t key, uint32_t bits, uint32_t most, double time)
{
    const HostRules *rules = &shared->rules;
    uint32_t count = 0;
    EACH_THREAD (t)
        if (reason == FOR_FUTEX && most > 1 && t->state == BLOCKED && t->key == key && t->spins)
            time = me->time = fmax(me->time, t->time);
    for (Thread *t; count < most && (t = longest_waiting(reason, key, bits)); count++) {
        bool is_awake = time < t->time || (t->spins && rules->spins && time < t->time + SPIN_TIME);
        if (make_ready(t, time, is_awake ? 0 : rules->wake_latency) && !is_awake &&
            reason == FOR_FUTEX)
            charge(rules->wake_cost / me->warps[me->depth].factor);
    }
    return count;
}

static _Noreturn void report_deadlock(void)
{
    char text[sizeof shared->fault] = "";
    uint32_t named = 0;
    EACH_THREAD (t) {
        size_t used = strlen(text);
        if (t->state != BLOCKED || named++ >= MOST_NAMED)
            continue;
        if (t->reason == FOR_INTERRUPT)
            snprintf(text + used, sizeof text - used,
                     "\n  thread %u waits for an interrupt from %s, which is idle", t->number,
                     shared->devices[t->key].name);
        else if (t->reason == FOR_FUTEX)
            snprintf(
                text + used, sizeof text - used,
                "\n  thread %u has waited since %.6f s for the lock, condition or thread at %#lx",
                t->number, t->time / 1e9, t->key);
        else
            snprintf(text + used, sizeof text - used, "\n  thread %u sleeps for ever", t->number);
    }
    shared->is_deadlock = true;
    fail("deadlock: no thread of the program can ever run again%s%s", text,
         named > MOST_NAMED ? "\n  ..." : "");
}

typedef struct {
    Thread *first, *due; /* the earliest on a core, and the first to time out */
    double second;       /* the time of the next on a core */
    bool awaits_input, awaits_interrupt;
} Outlook;

static Outlook look_around(const Thread *besides)
{
    Outlook o = {.second = INFINITY};
    double least = INFINITY;
    EACH_THREAD (t) {
        least = t->state == ON_CORE || t->state == QUEUED ? fmin(least, t->share) : least;
        if (t->state == ON_CORE && t != besides) {
            bool is_first =
                !o.first || t->time < o.first->time || (t->time == o.first->time && t == me);
            o.second = fmin(o.second, !is_first ? t->time : o.first ? o.first->time : INFINITY);
            o.first = is_first ? t : o.first;
        } else if (t->state == BLOCKED) {
            o.due = t->deadline < (o.due ? o.due->deadline : INFINITY) ? t : o.due;
            o.awaits_input |= t->reason == FOR_INPUT,
                o.awaits_interrupt |= t->reason == FOR_INTERRUPT;
        }
    }
    least_share = isfinite(least) ? fmax(least_share, least) : least_share;
    return o;
}

/* Input from outside takes no virtual time, so those that wait for some just try again. */
static void retry_input(void)
{
    EACH_THREAD (t)
        if (t->state == BLOCKED && t->reason == FOR_INPUT)
            make_ready(t, shared->now, 0);
}

static Thread *choose_next(void)
{
    for (;;) {
        Outlook o = look_around(NULL);
        double deadline = o.due ? o.due->deadline : INFINITY,
               next = fmin(deadline, o.first ? o.first->time : INFINITY),
               sync =
                   shared->are_devices_busy ? devices_time + shared->rules.sync_period : INFINITY;
        if (shared->are_devices_busy && next > devices_time &&
            (next >= sync || (!o.first && o.awaits_interrupt))) {
            ask(ASK_INTERRUPT, 0, 0, 0, next);
        } else if (o.due && deadline == next) {
            shared->now = fmax(shared->now, next), o.due->has_timed_out = true;
            make_ready(o.due, deadline, 0);
            if (!o.first)
                retry_input();
        } else if (o.first) {
            shared->now = fmax(shared->now, next), horizon = fmin(sync, fmin(deadline, o.second));
            return o.first;
        } else if (o.awaits_input) {
            nanosleep(&(struct timespec){0, 5000000}, NULL);
            mark_clocks(), retry_input();
        } else {
            report_deadlock();
        }
    }
}

void await_turn(void)
{
    futex_await(&me->turn, 1, NULL);
    me->turn = 0;
    while (leaving_word && __atomic_load_n(leaving_word, __ATOMIC_ACQUIRE))
        sched_yield();
    leaving_word = NULL;
    mark_clocks();
}

static void hand_over(Thread *next)
{
    shared->switches++;
    __atomic_store_n(&running, next, __ATOMIC_RELAXED);
    futex_set(&next->turn, 1);
}

static void run_next(Thread *next)
{
    if (next != me)
        hand_over(next), await_turn();
}

void synchronise(void)
{
    if (me->warps[me->depth].slips && me->time < shared->now + SLIP_EPOCH)
        return;
    const Thread *rival = queued ? first_in_queue(me->time) : NULL;
    if (rival && rival->time <= me->time && rival->share + shared->rules.slice / 2 <= me->share)
        charge(shared->rules.switch_cost), vacate(QUEUED);
    if (me->time > horizon || me->warps[me->depth].slips)
        run_next(choose_next());
}

bool block(Reason reason, uintptr_t key, double deadline)
{
    me->reason = reason, me->key = key, me->deadline = deadline, me->has_timed_out = false;
    if (reason == FOR_FUTEX && (queued || !me->spins || !shared->rules.spins))
        charge(shared->rules.switch_cost / me->warps[me->depth].factor);
    vacate(BLOCKED);
    run_next(choose_next());
    me->bits = UINT32_MAX, me->spins = false;
    return !me->has_timed_out;
}

/* Where its time stands still, a thread that spins would keep the turn for ever. So it lets another
 * go on. */
static void stand_back(void)
{
    Outlook o = look_around(me);
    if (!o.first && o.due)
        o.due->has_timed_out = true, make_ready(o.due, o.due->deadline, 0);
    if (queued)
        vacate(QUEUED);
    o = look_around(me);
    horizon = -INFINITY;
    if (o.first)
        run_next(o.first);
    else if (shared->are_devices_busy && isfinite(shared->rules.sync_period))
        ask(ASK_INTERRUPT, 0, 0, 0, INFINITY);
}

void yield_core(void)
{
    if (queued)
        charge(shared->rules.switch_cost), vacate(QUEUED);
    if (shared->rules.is_declared || isinf(me->warps[me->depth].factor))
        stand_back();
    else
        run_next(choose_next());
}

/* The kernel gives the timer's signal to any thread. */
void handle_tick(int signal, siginfo_t *info, void *context)
{
    int saved = errno;
    const Thread *own = __atomic_load_n(&running, __ATOMIC_RELAXED);
    (void)context;
    if (is_outside) {
        enter(overheads.tick);
        if (++me->idle_ticks >= MOST_IDLE_TICKS)
            me->idle_ticks = 0, stand_back();
        else
            synchronise();
        leave();
    } else if (own != me && info->si_code == SI_TIMER) {
        syscall(SYS_tgkill, shared->process, own->id, signal);
    }
    errno = saved;
}

Thread *new_thread(void)
{
    Thread *t = threads;
    while (t < end && t->state != UNUSED)
        t++;
    if (t == threads + MOST_HOST_THREADS)
        fail("the program has more than %d threads at once", MOST_HOST_THREADS);
    end += t == end;
    *t = (Thread){.number = (uint32_t)shared->threads, .bits = UINT32_MAX, .warps[0].factor = 1};
    return t;
}

void admit_thread(Thread *t)
{
    shared->threads++, t->share = least_share;
    make_ready(t, me->time, shared->rules.wake_latency);
}

void start_threads(void)
{
    shared->threads = 0, running = me = new_thread(), shared->threads = 1;
    me->id = (int32_t)syscall(SYS_gettid), me->time = shared->now;
    seat(me, 0);
}

bool end_thread(void)
{
    me->depth = 0;
    synchronise();
    bool has_others = false;
    EACH_THREAD (t)
        has_others |= t != me && t->state != UNUSED;
    if (!has_others)
        return false;
    vacate(UNUSED);
    if (me->exit_word)
        wake(FOR_FUTEX, (uintptr_t)me->exit_word, UINT32_MAX, UINT32_MAX, me->time);
    Thread *next = choose_next();
    leaving_word = me->exit_word;
    hand_over(next);
    return true;
}

void end_program(void)
{
    me->depth = 0;
    synchronise();
    set_timer(0);
    EACH_THREAD (t) {
        shared->busy -= t->state == ON_CORE ? fmax(0, t->time - fmax(me->time, t->seated)) : 0;
        t->time = fmin(t->time, me->time);
        if (t->state == ON_CORE)
            log_span(t), t->seated = t->time;
    }
    shared->now = me->time;
}
