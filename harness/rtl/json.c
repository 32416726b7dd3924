/* YAJL calls us for each token. The keys that lead to it say where it belongs:
 *
 *   modules / MODULE / attributes / NAME
 *   modules / MODULE / ports, cells, memories or netnames / OBJECT / KEY [/ NAME]          */
#include "rtl/json.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <yajl/yajl_parse.h>

enum { IN_ROOT = 1, IN_MODULES, IN_MODULE, IN_SECTION, IN_OBJECT, IN_KEY };
enum { MOST_NETS = 1 << 30 };

typedef struct {
    TakeModule *take;
    void *context;
    Error *error;
    uint32_t depth; /* of maps */
    bool in_modules, in_creator;
    uint32_t release;
    JsonModule module;
    const char *section, *key;
    Object *object;
    Field *field; /* takes the next values, unless NULL */
    bool is_direction, in_array;
} Parser;

const Field *find_field(Fields fields, const char *name)
{
    for (uint32_t i = 0; i < fields.count; i++)
        if (equal(fields.at[i].name, name))
            return &fields.at[i];
    return NULL;
}

const char *field_text(Fields fields, const char *name)
{
    const Field *field = find_field(fields, name);
    return field && field->text ? field->text : "";
}

Numbers field_bits(Fields fields, const char *name)
{
    const Field *field = find_field(fields, name);
    return field ? field->bits : (Numbers){0};
}

uint32_t number_parameter(const Object *object, const char *name)
{
    return (uint32_t)strtoull(field_text(object->parameters, name), NULL, 2);
}

Word *text_bits(Arena *arena, const char *text, uint32_t width)
{
    Word *bits = NEW(arena, Word, words_for(width));
    for (uint32_t i = 0, length = (uint32_t)strlen(text); i < MIN(length, width); i++)
        bits_set(bits, i, text[length - 1 - i] == '1');
    return bits;
}

bool is_instance(const char *type)
{
    return (type[0] != '$' && !equal(type, BUFFER_MODULE)) || after(type, "$paramod");
}

static Field *named_field(Parser *r, Fields *fields, const char *name)
{
    const Field *known = find_field(*fields, name);
    if (known)
        return &fields->at[known - fields->at];
    PUSH(&r->module.arena, *fields, (Field){.name = name});
    return &fields->at[fields->count - 1];
}

static void enter_section(Parser *r, const char *name)
{
    JsonModule *m = &r->module;
    Objects *objects = equal(r->section, "ports")      ? &m->ports
                       : equal(r->section, "cells")    ? &m->cells
                       : equal(r->section, "memories") ? &m->memories
                       : equal(r->section, "netnames") ? &m->nets
                                                       : NULL;
    r->object = NULL;
    if (objects) {
        PUSH(&m->arena, *objects, (Object){.name = name});
        r->object = &objects->at[objects->count - 1];
    } else if (equal(r->section, "attributes")) {
        r->field = named_field(r, &m->attributes, name);
    }
}

static int on_key(void *context, const unsigned char *bytes, size_t length)
{
    Parser *r = context;
    const char *name = substring(&r->module.arena, (const char *)bytes, length);
    r->field = NULL;
    r->in_creator = r->depth == IN_ROOT && equal(name, "creator");
    if (r->depth == IN_ROOT)
        r->in_modules = equal(name, "modules");
    if (!r->in_modules)
        return true;
    if (r->depth == IN_MODULES) {
        r->module.name = name;
    } else if (r->depth == IN_MODULE) {
        r->section = name;
    } else if (r->depth == IN_SECTION) {
        enter_section(r, name);
    } else if (r->depth == IN_OBJECT && r->object) {
        r->key = name;
        r->is_direction = equal(name, "direction") || equal(name, "port_directions");
        r->field = named_field(r, &r->object->parameters, equal(name, "direction") ? "bits" : name);
    } else if (r->depth == IN_KEY && r->object) {
        r->field = named_field(r,
                               equal(r->key, "parameters")   ? &r->object->parameters
                               : equal(r->key, "attributes") ? &r->object->attributes
                                                             : &r->object->connections,
                               name);
    }
    return true;
}

static int on_string(void *context, const unsigned char *bytes, size_t length)
{
    Parser *r = context;
    if (r->field && r->in_array) {
        int digit = length == 1 ? bytes[0] : 'x';
        PUSH(&r->module.arena, r->field->bits,
             digit == '0'   ? BIT_0
             : digit == '1' ? BIT_1
             : digit == 'z' ? BIT_Z
                            : BIT_X);
    } else if (r->in_creator) {
        const char *release =
            after(substring(&r->module.arena, (const char *)bytes, length), "Yosys 0.");
        r->release = release ? (uint32_t)strtoul(release, NULL, 10) : UINT32_MAX;
    } else if (r->field) {
        const char *text = r->field->text =
            substring(&r->module.arena, (const char *)bytes, length);
        if (r->is_direction)
            r->field->direction = equal(text, "input")    ? DIRECTION_INPUT
                                  : equal(text, "output") ? DIRECTION_OUTPUT
                                                          : DIRECTION_INOUT;
    }
    return true;
}

