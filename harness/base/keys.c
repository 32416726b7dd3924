#include "base/keys.h"

#include "base/file.h"

#include <math.h>
#include <stdlib.h>

double parse_real(const char *text)
{
    char *end;
    double value = strtod(text, &end);
    return end > text && !*end && isfinite(value) ? value : NAN;
}

const char *key_path(Arena *arena, const Binding *key, const char *path)
{
    const char *beside =
        path_in(arena, key->where.line ? path_folder(arena, key->where.file) : NULL, path);
    return !path_real(arena, beside) && path_real(arena, path) ? path : beside;
}

/* Returns NULL, or what is wrong with the value. */
static const char *parse_value(Arena *arena, const KeyRow *row, const Binding *key, void *field)
{
    double number = parse_real(key->value);
    bool fits = number >= row->least && number <= row->most;
    bool is_on;
    Strings words = split(arena, row->form == CHOICE ? row->choices : "", " ");
    switch (row->form) {
    case TEXT:
    case PATH:
        *(const char **)field = row->form == PATH ? key_path(arena, key, key->value) : key->value;
        return *key->value ? NULL : "is empty";
    case COUNT:
        if (!fits || number != floor(number))
            return format(arena, "needs a whole number from %.0f to %.0f", row->least, row->most);
        return *(uint32_t *)field = (uint32_t)number, NULL;
    case REAL:
    case THOUSANDTHS:
        if (!fits)
            return format(arena, "needs a number from %g to %g", row->least, row->most);
        if (row->form == REAL)
            return *(double *)field = number, NULL;
        return *(uint32_t *)field = (uint32_t)lround(number * 1000), NULL;
    case CHOICE:
        *(uint32_t *)field = equal(words.at[0], "none") && parse_flag(key->value, &is_on)
                                 ? is_on * (words.count - 1)
                                 : find_string(words, key->value);
        return *(uint32_t *)field < words.count
                   ? NULL
                   : format(arena, "is unknown%s", suggest(arena, key->value, words));
    case FLAG:
        return parse_flag(key->value, field) ? NULL : "needs yes or no";
    case OWN:
        break;
    }
    return NULL;
}

bool parse_key(Arena *arena, const KeyRow *row, const Binding *key, void *object, Error *error)
{
    const char *fault = parse_value(arena, row, key, (char *)object + row->field);
    return !fault || bad_input(error, key->where, "%s: '%.200s' %s", key->name, key->value, fault);
}
