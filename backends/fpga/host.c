/* One launch runs at a time. Meanwhile the host reads the reports of the one before, and writes the
 * commands of the one after. */
#include "fpga/card.h"

enum { USUAL_BEATS = 1 << 14 };

typedef struct {
    Card *card;
    Job *job;
    Feeder feeder;
    Observer observer;
    uint32_t commands, reports; /* which buffer of each pair the launch has */
    uint32_t ready, unread;     /* beats in the other ones */
    uint64_t clocks;            /* of the launch */
} Host;

Card describe_card(const Case *c, Shapes shapes, uint32_t copies)
{
    uint32_t row = beats_for((uint64_t)copies * MAX(shapes.seed_bits, shapes.fed_bits));
    return (Card){c, shapes, copies, MAX(USUAL_BEATS, MAX(row + 1, shapes.report_beats)),
                  .calls = NULL};
}

static bool move(Host *h, uint32_t buffer, uint32_t first, uint32_t beats, Error *error)
{
    double start = now_seconds();
    bool ok = !beats || h->card->calls->move(h->card, buffer, (size_t)first * BEAT_BYTES,
                                             (size_t)beats * BEAT_BYTES, error);
    h->job->busy.transfers += now_seconds() - start;
    h->job->busy.moved_bytes += (uint64_t)beats * BEAT_BYTES;
    return ok;
}

static bool work_on_others(Host *h, Error *error)
{
    uint32_t commands = COMMAND_BUFFER + !h->commands, reports = REPORT_BUFFER + !h->reports,
             unread = h->unread;
    h->unread = 0;
    if (!h->ready) {
        h->ready = feed_commands(&h->feeder, h->card->buffers[commands]);
        if (!move(h, commands, 0, h->ready, error))
            return false;
    }
    return move(h, reports, 0, unread, error) &&
           observe_reports(&h->observer, h->card->buffers[reports], unread, error);
}

static bool read_status(Host *h, Receipt *status, Error *error)
{
    const Card *card = h->card;
    if (!move(h, REPORT_BUFFER + h->reports, card->beats, 1, error))
        return false;
    memcpy(status, card->buffers[REPORT_BUFFER + h->reports] + (size_t)card->beats * BEAT_WORDS,
           sizeof *status);
    if (status->token != card->launches || status->beats > card->beats ||
        status->beats % card->shapes.report_beats || (status->is_paused && !status->beats))
        return unavailable(error, "the kernel ended without a sound status; see `xbutil examine`");
    if (status->has_fault)
        return unavailable(error, "the card's memory refused the kernel; see `xbutil examine`");
    h->job->busy.clocks += status->clocks, h->job->busy.active_clocks += status->active_clocks;

    h->card->report_beats += status->beats;
    h->unread = status->beats, h->reports = !h->reports;
    return true;
}

static bool launch(Host *h, Receipt *status, Error *error)
{
    Card *card = h->card;
    bool overlaps = card->c->settings->has_pipeline;
    KernelArguments arguments = {.reports = REPORT_BUFFER + h->reports,
                                 .report_beats = card->beats,
                                 .token = ++card->launches};
    if (!status->is_paused) {
        h->commands = !h->commands, h->clocks = h->feeder.clocks + card->beats;
        arguments.command_beats = h->ready, h->ready = 0;
    }
    arguments.commands = COMMAND_BUFFER + h->commands;
    if (!card->calls->start(card, arguments, error))
        return false;
    /* Whatever else fails, the kernel must end before its buffers are freed. */
    bool ok = !overlaps || work_on_others(h, error);
    return card->calls->wait(card, h->clocks, ok ? error : &(Error){0}) && ok &&
           read_status(h, status, error) && (overlaps || work_on_others(h, error));
}

static Lane *open_lanes(Arena *arena, Job *job, uint32_t count)
{
    Lane *lanes = NEW(arena, Lane, count);
    for (uint32_t i = 0; i < count; i++)
        lanes[i] = lane_open(job);
    return lanes;
}

static bool work(void *context, Error *error)
{
    Host *h = context;
    Receipt status = {0};
    bool ok = work_on_others(h, error);
    while (ok && (h->ready || status.is_paused))
        ok = launch(h, &status, error);
    return ok && work_on_others(h, error);
}

bool run_on_card(Card *card, Job *job, Error *error)
{
    Arena arena = {0};
    Host h = {card, job, .feeder = {card, job, open_lanes(&arena, job, card->copies), .count = 0},
              .observer = {card, job, open_lanes(&arena, job, card->copies), .rounds = 0}};
    card->report_beats = 0;
    bool ok = run_threads(job, 1, work, &h, error);
    card->image_words = h.feeder.image_words;
    for (uint32_t i = 0; i < card->copies; i++) {
        lane_close(&h.feeder.lanes[i]);
        lane_close(&h.observer.lanes[i]);
    }
    arena_free(&arena);
    return ok;
}
