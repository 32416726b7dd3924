/* What is kept in the cache of timing this machine: the weights of operations that `cyclebench
 * tune` has found, by design and device, and the prices that `cyclebench fit` has, by processor. */
#ifndef RUN_WEIGHTS_H
#define RUN_WEIGHTS_H

#include "run/backend.h"

/* Sets the build's weights to those saved for it, if there are any. */
void recall_weights(Arena *arena, Build *build);
/* Gives the file's path, or NULL. */
const char *save_weights(Arena *arena, const Build *build, const Weights *weights, Error *error);

/* The usual ones if none are saved. */
Terms recall_prices(Arena *arena);
const char *save_prices(Arena *arena, const Terms *prices, Error *error);

#endif
