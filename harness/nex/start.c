/* Takes the program over before any of its libraries has started, and measures what the runtime
 * costs it. */
#include "nex/nex.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { SAMPLES = 15, BATCH = 16, CALIBRATION_PERIOD = 200000 };

Overheads overheads;

static int by_size(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median(double *samples)
{
    qsort(samples, SAMPLES, sizeof *samples, by_size);
    return samples[SAMPLES / 2];
}

static void call_runtime(void)
{
    enter(0), leave();
}

static void call_kernel_natively(void)
{
    is_outside = false, getppid(), is_outside = true;
}

static void call_kernel_trapped(void)
{
    getppid();
}

/* What a thread is charged for it. */
static double cost_of(void (*action)(void))
{
    double samples[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        double before = me->time;
        leave();
        for (size_t n = 0; n < BATCH; n++)
            action();
        enter(0);
        samples[i] = (me->time - before) / BATCH;
    }
    return median(samples);
}

static volatile sig_atomic_t ticks;

static void count_tick(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info, (void)context;
    ticks++;
}

/* The gap that a tick leaves in a loop which reads the clock. */
static double cost_of_tick(void)
{
    double samples[SAMPLES];
    catch_signal(TICK_SIGNAL, count_tick);
    set_timer(CALIBRATION_PERIOD);
    for (size_t i = 0; i < SAMPLES; i++) {
        double earlier = real_time(CLOCK_MONOTONIC), last = earlier;
        for (sig_atomic_t seen = ticks; ticks == seen;)
            earlier = last, last = real_time(CLOCK_MONOTONIC);
        samples[i] = real_time(CLOCK_MONOTONIC) - earlier;
    }
    set_timer(0);
    return median(samples);
}

static void calibrate(void)
{
    Thread before = *me;
    double busy = shared->busy;
    uint64_t traps = shared->traps;
    Overheads found = {cost_of(call_runtime),
                       cost_of(call_kernel_trapped) - cost_of(call_kernel_natively),
                       cost_of(touch_for_calibration), cost_of_tick()};
    overheads = found, *me = before, shared->busy = busy, shared->traps = traps;
}

/* The C library has no environment yet. A child process finds the variable too, and is left alone.
 */
__attribute__((constructor)) static void start(int count, char **words, char **environment)
{
    (void)count, (void)words;
    while (*environment && strncmp(*environment, SHARED_VARIABLE "=", sizeof SHARED_VARIABLE) != 0)
        environment++;
    char *rest = NULL;
    long file = *environment ? strtol(*environment + sizeof SHARED_VARIABLE, &rest, 10) : -1;
    double loading = real_time(CLOCK_THREAD_CPUTIME_ID);
    start_clocks();
    if (file < 0 || strtol(rest, NULL, 10) != getppid())
        return;
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, (int)file, 0);
    if (shared == MAP_FAILED)
        return;
    bool is_first = !shared->threads;
    shared->is_attached = true, shared->process = getpid();
    start_threads();
    mark_clocks();
    start_devices((int)file);
    start_calls();
    if (!shared->rules.is_declared)
        calibrate(), charge(is_first ? loading : 0);
    catch_signal(TICK_SIGNAL, handle_tick);
    set_timer(shared->device_count ? shared->rules.epoch : 0);
    mark_clocks();
    leave();
}
