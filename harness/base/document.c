/* YAJL reads and writes the text. */
#include "base/document.h"

#include "base/lines.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <yajl/yajl_gen.h>
#include <yajl/yajl_parse.h>

static Json *member(const Json *map, const char *key, size_t length)
{
    for (uint32_t i = map && map->kind == JSON_MAP ? map->items.count : 0; i--;) {
        const char *own = map->items.at[i]->key;
        if (own[0] == key[0] && strncmp(own, key, length) == 0 && !own[length])
            return map->items.at[i];
    }
    return NULL;
}

Json *json_member(const Json *map, const char *key)
{
    return member(map, key, strlen(key));
}

Json *json_find(const Json *map, const char *path)
{
    const char *dot = strchrnul(path, '.');
    Json *found = member(map, path, (size_t)(dot - path));
    return *dot ? json_find(found, dot + 1) : found;
}

const char *json_text(const Json *map, const char *path)
{
    const Json *found = json_find(map, path);
    return found ? found->text : "";
}

double json_real(const Json *value)
{
    return value && value->kind == JSON_NUMBER ? strtod(value->text, NULL) : NAN;
}

double json_number(const Json *map, const char *path)
{
    return json_real(json_find(map, path));
}

static Json *add_value(Arena *arena, Json *parent, const char *key, JsonKind kind, const char *text)
{
    Json *value = arena_copy(arena, &(Json){kind, key, text ? text : "", {0}}, 1, sizeof(Json));
    if (parent)
        PUSH(arena, parent->items, value);
    return value;
}

Json *json_put(Arena *arena, Json *parent, const char *key, JsonKind kind, const char *text)
{
    Json *old = key ? json_member(parent, key) : NULL;
    if (!old)
        return add_value(arena, parent, key, kind, text);
    *old = (Json){kind, key, text ? text : "", {0}};
    return old;
}

void json_put_text(Arena *arena, Json *parent, const char *key, const char *text)
{
    if (text)
        json_put(arena, parent, key, JSON_TEXT, text);
}

void json_put_count(Arena *arena, Json *parent, const char *key, uint64_t count)
{
    json_put(arena, parent, key, JSON_NUMBER, format(arena, "%" PRIu64, count));
}

void json_put_real(Arena *arena, Json *parent, const char *key, double value)
{
    if (isfinite(value))
        json_put(arena, parent, key, JSON_NUMBER, format(arena, "%.7g", value));
}

typedef struct {
    Buffer out;
    yajl_gen generator;
    bool is_canonical;
} Writer;

static void write_string(Writer *w, const char *text)
{
    if (yajl_gen_string(w->generator, (const unsigned char *)text, strlen(text)) !=
        yajl_gen_invalid_string)
        return;
    char *ascii = format(w->out.arena, "%s", text);
    for (char *c = ascii; *c; c++)
        if ((unsigned char)*c > 127)
            *c = '?';
    write_string(w, ascii);
}

static int by_key(const void *left, const void *right)
{
    return strcmp((*(Json *const *)left)->key, (*(Json *const *)right)->key);
}

static void write_value(Writer *w, const Json *value)
{
    const char *text = value->text;
    if (value->kind == JSON_TEXT) {
        write_string(w, text);
        return;
    }
    if (value->kind < JSON_TEXT) {
        if (value->kind == JSON_NUMBER && w->is_canonical && strpbrk(text, ".eE"))
            text = format(w->out.arena, "%.17g", strtod(text, NULL));
        text = value->kind == JSON_NULL ? "null" : text;
        yajl_gen_number(w->generator, text,
                        strlen(text)); /* It copies the text, whatever that is. */
        return;
    }
    bool is_map = value->kind == JSON_MAP;
    Json **items = value->items.at;
    if (is_map && w->is_canonical && items)
        qsort(items = arena_copy(w->out.arena, items, value->items.count, sizeof(Json *)),
              value->items.count, sizeof(Json *), by_key);
    (is_map ? yajl_gen_map_open : yajl_gen_array_open)(w->generator);
    for (uint32_t i = 0; items && i < value->items.count; i++) {
        if (is_map)
            write_string(w, items[i]->key);
        write_value(w, items[i]);
    }
    (is_map ? yajl_gen_map_close : yajl_gen_array_close)(w->generator);
}

static void print(void *out, const char *text, size_t length)
{
    append_bytes(out, text, length);
}

bool is_utf8(const char *text)
{
    yajl_gen generator = yajl_gen_alloc(NULL);
    yajl_gen_config(generator, yajl_gen_validate_utf8, 1);
    bool ok = yajl_gen_string(generator, (const unsigned char *)text, strlen(text)) !=
              yajl_gen_invalid_string;
    yajl_gen_free(generator);
    return ok;
}

