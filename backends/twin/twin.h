/* An accelerator as RTL, on any simulator that can step it. docs/accelerators.md has its ports. */
#ifndef TWIN_TWIN_H
#define TWIN_TWIN_H

#include "run/stacks.h"

/* clang-format off */
typedef enum {
    PIN_RESET, PIN_REG_WRITE, PIN_REG_ADDRESS, PIN_REG_DATA, PIN_REPLY_VALID, PIN_REPLY_TAG, PIN_REPLY_DATA,
    PIN_REG_VALUE, PIN_DMA_VALID, PIN_DMA_WRITE, PIN_DMA_TAG, PIN_DMA_ADDRESS, PIN_DMA_BYTES, PIN_DMA_DATA, PIN_IRQ, PIN_BUSY,
    PINS, FIRST_OUTPUT = PIN_REG_VALUE
} Pin;
/* clang-format on */

typedef struct {
    uint64_t cycle;
    Word tag, data[LINE_BYTES / sizeof(Word)];
} Reply;

typedef struct Twin {
    Accelerator accelerator;
    /* Gives the outputs for the inputs and then, if it is to `advance`, a rising edge. */
    void (*cycle)(struct Twin *twin, bool advance);
    Word *pins[PINS];

    uint64_t now, active; /* its next cycle; the last in which it used the bus */
    Reply *replies;
    uint32_t first_reply, reply_count;
} Twin;

/* For one whose `cycle` and `pins` are set: adds it to the board, and resets it. */
void add_twin(Board *board, Twin *twin);

/* For build(): the twin's design, with the stack's constants as its parameters. Call close_case()
 * whatever the result. */
bool open_twin_case(Arena *arena, const Stack *stack, const AcceleratorFiles *files, Case *c,
                    Error *error);
/* The first word of a pin among the design's inputs or outputs. */
uint32_t pin_word(const Design *design, Pin pin);
bool supports_twins(const Case *c, Error *error);

#endif
