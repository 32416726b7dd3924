/* Traces as tables: a row for each packet, in the order of their times if they have any. */
#include "network/trace.h"

#include "base/file.h"

#include <inttypes.h>
#include <math.h>

typedef enum { CYCLE, SOURCE, DESTINATION, FLITS, BYTES, FIELDS } Field;

static const struct {
    const char *name;
    Field field;
} COLUMNS[] = {
    {"cycle", CYCLE},     {"time", CYCLE},       {"timestamp", CYCLE},
    {"source", SOURCE},   {"src", SOURCE},       {"destination", DESTINATION},
    {"dst", DESTINATION}, {"dest", DESTINATION}, {"flits", FLITS},
    {"size", FLITS},      {"bytes", BYTES},
};

static bool is_netrace(const char *path)
{
    return has_extension(path, "tra") || has_extension(path, "bz2");
}

bool is_trace_file(const char *path)
{
    return is_netrace(path) || has_extension(path, "csv") || has_extension(path, "tsv");
}

static bool next_row(Trace *trace, TraceItem *item, Error *error)
{
    const Spec *spec = trace->network->spec;
    Table *table = &trace->table;
    if (!table_next(table, error))
        return false;
    double last_node = trace->network->nodes - 1,
           values[FIELDS] = {floor(trace->flits / trace->flits_per_cycle), 0, 0, spec->packet_size},
           limits[FIELDS] = {(double)(LAST_CYCLE >> 1), last_node, last_node, LONGEST_PACKET,
                             (double)LONGEST_PACKET * spec->flit_bytes};
    for (uint32_t i = 0; i < table->columns.count; i++) {
        if (table->columns.at[i] >= COUNT_OF(COLUMNS))
            continue;
        Field field = COLUMNS[table->columns.at[i]].field;
        double value = values[field] = parse_real(table->cells.at[i]), least = field >= FLITS;
        if (!(value >= least && value <= limits[field] && value == floor(value)))
            return bad_input(
                error, table->lines.where, "%s: '%.40s' needs a whole number from %.0f to %.0f",
                COLUMNS[table->columns.at[i]].name, table->cells.at[i], least, limits[field]);
        values[FLITS] = field == BYTES ? ceil(value / spec->flit_bytes) : values[FLITS];
    }
    if (values[CYCLE] > limits[CYCLE])
        return bad_key(spec, "injection_rate", error, "is too low for a trace of this length");
    if (values[CYCLE] < (double)trace->cycle)
        return bad_input(error, table->lines.where,
                         "cycle %.0f comes after cycle %" PRIu64 "; sort the trace by time",
                         values[CYCLE], trace->cycle);
    item->cycle = trace->cycle = (uint64_t)values[CYCLE], item->dependent_count = 0;
    item->source = (uint32_t)values[SOURCE], item->destination = (uint32_t)values[DESTINATION];
    item->flits = (uint32_t)values[FLITS];
    trace->count++, trace->flits += values[FLITS];
    return true;
}

bool open_trace_file(Arena *arena, Trace *trace, const Network *network, double rate, Error *error)
{
    *trace = (Trace){.network = network,
                     .path = network->spec->trace,
                     .next = next_row,
                     .known_columns = COUNT_OF(COLUMNS),
                     .flits_per_cycle = rate * network->nodes};
    if (is_netrace(trace->path))
        return open_netrace(arena, trace, error);
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++)
        PUSH(arena, names, COLUMNS[i].name);
    Table *table = &trace->table;
    if (!table_open(arena, table, trace->path, names, NULL, error))
        return false;
    uint32_t counts[FIELDS] = {0};
    for (uint32_t i = 0; i < table->columns.count; i++)
        if (table->columns.at[i] < COUNT_OF(COLUMNS))
            counts[COLUMNS[table->columns.at[i]].field]++;
    trace->has_times = counts[CYCLE];
    if (counts[SOURCE] != 1 || counts[DESTINATION] != 1 || counts[CYCLE] > 1 ||
        counts[FLITS] + counts[BYTES] > 1)
        return bad_input(error, table->lines.where,
                         "a trace needs a `source` and a `destination`, and may have a `cycle` and "
                         "one of `flits` and `bytes`");
    return trace->has_times || rate > 0 ||
           bad_key(network->spec, "injection_rate", error,
                   "must be above 0 for a trace with no times");
}

void close_trace(Trace *trace)
{
    if (trace->netrace)
        close_netrace(trace);
    else
        table_close(&trace->table);
}
