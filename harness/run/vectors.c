/* Vectors are checked and packed into a scratch file once, a row at a time, before any clock
 * starts. Every backend then reads the same words. */
#include "run/case.h"

#include "base/file.h"
#include "base/process.h"
#include "base/table.h"
#include "run/waves.h"

#include <ctype.h>
#include <inttypes.h>

#define CYCLE_COLUMN "cycle"

typedef struct {
    Arena *arena;
    Case *c;
    Strings names; /* the inputs, the outputs, CYCLE_COLUMN and the clocks */
    uint32_t *column, *first_output;
    bool *has_column; /* by name */
    uint32_t columns;
    FILE *packed;
    Word *row;
    uint64_t rows, first_cycle; /* of this file */
    Error *error;
} Packer;

static void lay_out_rows(Packer *p, Numbers columns)
{
    Job *job = &p->c->job;
    Ports inputs = p->c->design.inputs;
    bool has_outputs = false;
    for (uint32_t i = 0; i < columns.count; i++) {
        uint32_t name = columns.at[i];
        p->has_column[name] = true;
        has_outputs |= name >= inputs.count && name - inputs.count < p->c->design.outputs.count;
        if (name < inputs.count) {
            p->column[name] = job->row_words + 1;
            job->row_words += words_for(inputs.at[name].width);
        }
    }
    job->row_words = MAX(job->row_words, 1);
    job->expected_at = has_outputs ? job->row_words : 0;
    job->row_words += has_outputs ? 1 + 2 * job->outputs : 0;
    p->columns = columns.count;
    p->row = NEW(p->arena, Word, job->row_words);
}

/* The first file lays out the rows; the others must have the same columns, in any order. */
static bool take_columns(Packer *p, Numbers columns, Where where)
{
    if (!p->row)
        lay_out_rows(p, columns);
    bool same = columns.count == p->columns;
    for (uint32_t i = 0; i < columns.count; i++) {
        if (columns.at[i] > p->c->design.inputs.count + p->c->design.outputs.count)
            return bad_input(p->error, where,
                             "'%s' is a clock; leave it out, and give one row for each cycle",
                             p->names.at[columns.at[i]]);
        same = same && p->has_column[columns.at[i]];
    }
    return same ||
           bad_input(p->error, where, "the columns differ from those of the folder's first table");
}

/* The text with each x, z or ? among its binary, octal or hexadecimal digits as 0, or as the
 * highest digit. */
static const char *with_digit(Arena *arena, const char *text, bool highest)
{
    char *copy = format(arena, "%s", text), *tick = strchr(copy, '\'');
    char *radix = tick           ? tick + 1 + (tolower((unsigned char)tick[1]) == 's')
                  : *copy == '0' ? copy + 1
                                 : "";
    const char *pair = *radix ? strchr("b1o7hfxf", tolower((unsigned char)*radix)) : NULL;
    for (char *digit = radix + 1; pair && pair[1] && *digit; digit++)
        if (strchr("xXzZ?", *digit))
            *digit = *(highest ? pair + 1 : "0");
    return copy;
}

/* Bits that may be anything are 0 in the mask. */
static const char *parse_expected(Arena *arena, Word *value, Word *mask, uint32_t width,
                                  const char *text)
{
    bool is_any = !*text || (!text[1] && strchr("xX?-", *text));
    const char *highest = with_digit(arena, text, true);
    /* The highest digit may reach past the width. */
    uint32_t room = width + 3;
    Word *other = NEW(arena, Word, words_for(room));
    const char *fault = bits_parse(value, width, is_any ? "0" : with_digit(arena, text, false));
    if (fault || is_any || equal(highest, text))
        memcpy(other, value, words_for(width) * sizeof *value);
    else
        fault = bits_parse(other, room, strchr(highest, '\'') ? strchr(highest, '\'') : highest);
    for (uint32_t i = 0; i < words_for(width); i++)
        mask[i] = is_any ? 0 : ~(value[i] ^ other[i]);
    bits_trim(mask, width);
    return fault;
}

static bool take_cycle(Packer *p, const char *cell, Where where)
{
    Word cycle = 0;
    bool is_number = !bits_parse(&cycle, WORD_BITS, cell);
    p->first_cycle = p->rows ? p->first_cycle : cycle;
    return (is_number && cycle == p->first_cycle + p->rows) ||
           bad_input(p->error, where,
                     "the cycle is '%.80s', but there must be one row for each cycle, in order",
                     cell);
}

