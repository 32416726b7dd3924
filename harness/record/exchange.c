/* A CSV file has a column for each field of a record, and for each field of those that are maps,
 * as `design.name`. A cell is JSON if it can be read as that, and text otherwise. An apostrophe in
 * front marks text that would be taken for JSON, or by a spreadsheet for a formula. */
#include "record/exchange.h"

#include "base/table.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    Arena arena;
    FILE *out;
    uint64_t count;
    Strings columns;
    Map column_of;
} Exporter;

static bool write_json(void *context, Arena *arena, Json *record, Where where, Error *error)
{
    Exporter *e = context;
    (void)where, (void)error;
    fprintf(e->out, "%s\n%s", e->count++ ? "," : "", json_write(arena, record, JSON_COMPACT));
    return true;
}

bool export_json(Store *store, Strings labels, FILE *out, Error *error)
{
    fputc('[', out);
    bool ok = store_read(store, labels, NULL, write_json, &(Exporter){.out = out}, error);
    fputs("\n]\n", out);
    return ok;
}

/* Whether each of its fields can have a column. */
static bool is_spread(const Json *field)
{
    bool are_plain = field->kind == JSON_MAP && field->items.count;
    for (uint32_t i = 0; are_plain && i < field->items.count; i++)
        are_plain = is_plain(field->items.at[i]->key, "_");
    return are_plain;
}

static const char *cell_text(Arena *arena, const Json *value)
{
    const char *text = value->text;
    if (value->kind == JSON_NUMBER)
        return text;
    bool is_bare = value->kind == JSON_TEXT && *text &&
                   equal(text, trim(arena, text, strlen(text))) && !strstr(text, "\xc2\xa0");
    for (const char *c = text; is_bare && *c; c++)
        is_bare = (unsigned char)*c >= ' ';
    if (!is_bare)
        return csv_field(arena, json_write(arena, value, JSON_COMPACT));
    bool is_marked =
        strchr("'#", *text) || (strchr("0123456789\"[{tfn", *text) && json_parse(arena, text));
    return csv_field(arena, is_marked ? format(arena, "'%s", text) : text);
}

/* Without `cells`, it only finds the columns. */
static bool spread_record(Exporter *e, Arena *arena, const Json *record, const char **cells,
                          Where where, Error *error)
{
    for (uint32_t i = 0, column; i < record->items.count; i++) {
        const Json *field = record->items.at[i];
        bool is_map = is_spread(field);
        if (!is_plain(field->key, "_"))
            return bad_input(error, where, "the field '%s' cannot be a column; export as JSON",
                             field->key);
        for (uint32_t j = 0; j < (is_map ? field->items.count : 1); j++) {
            const Json *value = is_map ? field->items.at[j] : field;
            const char *name = is_map ? format(arena, "%s.%s", field->key, value->key) : field->key;
            bool is_known = map_get(&e->column_of, name, &column);
            if (cells && is_known) {
                cells[column] = cell_text(arena, value);
            } else if (!is_known && !cells) {
                PUSH(&e->arena, e->columns, format(&e->arena, "%s", name));
                map_put(&e->arena, &e->column_of, e->columns.at[e->columns.count - 1],
                        e->columns.count - 1);
            }
        }
    }
    return true;
}

static bool find_columns(void *context, Arena *arena, Json *record, Where where, Error *error)
{
    ((Exporter *)context)->count++;
    return spread_record(context, arena, record, NULL, where, error);
}

static bool write_row(void *context, Arena *arena, Json *record, Where where, Error *error)
{
    Exporter *e = context;
    if (!e->count) /* It was added after the columns were found. */
        return true;
    e->count--;
    const char **cells = NEW(arena, const char *, e->columns.count);
    bool ok = spread_record(e, arena, record, cells, where, error);
    for (uint32_t i = 0; i < e->columns.count; i++) {
        fputs(cells[i] ? cells[i] : "", e->out);
        fputc(i + 1 < e->columns.count ? ',' : '\n', e->out);
    }
    return ok;
}

bool export_csv(Store *store, Strings labels, FILE *out, Error *error)
{
    Exporter e = {.out = out};
    PUSH(&e.arena, e.columns, "label");
    map_put(&e.arena, &e.column_of, "label", 0);
    bool ok = store_read(store, labels, NULL, find_columns, &e, error);
    fprintf(out, "%s\n", join(&e.arena, e.columns, ","));
    ok = ok && store_read(store, labels, NULL, write_row, &e, error);
    arena_free(&e.arena);
    return ok;
}

static void put_cell(Arena *arena, Json *record, const char *column, const char *cell)
{
    if (!*cell)
        return;
    const char *dot = strchr(column, '.');
    Json *parent = record;
    if (dot) {
        const char *key = substring(arena, column, (size_t)(dot - column));
        parent = json_member(record, key);
        parent = parent && parent->kind == JSON_MAP ? parent
                                                    : json_put(arena, record, key, JSON_MAP, NULL);
    }
    /* A spreadsheet writes flags in capitals, and drops the apostrophe from a name like 2026. */
    if (equal(column, "backend.cached") || equal(column, "backend.tuned"))
        cell = equal(cell, "TRUE") ? "true" : equal(cell, "FALSE") ? "false" : cell;
    bool is_name = equal(column, "label") || ends_with(column, ".name") ||
                   ends_with(column, "hash") || equal(column, "bench.run") ||
                   equal(column, "backend.device");
    const Json *value =
        *cell == '\'' || (is_name && *cell != '"') || !strchr("-0123456789\"[{tfn", *cell)
            ? NULL
            : json_parse(arena, cell);
    json_put(arena, parent, dot ? dot + 1 : column, value ? value->kind : JSON_TEXT,
             value ? value->text : cell + (*cell == '\''))
        ->items = value ? value->items : (__typeof__(value->items)){0};
}

static bool read_table(const char *path, TakeDocument *take, void *context, Error *error)
{
    Arena arena = {0};
    Table table;
    Strings known = split(
        &arena,
        "label schema version date digest basis design.name backend.name metrics.run_seconds", " ");
    bool ok = table_open(&arena, &table, path, known, NULL, error);
    for (uint32_t i = known.count; ok && i < table.names.count; i++)
        for (char *c = (char *)table.names.at[i]; *c; c++)
            *c = (char)tolower((unsigned char)*c);
    while (ok && table_next(&table, error)) {
        Json *record = json_put(&table.row, NULL, NULL, JSON_MAP, NULL);
        for (uint32_t i = 0; i < table.columns.count; i++)
            put_cell(&table.row, record, table.names.at[table.columns.at[i]], table.cells.at[i]);
        ok = is_utf8(join(&table.row, table.cells, ","))
                 ? take(context, &table.row, record, table.lines.where, error)
                 : bad_input(error, table.lines.where, "this is not UTF-8; save the file as that");
    }
    table_close(&table);
    arena_free(&arena);
    return ok && error->status == STATUS_OK;
}

bool read_records(const char *path, TakeDocument *take, void *context, Error *error)
{
    Arena arena = {0};
    Lines lines;
    char first = '\0';
    bool ok = lines_open(&arena, &lines, path, error);
    for (lines.splits_long_lines = true; ok && !first && lines_next(&lines, error);)
        first = buffer_text(&lines.line)[strspn(buffer_text(&lines.line), " \t")];
    if (ok)
        lines_close(&lines);
    arena_free(&arena);
    if (!ok || error->status != STATUS_OK)
        return false;
    if (!first)
        return bad_input(error, ((Where){path, 0}), "the file is empty");
    return (first == '[' || first == '{' ? read_documents : read_table)(path, take, context, error);
}
