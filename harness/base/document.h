/* JSON values as trees. Numbers keep their digits. */
#ifndef BASE_DOCUMENT_H
#define BASE_DOCUMENT_H

#include "base/error.h"
#include "base/text.h"

enum { DEEPEST_JSON = 16 };

typedef enum { JSON_NULL, JSON_FLAG, JSON_NUMBER, JSON_TEXT, JSON_LIST, JSON_MAP } JsonKind;

typedef struct Json {
    JsonKind kind;
    const char *key;  /* in a map */
    const char *text; /* of a flag, a number or a text; else empty */
    LIST(struct Json *) items;
} Json;

/* Adds a value to a list, or to a map in place of any with that key. `parent` may be NULL. */
Json *json_put(Arena *arena, Json *parent, const char *key, JsonKind kind, const char *text);
/* Adds nothing if `text` is NULL. */
void json_put_text(Arena *arena, Json *parent, const char *key, const char *text);
void json_put_count(Arena *arena, Json *parent, const char *key, uint64_t count);
/* With seven digits. Adds nothing if it is NAN. */
void json_put_real(Arena *arena, Json *parent, const char *key, double value);

/* Each takes NULL for the map. A path is keys with dots between them. */
Json *json_member(const Json *map, const char *key);
Json *json_find(const Json *map, const char *path);
/* Empty, or NAN, if there is none. */
const char *json_text(const Json *map, const char *path);
double json_number(const Json *map, const char *path);
/* NAN unless it is a number. */
double json_real(const Json *value);

/* Equal values have equal canonical text. Text that is not UTF-8 keeps its ASCII characters. */
typedef enum { JSON_COMPACT, JSON_INDENTED, JSON_CANONICAL } JsonStyle;
const char *json_write(Arena *arena, const Json *value, JsonStyle style);
bool is_utf8(const char *text);
/* NULL unless the text is one value. */
Json *json_parse(Arena *arena, const char *text);

/* Streams a file of maps: one, several in a row, or lists of them. Each lasts for its call. */
typedef bool TakeDocument(void *context, Arena *arena, Json *map, Where where, Error *error);
bool read_documents(const char *path, TakeDocument *take, void *context, Error *error);

#endif
