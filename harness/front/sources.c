/* Checks what the user says about a design, and writes it as Verilog. */
#include "front/sources.h"

#include "base/file.h"

#include <ctype.h>
#include <errno.h>
#include <glob.h>
#include <string.h>
#include <unistd.h>

static bool is_identifier(const char *name)
{
    return is_plain(name, "_$") && !isdigit((unsigned char)*name) && *name != '$';
}

static bool add_path(Arena *arena, Strings *paths, const char *path, Where where, Error *error)
{
    if (strpbrk(path, "\"\\\n\r"))
        return bad_input(
            error, where,
            "Verilog tools cannot open '%s': the path has a quote, a backslash or a line break",
            path);
    add_once(arena, paths, path);
    return true;
}

static bool add_file(Arena *arena, Strings *files, const char *path, Where where, Error *error)
{
    const char *cause = access(path, R_OK) ? strerror(errno)
                        : is_file(path)    ? NULL
                                           : "not a regular file";
    if (cause && where.file)
        return bad_input(error, where, "cannot read %s: %s", short_path(path), cause);
    if (cause)
        return bad_input(error, ((Where){path, 0}), "cannot read: %s", cause);
    unsigned char start[3] = {0};
    FILE *file = open_input(path);
    size_t length = file ? fread(start, 1, sizeof start, file) : 0;
    if (file)
        fclose(file);
    if (memchr(start, 0, length) || start[0] >= 0xfe)
        return bad_input(error, ((Where){path, 1}),
                         "this is UTF-16 or not text; save the file as UTF-8");
    /* The file itself may be a link: what it includes lies beside the link. */
    const char *folder = path_real(arena, path_folder(arena, path));
    return add_path(arena, files, path_in(arena, folder, path_name(path)), where, error);
}

static Strings matching_files(Arena *arena, const char *path)
{
    Strings found = {0};
    if (is_folder(path)) {
        Strings names = list_folder(arena, path);
        for (uint32_t i = 0; i < names.count; i++)
            if (has_extension(names.at[i], "v") || has_extension(names.at[i], "sv"))
                PUSH(arena, found, path_in(arena, path, names.at[i]));
        return found;
    }
    /* Brackets are common in the names of folders, so only * and ? are special. */
    Buffer pattern = {.arena = arena};
    for (; *path; path++)
        append(&pattern, strchr("[]\\", *path) ? "\\%c" : "%c", *path);
    glob_t matches = {0};
    glob(pattern.bytes, GLOB_NOSORT, NULL, &matches);
    for (size_t i = 0; i < matches.gl_pathc; i++)
        if (is_file(matches.gl_pathv[i]))
            PUSH(arena, found, format(arena, "%s", matches.gl_pathv[i]));
    globfree(&matches);
    sort_strings(found);
    return found;
}

bool add_sources(Arena *arena, Sources *sources, const char *path, Where where, Error *error)
{
    if (!is_folder(path) && (!strpbrk(path, "*?") || is_file(path)))
        return add_file(arena, &sources->files, path, where, error);
    Strings found = matching_files(arena, path);
    for (uint32_t i = 0; i < found.count; i++)
        if (!add_file(arena, &sources->files, found.at[i], where, error))
            return false;
    return found.count || bad_input(error, where,
                                    is_folder(path) ? "the folder %s has no .v or .sv files"
                                                    : "no file matches %s",
                                    short_path(path));
}

bool add_library_file(Arena *arena, Sources *sources, const char *path, Where where, Error *error)
{
    uint32_t count = sources->files.count;
    return add_file(arena, &sources->files, path, where, error) &&
           (sources->files.count == count ||
            add_file(arena, &sources->libraries, path, where, error));
}

bool add_folder(Arena *arena, Strings *folders, const char *path, Where where, Error *error)
{
    if (!is_folder(path)) {
        warn(where, "the folder %s does not exist", short_path(path));
        return true;
    }
    return add_path(arena, folders, path_real(arena, path), where, error);
}

/* As a power of ten, from 0 for 1fs, or -1. */
static int time_unit(Arena *arena, const char *text)
{
    Strings units = split(arena, "fs ps ns us ms s", " ");
    text = trim(arena, text, strlen(text));
    size_t zeros = *text == '1' ? strspn(text + 1, "0") : 3;
    if (zeros > 2)
        return -1;
    text += 1 + zeros;
    uint32_t unit = find_string(units, text + strspn(text, " "));
    return unit < units.count ? (int)(3 * unit + zeros) : -1;
}

