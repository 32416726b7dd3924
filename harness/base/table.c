/* The header is the first row that holds a known name. Rows above it are a title unless they
 * look like data, so that a misspelt header is reported and not skipped. */
#include "base/table.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MOST_TITLE_ROWS = 8 };

static const char SEPARATORS[] = ",;\t| ";

/* The length of the blank at `text`; spreadsheets pad with no-break spaces too. */
static size_t blank(const char *text, char separator)
{
    if (*text == ' ' || (*text == '\t' && separator != '\t'))
        return 1;
    return after(text, "\xc2\xa0") ? 2 : 0;
}

static const char *skip_blanks(const char *text, char separator)
{
    for (size_t length; (length = blank(text, separator));)
        text += length;
    return text;
}

static const char *read_cell(Buffer *cell, const char *text, char separator)
{
    size_t kept = 0;
    bool quoting = false;
    for (; *text && (quoting || *text != separator); text++) {
        size_t space = blank(text, separator);
        if (space && separator == ' ' && !quoting)
            break;
        if (*text == '"' && !(quoting && text[1] == '"') && (quoting || !cell->size)) {
            quoting = !quoting;
        } else if (space) {
            append_bytes(cell, text, cell->size ? space : 0);
            text += space - 1;
        } else {
            text += quoting && *text == '"';
            append_bytes(cell, text, 1);
            kept = cell->size;
        }
    }
    if (quoting) /* Keep the quote, so that the cell is refused as it stands. */
        append(cell, "\"");
    else if (cell->size)
        cell->bytes[cell->size = kept] = '\0';
    return text;
}

/* The cells of the current line. Empty ones at its end are left out, except to make up `wanted`. */
static Strings split_row(Table *table, char separator, uint32_t wanted)
{
    Strings cells = {0};
    uint32_t filled = 0;
    const char *text = skip_blanks(buffer_text(&table->lines.line), separator);
    /* Without the space it could be a spreadsheet's #DIV/0!, which must not drop a row. */
    bool is_comment = after(text, "# ") || equal(text, "#");
    while (*text && !is_comment) {
        Buffer cell = {.arena = &table->row};
        text = read_cell(&cell, text, separator);
        PUSH(&table->row, cells, buffer_text(&cell));
        filled = cell.size ? cells.count : filled;
        bool has_more = *text == separator && separator != ' ';
        text = skip_blanks(text + (*text == separator), separator);
        if (has_more && !*text)
            PUSH(&table->row, cells, "");
    }
    cells.count = filled && cells.count >= wanted ? MAX(filled, wanted) : filled;
    return cells;
}

/* The index of the one known name that `cell` means, or their count. */
static uint32_t match(Strings known, const Map *exact, const char *cell)
{
    uint32_t found = known.count, matches = 0;
    if (map_get(exact, cell, &found))
        return found;
    for (uint32_t i = 0; i < known.count; i++)
        if (strcasecmp(known.at[i], cell) == 0 && !(matches && equal(known.at[i], known.at[found])))
            found = i, matches++;
    return matches == 1 ? found : known.count;
}

/* Splits the line by the separator that shows the most known names, and returns how many. */
static uint32_t try_header(Table *table, Strings known, const Map *exact)
{
    uint32_t best = 0;
    table->cells = (Strings){0};
    for (const char *separator = SEPARATORS; *separator; separator++) {
        Strings cells = split_row(table, *separator, 0);
        uint32_t names = 0;
        for (uint32_t i = 0; i < cells.count; i++)
            names += match(known, exact, cells.at[i]) < known.count;
        /* A sentence that happens to hold a name is a title. */
        if (*separator == ' ' && 2 * names <= cells.count)
            continue;
        if (separator == SEPARATORS || names > best || (!best && cells.count > table->cells.count))
            best = names, table->cells = cells, table->separator = *separator;
    }
    return best;
}

static bool take_header(Arena *arena, Table *table, Strings known, const Map *exact,
                        const char *noun, Error *error)
{
    bool *seen = NEW(&table->row, bool, known.count + table->cells.count);
    for (uint32_t i = 0; i < known.count; i++)
        PUSH(arena, table->names, known.at[i]);
    while (!*table->cells.at[table->margin])
        table->margin++;
    for (uint32_t i = table->margin; i < table->cells.count; i++) {
        const char *cell = table->cells.at[i];
        uint32_t column = match(known, exact, cell);
        if (column == known.count && !noun && *cell &&
            (column = find_string(table->names, cell)) == table->names.count)
            PUSH(arena, table->names, format(arena, "%s", cell));
        if (column == table->names.count || (!noun && !*cell))
            return !noun ? bad_input(error, table->lines.where, "a column has no name")
                         : bad_input(error, table->lines.where, "no %s is called '%s'%s", noun,
                                     cell, suggest(arena, cell, known));
        if (seen[column])
            return bad_input(error, table->lines.where, "'%s' has two columns", cell);
        seen[column] = true;
        PUSH(arena, table->columns, column);
    }
    return true;
}

bool table_open(Arena *arena, Table *table, const char *path, Strings known, const char *noun,
                Error *error)
{
    *table = (Table){0};
    if (!lines_open(arena, &table->lines, path, error))
        return false;
    Map exact = {0};
    for (uint32_t i = known.count; i--;)
        map_put(arena, &exact, known.at[i], i);

    Error no_header;
    bad_input(&no_header, ((Where){path, 1}), "expected a header of %s names",
              noun ? noun : "field");
    for (uint32_t titles = 0; titles <= MOST_TITLE_ROWS && lines_next(&table->lines, error);) {
        arena_free(&table->row);
        if (try_header(table, known, &exact))
            return take_header(arena, table, known, &exact, noun, error);
        if (table->cells.count == 0 || !*table->cells.at[0])
            continue;
        const char *first = table->cells.at[0];
        if (is_plain(first, "_'") && isdigit((unsigned char)*first))
            break;
        bad_input(&no_header, table->lines.where, "no %s is called '%s'%s", noun ? noun : "field",
                  first, suggest(arena, first, known));
        titles++;
    }
    if (error->status == STATUS_OK)
        *error = no_header;
    return false;
}

bool table_next(Table *table, Error *error)
{
    Strings cells = {0};
    while (cells.count == 0) {
        if (!lines_next(&table->lines, error))
            return false;
        arena_free(&table->row);
        const char *line = buffer_text(&table->lines.line);
        if (line[strspn(line, SEPARATORS)])
            cells = split_row(table, table->separator, table->margin + table->columns.count);
    }
    uint32_t margin = 0;
    while (margin < table->margin && !*cells.at[margin])
        margin++;
    table->cells = (Strings){cells.at + margin, cells.count - margin, 0};
    if (margin != table->margin || table->cells.count != table->columns.count)
        return bad_input(error, table->lines.where,
                         "the header has %u columns, but this row has %u",
                         table->margin + table->columns.count, cells.count);
    return true;
}

void table_close(Table *table)
{
    lines_close(&table->lines);
    arena_free(&table->row);
}
