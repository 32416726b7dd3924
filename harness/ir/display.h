/* The formats of $display and its relatives. */
#ifndef IR_DISPLAY_H
#define IR_DISPLAY_H

#include "ir/netlist.h"

typedef struct {
    bool to_left, with_zeros, has_width;
    uint32_t width;
    char letter; /* in lower case */
} Specifier;

/* Reads what follows a `%`, and returns the rest. */
const char *read_specifier(const char *text, Specifier *s);

/* Appends the task's notice. `data` holds its values, the first in the lowest bits. */
void render_task(Buffer *out, const SystemTask *task, const Word *data);

#endif
