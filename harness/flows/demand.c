/* Turns the keys into flows, and scales them to the load. */
#include "flows/demand.h"

#include "network/pattern.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double USUAL_LOAD = 0.5, USUAL_BURSTINESS = 4;

/* The text between the brackets of `name(...)`, or NULL. */
static const char *arguments_of(Arena *arena, const char *text, const char *name)
{
    const char *rest = after(text, format(arena, "%s(", name));
    return rest && ends_with(rest, ")") ? substring(arena, rest, strlen(rest) - 1) : NULL;
}

/* As `64` or `495..505:3`. */
static bool parse_range(Arena *arena, const Spec *spec, const char *text, SizeRange *range)
{
    const char *colon = strchrnul(text, ':'), *dots = strstr(text, "..");
    dots = dots && dots < colon ? dots : colon;
    range->low = parse_real(trim(arena, text, (size_t)(dots - text)));
    range->high =
        dots < colon ? parse_real(trim(arena, dots + 2, (size_t)(colon - dots - 2))) : range->low;
    range->weight = *colon ? parse_real(colon + 1) : 1;
    return range->low >= least_bytes(spec) && range->low <= range->high &&
           range->high <= LARGEST_PACKET && range->low == floor(range->low) &&
           range->high == floor(range->high) && range->weight > 0 && range->weight < 1e9;
}

static bool read_sizes(Arena *arena, Demand *d, Error *error)
{
    const Spec *spec = d->network->spec;
    const char *mean = arguments_of(arena, spec->packet_bytes, "exponential");
    Strings parts = split(arena, mean ? mean : spec->packet_bytes, ",");
    double weights = 0;
    bool ok = parts.count && (!mean || parts.count == 1);
    for (uint32_t i = 0; ok && i < parts.count; i++) {
        SizeRange r;
        ok = parse_range(arena, spec, parts.at[i], &r) && (!mean || r.low == r.high);
        double middle = (r.low + r.high) / 2, width = r.high - r.low + 1;
        d->usual.bytes += r.weight * middle, weights += r.weight;
        d->usual.squares +=
            r.weight * (middle * middle + (mean ? middle * middle : (width * width - 1) / 12));
        r.high = mean ? 0 : r.high;
        PUSH(arena, d->sizes, r);
    }
    if (!ok)
        return bad_key(spec, "packet_bytes", error,
                       "needs whole sizes of %u to %d bytes, as 500, 495..505, 64:3,1500:1 or "
                       "exponential(500)",
                       least_bytes(spec), LARGEST_PACKET);
    d->usual.bytes /= weights, d->usual.squares /= weights;
    return true;
}

static bool read_arrivals(Arena *arena, Demand *d, Error *error)
{
    const Spec *spec = d->network->spec;
    const char *given = arguments_of(arena, spec->arrivals, "ge");
    d->usual.burstiness = equal(spec->arrivals, "poisson") ? 1
                          : equal(spec->arrivals, "ge")    ? USUAL_BURSTINESS
                          : given                          ? parse_real(given)
                                                           : NAN;
    return (d->usual.burstiness >= 1 && d->usual.burstiness <= 1000) ||
           bad_key(spec, "arrivals", error, "is not poisson, ge, or ge(C) with C from 1 to 1000");
}

static void add_flow(Arena *arena, Demand *d, uint32_t source, uint32_t destination)
{
    Flow flow = d->usual;
    flow.source = source, flow.destination = destination;
    if (source != destination)
        PUSH(arena, d->flows, flow);
}

static bool list_pattern(Arena *arena, Demand *d, Error *error)
{
    const Spec *spec = d->network->spec;
    Pattern pattern;
    if (!open_pattern(arena, d->network, &pattern, error))
        return false;
    bool is_broadcast = pattern.has_one_source;
    d->is_complete = equal(spec->traffic, "all-to-all") || equal(spec->traffic, "uniform");
    if (pattern.is_random && !d->is_complete && !is_broadcast)
        return bad_key(spec, "traffic", error, "has no flows; list them in a table");
    for (uint32_t node = 0; !d->is_complete && node < pattern.nodes; node++) {
        uint32_t first = is_broadcast ? node : pattern.destination(&pattern, node, 0, 0),
                 second = is_broadcast ? node : pattern.destination(&pattern, node, 0, 1);
        add_flow(arena, d, is_broadcast ? 0 : node, first);
        if (second != first)
            add_flow(arena, d, node, second);
    }
    return true;
}

