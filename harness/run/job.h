/* A job is a range of stimuli for a backend to run, laid out in one block of shared memory so that
 * threads and peer processes take their work from it alike. Vectors come from, and outputs go to,
 * files that are read and written a window at a time, so memory does not grow with cycles.
 *
 * Peers compile this header too, so it needs only others like it and is valid C++. */
#ifndef RUN_JOB_H
#define RUN_JOB_H

#include "rtl/stimulus.h"
#include "rtl/waveform.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum { FEED_RANDOM, FEED_STEP, FEED_INDEX, FEED_TABLE } FeedKind;

/* Where one word of one input comes from. */
typedef struct {
    FeedKind kind;
    uint32_t mask;          /* the bits that the port has */
    uint32_t before, after; /* FEED_STEP: the value in cycles before `until`, and from then on */
    uint64_t until;
    uint64_t key;   /* FEED_RANDOM */
    uint64_t index; /* FEED_INDEX: which word of the port; FEED_TABLE: which word of a row */
} Feed;

/* Followed by a Feed for each input word, a digest for each stimulus and, for each stimulus, the
 * output words of its last cycle. */
typedef struct {
    uint64_t first, count, cycles;
    uint32_t inputs, outputs;       /* in words */
    int32_t table_file, trace_file; /* -1 for none; each holds rows by stimulus, then cycle */
    uint32_t row_words;
    int32_t failure;      /* the errno of a failed read or write */
    uint64_t table_rows;  /* for each stimulus; 0 if all share one table */
    uint64_t table_first; /* the stimulus that the file starts with */
    uint64_t claimed, finished, cycles_done;
    Waveform clocks; /* for the peers: other backends have them in the netlist */
} Job;

static inline Feed *job_feeds(Job *job)
{
    return (Feed *)(job + 1);
}

static inline uint64_t *job_digests(Job *job)
{
    return (uint64_t *)(job_feeds(job) + job->inputs);
}

static inline uint32_t *job_final(Job *job, uint64_t index)
{
    return (uint32_t *)(job_digests(job) + job->count) + index * job->outputs;
}

static inline size_t job_size(const Job *job)
{
    return sizeof(Job) + job->inputs * sizeof(Feed) +
           job->count * (sizeof(uint64_t) + job->outputs * sizeof(uint32_t));
}

/* Takes `count` stimuli from *index on, of which the last may lie beyond the job's. */
static inline bool job_claim(Job *job, uint64_t count, uint64_t *index)
{
    *index = __atomic_fetch_add(&job->claimed, count, __ATOMIC_RELAXED);
    return *index < job->count && !__atomic_load_n(&job->failure, __ATOMIC_RELAXED);
}

/* For the progress bar. */
static inline void job_advance(Job *job, uint64_t stimulus_cycles)
{
    __atomic_fetch_add(&job->cycles_done, stimulus_cycles, __ATOMIC_RELAXED);
}

enum { WINDOW_WORDS = 1 << 13, REPORT_CYCLES = 1 << 12 };

/* Whole rows of a file, for consecutive cycles. */
typedef struct {
    uint32_t *words;
    uint64_t rows, row_words, next;
} Window;

/* One stimulus at a time on its way through a simulator. Its cycles must come in order. */
typedef struct {
    Job *job;
    uint64_t index;
    Pair digest, *streams;
    Window table, trace;
    const uint32_t *row; /* of the table, in this cycle */
} Lane;

static inline void *lane_memory(Job *job, size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        __atomic_store_n(&job->failure, ENOMEM, __ATOMIC_RELAXED);
    return memory;
}

static inline Window window_open(Job *job, int32_t file, uint32_t row_words)
{
    Window window = {NULL, WINDOW_WORDS / (row_words + 1) + 1, row_words, 0};
    if (file >= 0)
        window.words = (uint32_t *)lane_memory(job, window.rows * row_words, sizeof(uint32_t));
    return window;
}

static inline void window_move(Job *job, const Window *window, bool write, uint64_t row,
                               uint64_t rows)
{
    size_t row_bytes = window->row_words * sizeof(uint32_t), size = rows * row_bytes;
    off_t offset = (off_t)(row * row_bytes);
    ssize_t moved = write ? pwrite(job->trace_file, window->words, size, offset)
                          : pread(job->table_file, window->words, size, offset);
    if (moved != (ssize_t)size)
        __atomic_store_n(&job->failure, moved < 0 ? errno : write ? ENOSPC : EIO, __ATOMIC_RELAXED);
}

