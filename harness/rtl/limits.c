/* `dump` gives each net and memory after its attributes, and `hierarchy` indents each module by
 * its depth. */
#include "rtl/limits.h"

#include "base/file.h"
#include "base/process.h"

#include <stdlib.h>
#include <string.h>

enum { INDENT = 4 };

bool net_too_wide(Where where, double width, Error *error)
{
    return bad_input(error, where,
                     "a net is %.0f bits wide; the limit is %d for a value, and %d for a net that "
                     "is used in parts",
                     width, WIDEST_VALUE, WIDEST_NET);
}

bool memory_too_large(Where where, const char *name, Error *error)
{
    return bad_input(error, where, "'%s' is larger than the limit of %d MiB of memories", name,
                     MOST_MEMORY_WORDS >> 18);
}

static uint64_t number_after(const char *line, const char *word, uint64_t otherwise)
{
    const char *found = strstr(line, word);
    return found ? strtoull(found + strlen(word), NULL, 10) : otherwise;
}

static Where source_of(Arena *arena, const char *attribute)
{
    char *file = substring(arena, attribute, strcspn(attribute, "|\"")),
         *colon = strrchr(file, ':');
    if (!colon)
        return NOWHERE;
    *colon = '\0';
    return (Where){real_name(arena, file), (uint32_t)strtoul(colon + 1, NULL, 10)};
}

static bool check_line(Arena *arena, const LimitWatch *w, const char *line, Where *where,
                       Error *error)
{
    const char *source = after(line, "  attribute \\src \""), *used = after(line, "Used module: ");
    const char *name = strchrnul(line, '\\');
    name += *name != '\0';
    if (source)
        *where = source_of(arena, source);
    uint64_t width = number_after(line, " width ", 1);
    if (after(line, "  wire ") && width > WIDEST_NET)
        return net_too_wide(*where, (double)width, error);
    if (after(line, "  memory ") &&
        number_after(line, " size ", 0) * words_for((uint32_t)width) > MOST_MEMORY_WORDS)
        return memory_too_large(*where, name, error);
    if (!used || strspn(used, " ") <= (size_t)INDENT * (DEEPEST_HIERARCHY + 1))
        return true;
    name = substring(arena, name, strcspn(name, "\\"));
    return bad_input(error, locate_word(arena, w->sources->files, name, name),
                     "modules are nested more than %d deep", DEEPEST_HIERARCHY);
}

/* Once a design is elaborated, slang would only do that again, and lose the hierarchy. */
static void note_progress(LimitWatch *w, const char *line)
{
    enum { LATER_SECONDS = 300 };
    if (w->deadline > 0 && strstr(line, ". Executing PROC pass"))
        w->deadline += LATER_SECONDS;
}

bool watch_limits(void *watch, Error *error)
{
    LimitWatch *w = watch;
    w->is_late = w->deadline > 0 && now_seconds() > w->deadline;
    if (w->is_late)
        return unavailable(error, "Yosys takes too long");
    FILE *log = fopen(w->log, "re");
    if (!log)
        return true;
    Arena arena = {0};
    Where where = NOWHERE;
    char *line = NULL;
    size_t room = 0;
    bool ok = true;
    fseek(log, w->position, SEEK_SET);
    for (ssize_t length;
         ok && (length = getline(&line, &room, log)) > 0 && line[length - 1] == '\n';) {
        line[length - 1] = '\0';
        note_progress(w, line);
        ok = check_line(&arena, w, line, &where, error);
        if (!after(line, "  attribute "))
            w->position = ftell(log);
    }
    free(line);
    fclose(log);
    arena_free(&arena);
    error->where.file = NULL;
    return ok;
}