bool set_timescale(Arena *arena, Sources *sources, const char *text, Where where, Error *error)
{
    Strings parts = split(arena, text, "/");
    if (parts.count != 2 || time_unit(arena, parts.at[1]) < 0 ||
        time_unit(arena, parts.at[0]) < time_unit(arena, parts.at[1]))
        return bad_input(error, where, "'%s' is not a unit and a precision, as in 1ns/1ps", text);
    sources->timescale = join(arena, split(arena, text, " \t"), "");
    return true;
}

bool add_define(Arena *arena, Sources *sources, Binding define, Error *error)
{
    if (!is_identifier(define.name))
        return bad_input(error, define.where, "'%s' cannot be the name of a macro", define.name);
    if (define.value && (strpbrk(define.value, "\n\r") || ends_with(define.value, "\\")))
        return bad_input(error, define.where, "the macro %s must fit on one line", define.name);
    put_binding(arena, &sources->defines, define);
    return true;
}

/* A number stays one, with C's prefixes rewritten; anything else is a string. */
static const char *as_literal(Arena *arena, const char *value)
{
    const char *digits = value + (*value == '-' || *value == '+');
    if (digits[0] == '0' && digits[1] && strchr("xXbB", digits[1]) && is_plain(digits + 2, "_")) {
        bool is_hex = tolower((unsigned char)digits[1]) == 'x';
        size_t width = MAX(32, strlen(digits + 2) * (is_hex ? 4 : 1));
        return format(arena, "%s%zu'%c%s", *value == '-' ? "-" : "", width, is_hex ? 'h' : 'b',
                      digits + 2);
    }
    const char *tail = digits + strspn(digits, "0123456789_");
    bool is_real =
        tail > digits && *tail && strchr(".eE", *tail) && !tail[strspn(tail, "0123456789.eE+-")];
    if ((isdigit((unsigned char)*digits) && (!*tail || is_real)) ||
        (*tail == '\'' && is_plain(tail + 1, "_")))
        return value;
    if (equal(value, "true") || equal(value, "false"))
        return *value == 't' ? "1" : "0";

    size_t length = strlen(value),
           quotes = length >= 2 && value[0] == '"' && value[length - 1] == '"';
    Buffer text = {.arena = arena};
    append(&text, "\"");
    for (size_t i = quotes; i < length - quotes; i++) {
        unsigned char c = (unsigned char)value[i];
        append(&text, c < ' ' || strchr("\"\\`", c) ? "\\%03o" : "%c", c);
    }
    append(&text, "\"");
    return text.bytes;
}

bool add_parameter(Arena *arena, Sources *sources, Binding parameter, Error *error)
{
    if (!is_identifier(parameter.name))
        return bad_input(error, parameter.where, "'%s' cannot be the name of a parameter",
                         parameter.name);
    if (!*parameter.value)
        return bad_input(error, parameter.where, "the parameter %s needs a value", parameter.name);
    /* Verilog would read a bare word as a string, and a string as a large number. */
    bool is_text = *parameter.value == '"' || strpbrk(parameter.value, "./");
    const char *literal = as_literal(arena, parameter.value);
    if (*literal == '"' && !is_text)
        return bad_input(error, parameter.where,
                         "the value of %s is not a number; for a string, write it in double quotes",
                         parameter.name);
    parameter.value = literal;
    put_binding(arena, &sources->parameters, parameter);
    return true;
}

const char *defines_text(Arena *arena, const Sources *sources)
{
    Buffer text = {.arena = arena};
    for (uint32_t i = 0; i < sources->defines.count; i++) {
        const Binding *macro = &sources->defines.at[i];
        append(&text, "`%s %s %s\n", macro->value ? "define" : "undef", macro->name,
               macro->value ? macro->value : "");
    }
    return buffer_text(&text);
}

const char *include_text(Arena *arena, const char *path)
{
    return format(arena, "`include \"%s\"\n", path);
}

const char *instance_text(Arena *arena, const Sources *sources, const char *top)
{
    Buffer text = {.arena = arena};
    append(&text, "\\%s ", top);
    for (uint32_t i = 0; i < sources->parameters.count; i++)
        append(&text, "%s.%s(%s)", i ? ", " : "#(", sources->parameters.at[i].name,
               sources->parameters.at[i].value);
    append(&text, "%sdut", sources->parameters.count ? ") " : "");
    return text.bytes;
}
