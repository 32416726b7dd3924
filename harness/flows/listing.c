/* Flows from a table. A row is a flow or, if the table has times, a packet; a flow is then what its
 * packets measure. */
#include "base/table.h"
#include "flows/demand.h"

#include <math.h>
#include <stdlib.h>

typedef enum { SOURCE, DESTINATION, BYTES, MBPS, PACKET_RATE, TIME, FIELDS } Field;

static const struct {
    const char *name;
    Field field;
    double unit;
} COLUMNS[] = {
    {"source", SOURCE, 1},      {"src", SOURCE, 1},       {"destination", DESTINATION, 1},
    {"dst", DESTINATION, 1},    {"dest", DESTINATION, 1}, {"bytes", BYTES, 1},
    {"packet_bytes", BYTES, 1}, {"mbps", MBPS, 1},        {"packets_per_second", PACKET_RATE, 1e-6},
    {"time_us", TIME, 1},       {"time_ns", TIME, 1e-3},  {"time_ms", TIME, 1e3},
    {"time_s", TIME, 1e6},
};

/* Leaves NAN for the columns that the table lacks. */
static bool read_row(const Demand *d, const Table *table, double *values, Error *error)
{
    double last = d->network->nodes - 1,
           least[FIELDS] = {0, 0, least_bytes(d->network->spec), 1e-9, 1e-9, 0},
           most[FIELDS] = {last, last, LARGEST_PACKET, 1e9, 1e12, 1e19};
    for (Field field = 0; field < FIELDS; field++)
        values[field] = NAN;
    for (uint32_t i = 0; i < table->columns.count; i++) {
        Field field = COLUMNS[table->columns.at[i]].field;
        double value = parse_real(table->cells.at[i]);
        if (!(value >= least[field] && value <= most[field]) ||
            (field <= BYTES && value != floor(value)))
            return bad_input(error, table->lines.where,
                             "%s: '%.40s' needs a %snumber from %g to %g",
                             COLUMNS[table->columns.at[i]].name, table->cells.at[i],
                             field <= BYTES ? "whole " : "", least[field], most[field]);
        values[field] = value * COLUMNS[table->columns.at[i]].unit;
    }
    return values[SOURCE] != values[DESTINATION] ||
           bad_input(error, table->lines.where, "node %.0f sends to itself", values[SOURCE]);
}

static bool add_row(Arena *arena, Demand *d, const double *values, Where where, Error *error)
{
    Flow flow = d->usual;
    flow.source = (uint32_t)values[SOURCE], flow.destination = (uint32_t)values[DESTINATION];
    if ((flow.has_own_size = !isnan(values[BYTES])))
        flow.bytes = values[BYTES], flow.squares = flow.bytes * flow.bytes;
    flow.rate = !isnan(values[MBPS])         ? values[MBPS] / 8 / flow.bytes
                : isnan(values[PACKET_RATE]) ? 1
                                             : values[PACKET_RATE];
    if (d->flows.count + d->trace.count >= MOST_ROWS)
        return bad_input(error, where, "the table has more than %d rows", MOST_ROWS);
    if (isnan(values[TIME])) {
        PUSH(arena, d->flows, flow);
        return true;
    }
    if (d->trace.count && values[TIME] < d->trace.at[d->trace.count - 1].time)
        return bad_input(error, where,
                         "this packet is earlier than the one before; sort the trace by time");
    PUSH(arena, d->trace,
         (TimedPacket){values[TIME], flow.source, flow.destination, (uint32_t)lround(flow.bytes)});
    return true;
}

static int by_flow(const void *left, const void *right)
{
    const TimedPacket *a = left, *b = right;
    uint64_t x = (uint64_t)a->source << 32 | a->destination,
             y = (uint64_t)b->source << 32 | b->destination;
    return x != y ? (x > y) - (x < y) : (a->time > b->time) - (a->time < b->time);
}

/* The trace is taken to repeat, so the last gap leads round to the first packet. */
static Flow measure_flow(const TimedPacket *packets, uint32_t count, double span)
{
    Flow flow = {packets->source, packets->destination, count / span, .burstiness = -1};
    for (uint32_t i = 0; i < count; i++) {
        double gap = (i + 1 < count ? packets[i + 1].time : span + packets->time) - packets[i].time,
               bytes = packets[i].bytes;
        flow.bytes += bytes / count, flow.squares += bytes * bytes / count;
        flow.burstiness += gap * flow.rate * gap * flow.rate / count;
    }
    /* One gap says nothing, and a few understate it by this much. */
    flow.burstiness = count > 1 ? fmax(0, flow.burstiness) * (count + 1) / (count - 1) : 1;
    return flow;
}

static bool measure_trace(Arena *arena, Demand *d, Error *error)
{
    uint32_t count = d->trace.count;
    double start = d->trace.at->time, span = d->trace.at[count - 1].time - start;
    if (span <= 0)
        return bad_key(d->network->spec, "trace", error, "needs packets at two times at least");
    for (uint32_t i = 0; i < count; i++)
        d->trace.at[i].time -= start;
    TimedPacket *sorted = arena_copy(arena, d->trace.at, count, sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, by_flow);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && sorted[end].source == sorted[first].source &&
               sorted[end].destination == sorted[first].destination)
            end++;
        PUSH(arena, d->flows,
             measure_flow(sorted + first, end - first, span * count / (count - 1)));
    }
    return true;
}

bool read_listing(Arena *arena, Demand *d, bool *has_rates, Error *error)
{
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++)
        PUSH(arena, names, COLUMNS[i].name);
    Table table;
    uint32_t counts[FIELDS] = {0};
    bool ok = table_open(arena, &table, d->network->spec->trace, names, "column", error);
    for (uint32_t i = 0; ok && i < table.columns.count; i++)
        counts[COLUMNS[table.columns.at[i]].field]++;
    uint32_t rates = counts[MBPS] + counts[PACKET_RATE] + counts[TIME];
    *has_rates = rates;
    if (ok && (counts[SOURCE] != 1 || counts[DESTINATION] != 1 || counts[BYTES] > 1 || rates > 1))
        ok = bad_input(
            error, table.lines.where,
            "flows need a `source` and a `destination`, and may have `bytes` and one of `mbps`, "
            "`packets_per_second` and `time_us`");
    for (double values[FIELDS]; ok && table_next(&table, error);)
        ok = read_row(d, &table, values, error) &&
             add_row(arena, d, values, table.lines.where, error);
    table_close(&table);
    return ok && error->status == STATUS_OK && (!d->trace.count || measure_trace(arena, d, error));
}
