/* A linear model of what a step of one stimulus takes on a CPU, after RepCut (Wang and Beamer,
 * ASPLOS 2023, section 4.3). `cyclebench fit` finds its prices. */
#ifndef SCHEDULE_COSTS_H
#define SCHEDULE_COSTS_H

#include "ir/netlist.h"

typedef enum {
    /* Of evaluating. */
    TERM_BIT,
    TERM_WORD,
    TERM_MUX,
    TERM_DEAR, /* products and quotients, by their cost in the table of operations */
    TERM_MEMORY,
    TERM_LOAD,
    TERM_STORE,
    TERM_TEST,
    TERM_TURN, /* of a branch */
    /* Of exchanging values between threads. */
    TERM_MEETING, /* at a barrier of two; one more for each doubling of the threads */
    TERM_SHARED,  /* a word, or four bits, sent or received */
    TERMS,
    EVALUATION_TERMS = TERM_MEETING
} Term;

/* How many there are of each in an average step, or the nanoseconds that one takes. */
typedef struct {
    double of[TERMS];
} Terms;

extern const char *const TERM_NAMES[TERMS];
extern const Terms USUAL_PRICES;

/* The term that counts a node's own work, and how many of it that is. */
Term term_of(const Node *node, double *count);
/* In nanoseconds, of the terms before `end`. */
double price_of(const Terms *counts, const Terms *prices, Term end);

#endif
