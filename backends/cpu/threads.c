/* Pinning is only for speed, so a failure to pin is ignored. */
#include "cpu/threads.h"

#include "base/process.h"

#include <unistd.h>

enum { SPINS = 2000, SLEEP_MICROSECONDS = 100 };
static const double YIELD_SECONDS = 0.005;

static bool has_reached(const uint64_t *counter, uint64_t value)
{
    return __atomic_load_n(counter, __ATOMIC_ACQUIRE) >= value;
}

static void relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

double wait_for(const uint64_t *counter, uint64_t value, bool crowded)
{
    for (uint32_t spins = crowded ? 1 : SPINS; spins--; relax())
        if (has_reached(counter, value))
            return 0;
    double start = now_seconds(), waited = 0;
    for (; !has_reached(counter, value); waited = now_seconds() - start) {
        if (waited < YIELD_SECONDS)
            sched_yield();
        else
            usleep(SLEEP_MICROSECONDS);
    }
    return waited;
}

static _Thread_local cpu_set_t allowed;
static _Thread_local bool is_seated;

void sit_down(Seats *seats)
{
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    for (size_t i = 0; i < CPU_SETSIZE && !is_seated; i++) {
        size_t cpu = ((size_t)here + i) % CPU_SETSIZE;
        if (!CPU_ISSET(cpu, &allowed) ||
            __atomic_exchange_n(&seats->is_taken[cpu], true, __ATOMIC_RELAXED))
            continue;
        cpu_set_t own;
        CPU_ZERO(&own);
        CPU_SET(cpu, &own);
        is_seated = sched_setaffinity(0, sizeof own, &own) == 0;
    }
}

void stand_up(void)
{
    if (is_seated)
        sched_setaffinity(0, sizeof allowed, &allowed);
    is_seated = false;
}
