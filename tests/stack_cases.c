/* The programs of stack.t and dsim.t, each chosen by its name. Costs are declared in milliseconds.
 */
#include <cyclebench_stack.h>

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static long numbers[4];
static pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static pthread_barrier_t barrier;
static pthread_spinlock_t spin_lock;
static int ends[2];
static volatile int flag;

static void spend(double milliseconds)
{
    cyclebench_spend(1e6 * milliseconds);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e3 * (double)time.tv_sec + 1e-6 * (double)time.tv_nsec;
}

static void (*body)(long index);

static void *start(void *index)
{
    body(*(const long *)index);
    return NULL;
}

static void in_threads(long count, void (*function)(long))
{
    static pthread_t threads[2000];
    static long indexes[2000];
    body = function;
    for (long i = 0; i < count; i++)
        indexes[i] = i, pthread_create(&threads[i], NULL, start, &indexes[i]);
    for (long i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

static void burn(long steps)
{
    for (volatile long i = 0; i < steps; i++) {
    }
}

static void equal_work(long index)
{
    (void)index;
    spend(60);
}

static void critical_work(long index)
{
    (void)index;
    for (int i = 0; i < 5; i++)
        pthread_mutex_lock(locks), spend(2), pthread_mutex_unlock(locks);
}

static void spinning_work(long index)
{
    (void)index;
    pthread_spin_lock(&spin_lock), spend(3), pthread_spin_unlock(&spin_lock);
}

static void uneven_work(long index)
{
    for (long i = 0; i < 4; i++)
        spend((double)((index + i) % 4 + 1)), pthread_barrier_wait(&barrier);
}

static void piped_work(long index)
{
    static char bytes[2][200000];
    if (index)
        spend(7), flag = write(ends[1], bytes[1], sizeof bytes[1]) == sizeof bytes[1],
                  close(ends[1]);
    while (!index && read(ends[0], bytes[0], 1000) > 0)
        spend(0.01);
}

static void flagged_work(long index)
{
    if (index)
        usleep(2000), flag = 1;
    while (!flag) {
    }
}

static void crossed_work(long index)
{
    pthread_mutex_lock(&locks[index]), spend(1), pthread_mutex_lock(&locks[!index]);
}

static void parked_work(long index)
{
    (void)index;
    sleep(1);
}

static void on_signal(int signal)
{
    flag = signal, write(1, "handled\n", 8);
    if (signal == SIGSEGV)
        _exit(0);
}

static int run_openmp(void)
{
    int threads = 0;
#pragma omp parallel reduction(+ : threads)
    {
        threads++;
#pragma omp for schedule(static, 1)
        for (int i = 0; i < 4; i++)
            spend(4 - i);
#pragma omp for schedule(dynamic)
        for (int i = 0; i < 7; i++)
            spend(i ? 1 : 2);
#pragma omp critical
        spend(1);
    }
    return threads != 4;
}

static int sleep_in_every_way(void)
{
    struct timeval before, later;
    struct timespec end;
    sem_t never;
    double start = now();
    gettimeofday(&before, NULL), sem_init(&never, 0, 0);
    sleep(3600), usleep(1000), poll(NULL, 0, 2),
        select(0, NULL, NULL, NULL, &(struct timeval){0, 3000});
    clock_gettime(CLOCK_REALTIME, &end), end.tv_sec += 2;
    int status = sem_timedwait(&never, &end) == 0 || errno != ETIMEDOUT;
    gettimeofday(&later, NULL);
    printf("%.0f %.0f\n", now() - start,
           1e3 * (double)(later.tv_sec - before.tv_sec) +
               1e-3 * (double)(later.tv_usec - before.tv_usec));
    return status;
}

/* The accelerator `adder` of dsim.t: a task is one line, whose first word it raises by 1. */
static int use_device(const char *how)
{
    int device = cyclebench_device("adder", 0);
    volatile uint32_t *registers = cyclebench_registers(device),
                      *line = strcmp(how, "watched") ? cyclebench_buffer(64)
                                                     : cyclebench_task_buffer(64);
    *line = 41;
    double start = now();
    if (strcmp(how, "idle") == 0)
        cyclebench_wait(device);
    if (strcmp(how, "wide") == 0)
        return (int)*(volatile uint64_t *)registers;
    if (strcmp(how, "modify") == 0) {
        registers[1] = 5;
        __asm__ volatile("orl $2, %0" : "+m"(registers[1]));
        return registers[1] != 7;
    }
    registers[0] = cyclebench_address(line) + (strcmp(how, "outside") ? 0 : 64);
    if (strcmp(how, "both") == 0) {
        cyclebench_write(device + 1, 0, cyclebench_address(cyclebench_buffer(64)));
        cyclebench_wait(device + 1);
    }
    if (strcmp(how, "late") == 0) {
        while (*line == 41 && now() < start + 20)
            spend(0.5);
    } else if (strcmp(how, "watched") == 0) {
        while (*line == 41)
            spend(1e-4);
    } else {
        cyclebench_wait(device);
    }
    printf("%u %.0f\n", *line, 1e6 * (now() - start));
    return 0;
}

#define CASE(name) if (strcmp(words[1], name) == 0)

int main(int count, char **words)
{
    for (int i = 2; i < count && i < 6; i++)
        numbers[i - 2] = strtol(words[i], NULL, 10);
    pthread_barrier_init(&barrier, NULL, 4), pthread_spin_init(&spin_lock, 0);
    CASE("equal") in_threads(numbers[0], equal_work);
    CASE("critical") in_threads(4, critical_work);
    CASE("spinning") in_threads(3, spinning_work);
    CASE("uneven") in_threads(4, uneven_work);
    CASE("piped") return pipe(ends) || (in_threads(2, piped_work), !flag);
    CASE("flagged") in_threads(2, flagged_work);
    CASE("crossed") in_threads(2, crossed_work);
    CASE("parked") in_threads(numbers[0], parked_work);
    CASE("openmp") return run_openmp();
    CASE("sleeps") return sleep_in_every_way();
    CASE("amdahl") spend(20), cyclebench_compress((double)numbers[0]), spend(80), cyclebench_end();
    CASE("nested")
    cyclebench_compress(2), cyclebench_slip(), cyclebench_compress(5), spend(100), cyclebench_end(),
        spend(10);
    CASE("jump") cyclebench_jump(), spend(500), burn(numbers[0]), cyclebench_end();
    CASE("burn") cyclebench_compress((double)numbers[1]), burn(numbers[0]), cyclebench_end();
    CASE("cores") printf("%ld\n", sysconf(_SC_NPROCESSORS_ONLN));
    CASE("signal") return signal(SIGUSR1, on_signal), raise(SIGUSR1), spend(1), flag != SIGUSR1;
    CASE("guarded") signal(SIGSEGV, on_signal), raise(SIGSEGV);
    CASE("crash") __asm__ volatile("movl $1, 8" ::: "memory");
    CASE("pause") pause();
    CASE("forever") burn(__LONG_MAX__);
    CASE("device") return use_device(words[2]);
    return 0;
}
