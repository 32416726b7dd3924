/* Commands are cut wherever a buffer or a launch's share of clocks runs out, so that a stimulus of
 * any length fits, and a kernel that hangs is soon noticed. */
#include "fpga/card.h"

static uint32_t room(const Feeder *f)
{
    return (uint32_t)((f->end - f->next) / BEAT_WORDS);
}

/* Returns the zeroed beats for its rows. */
static Word *add_command(Feeder *f, const void *command, size_t size, uint32_t beats)
{
    Word *start = memset(f->next, 0, ((size_t)beats + 1) * BEAT_BYTES);
    f->next += ((size_t)beats + 1) * BEAT_WORDS, f->clocks += beats + 1;
    return (Word *)memcpy(start, command, size) + BEAT_WORDS;
}

static uint32_t row_beats(const Feeder *f, uint32_t bits)
{
    return beats_for((uint64_t)f->card->copies * bits);
}

static uint32_t lane_bit(const Feeder *f, uint32_t bits, uint32_t lane)
{
    return row_beats(f, bits) * BEAT_BITS - (f->card->copies - lane) * bits;
}

static bool start_round(Feeder *f)
{
    Job *job = f->job;
    uint32_t bits = f->card->shapes.seed_bits, copies = f->card->copies;
    uint64_t first;
    if (room(f) <= row_beats(f, bits) || !job_claim(job, copies, &first))
        return false;
    f->count = (uint32_t)MIN(copies, job->count - first), f->cycle = 0;
    SeedCommand command = {DO_SEED,
                           1,
                           (uint32_t)(first / copies),
                           f->count,
                           (uint32_t)(job->cycles - 1),
                           wants_every_cycle(job)};
    Word *row = add_command(f, &command, sizeof command, row_beats(f, bits));
    for (uint32_t i = 0; i < f->count; i++) {
        Lane *lane = &f->lanes[i];
        lane_start(lane, first + i);
        Word *seed = row + lane_bit(f, bits, i) / WORD_BITS;
        for (uint32_t word = 0; word < job->inputs; word++)
            if (job_feeds(job)[word].kind <= FEED_CHOICE)
                *seed++ = lane->streams[word].a, *seed++ = lane->streams[word].b;
    }
    f->image_lane = f->image_row = 0, f->run = f->lanes->image;
    f->clocks += f->card->shapes.fill_rows;
    return true;
}

static uint32_t memory_handle(const Case *c, uint32_t loaded)
{
    uint32_t handle = 1;
    for (uint32_t i = 0; i + 1 < loaded; i++)
        handle += words_for(c->design.memories.at[c->bench.loaded.at[i]].width);
    return handle;
}

static bool load_rows(Feeder *f)
{
    const uint32_t *run = f->run;
    if (!run[RUN_MEMORY]) {
        f->run = f->job->has_many_images && ++f->image_lane < f->count
                     ? f->lanes[f->image_lane].image
                     : NULL;
        return true;
    }
    uint32_t words = run[RUN_ROW_WORDS], fitting = (MAX(1, room(f)) - 1) * BEAT_WORDS / words;
    if (!fitting)
        return false;
    LoadCommand command = {DO_LOAD,
                           MIN(fitting, run[RUN_ROWS] - f->image_row),
                           f->job->has_many_images ? f->image_lane : EVERY_LANE,
                           memory_handle(f->card->c, run[RUN_MEMORY]),
                           run[RUN_ROW] + f->image_row,
                           words};
    size_t count = (size_t)command.rows * words;
    if (count)
        memcpy(add_command(f, &command, sizeof command, beats_for(count * WORD_BITS)),
               run + RUN_HEAD + (size_t)f->image_row * words, count * sizeof(Word));
    f->clocks += count, f->image_words += f->job->has_many_images ? count : 0;
    if ((f->image_row += command.rows) == run[RUN_ROWS])
        f->run = next_run(run), f->image_row = 0;
    return true;
}

static void fill_row(Feeder *f, Word *row)
{
    const Feed *feeds = job_feeds(f->job);
    for (uint32_t i = 0; i < f->count; i++) {
        Lane *lane = &f->lanes[i];
        lane->cycle = f->cycle;
        lane_read(lane);
        for (uint32_t word = 0, at = lane_bit(f, f->card->shapes.fed_bits, i);
             word < f->job->inputs; word++) {
            if (feeds[word].kind < FEED_STEP)
                continue;
            uint32_t width = bit_length(feeds[word].mask);
            bits_move(row, at, &(Word){lane_value(lane, &feeds[word])}, 0, width);
            at += width;
        }
    }
}

static bool feed_rows(Feeder *f)
{
    uint32_t beats = row_beats(f, f->card->shapes.fed_bits),
             fitting = (MAX(1, room(f)) - 1) / beats;
    FeedCommand command = {DO_FEED, 1,
                           (uint32_t)MIN(LAUNCH_CLOCKS, steady_cycles(f->job, f->cycle))};
    if (!fitting)
        return false;
    if (f->job->table_file >= 0)
        command = (FeedCommand){DO_FEED, (uint32_t)MIN(fitting, f->job->cycles - f->cycle), 1};
    Word *rows = add_command(f, &command, sizeof command, command.rows * beats);
    for (size_t i = 0; i < command.rows;
         i++, f->cycle += command.cycles, f->clocks += command.cycles)
        fill_row(f, rows + i * beats * BEAT_WORDS);
    return true;
}

uint32_t feed_commands(Feeder *f, Word *buffer)
{
    f->next = buffer, f->end = buffer + (size_t)f->card->beats * BEAT_WORDS, f->clocks = 0;
    for (bool goes_on = true; goes_on && f->clocks < LAUNCH_CLOCKS;)
        goes_on = !f->count || f->cycle == f->job->cycles ? start_round(f)
                  : f->run                                ? load_rows(f)
                                                          : feed_rows(f);
    return f->card->beats - room(f);
}
