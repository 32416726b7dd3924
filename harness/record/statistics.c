/* The interval of a median is a pair of order statistics, as in the sign test, which is exact for
 * any distribution. Where there are too few values for any such pair, Student's takes its place. */
#include "record/statistics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_multifit.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

double quantile(Values values, double fraction)
{
    if (!values.count)
        return NAN;
    gsl_sort(values.at, 1, values.count);
    return gsl_stats_quantile_from_sorted_data(values.at, 1, values.count, fraction);
}

/* How many values lie outside the interval on each side, plus one; 0 if there is no interval. */
static uint32_t rank_of_bound(uint32_t count, double risk)
{
    enum { LARGEST_EXACT = 5000 };
    if (count > LARGEST_EXACT)
        return (uint32_t)((count + gsl_cdf_ugaussian_Pinv(risk / 2) * sqrt(count)) / 2);
    uint32_t low = 0, high = count / 2;
    while (low < high) {
        uint32_t rank = (low + high + 1) / 2;
        if (gsl_cdf_binomial_P(rank - 1, 0.5, count) <= risk / 2)
            low = rank;
        else
            high = rank - 1;
    }
    return low;
}

Estimate estimate_median(Values values, double risk)
{
    uint32_t n = values.count, rank = rank_of_bound(n, risk);
    double median = quantile(values, 0.5);
    if (rank)
        return (Estimate){median, values.at[rank - 1], values.at[n - rank]};
    if (n < 3)
        return (Estimate){median, -INFINITY, INFINITY};
    double mean = gsl_stats_mean(values.at, 1, n);
    double reach = gsl_cdf_tdist_Qinv(risk / 2, n - 1) * gsl_stats_sd(values.at, 1, n) / sqrt(n);
    return (Estimate){median, fmin(median, mean - reach), fmax(median, mean + reach)};
}

Estimate scaled(Estimate estimate, double factor)
{
    return (Estimate){estimate.middle * factor, estimate.low * factor, estimate.high * factor};
}

Estimate exponential(Estimate logarithm)
{
    return (Estimate){exp(logarithm.middle), exp(logarithm.low), exp(logarithm.high)};
}

Estimate geometric_mean(const Estimate *ratios, uint32_t count, bool are_independent)
{
    double sum = 0, below = 0, above = 0;
    for (uint32_t i = 0; i < count; i++) {
        double down = log(ratios[i].middle / ratios[i].low),
               up = log(ratios[i].high / ratios[i].middle);
        sum += log(ratios[i].middle);
        below = are_independent ? hypot(below, down) : below + down;
        above = are_independent ? hypot(above, up) : above + up;
    }
    return exponential((Estimate){sum / count, (sum - below) / count, (sum + above) / count});
}

/* The unknowns are the weights over their guesses. A row for each pulls it towards its `anchor`. */
static void solve(Observations rows, const double *guesses, const double *anchors,
                  const double *pulls, gsl_vector *factors)
{
    size_t count = factors->size, height = rows.count + count;
    gsl_matrix *x = gsl_matrix_calloc(height, count), *covariance = gsl_matrix_alloc(count, count);
    gsl_vector *y = gsl_vector_alloc(height);
    gsl_multifit_linear_workspace *room = gsl_multifit_linear_alloc(height, count);
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < rows.count; i++) {
            bool is_sound = rows.at[i].amount > 0;
            gsl_matrix_set(x, i, j,
                           is_sound ? rows.at[i].counts[j] * guesses[j] / rows.at[i].amount : 0);
            gsl_vector_set(y, i, 1);
        }
        gsl_matrix_set(x, rows.count + j, j, pulls[j]);
        gsl_vector_set(y, rows.count + j, pulls[j] * anchors[j]);
    }
    gsl_multifit_linear(x, y, factors, covariance, &(double){0}, room);
    gsl_multifit_linear_free(room);
    gsl_vector_free(y);
    gsl_matrix_free(covariance);
    gsl_matrix_free(x);
}

static double weighted_sum(Observation row, const double *weights, uint32_t count)
{
    double sum = 0;
    for (uint32_t j = 0; j < count; j++)
        sum += row.counts[j] * weights[j];
    return sum;
}

double fit_linear(Observations observations, double *weights, uint32_t count)
{
    static const double LEAST_FACTOR = 0.1, LOOSE = 1, TIGHT = 1e6;
    Arena arena = {0};
    double *anchors = NEW(&arena, double, count), *pulls = NEW(&arena, double, count), error = 0;
    gsl_vector *factors = gsl_vector_alloc(count);
    Values scales = {0};
    for (uint32_t i = 0; i < observations.count; i++)
        if (observations.at[i].amount > 0)
            PUSH(&arena, scales,
                 observations.at[i].amount / weighted_sum(observations.at[i], weights, count));
    double scale = scales.count ? quantile(scales, 0.5) : 1;
    for (uint32_t j = 0; j < count; j++)
        weights[j] *= scale, anchors[j] = 1, pulls[j] = LOOSE;
    for (uint32_t round = 0; round <= count; round++) {
        solve(observations, weights, anchors, pulls, factors);
        size_t least = gsl_vector_min_index(factors);
        if (gsl_vector_get(factors, least) < LEAST_FACTOR)
            anchors[least] = LEAST_FACTOR * 1.001, pulls[least] = TIGHT;
    }
    for (uint32_t j = 0; j < count; j++)
        weights[j] *= gsl_vector_get(factors, j);
    for (const Observation *row = observations.at;
         row && row < observations.at + observations.count; row++)
        error += row->amount > 0 ? fabs(weighted_sum(*row, weights, count) / row->amount - 1) : 1;
    gsl_vector_free(factors);
    arena_free(&arena);
    return error / observations.count;
}
