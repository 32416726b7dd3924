/* Every character that a form gives a meaning is replaced, so a cell is never more than text. */
#include "record/sheet.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static size_t characters(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

void print_table(FILE *file, const char *margin, const char *alignment, Strings cells)
{
    Arena arena = {0};
    size_t columns = strlen(alignment), *widths = NEW(&arena, size_t, columns);
    for (uint32_t i = 0; i < cells.count; i++)
        widths[i % columns] = MAX(widths[i % columns], characters(cells.at[i]));
    for (uint32_t i = 0; i < cells.count; i++) {
        size_t column = i % columns;
        int padding = (int)(widths[column] - characters(cells.at[i]));
        bool is_last = column + 1 == columns, to_right = alignment[column] == 'r';
        fprintf(file, "%s%*s%s%*s%s", column ? "  " : margin, to_right ? padding : 0, "",
                cells.at[i], to_right || is_last ? 0 : padding, "", is_last ? "\n" : "");
    }
    arena_free(&arena);
}

Sheet filled_columns(Arena *arena, Sheet sheet)
{
    size_t columns = strlen(sheet.alignment);
    if (!columns)
        return sheet;
    bool *is_filled = NEW(arena, bool, columns);
    for (size_t i = columns; i < sheet.cells.count; i++)
        is_filled[i % columns] |= *sheet.cells.at[i] != '\0';
    Buffer alignment = {.arena = arena};
    Strings cells = {0};
    for (size_t i = 0; i < sheet.cells.count; i++) {
        if (is_filled[i % columns]) {
            append_bytes(&alignment, sheet.alignment + i % columns, i < columns);
            PUSH(arena, cells, sheet.cells.at[i]);
        }
    }
    return cells.count ? (Sheet){buffer_text(&alignment), cells} : sheet;
}

/* Each of `specials` becomes the replacement in its place, and a control character a space. */
static const char *replaced(Arena *arena, const char *text, const char *specials,
                            const char *const *replacements)
{
    Buffer out = {.arena = arena};
    for (; *text; text++) {
        const char *special = strchr(specials, *text);
        const char *piece = special                      ? replacements[special - specials]
                            : (unsigned char)*text < ' ' ? " "
                                                         : text;
        append_bytes(&out, piece, special ? strlen(piece) : 1);
    }
    return buffer_text(&out);
}

const char *html_text(Arena *arena, const char *text)
{
    return replaced(arena, text, "&<>\"'",
                    (const char *const[]){"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"});
}

static const char *markdown_text(Arena *arena, const char *text)
{
    return replaced(arena, text, "&<>\\`*_[]|~$!",
                    (const char *const[]){"&amp;", "&lt;", "&gt;", "\\\\", "\\`", "\\*", "\\_",
                                          "\\[", "\\]", "\\|", "\\~", "\\$", "\\!"});
}

/* A `[` or `*` could belong to the line break before it. */
static const char *latex_text(Arena *arena, const char *text)
{
    return replaced(arena, text, "\\{}$&#%_^~<>|`\"[*-",
                    (const char *const[]){"\\textbackslash{}", "\\{", "\\}", "\\$", "\\&", "\\#",
                                          "\\%", "\\_", "\\textasciicircum{}", "\\textasciitilde{}",
                                          "\\textless{}", "\\textgreater{}", "\\textbar{}",
                                          "\\textasciigrave{}", "\\texttt{\\char34}", "{[}", "{*}",
                                          "-{}"});
}

typedef const char *Escape(Arena *arena, const char *text);

static void append_rows(Buffer *out, Sheet sheet, size_t from, size_t to, Escape *escape,
                        const char *const marks[3])
{
    size_t columns = strlen(sheet.alignment);
    for (size_t i = from * columns; i < sheet.cells.count && i / columns < to; i++)
        append(out, "%s%s%s", marks[i % columns != 0], escape(out->arena, sheet.cells.at[i]),
               (i + 1) % columns ? "" : marks[2]);
}

const char *sheet_html(Arena *arena, Sheet sheet, uint32_t most_rows)
{
    Buffer out = {.arena = arena};
    size_t columns = strlen(sheet.alignment), rows = sheet.cells.count / columns - 1;
    append(&out, "<table>\n");
    for (size_t i = 0; i < (1 + MIN(rows, most_rows)) * columns; i++) {
        const char *tag = i < columns ? "th" : "td";
        append(&out, "%s<%s%s>%s</%s>%s", i % columns ? "" : "<tr>", tag,
               sheet.alignment[i % columns] == 'r' ? " class=\"r\"" : "",
               html_text(arena, sheet.cells.at[i]), tag, (i + 1) % columns ? "" : "</tr>\n");
    }
    append(&out, "</table>\n");
    if (rows > most_rows)
        append(&out, "<p class=\"note\">The files have %zu more rows.</p>\n", rows - most_rows);
    return out.bytes;
}

const char *sheet_markdown(Arena *arena, Sheet sheet)
{
    static const char *const MARKS[] = {"| ", " | ", " |\n"};
    Buffer out = {.arena = arena};
    append_rows(&out, sheet, 0, 1, markdown_text, MARKS);
    for (const char *side = sheet.alignment; *side; side++)
        append(&out, "|---%s%s", *side == 'r' ? ":" : "", side[1] ? "" : "|\n");
    append_rows(&out, sheet, 1, SIZE_MAX, markdown_text, MARKS);
    return buffer_text(&out);
}

/* A negative number is no formula. */
static const char *csv_cell(Arena *arena, const char *text)
{
    return *text == '-' && text[1] && !text[1 + strspn(text + 1, "0123456789.")]
               ? text
               : csv_field(arena, text);
}

const char *sheet_csv(Arena *arena, Sheet sheet)
{
    Buffer out = {.arena = arena};
    append_rows(&out, sheet, 0, SIZE_MAX, csv_cell, (const char *const[]){"", ",", "\n"});
    return buffer_text(&out);
}

const char *sheet_latex(Arena *arena, Sheet sheet)
{
    static const char *const MARKS[] = {"", " & ", " \\\\\n"};
    Buffer out = {.arena = arena};
    append(&out, "\\begin{tabular}{%s}\n\\hline\n", sheet.alignment);
    append_rows(&out, sheet, 0, 1, latex_text, MARKS);
    append(&out, "\\hline\n");
    append_rows(&out, sheet, 1, SIZE_MAX, latex_text, MARKS);
    append(&out, "\\hline\n\\end{tabular}\n");
    return out.bytes;
}

const char *number_text(Arena *arena, double value)
{
    if (!isfinite(value))
        return "";
    if (value == 0 || fabs(value) < 1e-4 || fabs(value) >= 1e9)
        return format(arena, "%.3g", value);
    return format(arena, "%.*f", (int)fmax(0, 2 - floor(log10(fabs(value) * 1.0005))), value);
}

const char *interval_text(Arena *arena, Estimate estimate, double scale)
{
    if (!isfinite(estimate.low) || !isfinite(estimate.high))
        return "";
    return format(arena, "%s to %s", number_text(arena, estimate.low * scale),
                  number_text(arena, estimate.high * scale));
}
const char *rate_text(Arena *arena, double per_second)
{
    const char *unit = " kMG";
    for (; per_second >= 999.5 && unit[1]; unit++)
        per_second /= 1000;
    return format(arena, "%.*f %c", per_second < 9.995 ? 2 : per_second < 99.95, per_second, *unit);
}

const char *plural(Arena *arena, uint64_t count, const char *one, const char *many)
{
    return format(arena, "%" PRIu64 " %s", count, count == 1 ? one : many);
}
