/* A table of text, for a terminal, a page, a paper or a spreadsheet. Each form escapes its own way.
 */
#ifndef RECORD_SHEET_H
#define RECORD_SHEET_H

#include "base/text.h"
#include "record/statistics.h"

#include <stdio.h>

/* `alignment` has an `l` or an `r` for each column. The first row is the header. */
typedef struct {
    const char *alignment;
    Strings cells;
} Sheet;

/* In aligned columns after `margin`. */
void print_table(FILE *file, const char *margin, const char *alignment, Strings cells);
/* Without the columns that are empty below the header. */
Sheet filled_columns(Arena *arena, Sheet sheet);

/* Of more than `most_rows` rows, it shows the first. */
const char *sheet_html(Arena *arena, Sheet sheet, uint32_t most_rows);
const char *sheet_markdown(Arena *arena, Sheet sheet);
const char *sheet_csv(Arena *arena, Sheet sheet);
const char *sheet_latex(Arena *arena, Sheet sheet);
const char *html_text(Arena *arena, const char *text);

/* With three digits or more, and no exponent where that is short. Empty for NAN. */
const char *number_text(Arena *arena, double value);
/* As "1.20 to 1.31", of the estimate times `scale`. Empty if it has no bounds. */
const char *interval_text(Arena *arena, Estimate estimate, double scale);
/* As "12.3 M". */
const char *rate_text(Arena *arena, double per_second);
const char *plural(Arena *arena, uint64_t count, const char *one, const char *many);

#endif
