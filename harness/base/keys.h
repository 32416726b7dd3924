/* Tables of keys, each of which gives a field of some structure its value. */
#ifndef BASE_KEYS_H
#define BASE_KEYS_H

#include "base/binding.h"
#include "base/text.h"

/* The fields are texts, a uint32_t for COUNT, THOUSANDTHS and CHOICE, a double, or a bool. A
 * table's owner reads OWN itself. */
typedef enum { TEXT, PATH, COUNT, REAL, THOUSANDTHS, CHOICE, FLAG, OWN } KeyForm;

typedef struct {
    const char *name;
    uint32_t kind; /* for the owner */
    KeyForm form;
    size_t field;
    const char *usual; /* NULL if it has no default */
    double least, most;
    const char
        *choices; /* in the order of their enum; `none` first can also be switched off and on */
} KeyRow;

/* NAN unless it is all a finite number. */
double parse_real(const char *text);
/* From the folder of the file that has the key or else, as BookSim has it, from the current one. */
const char *key_path(Arena *arena, const Binding *key, const char *path);
/* Sets the row's field of `object`. */
bool parse_key(Arena *arena, const KeyRow *row, const Binding *key, void *object, Error *error);

#endif