static int by_ends(const void *left, const void *right)
{
    const Flow *a = left, *b = right;
    uint64_t x = (uint64_t)a->source << 32 | a->destination,
             y = (uint64_t)b->source << 32 | b->destination;
    return (x > y) - (x < y);
}

static void index_flows(Arena *arena, Demand *d)
{
    if (d->flows.count)
        qsort(d->flows.at, d->flows.count, sizeof(Flow), by_ends);
    for (size_t side = 0; side < 2; side++) {
        uint32_t *starts = d->first_at[side] = NEW(arena, uint32_t, d->network->nodes + 2);
        d->by_node[side].at = NEW(arena, uint32_t, d->flows.count);
        for (uint32_t i = 0; i < d->flows.count; i++)
            starts[2 + (side ? d->flows.at[i].destination : d->flows.at[i].source)]++;
        for (uint32_t node = 0; node < d->network->nodes; node++)
            starts[node + 2] += starts[node + 1];
        for (uint32_t i = 0; i < d->flows.count; i++)
            d->by_node[side]
                .at[starts[1 + (side ? d->flows.at[i].destination : d->flows.at[i].source)]++] = i;
    }
}

Flow flow_at(const Demand *d, uint32_t index)
{
    if (!d->is_complete)
        return d->flows.at[index];
    Flow flow = d->usual;
    flow.source = index / (d->network->nodes - 1),
    flow.destination = index % (d->network->nodes - 1);
    flow.destination += flow.destination >= flow.source;
    return flow;
}

Numbers flows_of(const Demand *d, uint32_t node, bool is_received, uint32_t *scratch)
{
    const uint32_t *starts = d->first_at[is_received], others = d->network->nodes - 1;
    if (!d->is_complete)
        return (Numbers){d->by_node[is_received].at + starts[node], starts[node + 1] - starts[node],
                         0};
    for (uint32_t i = 0; i < others; i++)
        scratch[i] = !is_received ? node * others + i
                     : i < node   ? i * others + node - 1
                                  : (i + 1) * others + node;
    return (Numbers){scratch, others, 0};
}

/* Acknowledgements count. */
static void find_load(Arena *arena, Demand *d)
{
    const Network *network = d->network;
    double *sent = NEW(arena, double, network->nodes),
           *received = NEW(arena, double, network->nodes),
           reply = network->spec->is_tcp ? TCP_HEADERS : 0;
    d->rate = d->is_complete ? d->count * d->usual.rate : 0, d->load = 0;
    for (const Flow *f = d->flows.at; f && f < d->flows.at + d->flows.count; f++) {
        sent[f->source] += f->rate * f->bytes, received[f->destination] += f->rate * f->bytes;
        sent[f->destination] += f->rate * reply, received[f->source] += f->rate * reply;
        d->rate += f->rate;
    }
    double each = d->is_complete ? d->rate / network->nodes * (d->usual.bytes + reply) : 0;
    for (uint32_t node = 0; node < network->nodes; node++)
        d->load = fmax(d->load, (each + fmax(sent[node], received[node])) *
                                    byte_time(network, network->node_port.at[node]));
}

static void scale(Demand *d, double factor)
{
    d->usual.rate *= factor, d->rate *= factor, d->load *= factor;
    for (uint32_t i = 0; i < d->flows.count; i++)
        d->flows.at[i].rate *= factor;
    for (uint32_t i = 0; i < d->trace.count; i++)
        d->trace.at[i].time /= factor;
}

bool open_demand(Arena *arena, const Network *network, Demand *d, Error *error)
{
    const Spec *spec = network->spec;
    bool has_rates = false;
    *d = (Demand){.network = network, .usual.rate = 1};
    if (network->nodes > MOST_HOSTS)
        return bad_key(spec, "topology", error, "has %u nodes; the limit for flows is %d",
                       network->nodes, MOST_HOSTS);
    if (!read_sizes(arena, d, error) || !read_arrivals(arena, d, error) ||
        !(spec->trace ? read_listing(arena, d, &has_rates, error) : list_pattern(arena, d, error)))
        return false;
    d->count = d->is_complete ? network->nodes * (network->nodes - 1) : d->flows.count;
    if (!d->count)
        return bad_key(spec, spec->trace ? "trace" : "traffic", error,
                       "has no flow between two nodes");
    index_flows(arena, d);
    find_load(arena, d);
    if (spec->load != 0 || !has_rates)
        scale(d, (spec->load != 0 ? spec->load : USUAL_LOAD) / d->load);
    return true;
}
