/* A progress bar on standard error, shown only on a terminal and only for work that takes a while.
 * Elsewhere progress_start() gives NULL, which the other functions accept. */
#ifndef RUN_PROGRESS_H
#define RUN_PROGRESS_H

#include <stdint.h>

typedef struct Progress Progress;

/* With a total of 0 it shows the time taken so far. */
Progress *progress_start(const char *label, uint64_t total);
/* Follows a counter that others raise; what the last one reached stays counted. NULL hides the bar
 * until the next. */
void progress_follow(Progress *progress, const uint64_t *counter);
void progress_end(Progress *progress);

/* Says what a long series of steps is at: on a terminal in place, and elsewhere as a line now and
 * then. NULL clears it, before other output. */
void status_line(const char *text);

#endif
