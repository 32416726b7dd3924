/* Estimates that assume little about the noise: timings have long tails and often two modes. */
#ifndef RECORD_STATISTICS_H
#define RECORD_STATISTICS_H

#include "base/arena.h"

#define USUAL_RISK 0.05

typedef LIST(double) Values;

/* Without enough values, the bounds are infinite. */
typedef struct {
    double middle, low, high;
} Estimate;

/* Each of these sorts the values, and gives NAN for none. */
double quantile(Values values, double fraction);
/* The median, with an interval that misses the true one with at most the probability `risk`. */
Estimate estimate_median(Values values, double risk);

Estimate scaled(Estimate estimate, double factor);
/* From logarithms to what they are of. */
Estimate exponential(Estimate logarithm);
/* Of ratios whose intervals have the same risk as its own. Unless they `are_independent`, they may
 * all be wrong the same way, as when the machine drifts. */
Estimate geometric_mean(const Estimate *ratios, uint32_t count, bool are_independent);

/* An amount above 0, and the counts of which it should be a weighted sum. */
typedef struct {
    const double *counts;
    double amount;
} Observation;
typedef LIST(Observation) Observations;

/* Least squares of the relative errors, whose mean it gives. The weights come in as guesses above
 * 0, which are first scaled together. One stays near that where the observations cannot tell it
 * from the others, and never falls below a tenth of it. */
double fit_linear(Observations observations, double *weights, uint32_t count);

#endif
