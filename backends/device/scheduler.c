/* A job is cut into groups of stimuli. Each device has some stations, each a queue with a thread of
 * its own, which takes one group after another through launch after launch. A station is strictly
 * serial; the pipeline of RTLflow (Lin et al., ICPP 2022, section 3.2.3) arises between stations,
 * as one fills its inputs while another's kernels run. Devices share a job the same way. */
#include "device/scheduler.h"

#include "base/file.h"
#include "device/exchange.h"
#include "device/group.h"
#include "run/instances.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>

enum {
    FEWEST_STATIONS = 2,
    MOST_STATIONS = 4, /* of a device, in a pipeline */
    INPUT_BYTES = 2 << 20,
    REPORT_BYTES = 32 << 20,
    MOST_LANES_WITH_FILES = 4096, /* Each has windows on those. */
};

typedef struct Station {
    Unit *unit;
    void *queue;
    Sizes sizes;
    uint32_t most_cycles;
    Word *inputs, *reports;
} Station;

typedef struct {
    Scheduler *scheduler;
    Job *job;
    pthread_mutex_t lock;
    uint32_t started;
    /* How many stations are at work on the host, and are waiting for a device, since when. */
    int on_host, on_device;
    double since;
} Run;

const Word *constants_of(Arena *arena, const Case *c, const DeviceProgram *program, size_t *bytes,
                         Error *error)
{
    size_t own = program->constants.count * sizeof(Word),
           images = c->job.image_file >= 0 ? c->job.image_bytes : 0;
    Buffer all = {.arena = arena};
    if (images > UINT32_MAX)
        return unavailable(error,
                           "a device takes at most 4 GiB of images; run fewer stimuli at once"),
               NULL;
    append_bytes(&all, program->constants.at, own);
    *bytes = own + images;
    return !images || read_file(format(arena, "/proc/self/fd/%d", c->job.image_file), &all, error)
               ? (const void *)all.bytes
               : NULL;
}

void describe_program(Arena *arena, Build *build, const DeviceProgram *program)
{
    build->mode = format(arena, "%s%s", SCHEDULE_NAMES[program->schedule],
                         build->c->settings->has_pipeline ? "" : ", no pipeline");
    if (program->roll)
        describe_roll(arena, build, program->roll);
}

static void change_phase(Run *r, int to_host, int to_device)
{
    pthread_mutex_lock(&r->lock);
    double now = now_seconds();
    r->job->busy.host += r->on_host ? now - r->since : 0;
    r->job->busy.overlap += r->on_host && r->on_device ? now - r->since : 0;
    r->on_host += to_host, r->on_device += to_device, r->since = now;
    pthread_mutex_unlock(&r->lock);
}

/* Kernels of several queues may run at once, and that time counts once. */
static void account(Run *r, Unit *unit, const double marks[MARKS])
{
    pthread_mutex_lock(&r->lock);
    Busy *busy = &r->job->busy;
    busy->transfers +=
        marks[MARK_KERNELS] - marks[MARK_UPLOAD] + marks[MARK_END] - marks[MARK_DOWNLOAD];
    if (marks[MARK_DOWNLOAD] > marks[MARK_KERNELS]) {
        busy->device +=
            fmax(0, marks[MARK_DOWNLOAD] - fmax(marks[MARK_KERNELS], unit->busy_until)) /
            r->scheduler->units.count;
        unit->busy_until = fmax(unit->busy_until, marks[MARK_DOWNLOAD]);
    }
    pthread_mutex_unlock(&r->lock);
}

/* With no bytes to upload there are no kernels, and with no cycles the kernel is the one that
 * powers on. */
