/* What the host needs of a card, real or emulated, and how it runs a job on one. */
#ifndef FPGA_CARD_H
#define FPGA_CARD_H

#include "fpga/kernel.h"
#include "fpga/protocol.h"
#include "run/backend.h"

/* There are two of each, so that the host can work on one while the kernel has the other. */
enum { COMMAND_BUFFER = 0, REPORT_BUFFER = 2, BUFFERS = 4 };

typedef struct Card Card;

typedef struct {
    bool (*move)(Card *card, uint32_t buffer, size_t offset, size_t bytes, Error *error);
    /* The arguments have the numbers of buffers in the place of their addresses. */
    bool (*start)(Card *card, KernelArguments arguments, Error *error);
    /* For a launch that should take about that many clocks at most. */
    bool (*wait)(Card *card, uint64_t clocks, Error *error);
    void (*close)(Card *card);
} CardCalls;

/* Commands move to the card, and reports from it. */
struct Card {
    const Case *c;
    Shapes shapes;
    uint32_t copies;
    uint32_t beats; /* of each buffer; those for reports have one more, for the status */

    /* Filled in when it is opened. Call `close` whatever the result of that. */
    const CardCalls *calls;
    void *context;
    Word *buffers[BUFFERS];

    uint32_t launches;
    uint64_t report_beats,
        image_words; /* in the last job; the words are of images that are each for one stimulus */
};

static inline size_t buffer_bytes(const Card *card)
{
    return ((size_t)card->beats + 1) * BEAT_BYTES;
}

/* host.c */
Card describe_card(const Case *c, Shapes shapes, uint32_t copies);
bool run_on_card(Card *card, Job *job, Error *error);

/* feeder.c: turns a job into commands. */
typedef struct {
    const Card *card;
    Job *job;
    Lane *lanes;
    uint32_t count; /* of the lanes in this round */
    uint64_t cycle;
    uint32_t image_lane, image_row; /* how far the images are loaded, with `run` */
    const uint32_t *run;

    Word *next, *end; /* in the buffer */
    uint64_t clocks;  /* that its commands take, roughly */
    uint64_t image_words;
} Feeder;

enum { LAUNCH_CLOCKS = 1 << 24 }; /* at which a buffer is full */

/* Returns the beats that it has put in the buffer: none once the job is all given out. */
uint32_t feed_commands(Feeder *f, Word *buffer);

/* observer.c: turns reports into a job's results. */
typedef struct {
    const Card *card;
    Job *job;
    Lane *lanes;
    uint32_t rounds, running;
} Observer;

bool observe_reports(Observer *o, const Word *buffer, uint32_t beats, Error *error);

/* emulator.c: builds the kernel under Verilator, into build->folder, and opens that. */
bool find_emulator(Arena *arena, Error *error);
bool open_emulator(Arena *arena, Build *build, const Kernel *kernel, Card *card, Error *error);

/* xrt.c */
bool count_cards(Arena *arena, uint32_t *count, Error *error);
bool open_xrt(Arena *arena, uint32_t index, const char *xclbin, const char *title, Card *card,
              Error *error);

#endif
