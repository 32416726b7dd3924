/* Waveforms of one stimulus, under the design's own names. */
#ifndef RUN_VCD_H
#define RUN_VCD_H

#include "run/measure.h"

/* Simulates the case's first stimulus again, on the reference, where no signal has been optimised
 * away. A failed write is left in the stream for its owner to find. */
bool write_vcd(Arena *arena, const Case *c, FILE *file, Error *error);

#endif
