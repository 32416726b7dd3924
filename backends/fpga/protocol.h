/* What the host and the kernel of rtl/ say to each other, in beats of 16 words.
 *
 * The copies of a design run a *round* of stimuli together. For each round the host sends SEED,
 * LOAD for each run of an image, and FEED until all cycles are covered. It never waits for an
 * answer, so it can send many rounds in one launch. A command is a beat and then its rows. A row
 * of SEED or FEED has the bits of each copy in turn, after the padding that makes it whole beats.
 */
#ifndef FPGA_PROTOCOL_H
#define FPGA_PROTOCOL_H

#include <stdint.h>

enum { BEAT_WORDS = 16, BEAT_BYTES = 64, BEAT_BITS = 512 };

enum { DO_SEED = 1, DO_LOAD, DO_FEED };

/* Restores all state. Its one row starts the random streams. */
typedef struct {
    uint32_t command, rows, round, lanes, last_cycle, reports_all;
} SeedCommand;

/* Its rows are those of the memory, in whole words. */
typedef struct {
    uint32_t command, rows, lane, memory, first_row, row_words;
} LoadCommand;
#define EVERY_LANE UINT32_MAX

/* Each row has the inputs that are not random, for that many cycles. */
typedef struct {
    uint32_t command, rows, cycles;
} FeedCommand;

/* A copy reports its last cycle, and each in which a task ran. The outputs include the hidden. */
typedef struct {
    uint32_t lane, round, cycle, digest[2], outputs[];
} Report;

/* The beat after the room for reports. The clocks are those of this launch. */
typedef struct {
    uint32_t token, beats, is_paused, has_fault;
    uint64_t clocks, active_clocks;
} Receipt;

/* In the order of their numbers, and of their registers from FIRST_ARGUMENT on. */
typedef struct {
    uint64_t commands, reports;
    uint32_t command_beats; /* 0 to go on after a pause */
    uint32_t report_beats, token;
} KernelArguments;
enum { CONTROL_REGISTER = 0, FIRST_ARGUMENT = 0x10, ARGUMENT_WORDS = 7 };
enum { CONTROL_START = 1, CONTROL_DONE = 2 };

static inline uint32_t beats_for(uint64_t bits)
{
    return (uint32_t)((bits + BEAT_BITS - 1) / BEAT_BITS);
}

#endif
