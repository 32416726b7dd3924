/* The correction of the queues' waits, and its training. */
#ifndef FLOWS_CORRECT_H
#define FLOWS_CORRECT_H

#include "flows/model.h"
#include "flows/trees.h"

/* Replaces each stream's wait by its tandem estimate, times what its tree says if there is a
 * `forest`. Gives a warning if that was not trained for such streams, or NULL. */
const char *correct_waits(Arena *arena, QueueModel *model, const Forest *forest);

/* Adds what a simulation of the same case has measured to the examples for each tree. */
void add_examples(Arena *arena, const QueueModel *model, StreamWaits truth, Examples *by_tree);

#endif
