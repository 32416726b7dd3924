/* Reads a VCD file as rows of inputs, one for each cycle. */
#ifndef RUN_WAVES_H
#define RUN_WAVES_H

#include "base/lines.h"
#include "ir/netlist.h"

typedef struct {
    Lines lines;
    Arena *arena;
    const char *rest; /* of the line */
    Buffer word;
    Ports ports; /* the inputs, then the clock if there is one */
    bool has_clock, has_time, has_changed;
    Numbers columns; /* the inputs that the file has */
    Map of_code;     /* to the first of its ports */
    uint32_t *alias; /* by port: the next with its code, from 1 */
    uint32_t *first_word;
    Word *now, *before; /* the ports, and as they were before the present time */
    uint64_t time;
    char clock; /* as the file spells it */
} Waves;

/* Takes the scope that has most of the inputs. `clock` may be NULL. Call waves_close() whatever the
 * result. */
bool waves_open(Arena *arena, Waves *waves, const char *path, Ports inputs, const char *clock,
                Error *error);
/* The inputs, each starting on a word, as they were just before the clock's next rise or, with no
 * clock, at the next time when one changed. NULL at the end and on failure, which sets the error's
 * status. */
const Word *waves_next(Waves *waves, Error *error);
void waves_close(Waves *waves);

#endif
