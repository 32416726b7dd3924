/* One stimulus at a time on its way through a simulator, which does this:
 *
 *   for (lane_start(); lane.cycle < lane.end; lane_next()) {
 *       lane_inputs();  lane_outputs();  lane_notice() for each task that runs
 *   }
 *   lane_finish();
 *
 * A kernel that has the stream and the digest in its logic uses the parts of those functions.
 * Peers compile this header too, so it needs only others like it and is valid C++. */
#ifndef RUN_LANE_H
#define RUN_LANE_H

#include "ir/notice.h"
#include "run/job.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/uio.h>

enum {
    WINDOW_WORDS = 1 << 13,
    WINDOW_ROWS = 12, /* It has a multiple of these, so that no batch of cycles lies across two. */
    REPORT_CYCLES = 1 << 12,
    TEXT_BYTES = 1 << 14,
    LOGGED_FAILURES = 10
};

/* Whole rows of a file, for consecutive cycles. */
typedef struct {
    uint32_t *words;
    uint64_t rows, row_words, next;
} Window;

typedef struct {
    Job *job;
    uint64_t index, cycle, end;
    uint64_t reported; /* cycles, to the progress bar */
    Outcome outcome;
    Pair digest, *streams;
    Window table, trace;
    const uint32_t *row; /* of the table, in this cycle */
    void *images;
    const uint32_t *image; /* this stimulus's runs, or NULL */
    char *text;            /* not yet written */
    size_t text_size;
} Lane;

static inline void *lane_memory(Job *job, size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        job_fail(job, ENOMEM);
    return memory;
}

static inline void check_transfer(Job *job, ssize_t moved, size_t size, int32_t if_short)
{
    if (moved != (ssize_t)size)
        job_fail(job, moved < 0 ? errno : if_short);
}

static inline Window window_open(Job *job, int32_t file, uint32_t row_words)
{
    Window window = {NULL,
                     (WINDOW_WORDS / WINDOW_ROWS / (row_words + 1) + 1) * (uint64_t)WINDOW_ROWS,
                     row_words, 0};
    if (file >= 0)
        window.words = (uint32_t *)lane_memory(job, window.rows * row_words, sizeof(uint32_t));
    return window;
}

/* If that fails, job_claim() gives no more work. */
static inline Lane lane_open(Job *job)
{
    Lane lane;
    memset(&lane, 0, sizeof lane);
    lane.job = job;
    lane.streams = (Pair *)lane_memory(job, job->inputs, sizeof(Pair));
    lane.table = window_open(job, job->table_file, job->row_words);
    lane.trace = window_open(job, job->trace_file, job->outputs);
    lane.text = job->wants_text ? (char *)lane_memory(job, TEXT_BYTES, 1) : NULL;
    if (job->image_file >= 0)
        lane.images = mmap(NULL, job->image_bytes, PROT_READ, MAP_SHARED, job->image_file, 0);
    if (lane.images == MAP_FAILED)
        lane.images = NULL, job_fail(job, errno);
    return lane;
}

static inline void lane_close(Lane *lane)
{
    free(lane->streams);
    free(lane->table.words);
    free(lane->trace.words);
    free(lane->text);
    if (lane->images)
        munmap(lane->images, lane->job->image_bytes);
}

static inline void lane_start(Lane *lane, uint64_t index)
{
    Job *job = lane->job;
    lane->index = index, lane->cycle = lane->reported = 0, lane->end = job->cycles;
    memset(&lane->outcome, 0, sizeof lane->outcome);
    lane->digest = digest_start();
    lane->table.next = lane->table.rows;
    lane->trace.next = 0;
    for (uint32_t i = 0; i < job->inputs; i++)
        lane->streams[i] = stream_start(job_feeds(job)[i].key, job->first + index);
    uint64_t own = job->has_many_images ? job->first + index - job->file_first : 0;
    if (lane->images)
        lane->image = (const uint32_t *)lane->images + ((const uint64_t *)lane->images)[own];
}

static inline const uint32_t *next_run(const uint32_t *run)
{
    return run + RUN_HEAD + (size_t)run[RUN_ROWS] * run[RUN_ROW_WORDS];
}

