/* The weights of operations that `cyclebench tune` has found, kept in the cache by design and
 * device. */
#ifndef RUN_WEIGHTS_H
#define RUN_WEIGHTS_H

#include "run/backend.h"

/* Sets the build's weights to those saved for it, if there are any. */
void recall_weights(Arena *arena, Build *build);
/* Gives the file's path, or NULL. */
const char *save_weights(Arena *arena, const Build *build, const Weights *weights, Error *error);

#endif