/* If memory is short, job_claim() gives no more work. */
static inline Lane lane_open(Job *job)
{
    Lane lane = {job,
                 0,
                 digest_start(),
                 (Pair *)lane_memory(job, job->inputs, sizeof(Pair)),
                 window_open(job, job->table_file, job->row_words),
                 window_open(job, job->trace_file, job->outputs),
                 NULL};
    return lane;
}

static inline void lane_close(Lane *lane)
{
    free(lane->streams);
    free(lane->table.words);
    free(lane->trace.words);
}

static inline void lane_start(Lane *lane, uint64_t index)
{
    lane->index = index;
    lane->digest = digest_start();
    lane->table.next = lane->table.rows;
    lane->trace.next = 0;
    for (uint32_t i = 0; i < lane->job->inputs; i++)
        lane->streams[i] = stream_start(job_feeds(lane->job)[i].key, lane->job->first + index);
}

/* Steps to the table's row for `cycle`. */
static inline void lane_read(Lane *lane, uint64_t cycle)
{
    Job *job = lane->job;
    Window *table = &lane->table;
    if (!table->words)
        return;
    if (table->next == table->rows) {
        uint64_t left = job->cycles - cycle,
                 start = (job->first + lane->index - job->table_first) * job->table_rows;
        window_move(job, table, false, start + cycle, left < table->rows ? left : table->rows);
        table->next = 0;
    }
    lane->row = table->words + table->next++ * table->row_words;
}

/* The value of a word that is not random. */
static inline uint32_t lane_value(const Lane *lane, const Feed *feed, uint64_t cycle)
{
    if (feed->kind == FEED_STEP)
        return cycle < feed->until ? feed->before : feed->after;
    if (feed->kind == FEED_TABLE)
        return lane->row ? lane->row[feed->index] : 0;
    return feed->index < 2
               ? (uint32_t)((lane->job->first + lane->index) >> 32 * feed->index) & feed->mask
               : 0;
}

/* Keeps the outputs of `cycle`, if the job wants every cycle's. */
static inline void lane_write(Lane *lane, uint64_t cycle, const uint32_t *outputs)
{
    Window *trace = &lane->trace;
    if (!trace->words)
        return;
    memcpy(trace->words + trace->next++ * trace->row_words, outputs,
           trace->row_words * sizeof *outputs);
    if (trace->next == trace->rows || cycle + 1 == lane->job->cycles) {
        window_move(lane->job, trace, true,
                    lane->index * lane->job->cycles + cycle + 1 - trace->next, trace->next);
        trace->next = 0;
    }
}

static inline void lane_finish(Lane *lane, const uint32_t *outputs)
{
    job_digests(lane->job)[lane->index] = digest_value(lane->digest);
    memcpy(job_final(lane->job, lane->index), outputs, lane->job->outputs * sizeof *outputs);
    __atomic_fetch_add(&lane->job->finished, 1, __ATOMIC_RELAXED);
}

/* The two halves of a cycle, for simulators that leave the stream and the digest to us. The counts
 * are the job's; a caller that knows them as constants gets straight-line code. */
static inline void lane_inputs(Lane *lane, uint64_t cycle, uint32_t *inputs, uint32_t count)
{
    const Feed *feeds = job_feeds(lane->job);
    lane_read(lane, cycle);
    for (uint32_t i = 0; i < count; i++)
        inputs[i] = feeds[i].kind == FEED_RANDOM ? stream_next(&lane->streams[i]) & feeds[i].mask
                                                 : lane_value(lane, &feeds[i], cycle);
}

static inline void lane_outputs(Lane *lane, uint64_t cycle, const uint32_t *outputs, uint32_t count)
{
    Pair digest = lane->digest;
    for (uint32_t i = 0; i < count; i++)
        digest_word(&digest, outputs[i]);
    lane->digest = digest;
    lane_write(lane, cycle, outputs);
    if (cycle % REPORT_CYCLES == REPORT_CYCLES - 1 || cycle + 1 == lane->job->cycles)
        job_advance(lane->job, cycle % REPORT_CYCLES + 1);
    if (cycle + 1 == lane->job->cycles)
        lane_finish(lane, outputs);
}

#endif
