/* Strings: building, taking apart, looking up. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/arena.h"

/* Growing bytes, always followed by a NUL. Start with `Buffer b = {.arena = arena}`. */
typedef struct {
    Arena *arena;
    char *bytes;
    size_t size, capacity;
} Buffer;

void append_bytes(Buffer *buffer, const void *bytes, size_t size);
void append(Buffer *buffer, const char *fmt, ...) PRINTF_LIKE(2, 3);
const char *buffer_text(const Buffer *buffer);

bool equal(const char *a, const char *b);
/* The rest of `text` after `prefix`, or NULL if it starts otherwise. */
const char *after(const char *text, const char *prefix);
bool ends_with(const char *text, const char *suffix);
/* Whether `text` is not empty and holds only letters, digits and characters of `extra`. */
bool is_plain(const char *text, const char *extra);
/* Takes yes, true, on, 1 and their opposites, in any letter case. */
bool parse_flag(const char *text, bool *flag);
char *trim(Arena *arena, const char *start, size_t length);
/* The non-empty runs between any of the `separators`. */
Strings split(Arena *arena, const char *text, const char *separators);
const char *join(Arena *arena, Strings strings, const char *separator);
/* The position of `text` among `strings`, or their count. */
uint32_t find_string(Strings strings, const char *text);
void add_once(Arena *arena, Strings *strings, const char *text);
/* As strcmp(), but with runs of digits in numeric order; and a sort by that. */
int natural_order(const char *a, const char *b);
void sort_strings(Strings strings);

/* The tail of a message about an unknown name: the nearest known one, or else all of them. */
const char *suggest(Arena *arena, const char *unknown, Strings known);
/* `text` as one word of a shell command that is shown to the user. */
const char *shell_word(Arena *arena, const char *text);
/* `text` as one field of a CSV file, which a spreadsheet will not take for a formula. */
const char *csv_field(Arena *arena, const char *text);

typedef struct {
    const char *name, *value;
} Blank;

/* Replaces each `@NAME@` in `template`. Values are not scanned again. */
const char *fill_template(Arena *arena, const char *template, const Blank *blanks, size_t count);
#define FILL(arena, template, blanks) fill_template(arena, template, blanks, COUNT_OF(blanks))

/* A map from strings, which must outlive it, to numbers. A zeroed Map is empty. */
typedef struct {
    struct MapEntry *entries;
    uint32_t count, capacity;
} Map;

void map_put(Arena *arena, Map *map, const char *key, uint32_t value);
bool map_get(const Map *map, const char *key, uint32_t *value);

#endif
