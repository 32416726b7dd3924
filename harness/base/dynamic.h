/* Libraries that are opened at run time. */
#ifndef BASE_DYNAMIC_H
#define BASE_DYNAMIC_H

#include <stddef.h>

typedef struct {
    const char *name;
    void *pointer; /* the address of a pointer to a function */
} Symbol;

/* Sets all the pointers, and leaves the library open. Returns NULL, or the cause of failure, which
 * lasts until the next call. */
const char *load_library(const char *name, const Symbol *symbols, size_t count);

#endif
