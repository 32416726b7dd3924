/* Checks a network against its traffic before anything is timed. */
#include "network/engine.h"
#include "network/timing.h"
#include "network/trace.h"

#include <math.h>

enum { SAMPLES = 256 };
/* BookSim's limit of latency, unless an idle network would come near it. */
enum { USUAL_LIMIT = 500, LIMIT_OVER_IDLE = 3 };

static uint32_t nothing_used(const Gauge *gauge, uint32_t port)
{
    (void)gauge, (void)port;
    return 0;
}

static void sample_routes(Scenario *s)
{
    const Network *network = &s->network;
    const Spec *spec = &s->spec;
    for (uint64_t i = 0; i < SAMPLES; i++) {
        Packet packet = {.id = i, .via = NO_INDEX};
        packet.source = random_below(mix64(i), s->has_pattern ? s->pattern.nodes : network->nodes);
        packet.destination = s->has_pattern
                                 ? s->pattern.destination(&s->pattern, packet.source, mix64(~i), i)
                                 : random_below(mix64(~i), network->nodes);
        const NetPort *port = &network->ports.at[network->node_port.at[packet.source] + 1];
        double cycles = flight_cycles(port), bandwidth = port->wire.bandwidth;
        for (Way ways[MOST_WAYS]; port->role != ROLE_EJECT; packet.hops++) {
            network->routing->route(network, network->ports.at[port->peer].router, &packet,
                                    &(Gauge){nothing_used}, ways);
            port = &network->ports.at[ways->port];
            cycles +=
                spec->routing_delay + spec->vc_delay + spec->switch_delay + flight_cycles(port);
            bandwidth = fmin(bandwidth, port->wire.bandwidth);
        }
        s->idle_latency += (cycles + (spec->packet_size - 1) * WHOLE / bandwidth) / SAMPLES;
        s->mean_hops += (double)packet.hops / SAMPLES;
    }
}

/* A table is read through, for its faults and its longest packet. Netrace's files are too long. */
static bool survey_trace(Scenario *s, uint32_t *longest, Error *error)
{
    Arena arena = {0};
    Trace trace;
    bool ok =
        open_trace_file(&arena, &trace, &s->network, fmax(s->spec.rate, s->spec.sweep), error);
    const Table *table = &trace.table;

    for (uint32_t i = 0; ok && i < table->columns.count; i++)
        if (table->columns.at[i] >= trace.known_columns)
            warn(table->lines.where, "the column '%s' is ignored",
                 table->names.at[table->columns.at[i]]);
    *longest = trace.longest, s->takes_rate = !trace.has_times;
    for (TraceItem item; ok && !trace.longest && trace.next(&trace, &item, error);)
        *longest = MAX(*longest, item.flits);
    ok = ok && (trace.longest || error->status == STATUS_OK) &&
         (*longest || bad_input(error, ((Where){trace.path, 0}), "the trace has no packet"));
    close_trace(&trace);
    arena_free(&arena);
    return ok;
}

double highest_rate(const Scenario *s)
{
    return s->has_pattern ? s->spec.packet_size : LONGEST_PACKET;
}

bool open_scenario(Arena *arena, Scenario *s, Error *error)
{
    const Spec *spec = &s->spec;
    uint32_t longest = spec->packet_size;
    s->takes_rate = s->has_pattern = !spec->trace;
    if (!build_network(arena, spec, &s->network, error) ||
        !(spec->trace ? survey_trace(s, &longest, error)
                      : open_pattern(arena, &s->network, &s->pattern, error)))
        return false;
    if (fmax(spec->rate, spec->sweep) > highest_rate(s))
        return bad_key(spec, spec->rate > spec->sweep ? "injection_rate" : "sweep", error,
                       "flits a cycle is more than one packet a cycle");
    if (spec->sweep != 0 && !s->takes_rate)
        return bad_key(spec, "sweep", error, "cannot change the load of a trace that has times");
    if (spec->sweep != 0 && spec->sweep < 1.0 / MOST_LOADS)
        return bad_key(spec, "sweep", error, "must be 0.001 or more");

    /* Duato's condition needs a blocked packet to be first in its buffer, or all in it. */
    bool cuts_through = spec->flow_control == FLOW_CUT_THROUGH || s->network.routing->is_adaptive;
    s->reopening = spec->flow_control == FLOW_ATOMIC ? spec->buffer
                   : cuts_through                    ? MIN(spec->buffer, longest)
                                                     : 0;
    sample_routes(s);
    s->latency_limit = spec->latency_limit
                           ? spec->latency_limit
                           : MAX(USUAL_LIMIT, (uint64_t)(LIMIT_OVER_IDLE * s->idle_latency));
    return true;
}
