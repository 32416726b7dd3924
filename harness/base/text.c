/* Small string tools. All results live in the arena that is passed in. */
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static char *extend(Buffer *buffer, size_t size)
{
    if (buffer->size + size >= buffer->capacity) {
        buffer->capacity = 2 * (buffer->size + size) + 64;
        char *grown = NEW(buffer->arena, char, buffer->capacity);
        buffer->bytes = buffer->size ? memcpy(grown, buffer->bytes, buffer->size) : grown;
    }
    buffer->size += size;
    buffer->bytes[buffer->size] = '\0';
    return buffer->bytes + buffer->size - size;
}

void append_bytes(Buffer *buffer, const void *bytes, size_t size)
{
    if (size)
        memcpy(extend(buffer, size), bytes, size);
}

void append(Buffer *buffer, const char *fmt, ...)
{
    char small[256];
    va_list args;
    va_start(args, fmt);
    size_t size = (size_t)vsnprintf(small, sizeof small, fmt, args);
    va_end(args);
    char *end = extend(buffer, size);
    if (size < sizeof small) {
        memcpy(end, small, size);
        return;
    }
    va_start(args, fmt);
    vsnprintf(end, size + 1, fmt, args);
    va_end(args);
}

const char *buffer_text(const Buffer *buffer)
{
    return buffer->size ? buffer->bytes : "";
}

bool equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

const char *after(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

bool ends_with(const char *text, const char *suffix)
{
    size_t length = strlen(text), tail = strlen(suffix);
    return length >= tail && equal(text + length - tail, suffix);
}

bool is_plain(const char *text, const char *extra)
{
    for (const char *c = text; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr(extra, *c))
            return false;
    return *text != '\0';
}

bool parse_flag(const char *text, bool *flag)
{
    static const char *const WORDS[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (strcasecmp(WORDS[i], text) == 0)
            return *flag = i % 2, true;
    return false;
}

char *trim(Arena *arena, const char *start, size_t length)
{
    while (length && isspace((unsigned char)*start))
        start++, length--;
    while (length && isspace((unsigned char)start[length - 1]))
        length--;
    return substring(arena, start, length);
}

Strings split(Arena *arena, const char *text, const char *separators)
{
    Strings parts = {0};
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        size_t length = strcspn(text, separators);
        PUSH(arena, parts, substring(arena, text, length));
        text += length;
    }
    return parts;
}

const char *join(Arena *arena, Strings strings, const char *separator)
{
    Buffer out = {.arena = arena};
    for (uint32_t i = 0; i < strings.count; i++)
        append(&out, "%s%s", i ? separator : "", strings.at[i]);
    return buffer_text(&out);
}

uint32_t find_string(Strings strings, const char *text)
{
    uint32_t i = 0;
    while (i < strings.count && !equal(strings.at[i], text))
        i++;
    return i;
}

void add_once(Arena *arena, Strings *strings, const char *text)
{
    if (find_string(*strings, text) == strings->count)
        PUSH(arena, *strings, text);
}

/* Leading zeros are skipped, so that 09 comes before 10 and 2 before 10. */
int natural_order(const char *a, const char *b)
{
    int tie = strcmp(a, b);
    while (*a && *b) {
        size_t digits_a = 1, digits_b = 1;
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            a += strspn(a, "0"), b += strspn(b, "0");
            digits_a = strspn(a, "0123456789"), digits_b = strspn(b, "0123456789");
        }
        if (digits_a != digits_b)
            return digits_a < digits_b ? -1 : 1;
        int order = strncmp(a, b, digits_a);
        if (order)
            return order;
        a += digits_a, b += digits_b;
    }
    return *a || *b ? (unsigned char)*a - (unsigned char)*b : tie;
}

static int compare_strings(const void *left, const void *right)
{
    return natural_order(*(const char *const *)left, *(const char *const *)right);
}

void sort_strings(Strings strings)
{
    if (strings.count)
        qsort(strings.at, strings.count, sizeof *strings.at, compare_strings);
}

static size_t edit_distance(Arena *arena, const char *a, const char *b)
{
    size_t length = strlen(b), *row = NEW(arena, size_t, length + 1);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            bool differs = tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]);
            size_t best = MIN(diagonal + differs, MIN(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length];
}

const char *suggest(Arena *arena, const char *unknown, Strings known)
{
    enum { MOST_LISTED = 24 };
    const char *nearest = NULL;
    size_t least = MIN(3, (strlen(unknown) + 1) / 2 + 1);
    for (uint32_t i = 0; i < known.count; i++) {
        size_t distance = edit_distance(arena, unknown, known.at[i]);
        if (distance < least)
            least = distance, nearest = known.at[i];
    }
    if (nearest)
        return format(arena, "; did you mean '%s'?", nearest);
    if (known.count == 0)
        return "; there are none";
    const char *more = known.count > MOST_LISTED ? ", ..." : "";
    known.count = MIN(known.count, MOST_LISTED);
    return format(arena, "; the choices are %s%s", join(arena, known, ", "), more);
}

static const char *quoted(Arena *arena, const char *text, char quote, const char *escaped)
{
    Buffer out = {.arena = arena};
    append_bytes(&out, &quote, 1);
    for (; *text; text++)
        append_bytes(&out, *text == quote ? escaped : text, *text == quote ? strlen(escaped) : 1);
    append_bytes(&out, &quote, 1);
    return out.bytes;
}

const char *shell_word(Arena *arena, const char *text)
{
    return is_plain(text, "_-+=/.:,@%") ? text : quoted(arena, text, '\'', "'\\''");
}

const char *csv_field(Arena *arena, const char *text)
{
    if (*text && strchr("=+-@\t\r", *text))
        text = format(arena, "'%s", text);
    return strpbrk(text, ",\"\r\n") ? quoted(arena, text, '"', "\"\"") : text;
}

const char *fill_template(Arena *arena, const char *template, const Blank *blanks, size_t count)
{
    Buffer out = {.arena = arena};
    for (const char *mark; (mark = strchr(template, '@'));) {
        append_bytes(&out, template, (size_t)(mark - template));
        const char *value = "@";
        template = mark + 1;
        for (const Blank *blank = blanks; blank < blanks + count; blank++) {
            const char *rest = after(mark + 1, blank->name);
            if (rest && *rest == '@')
                value = blank->value, template = rest + 1;
        }
        append(&out, "%s", value);
    }
    append(&out, "%s", template);
    return out.bytes;
}

typedef struct MapEntry {
    const char *key;
    uint32_t value;
} MapEntry;

static MapEntry *map_slot(const Map *map, const char *key)
{
    uint64_t i = XXH3_64bits(key, strlen(key));
    for (;; i++) {
        MapEntry *entry = &map->entries[i & (map->capacity - 1)];
        if (!entry->key || equal(entry->key, key))
            return entry;
    }
}

void map_put(Arena *arena, Map *map, const char *key, uint32_t value)
{
    if (2 * map->count >= map->capacity) {
        Map old = *map;
        map->capacity = MAX(16, 2 * old.capacity);
        map->entries = NEW(arena, MapEntry, map->capacity);
        for (uint32_t i = 0; i < old.capacity; i++)
            if (old.entries[i].key)
                *map_slot(map, old.entries[i].key) = old.entries[i];
    }
    MapEntry *entry = map_slot(map, key);
    map->count += !entry->key;
    *entry = (MapEntry){key, value};
}

bool map_get(const Map *map, const char *key, uint32_t *value)
{
    const MapEntry *entry = map->count ? map_slot(map, key) : NULL;
    if (!entry || !entry->key)
        return false;
    *value = entry->value;
    return true;
}
