/* A job is a range of stimuli for a backend to run, laid out in one block of shared memory so that
 * threads and peer processes take their work from it alike. Vectors, images, outputs and messages
 * are in files, so memory does not grow with cycles. lane.h is the simulator's side.
 *
 * Peers compile this header too, so it needs only others like it and is valid C++. */
#ifndef RUN_JOB_H
#define RUN_JOB_H

#include "ir/stimulus.h"
#include "ir/waveform.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef enum {
    FEED_RANDOM,
    FEED_CHOICE, /* the first word of an input with choices */
    FEED_UPPER,  /* its second */
    FEED_STEP,
    FEED_INDEX,
    FEED_TABLE,
} FeedKind;

/* Where one word of one input comes from. */
typedef struct {
    FeedKind kind;
    uint32_t mask;          /* the bits that the port has */
    uint32_t before, after; /* FEED_STEP: the value in cycles before `until`, and from then on */
    uint64_t until;
    uint64_t key; /* of its stream */
    /* FEED_CHOICE: its first choice; FEED_INDEX: which word of the port; FEED_TABLE: which word of
     * a row. */
    uint64_t index;
} Feed;

/* What became of a stimulus. */
typedef struct {
    uint64_t digest, cycles;
    uint64_t failures; /* errors, failed assertions and rows that were not as expected */
    uint64_t messages; /* a hash of its notices that does not depend on their order in a cycle */
    bool stopped;      /* by a task or by `until` */
} Outcome;

enum { MOST_THREADS = 1024, LARGEST_TEAM = 64, MOST_BATCHED = 4 };

typedef enum { PHASE_EVALUATE, PHASE_WAIT, PHASE_UPDATE, PHASES } Phase;

/* What a job took, in seconds unless it says otherwise. A backend without a device leaves all but
 * the threads 0. */
typedef struct {
    double device, transfers; /* by the device's clock; the first is the mean over several */
    double host,
        overlap; /* making inputs and reading outputs, and that while the device had work */
    double device_joules, device_share; /* as its driver says */
    double projected; /* what an estimated device would have taken; no other heeds it */
    double own_time;  /* if not 0: the run as the backend has timed it, without its start-up */
    /* Of a device that is logic: its clocks, those in which the design advanced, and bytes both
     * ways. */
    uint64_t clocks, active_clocks, moved_bytes;
    uint32_t thread_count;
    double threads[MOST_THREADS]; /* on a processor, each with the processes that it ran */
    /* Of threads that share a stimulus: their steps, those that one took for all, and their times.
     */
    uint64_t steps, steps_alone;
    double phases[LARGEST_TEAM][PHASES];
} Busy;

/* The log is a series of entries, each followed by its bytes. Those of a stimulus are in order. */
typedef enum {
    LOG_TEXT,
    LOG_FAILURE,    /* a notice, from its place on */
    LOG_UNEXPECTED, /* the outputs, then the row of the table from `expected_at` on */
} LogKind;

typedef struct {
    uint64_t index, cycle, size, kind;
} LogEntry;

/* The image file starts with a 64-bit offset in words for each stimulus, or one for all. There
 * stand runs of rows, each as these words and then the rows, until a memory of 0. */
enum { RUN_MEMORY /* from 1, among those loaded */, RUN_ROW, RUN_ROWS, RUN_ROW_WORDS, RUN_HEAD };

/* Followed by a Feed for each input word, the Choices, an Outcome for each stimulus and, for each
 * stimulus, the output words of its last cycle. A file of -1 is none. */
typedef struct {
    uint64_t first, count, cycles;
    uint32_t inputs, outputs; /* in words */
    uint32_t choices;
    int32_t failure; /* the errno of a failed read or write */

    int32_t table_file, trace_file; /* each holds rows by stimulus, then cycle */
    uint32_t row_words;
    /* Unless this is 0: where a row has its line number, the outputs to expect, and their mask. */
    uint32_t expected_at;
    uint64_t table_rows; /* for each stimulus; 0 if all share one table */
    int32_t image_file;
    uint32_t has_many_images;
    uint64_t image_bytes;
    uint64_t file_first; /* the stimulus that the table and the images start with */

    int32_t log_file;
    int32_t text_file; /* where text goes at once, instead of into the log */
    uint32_t wants_text;
    uint64_t log_size, claimed, finished, cycles_done;
    struct timespec first_claim; /* on the monotonic clock */
    Busy busy;
    uint64_t child_bytes; /* the most memory of a child process, summed over the threads */
    Until until;
    Waveform clocks; /* for the peers: other backends have them in the netlist */
} Job;

static inline Feed *job_feeds(Job *job)
{
    return (Feed *)(job + 1);
}

static inline Choice *job_choices(Job *job)
{
    return (Choice *)(job_feeds(job) + job->inputs);
}

static inline Outcome *job_outcomes(Job *job)
{
    return (Outcome *)(job_choices(job) + job->choices);
}

static inline uint32_t *job_final(Job *job, uint64_t index)
{
    return (uint32_t *)(job_outcomes(job) + job->count) + index * job->outputs;
}

static inline size_t job_size(const Job *job)
{
    return sizeof(Job) + job->inputs * sizeof(Feed) + job->choices * sizeof(Choice) +
           job->count * (sizeof(Outcome) + job->outputs * sizeof(uint32_t));
}

/* Whether the host must see every cycle's outputs. */
static inline bool wants_every_cycle(const Job *job)
{
    return job->trace_file >= 0 || job->expected_at;
}

/* How many cycles there are from `cycle` on before a reset ends, or the job does. */
static inline uint64_t steady_cycles(Job *job, uint64_t cycle)
{
    uint64_t end = job->cycles;
    for (const Feed *feed = job_feeds(job); feed < job_feeds(job) + job->inputs; feed++)
        if (feed->kind == FEED_STEP && cycle < feed->until && feed->until < end)
            end = feed->until;
    return end - cycle;
}

/* Takes `count` stimuli from *index on, of which the last may lie beyond the job's. */
static inline bool job_claim(Job *job, uint64_t count, uint64_t *index)
{
    *index = __atomic_fetch_add(&job->claimed, count, __ATOMIC_RELAXED);
    if (!*index)
        clock_gettime(CLOCK_MONOTONIC, &job->first_claim);
    return *index < job->count && !__atomic_load_n(&job->failure, __ATOMIC_RELAXED);
}

/* No more work is given out. */
static inline void job_fail(Job *job, int32_t cause)
{
    __atomic_store_n(&job->failure, cause, __ATOMIC_RELAXED);
}

#endif
