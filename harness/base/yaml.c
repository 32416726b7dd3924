/* Builds the tree from libyaml's events. Aliases are refused, which bounds its size. */
#include "base/yaml.h"

#include "base/lines.h"

#include <string.h>
#include <yaml.h>

typedef struct {
    Arena *arena;
    const char *path;
    yaml_parser_t parser;
    yaml_event_t event;
    Error *error;
} Reader;

static Where place(const Reader *r, yaml_mark_t mark)
{
    return (Where){r->path, (uint32_t)mark.line + 1};
}

static bool advance(Reader *r)
{
    yaml_event_delete(&r->event);
    if (yaml_parser_parse(&r->parser, &r->event))
        return true;
    if (r->parser.error != YAML_READER_ERROR)
        return bad_input(r->error, place(r, r->parser.problem_mark), "invalid YAML: %s",
                         r->parser.problem);
    Where where = {r->path, 1};
    for (size_t i = 0; i < r->parser.problem_offset; i++)
        where.line += r->parser.input.string.start[i] == '\n';
    return bad_input(r->error, where, "%s; save the file as UTF-8", r->parser.problem);
}

static bool read_node(Reader *r, Yaml *node, uint32_t depth);

static bool read_items(Reader *r, Yaml *node, uint32_t depth)
{
    Map seen = {0};
    while (advance(r)) {
        if (r->event.type == YAML_SEQUENCE_END_EVENT || r->event.type == YAML_MAPPING_END_EVENT)
            return true;
        Yaml item = {0};
        if (!read_node(r, &item, depth + 1))
            return false;
        if (node->kind == YAML_MAP) {
            Yaml key = item;
            uint32_t line;
            if (key.kind != YAML_TEXT)
                return bad_input(r->error, key.where, "a key must be a plain name");
            if (map_get(&seen, key.text, &line))
                return bad_input(r->error, key.where, "'%s' is already set on line %u", key.text,
                                 line);
            map_put(r->arena, &seen, key.text, key.where.line);
            if (!advance(r) || !read_node(r, &item, depth + 1))
                return false;
            item.key = key.text, item.where = key.where;
        }
        PUSH(r->arena, node->items, item);
    }
    return false;
}

static bool read_node(Reader *r, Yaml *node, uint32_t depth)
{
    *node = (Yaml){.where = place(r, r->event.start_mark), .text = ""};
    if (depth > DEEPEST_YAML)
        return bad_input(r->error, node->where, "nested more than %d deep", DEEPEST_YAML);
    if (r->event.type == YAML_ALIAS_EVENT)
        return bad_input(r->error, node->where, "YAML aliases are not supported");
    if (r->event.type != YAML_SCALAR_EVENT) {
        node->kind = r->event.type == YAML_MAPPING_START_EVENT ? YAML_MAP : YAML_LIST;
        return read_items(r, node, depth);
    }
    const char *text = (const char *)r->event.data.scalar.value;
    if (strlen(text) != r->event.data.scalar.length)
        return bad_input(r->error, node->where, "a value holds a NUL character");
    if (r->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE ||
        !(equal(text, "~") || equal(text, "null")))
        node->text = trim(r->arena, text, strlen(text));
    return true;
}

static bool read_documents(Reader *r, Yaml *root)
{
    while (advance(r)) {
        if (r->event.type == YAML_STREAM_END_EVENT)
            return true;
        Yaml document;
        if (r->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        if (!advance(r) || !read_node(r, &document, 0))
            return false;
        if (document.kind == YAML_TEXT && !*document.text)
            continue;
        if (document.kind != YAML_MAP)
            return bad_input(r->error, document.where, "expected lines of the form `key: value`");
        if (root->items.count)
            return bad_input(r->error, document.where, "a second YAML document starts here");
        *root = document;
    }
    return false;
}

bool yaml_read(Arena *arena, const char *path, Yaml *root, Error *error)
{
    const char *text = read_text(arena, path, error);
    if (!text)
        return false;
    Reader r = {.arena = arena, .path = path, .error = error};
    if (!yaml_parser_initialize(&r.parser))
        return unavailable(error, "out of memory");
    yaml_parser_set_input_string(&r.parser, (const unsigned char *)text, strlen(text));
    *root = (Yaml){.kind = YAML_MAP, .where = {path, 1}};
    bool ok = read_documents(&r, root);
    yaml_event_delete(&r.event);
    yaml_parser_delete(&r.parser);
    return ok;
}
