/* Reports come in the order of their cycles, and a round's are all there before the next one's.
 * Whatever breaks that rule is refused, since it would give a wrong result. */
#include "fpga/card.h"
#include "run/log.h"

static void start_round(Observer *o)
{
    uint64_t first = (uint64_t)o->rounds++ * o->card->copies;
    for (; o->running < o->card->copies && first + o->running < o->job->count; o->running++)
        lane_start(&o->lanes[o->running], first + o->running);
}

static bool take_report(Observer *o, const Report *report)
{
    Job *job = o->job;
    if (!o->running)
        start_round(o);
    if (report->round + 1 != o->rounds || report->lane >= o->card->copies)
        return false;
    Lane *lane = &o->lanes[report->lane];
    if (report->cycle < lane->cycle || report->cycle >= lane->end ||
        (wants_every_cycle(job) && report->cycle != lane->cycle))
        return false;
    lane->cycle = report->cycle;
    lane->digest = (Pair){report->digest[0], report->digest[1]};
    if (job->expected_at)
        lane_read(lane);
    lane_observe(lane, report->outputs);
    take_notices(lane, &o->card->c->design, report->outputs + job->outputs);
    lane_next(lane);
    if (lane->cycle == lane->end) {
        lane_finish(lane, report->outputs);
        o->running--;
    }
    return true;
}

bool observe_reports(Observer *o, const Word *buffer, uint32_t beats, Error *error)
{
    for (size_t beat = 0; beat < beats; beat += o->card->shapes.report_beats)
        if (!take_report(o, (const Report *)(buffer + beat * BEAT_WORDS)))
            return unavailable(error, "the kernel's reports are damaged; if it missed its timing, "
                                      "build it with a lower --megahertz");
    return true;
}
