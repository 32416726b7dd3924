/* Traces, read a packet at a time: Netrace's, and tables. */
#ifndef NETWORK_TRACE_H
#define NETWORK_TRACE_H

#include "base/table.h"
#include "network/network.h"

enum { MOST_DEPENDENTS = 255 };

typedef struct {
    uint64_t cycle;
    uint32_t source, destination, flits;
    uint32_t name; /* by which earlier packets list it among their dependents */
    uint32_t dependent_count, dependents[MOST_DEPENDENTS];
} TraceItem;

typedef struct Trace {
    const Network *network;
    const char *path;
    /* False at the end and on failure, which sets the error's status. */
    bool (*next)(struct Trace *trace, TraceItem *item, Error *error);
    uint64_t count, cycle; /* of the packets read, and of the last one */
    bool has_dependencies, has_times;
    uint32_t longest; /* packet, where the format bounds it; else 0 */

    Table table;
    uint32_t known_columns;        /* Its later names are of no use. */
    double flits_per_cycle, flits; /* if it has no times: how fast it goes, and how far it is */
    struct Netrace *netrace;
} Trace;

bool is_trace_file(const char *path);
/* A trace without times takes them from `rate`. Call close_trace() whatever the result. */
bool open_trace_file(Arena *arena, Trace *trace, const Network *network, double rate, Error *error);
void close_trace(Trace *trace);

/* netrace.c */
bool open_netrace(Arena *arena, Trace *trace, Error *error);
void close_netrace(Trace *trace);

#endif
