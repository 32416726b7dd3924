/* Names with the values that the user gave them. */
#ifndef BASE_BINDING_H
#define BASE_BINDING_H

#include "base/error.h"

typedef struct {
    const char *name, *value;
    Where where;
} Binding;
typedef LIST(Binding) Bindings;

/* NAME=VALUE, or NAME with an empty value. */
Binding as_binding(Arena *arena, const char *text, Where where);
/* NULL if there is none. */
Binding *find_binding(Bindings bindings, const char *name);
/* In place of any with its name. */
void put_binding(Arena *arena, Bindings *bindings, Binding binding);

#endif