/* Steps to the table's row for this cycle. */
static inline void lane_read(Lane *lane)
{
    Job *job = lane->job;
    Window *table = &lane->table;
    if (!table->words)
        return;
    if (table->next == table->rows) {
        uint64_t left = job->cycles - lane->cycle, row_bytes = table->row_words * sizeof(uint32_t);
        uint64_t row = (job->first + lane->index - job->file_first) * job->table_rows + lane->cycle;
        size_t size = (left < table->rows ? left : table->rows) * row_bytes;
        check_transfer(job, pread(job->table_file, table->words, size, (off_t)(row * row_bytes)),
                       size, EIO);
        table->next = 0;
    }
    lane->row = table->words + table->next++ * table->row_words;
}

/* The value of a word that is not drawn from a stream. */
static inline uint32_t lane_value(const Lane *lane, const Feed *feed)
{
    if (feed->kind == FEED_STEP)
        return lane->cycle < feed->until ? feed->before : feed->after;
    if (feed->kind == FEED_TABLE)
        return lane->row ? lane->row[feed->index] : 0;
    return feed->index < 2
               ? (uint32_t)((lane->job->first + lane->index) >> 32 * feed->index) & feed->mask
               : 0;
}

/* `count` is the job's; a caller that knows it as a constant gets straight-line code. */
static inline void lane_inputs(Lane *lane, uint32_t *inputs, uint32_t count)
{
    const Feed *feeds = job_feeds(lane->job);
    uint64_t chosen = 0;
    lane_read(lane);
    for (uint32_t i = 0; i < count; i++) {
        if (feeds[i].kind == FEED_RANDOM) {
            inputs[i] = stream_next(&lane->streams[i]) & feeds[i].mask;
        } else if (feeds[i].kind >= FEED_STEP) {
            inputs[i] = lane_value(lane, &feeds[i]);
        } else {
            chosen =
                feeds[i].kind == FEED_UPPER
                    ? chosen >> 32
                    : stream_choose(&lane->streams[i], job_choices(lane->job) + feeds[i].index);
            inputs[i] = (uint32_t)chosen & feeds[i].mask;
        }
    }
}

/* The entry's bytes come in two parts. */
static inline void lane_log(Lane *lane, LogKind kind, const void *first, size_t first_size,
                            const void *second, size_t second_size)
{
    Job *job = lane->job;
    if (job->log_file < 0)
        return;
    LogEntry entry = {lane->index, lane->cycle, first_size + second_size, (uint64_t)kind};
    const struct iovec parts[] = {
        {&entry, sizeof entry}, {(void *)first, first_size}, {(void *)second, second_size}};
    size_t size = sizeof entry + entry.size;
    uint64_t offset = __atomic_fetch_add(&job->log_size, size, __ATOMIC_RELAXED);
    check_transfer(job, pwritev(job->log_file, parts, 3, (off_t)offset), size, ENOSPC);
}

/* Writes the text so far or, unless `all`, only its whole lines. */
static inline void lane_flush_lines(Lane *lane, bool all)
{
    size_t size = lane->text_size;
    while (!all && size && lane->text[size - 1] != '\n')
        size--;
    if (!size)
        return;
    if (lane->job->text_file >= 0)
        check_transfer(lane->job, write(lane->job->text_file, lane->text, size), size, ENOSPC);
    else
        lane_log(lane, LOG_TEXT, lane->text, size, NULL, 0);
    memmove(lane->text, lane->text + size, lane->text_size -= size);
}

static inline void lane_print(Lane *lane, const char *text)
{
    for (; lane->text && *text; text++) {
        if (lane->text_size + sizeof "4294967296" > TEXT_BYTES)
            lane_flush_lines(lane, true);
        char *end = lane->text + lane->text_size;
        *end = *text;
        lane->text_size += *text != NOTICE_CYCLE
                               ? 1
                               : (size_t)snprintf(end, sizeof "4294967296", "%llu",
                                                  (unsigned long long)lane->cycle);
    }
}

/* The cycle under way becomes the last. */
static inline void lane_stop(Lane *lane)
{
    lane->end = lane->cycle + 1;
    lane->outcome.stopped = true;
}