/* Yosys writes most numbers as strings of binary digits; the others are made so here. */
static int on_integer(void *context, long long value)
{
    Parser *r = context;
    if (r->field && r->in_array) {
        if (value < 0 || value >= MOST_NETS)
            return bad_input(r->error, NOWHERE, "a module has more than %d bits of wire",
                             MOST_NETS);
        PUSH(&r->module.arena, r->field->bits, (uint32_t)value + FIRST_NET);
        r->module.bit_limit = MAX(r->module.bit_limit, (uint32_t)value + FIRST_NET + 1);
    } else if (r->field) {
        char *digits = NEW(&r->module.arena, char, 33);
        for (uint32_t i = 0; i < 32; i++)
            digits[31 - i] = (uint64_t)value >> i & 1 ? '1' : '0';
        r->field->text = digits;
    }
    return true;
}

static int on_map(void *context)
{
    Parser *r = context;
    r->depth++;
    r->field = NULL;
    return true;
}

static int on_map_end(void *context)
{
    Parser *r = context;
    r->field = NULL;
    if (r->depth-- != IN_MODULE || !r->in_modules)
        return true;
    r->module.bit_limit = MAX(r->module.bit_limit, FIRST_NET);
    r->module.yosys_release = r->release;
    bool ok = r->module.name && r->take(r->context, &r->module, r->error);
    arena_free(&r->module.arena);
    *r = (Parser){.take = r->take,
                  .context = r->context,
                  .error = r->error,
                  .depth = r->depth,
                  .in_modules = true,
                  .release = r->release};
    return ok;
}

static int on_array(void *context)
{
    return ((Parser *)context)->in_array = true;
}

static int on_array_end(void *context)
{
    ((Parser *)context)->in_array = false;
    return true;
}

/* Yosys 0.23 writes a byte above 127 as \uFFFFFFxx, which is not JSON. Puts the bytes back. */
static size_t repair_escapes(char *line, size_t length)
{
    static const char ESCAPE[] = "\\uFFFFFF";
    if (!memchr(line, '\\', length))
        return length;
    char *to = line;
    for (const char *from = line; from < line + length;) {
        const char *digits = after(from, ESCAPE);
        if (digits && digits[0] && digits[1]) {
            *to++ = (char)strtoul((const char[]){digits[0], digits[1], '\0'}, NULL, 16);
            from = digits + 2;
        } else {
            if (*from == '\\' && from[1])
                *to++ = *from++;
            *to++ = *from++;
        }
    }
    return (size_t)(to - line);
}

bool read_json(const char *path, TakeModule *take, void *context, Error *error)
{
    static const yajl_callbacks callbacks = {.yajl_integer = on_integer,
                                             .yajl_string = on_string,
                                             .yajl_start_map = on_map,
                                             .yajl_map_key = on_key,
                                             .yajl_end_map = on_map_end,
                                             .yajl_start_array = on_array,
                                             .yajl_end_array = on_array_end};
    FILE *file = fopen(path, "re");
    if (!file)
        return bad_input(error, ((Where){path, 0}), "cannot read: %s", strerror(errno));
    Parser r = {.take = take, .context = context, .error = error};
    yajl_handle parser = yajl_alloc(&callbacks, NULL, &r);
    yajl_config(parser, yajl_dont_validate_strings, 1);

    yajl_status status = yajl_status_ok;
    Where where = {path, 0};
    char *line = NULL;
    size_t room = 0;
    for (ssize_t length; status == yajl_status_ok && (length = getline(&line, &room, file)) > 0;
         where.line++) {
        size_t mark = where.line == 0 && after(line, "\xef\xbb\xbf") ? 3 : 0;
        status = yajl_parse(parser, (unsigned char *)line + mark,
                            repair_escapes(line, (size_t)length) - mark);
    }
    if (status == yajl_status_ok)
        status = yajl_complete_parse(parser);
    if (status == yajl_status_error) {
        unsigned char *cause = yajl_get_error(parser, 0, NULL, 0);
        bad_input(error, where, "%.*s", (int)strcspn((char *)cause, "\n"), cause);
        yajl_free_error(parser, cause);
    }
    free(line);
    yajl_free(parser);
    fclose(file);
    arena_free(&r.module.arena);
    return status == yajl_status_ok;
}