static bool exchange(Run *r, const Station *s, size_t upload, uint32_t cycles, size_t download,
                     Error *error)
{
    const Driver *d = r->scheduler->driver;
    void *q = s->queue;
    double marks[MARKS];
    change_phase(r, -1, 1);
    bool ok = d->mark(q, MARK_UPLOAD, error) && (!upload || d->upload(q, upload, error)) &&
              d->mark(q, MARK_KERNELS, error);
    if (ok && upload && !cycles)
        ok = d->clear_state(q, error) && d->launch(q, KERNEL_POWER_ON, error);
    if (ok && cycles)
        ok = d->launch(q, KERNEL_RUN, error) &&
             (s->unit->program->schedule == SCHEDULE_FUSED || d->launch_cycles(q, cycles, error));
    ok = ok && d->mark(q, MARK_DOWNLOAD, error) && (!download || d->download(q, download, error)) &&
         d->mark(q, MARK_END, error) && d->wait(q, marks, error);
    change_phase(r, 1, -1);
    if (ok)
        account(r, s->unit, marks);
    return ok;
}

static bool run_group(Run *r, const Station *s, Group *g, uint64_t first, Error *error)
{
    bool ok = exchange(r, s, start_group(g, first, (uint32_t)MIN(g->stride, r->job->count - first)),
                       0, 0, error);
    while (ok && g->running) {
        size_t upload = prepare_launch(g), certain = certain_reports(g);
        if (!exchange(r, s, upload, g->cycles, certain, error))
            return false;
        size_t actual = actual_reports(g);
        if (actual < certain || actual > s->sizes.reports)
            return unavailable(
                error, "the device did not run its kernels rightly: their reports are damaged");
        ok = actual == certain || exchange(r, s, 0, 0, actual, error);
        if (ok)
            take_reports(g);
    }
    return ok;
}

static bool work(void *context, Error *error)
{
    Run *r = context;
    Job *job = r->job;
    const Station *s =
        &r->scheduler->stations[__atomic_fetch_add(&r->started, 1, __ATOMIC_RELAXED)];
    Arena arena = {0};
    change_phase(r, 1, 0);
    Group g = {.c = r->scheduler->c,
               .program = s->unit->program,
               .job = job,
               .inputs = s->inputs,
               .reports = s->reports,
               .stride = s->sizes.lanes,
               .most_cycles = s->most_cycles,
               .lanes = NEW(&arena, Lane, s->sizes.lanes),
               .outputs = NEW(&arena, Word, s->unit->program->report_words)};
    for (uint32_t i = 0; i < g.stride; i++)
        g.lanes[i] = lane_open(job);
    bool ok = true;
    for (uint64_t first; ok && job_claim(job, g.stride, &first);)
        ok = run_group(r, s, &g, first, error);
    if (!ok)
        __atomic_store_n(&job->claimed, job->count, __ATOMIC_RELAXED);
    for (uint32_t i = 0; i < g.stride; i++)
        lane_close(&g.lanes[i]);
    arena_free(&arena);
    change_phase(r, -1, 0);
    return ok;
}

/* The longest launch whose rows fit the buffers, and those buffers. */
static void size_buffers(Station *s, const Job *job, uint32_t lanes)
{
    const DeviceProgram *p = s->unit->program;
    size_t row = lanes * sizeof(Word), cycles = MIN(REPORT_CYCLES, job->cycles);
    bool has_table = job->table_file >= 0,
         has_reports = wants_every_cycle(job) || p->layout.alarm != NO_SLOT;
    if (has_table)
        cycles = MIN(cycles, 1 + INPUT_BYTES / (row * (p->fed.count + 1)));
    if (has_reports)
        cycles = MIN(cycles, 1 + (wants_every_cycle(job) ? INPUT_BYTES : REPORT_BYTES) /
                                     (row * p->report_words));
    s->most_cycles = (uint32_t)cycles;
    s->sizes = (Sizes){lanes, lanes / p->tile * p->tile_bytes,
                       CONTROL_WORDS * sizeof(Word) +
                           row * MAX(p->seeded.count + 1, p->fed.count * (has_table ? cycles : 1)),
                       row * (1 + p->report_words * (has_reports ? cycles : 1))};
}

