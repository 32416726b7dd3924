/* Small programs that are each bound by one thing, to hold virtual time against real time.
 *
 *     kernels compute | memory | locks | barriers | openmp [THREADS [ROUNDS]]
 *
 * There is a thread for each core by default, and two on one core. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_THREADS = 256, WORDS = 1 << 22 };

static uint32_t threads, rounds;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;
static uint64_t total;

/* A chain of dependent steps, of a few nanoseconds each. */
static uint64_t work(uint64_t x, uint64_t steps)
{
    while (steps--)
        x = (x ^ x >> 29) * 0xbf58476d1ce4e5b9U + 1;
    return x;
}

static uint64_t compute(uint64_t x)
{
    return work(x, 50000ULL * rounds);
}

static uint64_t memory(uint64_t x)
{
    uint64_t *words = malloc(WORDS * sizeof *words);
    if (!words)
        exit(1);
    for (size_t i = 0; i < WORDS; i++)
        words[i] = i * 0x9e3779b97f4a7c15U;
    for (uint64_t i = 0; i < 600ULL * rounds; i++)
        x = work(x + words[x >> 42], 1);
    free(words);
    return x;
}

/* Two thirds of the work hold the lock. */
static uint64_t locks(uint64_t x)
{
    for (uint32_t i = 0; i < rounds; i++) {
        x = work(x, 15000);
        pthread_mutex_lock(&lock);
        x = work(x, 30000);
        pthread_mutex_unlock(&lock);
    }
    return x;
}

/* In each round some other thread is the slowest. */
static uint64_t barriers(uint64_t x)
{
    for (uint32_t i = 0; i < rounds; i++) {
        x = work(x, 20000 + (x >> 32) % 50000);
        pthread_barrier_wait(&barrier);
    }
    return x;
}

static uint64_t (*kernel)(uint64_t seed);

static void *run(void *seed)
{
    __atomic_fetch_add(&total, kernel(*(const uint64_t *)seed), __ATOMIC_RELAXED);
    return NULL;
}

static void run_openmp(void)
{
    for (uint32_t i = 0; i < rounds; i++) {
#pragma omp parallel for num_threads(threads) reduction(+ : total)
        for (uint32_t t = 0; t < threads; t++)
            total += work(t, 20000 + (work(i * threads + t, 2) >> 32) % 50000);
        total = work(total, 5000);
    }
}

int main(int count, char **words)
{
    static const char *const NAMES[] = {"compute", "memory", "locks", "barriers", "openmp"};
    static uint64_t (*const KERNELS[])(uint64_t) = {compute, memory, locks, barriers, NULL};
    size_t index = 0;
    while (count > 1 && index < 5 && strcmp(words[1], NAMES[index]) != 0)
        index++;
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    threads = (uint32_t)(count > 2 ? strtol(words[2], NULL, 10) : cores < 2 ? 2 : cores);
    rounds = count > 3 ? (uint32_t)strtoul(words[3], NULL, 10) : 1000;
    if (index == 5 || !threads || threads > MOST_THREADS)
        return fputs("usage: kernels compute|memory|locks|barriers|openmp [THREADS [ROUNDS]]\n",
                     stderr),
               2;
    pthread_t ids[MOST_THREADS];
    uint64_t seeds[MOST_THREADS];
    pthread_barrier_init(&barrier, NULL, threads);
    if (!(kernel = KERNELS[index]))
        run_openmp();
    for (uint32_t t = 0; kernel && t < threads; t++)
        if (seeds[t] = t, pthread_create(&ids[t], NULL, run, &seeds[t]) != 0)
            return 1;
    for (uint32_t t = 0; kernel && t < threads; t++)
        pthread_join(ids[t], NULL);
    printf("%016llx\n", (unsigned long long)total);
    return 0;
}
