/* The runtime that is preloaded into a program, after NEX (Ma et al., SOSP 2025).
 *
 * One thread runs at a time: that whose virtual clock is earliest. It runs natively until it
 * synchronises, calls the kernel, touches an accelerator or is interrupted by the timer, and the
 * time that this took is added to its clock. So nothing here needs a lock. Times are in
 * nanoseconds. */
#ifndef NEX_NEX_H
#define NEX_NEX_H

#include "stack/shared.h"

#include <math.h>
#include <signal.h>
#include <ucontext.h>

#define EXPORTED __attribute__((visibility("default")))
#define TICK_SIGNAL 64
enum { DEEPEST_WARP = 32 };

typedef enum { UNUSED, ON_CORE, QUEUED, BLOCKED } ThreadState;
typedef enum { FOR_TIME, FOR_FUTEX, FOR_INPUT, FOR_INTERRUPT } Reason;

typedef struct {
    double factor;
    bool slips;
} Warp;

typedef struct {
    ThreadState state;
    uint32_t number, core;
    double time, busy;
    double share;  /* its claim to a core: the least goes first */
    double seated; /* since when it has its core */

    /* While it is blocked. */
    Reason reason;
    uintptr_t key; /* a futex, or a device */
    uint32_t bits;
    double deadline;
    bool has_timed_out, spins;

    Warp warps[DEEPEST_WARP + 1];
    uint32_t depth, idle_ticks;

    /* In real time. */
    double resumed, debt; /* when it left the runtime; what the runtime has cost it since */
    double wall_mark, cpu_mark;
    uint32_t turn;
    int32_t id, *exit_word;
    ucontext_t start;
} Thread;

extern Shared *shared;
extern _Thread_local Thread *me;
/* The kernel's switch for this thread's system calls: true while the program's own code runs. */
extern _Thread_local volatile bool is_outside;

/* What it costs the program to get here and back in each way. */
typedef struct {
    double call, system_call, fault, tick;
} Overheads;
extern Overheads overheads;

/* clock.c */
double real_time(clockid_t clock);
void start_clocks(void);
/* Charges this thread for its time since leave(). */
void enter(double overhead);
void leave(void);
/* After the thread has slept for real. */
void mark_clocks(void);
/* False for a clock that is left as it is. */
bool read_clock(clockid_t clock, struct timespec *into);
/* The virtual time of a timeout, which is infinite for NULL. */
double deadline_of(const struct timespec *timeout, clockid_t clock, bool is_absolute);
void set_timer(double period);

/* threads.c */
_Noreturn void fail(const char *fmt, ...) __attribute__((format(printf, 1, 2)));
void start_threads(void);
Thread *new_thread(void);
/* For a thread that the kernel has started, and for that thread itself. */
void admit_thread(Thread *thread);
void await_turn(void);
/* Lets earlier threads catch up. */
void synchronise(void);
void charge(double nanoseconds);
/* Gives false if the deadline came first. */
bool block(Reason reason, uintptr_t key, double deadline);
/* Wakes up to `most`, and gives how many. */
uint32_t wake(Reason reason, uintptr_t key, uint32_t bits, uint32_t most, double time);
void yield_core(void);
void handle_tick(int signal, siginfo_t *info, void *context);
/* Hands the turn on. False if there is no other thread. */
bool end_thread(void);
void end_program(void);

/* calls.c and waits.c. Results are the kernel's, with errors negative. */
typedef void Handler(int signal, siginfo_t *info, void *context);
void catch_signal(int signal, Handler *handler);
void start_calls(void);
long call_kernel(long number, const long *arguments);
/* A fault that is not ours goes where the program wants it. */
void pass_signal_on(int signal, siginfo_t *info, void *context);
/* False if that call never waits. */
bool emulate_wait(long number, const long *arguments, uintptr_t caller, long *result);

/* devices.c */
extern const struct cyclebench_stack STACK_CALLS;
void start_devices(int file);
uint32_t ask(Question question, uint32_t device, uint32_t offset, uint32_t value, double time);
/* How far the accelerators have been brought. */
extern double devices_time;
/* Of a trapped access, with nothing done. */
void touch_for_calibration(void);

#endif