const char *json_write(Arena *arena, const Json *value, JsonStyle style)
{
    Writer w = {{.arena = arena}, yajl_gen_alloc(NULL), style == JSON_CANONICAL};
    yajl_gen_config(w.generator, yajl_gen_beautify, style == JSON_INDENTED);
    yajl_gen_config(w.generator, yajl_gen_validate_utf8, 1);
    yajl_gen_config(w.generator, yajl_gen_print_callback, print, &w.out);
    write_value(&w, value);
    yajl_gen_free(w.generator);
    return buffer_text(&w.out);
}

typedef struct {
    Arena *arena;
    Json *open[DEEPEST_JSON], *root;
    uint32_t depth;
    const char *key;
    /* Only for a file. */
    TakeDocument *take;
    void *context;
    const Where *now;
    Where start;
    Error *error;
} Reader;

static bool refuse(const Reader *r, const char *cause)
{
    return r->take && bad_input(r->error, *r->now, "%s", cause);
}

static int add(Reader *r, JsonKind kind, const void *text, size_t length)
{
    if (r->take && !r->depth && kind != JSON_MAP)
        return kind == JSON_LIST || refuse(r, "expected a record, in braces");
    if (memchr(text, 0, length))
        return refuse(r, "a value holds a NUL character");
    Json *parent = r->depth ? r->open[r->depth - 1] : NULL;
    Json *value = add_value(r->arena, parent, parent && parent->kind == JSON_MAP ? r->key : NULL,
                            kind, substring(r->arena, text, length));
    if (!parent)
        r->root = value, r->start = r->take ? *r->now : NOWHERE;
    if (kind >= JSON_LIST && r->depth == DEEPEST_JSON)
        return refuse(r, "this is nested more than 16 deep");
    if (kind >= JSON_LIST)
        r->open[r->depth++] = value;
    return true;
}

static int on_end(void *context)
{
    Reader *r = context;
    if (!r->depth || --r->depth || !r->take)
        return true;
    bool ok = r->take(r->context, r->arena, r->root, r->start, r->error);
    arena_free(r->arena);
    return ok;
}

static int on_key(void *context, const unsigned char *text, size_t length)
{
    Reader *r = context;
    r->key = substring(r->arena, (const char *)text, length);
    return true;
}

/* clang-format off */
static int on_null(void *r) { return add(r, JSON_NULL, "", 0); }
static int on_flag(void *r, int flag) { return add(r, JSON_FLAG, flag ? "true" : "false", flag ? 4 : 5); }
static int on_number(void *r, const char *text, size_t length) { return add(r, JSON_NUMBER, text, length); }
static int on_text(void *r, const unsigned char *text, size_t length) { return add(r, JSON_TEXT, text, length); }
static int on_list(void *r) { return add(r, JSON_LIST, "", 0); }
static int on_map(void *r) { return add(r, JSON_MAP, "", 0); }
/* clang-format on */

static const yajl_callbacks CALLBACKS = {on_null, on_flag, NULL,   NULL,    on_number, on_text,
                                         on_map,  on_key,  on_end, on_list, on_end};

Json *json_parse(Arena *arena, const char *text)
{
    Reader r = {.arena = arena};
    yajl_handle parser = yajl_alloc(&CALLBACKS, NULL, &r);
    bool ok = yajl_parse(parser, (const unsigned char *)text, strlen(text)) == yajl_status_ok &&
              yajl_complete_parse(parser) == yajl_status_ok;
    yajl_free(parser);
    return ok ? r.root : NULL;
}

bool read_documents(const char *path, TakeDocument *take, void *context, Error *error)
{
    Arena arena = {0}, document = {0};
    Lines lines;
    if (!lines_open(&arena, &lines, path, error)) {
        arena_free(&arena);
        return false;
    }
    lines.splits_long_lines = true;
    Reader r = {
        .arena = &document, .take = take, .context = context, .now = &lines.where, .error = error};
    yajl_handle parser = yajl_alloc(&CALLBACKS, NULL, &r);
    yajl_config(parser, yajl_allow_multiple_values, 1);
    yajl_status status = yajl_status_ok;
    while (status == yajl_status_ok && lines_next(&lines, error)) {
        append_bytes(&lines.line, "\n", !lines.is_split);
        status = yajl_parse(parser, (const unsigned char *)lines.line.bytes, lines.line.size);
    }
    if (status == yajl_status_ok && error->status == STATUS_OK)
        status = yajl_complete_parse(parser);
    if (status == yajl_status_error) {
        unsigned char *cause = yajl_get_error(parser, 0, NULL, 0);
        bad_input(error, lines.where, "invalid JSON: %.*s", (int)strcspn((char *)cause, "\n"),
                  cause);
        yajl_free_error(parser, cause);
    }
    yajl_free(parser);
    lines_close(&lines);
    arena_free(&document);
    arena_free(&arena);
    return status == yajl_status_ok && error->status == STATUS_OK;
}
