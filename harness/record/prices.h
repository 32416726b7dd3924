/* What machines cost, and the job that they are bought for. */
#ifndef RECORD_PRICES_H
#define RECORD_PRICES_H

#include "base/error.h"

/* A number that the file leaves out is NAN. */
typedef struct {
    const char *name, *label;
    const char *backend; /* NULL for the best */
    double price, per_hour, watts;
    Where where;
} Offer;

typedef struct {
    const char *currency;
    double years, kwh;
    double stimuli, cycles; /* of each design, each night */
    LIST(Offer) offers;
} Prices;

bool read_prices(Arena *arena, const char *path, Prices *prices, Error *error);
/* Its rent or its price spread over its years, and its power. */
double hourly_cost(const Prices *prices, const Offer *offer);

#endif