static bool take_cell(Packer *p, Table *table, uint32_t name, const char *cell)
{
    const Design *design = &p->c->design;
    const Job *job = &p->c->job;
    bool is_input = name < design->inputs.count;
    uint32_t output = name - design->inputs.count;
    if (!is_input && output == design->outputs.count)
        return take_cycle(p, cell, table->lines.where);
    const Port *port = is_input ? &design->inputs.at[name] : &design->outputs.at[output];
    Word *words =
        p->row + (is_input ? p->column[name] - 1 : job->expected_at + 1 + p->first_output[output]);
    const char *fault =
        is_input ? bits_parse(words, port->width, cell)
                 : parse_expected(&table->row, words, words + job->outputs, port->width, cell);
    return !fault || bad_input(p->error, table->lines.where, "'%.80s' for the %u-bit %s '%s' %s",
                               cell, port->width, is_input ? "input" : "output", port->name, fault);
}

static void pack_row(Packer *p)
{
    fwrite(p->row, sizeof(Word), p->c->job.row_words, p->packed);
    p->rows++;
}

static bool pack_table(Packer *p, Arena *arena, const char *path, uint64_t most)
{
    Table table;
    bool ok = table_open(arena, &table, path, p->names, "port", p->error) &&
              take_columns(p, table.columns, table.lines.where);
    for (; ok && p->rows < most && table_next(&table, p->error); pack_row(p)) {
        for (uint32_t i = 0; ok && i < table.columns.count; i++)
            ok = take_cell(p, &table, table.columns.at[i], table.cells.at[i]);
        if (p->c->job.expected_at)
            p->row[p->c->job.expected_at] = table.lines.where.line;
    }
    table_close(&table);
    return ok;
}

static bool pack_waves(Packer *p, Arena *arena, const char *path, uint64_t most)
{
    const Design *design = &p->c->design;
    const char *clock = design->clocking.clocks.count ? design->clocking.clocks.at[0].name : NULL;
    Waves waves;
    bool ok = waves_open(arena, &waves, path, design->inputs, clock, p->error) &&
              take_columns(p, waves.columns, waves.lines.where);
    for (const Word *inputs; ok && p->rows < most && (inputs = waves_next(&waves, p->error));
         pack_row(p)) {
        for (uint32_t i = 0; i < waves.columns.count; i++) {
            uint32_t port = waves.columns.at[i];
            memcpy(p->row + p->column[port] - 1, inputs + waves.first_word[port],
                   words_for(design->inputs.at[port].width) * sizeof(Word));
        }
    }
    waves_close(&waves);
    return ok && (p->rows || p->error->status != STATUS_OK ||
                  bad_input(p->error, waves.lines.where,
                            clock ? "the clock never rises" : "no input has a value"));
}

static bool pack_files(Packer *p, Strings paths)
{
    Job *job = &p->c->job;
    const Settings *settings = p->c->settings;
    bool is_given = settings->cycles.layer >= settings->vectors_layer;
    for (uint32_t i = 0; i < paths.count; i++) {
        Where where = {paths.at[i], 0};
        Arena arena = {0};
        p->rows = 0;
        bool ok = (has_extension(where.file, "vcd") ? pack_waves : pack_table)(
            p, &arena, where.file, is_given ? job->cycles : MOST_CYCLES + 1);
        arena_free(&arena);
        if (!ok || p->error->status != STATUS_OK)
            return false;
        if (p->rows == 0 || p->rows > MOST_CYCLES)
            return bad_input(p->error, where,
                             "a table needs from 1 to %" PRIu64 " rows below its header",
                             MOST_CYCLES);
        if (i == 0 && !is_given)
            job->cycles = p->rows;
        if (p->rows != job->cycles)
            return bad_input(p->error, where,
                             "the table has %" PRIu64 " rows, but %s %" PRIu64
                             "; set --cycles to what every table has",
                             p->rows, is_given ? "the cycles to run are" : "the folder's first has",
                             job->cycles);
    }
    return true;
}

bool load_vectors(Arena *arena, Case *c, uint32_t *column, Error *error)
{
    const Design *design = &c->design;
    Packer p = {.arena = arena,
                .c = c,
                .names = port_names(arena, design->inputs),
                .column = column,
                .first_output = first_words(arena, design->outputs),
                .error = error};
    /* The name of an inout port means what drives it. */
    for (uint32_t i = 0; i < design->outputs.count; i++)
        PUSH(arena, p.names,
             format(arena, "%s%s", design->outputs.at[i].name,
                    design->outputs.at[i].is_inout ? "?" : ""));
    PUSH(arena, p.names, CYCLE_COLUMN);
    add_strings(arena, &p.names, clock_names(arena, design->clocking.clocks));
    p.has_column = NEW(arena, bool, p.names.count);
    if (!files_by_stimulus(arena, c, c->settings->vectors, c->settings->vectors_layer, "table",
                           &c->tables, error) ||
        !(p.packed = open_packed(&c->job.table_file, error)) ||
        !close_packed(p.packed, pack_files(&p, c->tables), error))
        return false;
    c->job.table_rows = is_folder(c->settings->vectors) ? c->job.cycles : 0;
    return true;
}
