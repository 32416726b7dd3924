/* The formats of $display and its relatives. */
#ifndef RTL_DISPLAY_H
#define RTL_DISPLAY_H

#include "rtl/netlist.h"

/* A call's arguments as one format, with one of %d, %h, %o, %b, %c or %s for each value. */
typedef struct {
    Buffer format;
    Strings values;      /* Verilog expressions */
    const char *unknown; /* the first specifier that is not supported, and is left as text */
} Display;

/* Adds `arguments`, which are Verilog text. `radix` is the letter for those without a specifier. */
void add_arguments(Display *display, Strings arguments, char radix);
/* Adds text that holds no specifier. */
void add_plain_text(Display *display, const char *text);

/* Appends the task's notice. `data` holds its values, the first in the lowest bits. */
void render_task(Buffer *out, const SystemTask *task, const Word *data);

#endif
