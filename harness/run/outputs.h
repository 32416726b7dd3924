/* Outputs as CSV: `stimulus,cycle,` and then each output in hexadecimal. */
#ifndef RUN_OUTPUTS_H
#define RUN_OUTPUTS_H

#include "run/measure.h"

/* Either stream may be NULL. */
typedef struct {
    Ports ports;
    FILE *every_cycle, *last_cycle;
    char *line;
} CsvWriter;

/* Writes the headers, and has the measurement write the rows. */
void write_outputs_of(Arena *arena, Measurement *m, CsvWriter *writer);

#endif