/* Text that is not a notice is ignored. */
static inline void lane_notice(Lane *lane, const char *notice)
{
    const char *text = *notice == NOTICE_START ? strchr(notice, NOTICE_TEXT) : NULL;
    if (!text)
        return;
    uint64_t hash = lane->cycle;
    for (const char *c = text; *c; c++)
        hash = hash * 0x100000001b3U ^ (unsigned char)*c;
    lane->outcome.messages += mix64(hash);
    char kind = notice[1];
    if (kind == NOTICE_PRINT)
        lane_print(lane, text + 1);
    if ((kind == NOTICE_ERROR || kind == NOTICE_FATAL) &&
        lane->outcome.failures++ < LOGGED_FAILURES)
        lane_log(lane, LOG_FAILURE, notice + 2, strlen(notice + 2), NULL, 0);
    if (notice_ends(kind))
        lane_stop(lane);
}

static inline void lane_flush_trace(Lane *lane, uint64_t end)
{
    Job *job = lane->job;
    Window *trace = &lane->trace;
    size_t row_bytes = trace->row_words * sizeof(uint32_t), size = trace->next * row_bytes;
    off_t offset = (off_t)((lane->index * job->cycles + end - trace->next) * row_bytes);
    if (size)
        check_transfer(job, pwrite(job->trace_file, trace->words, size, offset), size, ENOSPC);
    trace->next = 0;
}

static inline void lane_compare(Lane *lane, const uint32_t *outputs)
{
    const Job *job = lane->job;
    const uint32_t *line = lane->row + job->expected_at, *expected = line + 1,
                   *mask = expected + job->outputs;
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < job->outputs; i++)
        wrong |= (outputs[i] ^ expected[i]) & mask[i];
    size_t size = job->outputs * sizeof *outputs;
    if (wrong && lane->outcome.failures++ < LOGGED_FAILURES)
        lane_log(lane, LOG_UNEXPECTED, outputs, size, line, sizeof *line + 2 * size);
}

/* All that the job wants done with this cycle's outputs, but the digest. */
static inline void lane_observe(Lane *lane, const uint32_t *outputs)
{
    const Until *until = &lane->job->until;
    Window *trace = &lane->trace;
    if (trace->words) {
        memcpy(trace->words + trace->next++ * trace->row_words, outputs,
               trace->row_words * sizeof *outputs);
        if (trace->next == trace->rows)
            lane_flush_trace(lane, lane->cycle + 1);
    }
    if (lane->row && lane->job->expected_at)
        lane_compare(lane, outputs);
    bool is_equal = true;
    for (uint32_t i = 0; i < until->words; i++)
        is_equal &=
            outputs[until->first_word + i] == (uint32_t)(i < 2 ? until->value >> 32 * i : 0);
    if (until->words && is_equal == (until->when_equal != 0))
        lane_stop(lane);
}

static inline void lane_outputs(Lane *lane, const uint32_t *outputs, uint32_t count)
{
    Pair digest = lane->digest;
    for (uint32_t i = 0; i < count; i++)
        digest_word(&digest, outputs[i]);
    lane->digest = digest;
    lane_observe(lane, outputs);
}

static inline void lane_report(Lane *lane, uint64_t cycle)
{
    __atomic_fetch_add(&lane->job->cycles_done, cycle - lane->reported, __ATOMIC_RELAXED);
    lane->reported = cycle;
}

static inline void lane_next(Lane *lane)
{
    if (++lane->cycle - lane->reported < REPORT_CYCLES)
        return;
    lane_report(lane, lane->cycle);
    if (lane->job->text_file >= 0)
        lane_flush_lines(lane, true);
}

/* `outputs` are those of the last cycle. */
static inline void lane_finish(Lane *lane, const uint32_t *outputs)
{
    Job *job = lane->job;
    lane_flush_trace(lane, lane->end);
    lane_flush_lines(lane, true);
    lane_report(lane, job->cycles);
    lane->outcome.digest = digest_value(lane->digest), lane->outcome.cycles = lane->end;
    job_outcomes(job)[lane->index] = lane->outcome;
    memcpy(job_final(job, lane->index), outputs, job->outputs * sizeof *outputs);
    __atomic_fetch_add(&job->finished, 1, __ATOMIC_RELAXED);
}

#endif
