/* Reads a table a row at a time, as editors and spreadsheets save it. Cells are divided by commas,
 * semicolons, tabs, bars or spaces, as the header shows, and may be quoted. Empty rows, rows that
 * start with `# ` and a title above the header are passed over. */
#ifndef BASE_TABLE_H
#define BASE_TABLE_H

#include "base/lines.h"

typedef struct {
    Lines lines;
    Strings names;   /* the known ones, then any others of the header */
    Numbers columns; /* for each cell of a row, the index of its name among the known ones */
    Strings cells;   /* of the row last read */
    Arena row;
    char separator;
    uint32_t margin; /* empty columns on the left */
} Table;

/* Finds the header. Each of its cells must be one of the `known` names, which are of the kind
 * `noun`; letter case counts only where it has to, and of equal names the first is meant. With no
 * `noun`, it need hold only one of them. Call table_close() whatever the result. */
bool table_open(Arena *arena, Table *table, const char *path, Strings known, const char *noun,
                Error *error);
/* False at the end and on failure, which sets the error's status. */
bool table_next(Table *table, Error *error);
void table_close(Table *table);

#endif
