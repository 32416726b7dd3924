/* The device's side of one stimulus, on a queue of its own, and the rounds in which it meets the
 * host (roll/rounds.c). The host gives the device all of a round's work at once, does its own, and
 * only then waits. */
#include "device/exchange.h"
#include "hybrid/hybrid.h"

typedef struct {
    Hybrid *hybrid;
    const Driver *driver;
    const DeviceProgram *program;
    void *queue;
    Word *inputs, *reports;
    Error error;
    double host, overlap, device, transfers; /* seconds */
    uint64_t moved_bytes;
} Link;

static void close_link(void *context)
{
    Link *link = context;
    Hybrid *hybrid = link->hybrid;
    if (link->queue)
        link->driver->close(link->queue);
    pthread_mutex_lock(&hybrid->lock);
    Busy *busy = hybrid->busy;
    busy->host += link->host, busy->overlap += link->overlap, busy->device += link->device;
    busy->transfers += link->transfers, busy->moved_bytes += link->moved_bytes;
    if (link->error.status && !hybrid->error.status)
        hybrid->error = link->error;
    pthread_mutex_unlock(&hybrid->lock);
    free(link);
}

static void *open_link(void *context, Error *error)
{
    Hybrid *hybrid = context;
    const Scheduler *scheduler = hybrid->device.context;
    const DeviceProgram *program = scheduler->units.at->program;
    size_t up = program->seeded.count + 1, down = 1;
    for (uint32_t i = 0; i < program->roll->rounds.count; i++) {
        up = MAX(up, program->roll->rounds.at[i].up.count);
        down = MAX(down, program->roll->rounds.at[i].down.count);
    }
    Link *link = calloc(1, sizeof *link);
    if (!link)
        return unavailable(error, "out of memory"), NULL;
    link->hybrid = hybrid, link->driver = scheduler->driver, link->program = program;
    Sizes sizes = {1, program->tile_bytes, (CONTROL_WORDS + up) * sizeof(Word),
                   down * sizeof(Word)};
    link->queue = link->driver->open(scheduler->units.at->device, sizes, &link->inputs,
                                     &link->reports, error);
    if (link->queue)
        return link;
    close_link(link);
    return NULL;
}

static bool upload(Link *link, size_t words)
{
    const Driver *d = link->driver;
    size_t bytes = (CONTROL_WORDS + words) * sizeof(Word);
    link->moved_bytes += bytes;
    return d->mark(link->queue, MARK_UPLOAD, &link->error) &&
           d->upload(link->queue, bytes, &link->error) &&
           d->mark(link->queue, MARK_KERNELS, &link->error);
}

static bool download(Link *link, size_t words)
{
    const Driver *d = link->driver;
    link->moved_bytes += words * sizeof(Word);
    return d->mark(link->queue, MARK_DOWNLOAD, &link->error) &&
           (!words || d->download(link->queue, words * sizeof(Word), &link->error)) &&
           d->mark(link->queue, MARK_END, &link->error);
}

static bool launch(Link *link, uint32_t kernel)
{
    return link->driver->launch(link->queue, kernel, &link->error);
}

static bool await_device(Link *link)
{
    double marks[MARKS];
    if (!link->driver->wait(link->queue, marks, &link->error))
        return false;
    link->device += marks[MARK_DOWNLOAD] - marks[MARK_KERNELS];
    link->transfers +=
        marks[MARK_KERNELS] - marks[MARK_UPLOAD] + marks[MARK_END] - marks[MARK_DOWNLOAD];
    return true;
}

/* The streams and the digest are the host's, so the device needs no seeds. */
static void power_on_link(void *context, const Lane *lane)
{
    Link *link = context;
    uint32_t seeds = link->program->seeded.count;
    memset(link->inputs, 0, (CONTROL_WORDS + seeds + 1) * sizeof(Word));
    link->inputs[CONTROL_LANES] = link->inputs[CONTROL_STRIDE] = link->inputs[CONTROL_CYCLES] = 1;
    link->inputs[CONTROL_WORDS + seeds] = image_start(link->program, lane);
    if (!link->error.status && upload(link, seeds + 1) &&
        link->driver->clear_state(link->queue, &link->error) && launch(link, KERNEL_POWER_ON) &&
        download(link, 0))
        await_device(link);
}

static Word *parcel_word(const Roll *roll, Banks banks, Parcel parcel, uint32_t i)
{
    uint32_t place = roll->layout.table.at[parcel.first + i];
    return (place & IN_NEXT_BANK ? banks.next : banks.now) + (place & ~IN_NEXT_BANK);
}

static double run_on_host(const State *state, Numbers stretches)
{
    if (!stretches.count)
        return 0;
    double start = now_seconds();
    run_stretches(state, stretches);
    return now_seconds() - start;
}

static bool start_device(Link *link, const Roll *roll, Banks banks, uint32_t index)
{
    const Round *round = &roll->rounds.at[index];
    link->inputs[CONTROL_PARITY] = banks.now > banks.next;
    for (uint32_t i = 0; i < round->up.count; i++)
        link->inputs[CONTROL_WORDS + i] = *parcel_word(roll, banks, round->up, i);
    bool ok = upload(link, round->up.count) &&
              (!round->up.count || launch(link, parcel_kernel(link->program, index, false)));
    for (uint32_t i = 0; ok && i < round->on_device.count; i++)
        ok = launch(link, FIRST_TASK + round->on_device.at[i]);
    return ok && (!round->down.count || launch(link, parcel_kernel(link->program, index, true))) &&
           download(link, round->down.count) && link->driver->flush(link->queue, &link->error);
}

static bool run_cycle(void *context, const State *state)
{
    Link *link = context;
    const Roll *roll = state->kernel->roll;
    Banks banks = banks_of(state);
    for (uint32_t index = 0; index < roll->rounds.count && !link->error.status; index++) {
        const Round *round = &roll->rounds.at[index];
        bool has_device = uses_device(round);
        link->host += run_on_host(state, round->before);
        if (has_device && !start_device(link, roll, banks, index))
            break;
        double seconds = run_on_host(state, round->during);
        link->host += seconds, link->overlap += has_device ? seconds : 0;
        if (has_device && !await_device(link))
            break;
        for (uint32_t i = 0; i < round->down.count; i++)
            *parcel_word(roll, banks, round->down, i) = link->reports[i];
    }
    return !link->error.status;
}

const Partner DEVICE_PARTNER = {open_link, power_on_link, run_cycle, close_link, NULL};
