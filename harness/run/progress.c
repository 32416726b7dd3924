/* A thread of its own draws the bar, so that simulators only ever raise a counter. */
#include "run/progress.h"

#include "base/process.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30, FRAME_NANOSECONDS = 200000000, SECOND_NANOSECONDS = 1000000000 };

struct Progress {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    const char *label;
    const uint64_t *counter;
    uint64_t total, earlier;
    double start;
    bool shown, ended;
};

static uint64_t done_so_far(const Progress *p)
{
    return p->earlier + (p->counter ? __atomic_load_n(p->counter, __ATOMIC_RELAXED) : 0);
}

static void draw(Progress *p)
{
    double elapsed = now_seconds() - p->start;
    p->shown = true;
    if (!p->total) {
        fprintf(stderr, "\r%s: %.0f s\033[K", p->label, elapsed);
        return;
    }
    double part = MIN(1.0, (double)done_so_far(p) / (double)p->total);
    char bar[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < part * BAR_WIDTH ? '#' : '-';
    fprintf(stderr, "\r%s [%s] %3.0f%%", p->label, bar, 100 * part);
    if (part > 0)
        fprintf(stderr, "  %.0f s left", elapsed * (1 - part) / part);
    fputs("\033[K", stderr);
}

static void hide(Progress *p)
{
    if (p->shown)
        fputs("\r\033[K", stderr);
    p->shown = false;
}

static void *animate(void *context)
{
    Progress *p = context;
    pthread_mutex_lock(&p->lock);
    while (!p->ended) {
        struct timespec next;
        clock_gettime(CLOCK_REALTIME, &next);
        next.tv_nsec += FRAME_NANOSECONDS;
        next.tv_sec += next.tv_nsec / SECOND_NANOSECONDS;
        next.tv_nsec %= SECOND_NANOSECONDS;
        if (pthread_cond_timedwait(&p->wake, &p->lock, &next) != 0 && (p->counter || !p->total))
            draw(p);
    }
    hide(p);
    pthread_mutex_unlock(&p->lock);
    return NULL;
}

Progress *progress_start(const char *label, uint64_t total)
{
    Progress *p = isatty(STDERR_FILENO) ? malloc(sizeof *p) : NULL;
    if (!p)
        return NULL;
    *p = (Progress){.lock = PTHREAD_MUTEX_INITIALIZER,
                    .wake = PTHREAD_COND_INITIALIZER,
                    .label = label,
                    .total = total,
                    .start = now_seconds()};
    if (pthread_create(&p->thread, NULL, animate, p) == 0)
        return p;
    free(p);
    return NULL;
}

void progress_follow(Progress *p, const uint64_t *counter)
{
    if (!p)
        return;
    pthread_mutex_lock(&p->lock);
    p->earlier = done_so_far(p);
    p->counter = counter;
    hide(p);
    pthread_mutex_unlock(&p->lock);
}

void progress_end(Progress *p)
{
    if (!p)
        return;
    pthread_mutex_lock(&p->lock);
    p->ended = true;
    pthread_cond_signal(&p->wake);
    pthread_mutex_unlock(&p->lock);
    pthread_join(p->thread, NULL);
    free(p);
}

void status_line(const char *text)
{
    enum { SECONDS_BETWEEN_LINES = 20, LONGEST = 78 };
    static double last;
    last = last > 0 ? last : now_seconds();
    if (isatty(STDERR_FILENO)) {
        fprintf(stderr, "\r%.*s\033[K", LONGEST, text ? text : "");
    } else if (text && now_seconds() - last > SECONDS_BETWEEN_LINES) {
        fprintf(stderr, "# %s\n", text);
        last = now_seconds();
    }
}
