/* Threads in virtual time never sleep in the kernel, so what that would cost is measured once, with
 * two real threads. */
#include "base/process.h"
#include "stack/program.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

enum { ROUNDS = 101 };
/* Long enough for the other core to go idle. */
static const double PAUSE = 100e-6;

typedef struct {
    uint32_t asked, answered;
    double woken;
} Pair;

static void *echo(void *context)
{
    Pair *pair = context;
    for (uint32_t round = 1; round <= ROUNDS; round++) {
        futex_await(&pair->asked, round, NULL);
        pair->woken = now_seconds();
        futex_set(&pair->answered, round);
    }
    return NULL;
}

static int by_size(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median_nanoseconds(double *seconds)
{
    qsort(seconds, ROUNDS, sizeof *seconds, by_size);
    return 1e9 * seconds[ROUNDS / 2];
}

/* With the other thread on that processor, which is this one's or not. */
static void time_pair(size_t processor, bool is_apart, HostRules *rules)
{
    Pair pair = {0};
    pthread_t thread;
    cpu_set_t set = {0};
    double calls[ROUNDS], wakes[ROUNDS], trips[ROUNDS];
    CPU_SET(processor, &set);
    if (pthread_create(&thread, NULL, echo, &pair) != 0)
        return;
    pthread_setaffinity_np(thread, sizeof set, &set);
    for (uint32_t round = 1; round <= ROUNDS; round++) {
        for (double end = now_seconds() + PAUSE; is_apart && now_seconds() < end;) {
        }
        double start = now_seconds();
        futex_set(&pair.asked, round);
        calls[round - 1] = now_seconds() - start;
        futex_await(&pair.answered, round, NULL);
        wakes[round - 1] = pair.woken - start, trips[round - 1] = now_seconds() - start;
    }
    pthread_join(thread, NULL);
    if (is_apart)
        rules->wake_cost = median_nanoseconds(calls),
        rules->wake_latency = median_nanoseconds(wakes);
    else
        rules->wake_latency = rules->switch_cost = median_nanoseconds(trips) / 2;
}

void measure_kernel(HostRules *rules)
{
    cpu_set_t allowed, own = {0};
    size_t here = (size_t)MAX(0, sched_getcpu()), other = 0;
    CPU_SET(here, &own);
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0 ||
        sched_setaffinity(0, sizeof own, &own) != 0)
        return;
    while (other < CPU_SETSIZE && (other == here || !CPU_ISSET(other, &allowed)))
        other++;
    time_pair(here, false, rules);
    if (other < CPU_SETSIZE && rules->cores > 1)
        time_pair(other, true, rules);
    sched_setaffinity(0, sizeof allowed, &allowed);
}
