/* A network and its traffic as the user describes them, by keys. docs/networks.md lists the keys.
 */
#ifndef NETWORK_SPEC_H
#define NETWORK_SPEC_H

#include "base/keys.h"

enum { MOST_VCS = 64, LONGEST_PACKET = 32767, LONGEST_DELAY = 10000, MOST_TERMINALS = 1 << 22 };
/* Bandwidths and the speedup are counted in thousandths. */
enum { WHOLE = 1000 };

/* One direction of a link. */
typedef struct {
    uint16_t latency, bandwidth; /* cycles, and thousandths of a flit in each */
} Wire;

typedef enum { ALLOCATE_OLDEST, ALLOCATE_ROUND_ROBIN, ALLOCATE_HOLD } Allocation;
typedef enum { MATCH_MAXIMAL, MATCH_INPUT_FIRST, MATCH_OUTPUT_FIRST, MATCH_ISLIP } Matching;
typedef enum { FLOW_WORMHOLE, FLOW_CUT_THROUGH, FLOW_ATOMIC } FlowControl;
typedef enum { ECMP_PACKET, ECMP_FLOW, ECMP_OFF } Ecmp;
typedef enum { CORRECT_NOTHING, CORRECT_TANDEMS, CORRECT_BY_TREES } Correction;
/* A network is simulated flit by flit, in cycles, or carries flows, in microseconds. */
typedef enum { OF_FLITS, OF_FLOWS, OF_BOTH } Scope;
typedef enum { DIALECT_OWN, DIALECT_CFG, DIALECT_INI } Dialect;

typedef struct {
    const char *topology, *network_file;
    uint32_t k, n, c, chiplets, group_routers, global_links;
    Wire link, node_link, die_link, wrap_link, global_link;

    const char *routing;
    uint32_t vcs, buffer, routing_delay, vc_delay, switch_delay, credit_delay;
    uint32_t input_speedup, speedup;
    Allocation allocation;
    Matching matching;
    FlowControl flow_control;

    const char *traffic, *trace;
    double rate, hotspot_fraction, sweep;
    uint32_t packet_size, active_nodes, flit_bytes, warmup, latency_limit;
    bool has_self_traffic, has_dependencies, counts_queueing;
    uint64_t cycles, seed;
    bool has_cycles; /* They were given, so they also cut a trace short. */

    /* Of flows. */
    double link_mbps, link_delay, load, seconds; /* The last two are 0 unless they were given. */
    uint32_t queue_packets, packets;
    const char *packet_bytes, *arrivals, *model_file;
    Ecmp ecmp;
    Correction correction;
    uint32_t is_tcp;

    /* The habits of other simulators, which have no keys. */
    int32_t latency_offset;
    bool has_instant_credits, has_narrow_classes;

    Scope scope;
    Dialect dialect;
    Bindings keys; /* all that have a value, as text */
    Bindings
        foreign; /* of a BookSim file: its keys, with the user's changes, as it would take them */
} Spec;

/* Whose file this is; DIALECT_OWN for any that is neither BookSim's nor CNSim's. */
Dialect dialect_of(Arena *arena, const char *path);

/* `file` is NULL, or in another simulator's dialect. The `given` keys override its own. */
bool read_spec(Arena *arena, const char *file, Bindings given, Spec *spec, Error *error);

/* Whether any of them has a meaning only for flows. */
bool speaks_of_flows(Bindings keys);

/* Complains of a key's value, at the place where it was given. Always false. */
bool bad_key(const Spec *spec, const char *name, Error *error, const char *fmt, ...)
    PRINTF_LIKE(4, 5);
/* For the router's and the links' timing: the fault in `LATENCY[:BANDWIDTH]`, or NULL. */
const char *parse_wire(const char *latency, const char *bandwidth, Wire *wire);

/* The dialects share the rest. Each turns its file and the given keys into a Spec. */
bool apply_keys(Arena *arena, Spec *spec, Bindings keys, Error *error);
Strings key_names(Arena *arena);
/* Each takes `a=1 b=2`. A value that is there already stays. */
void add_defaults(Arena *arena, Bindings *keys, const char *defaults, Where where);

bool looks_like_cfg(Arena *arena, const char *path);
bool read_cfg(Arena *arena, const char *path, Bindings given, Spec *spec, Error *error);
bool read_ini(Arena *arena, const char *path, Bindings given, Spec *spec, Error *error);

#endif
