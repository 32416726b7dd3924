/* From the clocks of a few emulated copies to the time of many on a card. */
#include "fpga/tools.h"

#include <math.h>

static const double LAUNCH_SECONDS = 100e-6;

double project_seconds(const Card *emulated, Job *job, Target target, double bytes_per_second)
{
    const Busy *busy = &job->busy;
    double rounds = 0, active = 0, count = (double)job->count;
    for (uint64_t first = 0; first < job->count; first += target.copies, rounds++) {
        uint64_t longest = 0;
        for (uint64_t i = first; i < MIN(job->count, first + target.copies); i++)
            longest = MAX(longest, job_outcomes(job)[i].cycles);
        active += (double)longest;
    }
    /* A report takes a clock for each beat, and an image of one stimulus for each word, however
     * many copies there are. The other stalls are taken to come once in each round. */
    double own = (double)(emulated->report_beats + emulated->image_words);
    double stalls = fmax(0, (double)(busy->clocks - busy->active_clocks) - own) /
                    ceil(count / emulated->copies);
    /* Rows grow with the copies. Those of a table hide the cycles that they feed. */
    bool has_table = job->table_file >= 0;
    double seeds = rounds * beats_for((uint64_t)target.copies * emulated->shapes.seed_bits);
    double rows = rounds * (has_table ? (double)job->cycles : 2) *
                  beats_for((uint64_t)target.copies * emulated->shapes.fed_bits);
    double clocks = (has_table ? rows : active + rows) + seeds + own + rounds * stalls;
    double beats =
        seeds + rows + (double)emulated->report_beats + (double)emulated->image_words / BEAT_WORDS;
    double launches = ceil(fmax(beats / emulated->beats, clocks / LAUNCH_CLOCKS));
    return fmax(clocks / (1e6 * target.megahertz), beats * BEAT_BYTES / bytes_per_second) +
           launches * LAUNCH_SECONDS;
}
