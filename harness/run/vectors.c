/* Vector tables are checked and packed into a scratch file once, a row at a time, before any clock
 * starts. Every backend then reads the same words. */
#include "run/case.h"

#include "base/file.h"
#include "base/process.h"
#include "base/table.h"

#include <inttypes.h>

typedef struct {
    Arena *arena;
    Case *c;
    Strings names; /* the inputs, then the clocks */
    uint32_t *column;
    uint32_t columns;
    FILE *packed;
    Word *row;
    Error *error;
} Packer;

/* The first table lays out the rows; the others must have the same columns, in any order. */
static bool take_columns(Packer *p, const Table *table)
{
    Ports inputs = p->c->design.inputs;
    bool same = !p->row || table->columns.count == p->columns;
    for (uint32_t i = 0; i < table->columns.count; i++) {
        uint32_t port = table->columns.at[i];
        if (port >= inputs.count)
            return bad_input(p->error, table->lines.where,
                             "'%s' is a clock; leave it out, and give one row for each cycle",
                             p->names.at[port]);
        if (!p->row) {
            p->column[port] = p->c->job.row_words + 1;
            p->c->job.row_words += words_for(inputs.at[port].width);
        }
        same = same && p->column[port];
    }
    p->columns = table->columns.count;
    if (!p->row)
        p->row = NEW(p->arena, Word, p->c->job.row_words);
    return same || bad_input(p->error, table->lines.where,
                             "the columns differ from those of the folder's first table");
}

static bool pack_row(Packer *p, const Table *table)
{
    for (uint32_t i = 0; i < table->columns.count; i++) {
        uint32_t index = table->columns.at[i];
        const Port *port = &p->c->design.inputs.at[index];
        const char *fault =
            bits_parse(p->row + p->column[index] - 1, port->width, table->cells.at[i]);
        if (fault)
            return bad_input(p->error, table->lines.where, "'%.80s' for the %u-bit input '%s' %s",
                             table->cells.at[i], port->width, port->name, fault);
    }
    fwrite(p->row, sizeof(Word), p->c->job.row_words, p->packed);
    return true;
}

/* Packs at most `most` rows, and counts them. */
static bool pack_table(Packer *p, const char *path, uint64_t most, uint64_t *rows)
{
    Arena arena = {0};
    Table table;
    bool ok =
        table_open(&arena, &table, path, p->names, "input", p->error) && take_columns(p, &table);
    for (*rows = 0; ok && *rows < most && table_next(&table, p->error); ++*rows)
        ok = pack_row(p, &table);
    table_close(&table);
    arena_free(&arena);
    return ok && p->error->status == STATUS_OK;
}

static bool pack_tables(Packer *p, Strings paths)
{
    Job *job = &p->c->job;
    const Settings *settings = p->c->settings;
    bool is_given = settings->cycles.layer >= settings->vectors_layer;
    for (uint32_t i = 0; i < paths.count; i++) {
        Where where = {paths.at[i], 0};
        uint64_t rows;
        if (!pack_table(p, paths.at[i], is_given ? job->cycles : MOST_CYCLES + 1, &rows))
            return false;
        if (rows == 0 || rows > MOST_CYCLES)
            return bad_input(p->error, where,
                             "a table needs from 1 to %" PRIu64 " rows below its header",
                             MOST_CYCLES);
        if (i == 0 && !is_given)
            job->cycles = rows;
        if (rows != job->cycles)
            return bad_input(p->error, where,
                             "the table has %" PRIu64 " rows, but %s %" PRIu64
                             "; set --cycles to what every table has",
                             rows, is_given ? "the cycles to run are" : "the folder's first has",
                             job->cycles);
    }
    return fflush(p->packed) == 0 ||
           unavailable(p->error, "cannot write the vectors to TMPDIR: %s", strerror(errno));
}

/* Stimulus k is the k-th file, in natural order. */
static bool choose_files(Arena *arena, Case *c, Strings *paths, Error *error)
{
    const char *folder = c->settings->vectors;
    Strings names = list_folder(arena, folder);
    Job *job = &c->job;
    if (c->settings->stimuli.layer < c->settings->vectors_layer && job->first < names.count)
        job->count = names.count - job->first;
    if (job->first + job->count > names.count)
        return bad_input(error, ((Where){folder, 0}),
                         "stimulus %" PRIu64 " has no table: the folder holds %u",
                         job->first + job->count - 1, names.count);
    for (uint64_t i = 0; i < job->count; i++)
        PUSH(arena, *paths, path_in(arena, folder, names.at[job->first + i]));
    return true;
}

bool load_vectors(Arena *arena, Case *c, uint32_t *column, Error *error)
{
    Strings paths = {0};
    bool has_many = is_folder(c->settings->vectors);
    if (!has_many)
        PUSH(arena, paths, c->settings->vectors);
    if ((has_many && !choose_files(arena, c, &paths, error)) ||
        (c->job.table_file = scratch_file(error)) < 0)
        return false;
    Packer p = {.arena = arena,
                .c = c,
                .names = port_names(arena, c->design.inputs),
                .column = column,
                .error = error};
    add_strings(arena, &p.names, clock_names(arena, c->design.clocking.clocks));
    if (!(p.packed = fdopen(dup(c->job.table_file), "wb")))
        return unavailable(error, "cannot write the vectors to TMPDIR: %s", strerror(errno));
    bool ok = pack_tables(&p, paths);
    fclose(p.packed);
    c->job.table_rows = has_many ? c->job.cycles : 0;
    c->job.table_first = c->job.first;
    return ok;
}