/* An equal share of the job, or as much of that as fits. A fifth of the memory stays free, for the
 * driver and for spilled registers. */
static bool size_station(Station *s, const Scheduler *scheduler, const Job *job, uint32_t stations,
                         Error *error)
{
    uint64_t tile = s->unit->program->tile,
             room = s->unit->free_bytes / 5 * 4 /
                    ((stations + scheduler->units.count - 1) / scheduler->units.count);
    uint64_t lanes = scheduler->c->settings->group.value
                         ? MIN(job->count, scheduler->c->settings->group.value)
                         : (job->count + stations - 1) / stations;
    if (job->table_file >= 0 || job->trace_file >= 0 || job->image_file >= 0 || job->wants_text)
        lanes = MIN(lanes, MOST_LANES_WITH_FILES);
    for (uint32_t kernel = 0; kernel < kernel_count(s->unit->program); kernel++)
        lanes = MIN(lanes, INT32_MAX / kernel_width(s->unit->program, kernel));
    for (uint64_t tiles = (lanes + tile - 1) / tile; tiles; tiles = tiles * 7 / 8) {
        size_buffers(s, job, (uint32_t)(tiles * tile));
        if (s->sizes.state + s->sizes.inputs + s->sizes.reports <= room &&
            s->sizes.state <= s->unit->largest_buffer)
            return true;
    }
    return unavailable(
        error,
        "the device is out of memory: %" PRIu64 " stimuli need %zu MB, and it has %" PRIu64
        " MB free; try --pipeline no, or the cpu backend",
        tile, (s->sizes.state + s->sizes.inputs + s->sizes.reports + 999999) / 1000000,
        MIN(s->unit->free_bytes, s->unit->largest_buffer) / 1000000);
}

static bool open_stations(Scheduler *scheduler, const Job *job, uint32_t count, Error *error)
{
    if (count != scheduler->station_count)
        close_queues(scheduler);
    if (!scheduler->stations && !(scheduler->stations = calloc(count, sizeof(Station))))
        return unavailable(error, "out of memory");
    scheduler->station_count = count;
    for (uint32_t i = 0; i < count; i++) {
        Station *s = &scheduler->stations[i], old = *s;
        s->unit = &scheduler->units.at[i % scheduler->units.count];
        if (!size_station(s, scheduler, job, count, error))
            return false;
        if (s->queue && (s->sizes.lanes != old.sizes.lanes || s->sizes.inputs != old.sizes.inputs ||
                         s->sizes.reports != old.sizes.reports)) {
            scheduler->driver->close(s->queue);
            s->queue = NULL;
        }
        if (!s->queue && !(s->queue = scheduler->driver->open(s->unit->device, s->sizes, &s->inputs,
                                                              &s->reports, error)))
            return false;
    }
    return true;
}

bool run_on_devices(Scheduler *scheduler, Job *job, uint32_t threads, Error *error)
{
    uint32_t tile = scheduler->units.at->program->tile, devices = scheduler->units.count;
    uint32_t each = scheduler->c->settings->has_pipeline
                        ? MAX(FEWEST_STATIONS, MIN(MOST_STATIONS, threads / devices))
                        : 1;
    uint32_t count =
        (uint32_t)MIN(MIN(each * devices, MOST_THREADS), (job->count + tile - 1) / tile);
    Run run = {.scheduler = scheduler, .job = job, .lock = PTHREAD_MUTEX_INITIALIZER};
    return open_stations(scheduler, job, count, error) &&
           run_threads(job, count, work, &run, error);
}

void close_queues(Scheduler *scheduler)
{
    for (uint32_t i = 0; scheduler->stations && i < scheduler->station_count; i++)
        if (scheduler->stations[i].queue)
            scheduler->driver->close(scheduler->stations[i].queue);
    free(scheduler->stations);
    scheduler->stations = NULL, scheduler->station_count = 0;
}
