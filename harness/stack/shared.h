/* The memory that cyclebench shares with its runtime inside a program. The runtime keeps the
 * threads' time, and cyclebench the accelerators'; only one of the two runs at any moment. Times
 * are in nanoseconds. */
#ifndef STACK_SHARED_H
#define STACK_SHARED_H

#include <linux/futex.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Holds the number of the file. */
#define SHARED_VARIABLE "CYCLEBENCH_SHARED"

enum {
    MOST_HOST_THREADS = 1024,
    MOST_CORES = 1024,
    MOST_DEVICES = 64,
    MOST_BUFFERS = 1 << 16,
    MOST_SPANS = 1 << 20
};
enum { LINE_BYTES = 64, REGISTER_BYTES = 256, NAME_BYTES = 64 };
/* The buffers follow the rest in the same file. */
enum { BUFFERS_OFFSET = 1 << 25, BUFFERS_BYTES = 1 << 30 };

typedef struct {
    uint32_t cores;
    double epoch, slice;
    double sync_period;      /* 0 is eager, and infinity lazy */
    double register_latency; /* one way */
    /* Of the kernel: from a wake-up on an idle core to the thread's running, and what that costs
     * its waker; and a switch on one core. */
    double wake_latency, wake_cost, switch_cost;
    bool is_declared; /* Native code takes no time. */
    bool spins;       /* OpenMP would, if it were let. */
    bool wants_spans;
} HostRules;

typedef enum { ASK_ADVANCE, ASK_INTERRUPT, ASK_READ, ASK_WRITE, ASK_END } Question;
enum { MAIL_ANSWERED, MAIL_ASKED };

/* Each first brings the accelerators up to `time`, but ASK_INTERRUPT stops at an interrupt. */
typedef struct {
    uint32_t state;
    uint32_t question, device, offset, value;
    double time;
} Mailbox;

typedef struct {
    char name[NAME_BYTES];
    uint64_t interrupts;
    double interrupt_time; /* of the last, as the host sees it */
} SharedDevice;

typedef struct {
    uint32_t address, bytes;
} SharedBuffer;

/* A thread on a core. */
typedef struct {
    double from, to;
    uint32_t thread, core;
} CoreSpan;

typedef struct {
    int32_t process;
    HostRules rules;
    Mailbox mail;
    uint32_t device_count;
    bool are_devices_busy;
    SharedDevice devices[MOST_DEVICES];

    /* From the runtime. */
    bool is_attached, has_ended;
    double now, busy; /* the latter of all threads */
    uint64_t threads, switches, traps, children;
    char fault[2048];
    bool is_deadlock;
    uint32_t buffer_count, span_count;
    SharedBuffer buffers[MOST_BUFFERS]; /* by address */
    CoreSpan spans[MOST_SPANS];
} Shared;
_Static_assert(sizeof(Shared) <= BUFFERS_OFFSET, "the buffers follow");

static inline void futex_set(uint32_t *word, uint32_t value)
{
    __atomic_store_n(word, value, __ATOMIC_RELEASE);
    syscall(SYS_futex, word, FUTEX_WAKE, 1, NULL, NULL, 0);
}

/* Gives whether the word has that value, which it always has after no `timeout`. */
static inline bool futex_await(uint32_t *word, uint32_t value, const struct timespec *timeout)
{
    for (uint32_t seen; (seen = __atomic_load_n(word, __ATOMIC_ACQUIRE)) != value;)
        if (syscall(SYS_futex, word, FUTEX_WAIT, seen, timeout, NULL, 0) != 0 && timeout)
            return __atomic_load_n(word, __ATOMIC_ACQUIRE) == value;
    return true;
}

#endif
