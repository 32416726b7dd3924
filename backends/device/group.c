/* A launch runs many cycles without the host. A lane that finishes in the middle of one runs on,
 * but its report of that cycle holds its digest, and its later reports are ignored. */
#include "device/group.h"

#include "device/exchange.h"
#include "run/log.h"

static Word *input_row(const Group *g, size_t row)
{
    return g->inputs + CONTROL_WORDS + row * g->stride;
}

static size_t bytes_through(const Group *g, const Word *end)
{
    return (size_t)(end - g->inputs) * sizeof(Word);
}

size_t start_group(Group *g, uint64_t first, uint32_t count)
{
    g->count = g->running = count, g->cycle = 0;
    g->inputs[CONTROL_LANES] = count, g->inputs[CONTROL_STRIDE] = g->stride;
    memset(input_row(g, 0), 0, (g->program->seeded.count + 1) * sizeof(Word) * g->stride);
    for (uint32_t i = 0; i < count; i++) {
        Lane *lane = &g->lanes[i];
        lane_start(lane, first + i);
        uint32_t row = 0;
        input_row(g, row++)[i] = lane->digest.a;
        input_row(g, row++)[i] = lane->digest.b;
        for (uint32_t word = 0; word < g->job->inputs; word++) {
            if (job_feeds(g->job)[word].kind <= FEED_CHOICE) {
                input_row(g, row++)[i] = lane->streams[word].a;
                input_row(g, row++)[i] = lane->streams[word].b;
            }
        }
        input_row(g, row)[i] = image_start(g->program, lane);
    }
    return bytes_through(g, input_row(g, g->program->seeded.count + 1));
}

static bool is_running(const Lane *lane)
{
    return lane->cycle < lane->end;
}

/* A launch ends where a reset does, and where the lanes' windows on their tables do. */
static uint32_t launch_length(const Group *g)
{
    const Job *job = g->job;
    uint64_t cycles = MIN(g->most_cycles, job->cycles - g->cycle), window = g->lanes->table.rows;
    if (job->table_file >= 0)
        return (uint32_t)MIN(cycles, window - g->cycle % window);
    return (uint32_t)MIN(cycles, steady_cycles(g->job, g->cycle));
}

/* The last fed word may be the one that says that the lane is running. */
static void feed_lanes(Group *g, uint32_t first, uint32_t end, uint32_t rows)
{
    Numbers fed = g->program->fed;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t i = first; i < end; i++) {
            Lane *lane = &g->lanes[i];
            bool has_stimulus = i < g->count && is_running(lane);
            if (has_stimulus) {
                lane->cycle = g->cycle + row;
                lane_read(lane);
            }
            for (uint32_t k = 0; k < fed.count; k++)
                input_row(g, (size_t)row * fed.count + k)[i] =
                    !has_stimulus                ? 0
                    : fed.at[k] < g->job->inputs ? lane_value(lane, &job_feeds(g->job)[fed.at[k]])
                                                 : 1;
        }
    }
}

size_t prepare_launch(Group *g)
{
    enum { LINE_LANES = 16 }; /* These fill a cache line of each row together. */
    g->cycles = launch_length(g);
    uint32_t fed = g->program->fed.count, rows = g->job->table_file >= 0 ? g->cycles : 1;
    g->inputs[CONTROL_CYCLES] = g->cycles;
    g->inputs[CONTROL_ROW] = rows > 1 ? fed * g->stride : 0;
    g->inputs[CONTROL_REPORT_FROM] =
        wants_every_cycle(g->job) ? 0 : g->cycles - (g->cycle + g->cycles == g->job->cycles);
    for (uint32_t first = 0; first < g->count; first += LINE_LANES)
        feed_lanes(g, first, MIN(first + LINE_LANES, g->stride), rows);
    return bytes_through(g, input_row(g, (size_t)rows * fed));
}

static size_t report_bytes(const Group *g, size_t reports)
{
    return (1 + reports * g->program->report_words) * g->stride * sizeof(Word);
}

size_t certain_reports(const Group *g)
{
    return report_bytes(g, g->cycles - g->inputs[CONTROL_REPORT_FROM]);
}

size_t actual_reports(const Group *g)
{
    uint32_t most = 0;
    for (uint32_t i = 0; i < g->count; i++)
        most = MAX(most, g->reports[i]);
    return report_bytes(g, most);
}

static void take_report(Group *g, Lane *lane, const Word *report, const uint32_t *last_row)
{
    uint32_t cycle = report[REPORT_CYCLE];
    for (size_t word = REPORT_OUTPUTS; word < g->program->report_words; word++)
        g->outputs[word - REPORT_OUTPUTS] = report[word * g->stride];
    lane->cycle = g->cycle + cycle;
    lane->row = last_row ? last_row - (size_t)(g->cycles - 1 - cycle) * g->job->row_words : NULL;
    lane->digest =
        (Pair){report[REPORT_DIGEST * g->stride], report[(REPORT_DIGEST + 1) * g->stride]};
    lane_observe(lane, g->outputs);
    take_notices(lane, &g->c->design, g->outputs + g->job->outputs);
}

void take_reports(Group *g)
{
    for (uint32_t i = 0; i < g->count; i++) {
        Lane *lane = &g->lanes[i];
        const uint32_t *last_row = lane->row;
        if (!is_running(lane))
            continue;
        for (size_t n = 0; n < g->reports[i] && !lane->outcome.stopped; n++)
            take_report(g, lane, g->reports + (1 + n * g->program->report_words) * g->stride + i,
                        last_row);
        lane->cycle = MIN(lane->end, g->cycle + g->cycles) - 1;
        lane_next(lane);
        if (!is_running(lane)) {
            lane_finish(lane, g->outputs);
            g->running--;
        }
    }
    g->cycle += g->cycles;
}
