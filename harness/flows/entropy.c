/* The queues, by Kouvatsos's maximum-entropy solutions. Each is solved after those that feed it,
 * and those in cycles again and again until they settle.
 *
 * The dissertation's equation 5.1 is misprinted. With s the service time, a stream's wait is
 *     s_i (Ca_i^2 - 1) / 2 + sum_k lambda_k s_k^2 (Ca_k^2 + Cs_k^2) / (2 (1 - rho)). */
#include "flows/model.h"

#include <math.h>

enum { MOST_ROUNDS = 1000 };
static const double SETTLED = 1e-10, ROUNDING = 1e-12;

void list_inflows(Arena *arena, const QueueModel *m, uint32_t port, Inflows *inflows)
{
    const NetPort *ports = m->network->ports.at;
    const uint32_t *first = &m->network->first_port.at[ports[port].router];
    double per_byte = ports[port].peer == NO_INDEX ? 0 : byte_time(m->network, port);
    inflows->count = 0;
    for (uint32_t in = first[0]; in < first[1]; in++) {
        Stream *stream = streams_between(m, in, (Fan){port, 1});
        uint32_t from = ports[in].role == ROLE_INJECT ? NO_INDEX : ports[in].peer;
        double survival = from == NO_INDEX || m->queues[from].offered == 0
                              ? 1
                              : m->queues[from].leaving / m->queues[from].offered;
        for (uint32_t class = 0; class < m->classes; class ++, stream++) {
            Moments sum = stream->offered;
            if (sum.rate > 0)
                PUSH(arena, *inflows,
                     (Inflow){stream, from, class, survival * sum.rate,
                              per_byte * sum.bytes / sum.rate,
                              fmax(0, sum.squares * sum.rate / (sum.bytes * sum.bytes) - 1)});
        }
    }
}

typedef struct {
    double busy, waiting; /* the share of the time; the packets besides the one in service */
} Occupancy;

/* Equation 5.4, summed state by state, since its closed form fails at a load of 1 and above. With
 * no limit, `scaled` / (1 - load) packets would wait. */
static Occupancy finite_queue(double load, double scaled, uint32_t limit)
{
    double whole = scaled + load * (1 - load), x = scaled / whole;
    if (whole <= 1e-9 * scaled)
        return (Occupancy){1, limit - 1.0};
    double idle = 1, busy = 0, waiting = 0, power = 1;
    for (uint32_t n = 1; n <= limit && power > 1e-18 * busy; n++, power *= x) {
        double weight = power * (n < limit ? load * load / whole : load);
        busy += weight, waiting += (n - 1) * weight;
        if (power > 1e100)
            idle /= power, busy /= power, waiting /= power, power = 1;
    }
    return (Occupancy){busy / (idle + busy), waiting / (idle + busy)};
}

static double own_wait(const Inflow *in)
{
    return in->service * (in->stream->arrivals - 1) / 2;
}

/* Splits the departures of the queues before it, merges them, and gives how much its own changed.
 */
static double solve_queue(QueueModel *m, uint32_t port, Inflows inflows)
{
    QueueState q = {0}, old = m->queues[port];
    double merged = 0, squares = 0, own = 0, residual = 0;
    for (const Inflow *in = inflows.at; in < inflows.at + inflows.count; in++) {
        Moments sum = in->stream->offered;
        const QueueState *before = in->from == NO_INDEX ? NULL : &m->queues[in->from];
        double arrivals = in->stream->arrivals =
            !before               ? 1 + sum.excess / sum.rate
            : before->offered > 0 ? 1 + sum.rate / before->offered * (before->departures - 1)
                                  : 1;
        q.offered += sum.rate, q.arriving += in->rate, q.load += in->rate * in->service;
        merged += in->rate / (arrivals + 1), own += in->rate * own_wait(in);
        squares += in->rate * in->service * in->service * (1 + in->variation);
        residual += in->rate * in->service * in->service * (arrivals + in->variation) / 2;
    }
    double scaled = fmax(0, own * (1 - q.load) + q.arriving * residual);
    Occupancy found = finite_queue(q.load, scaled, m->network->spec->queue_packets);
    double rho = found.busy, variation = fmax(0, squares * q.arriving / (q.load * q.load) - 1);
    q.leaving = rho > q.load * (1 - ROUNDING) ? q.arriving : q.arriving * rho / q.load,
    q.wait = found.waiting / q.leaving;
    q.departures = rho * (1 - rho) + (1 - rho) * (q.arriving / merged - 1) + rho * rho * variation;
    q.finite_share = q.load >= 1  ? 0
                     : scaled > 0 ? fmin(1, q.wait * q.arriving * (1 - q.load) / scaled)
                                  : 1;
    for (const Inflow *in = inflows.at; in < inflows.at + inflows.count; in++)
        in->stream->wait = fmax(0, q.wait + q.finite_share * (own_wait(in) - own / q.arriving));
    m->queues[port] = q;
    return fabs(q.departures - old.departures) + fabs(q.leaving - old.leaving) / q.leaving;
}

static bool feeds(const QueueModel *m, uint32_t in, uint32_t out)
{
    const Stream *stream = streams_between(m, in, (Fan){out, 1});
    return stream->offered.rate > 0 || stream[m->classes - 1].offered.rate > 0;
}

/* Those with traffic. The first `*acyclic` each come after all that feed them. */
static Numbers order_queues(Arena *arena, const QueueModel *m, uint32_t *acyclic)
{
    const Network *network = m->network;
    uint32_t *awaited = NEW(arena, uint32_t, network->ports.count);
    Numbers order = {0};
    Inflows inflows = {0};
    for (uint32_t port = 0; port < network->ports.count; port++) {
        list_inflows(arena, m, port, &inflows);
        for (uint32_t i = 0; i < inflows.count; i++)
            awaited[port] += inflows.at[i].from != (i ? inflows.at[i - 1].from : NO_INDEX);
        if (inflows.count && !awaited[port])
            PUSH(arena, order, port);
    }
    for (uint32_t i = 0; i < order.count; i++) {
        uint32_t in = network->ports.at[order.at[i]].peer;
        const uint32_t *first = &network->first_port.at[network->ports.at[in].router];
        for (uint32_t out = first[0]; network->ports.at[in].role != ROLE_INJECT && out < first[1];
             out++)
            if (feeds(m, in, out) && !--awaited[out])
                PUSH(arena, order, out);
    }
    *acyclic = order.count;
    for (uint32_t port = 0; port < network->ports.count; port++)
        if (awaited[port])
            PUSH(arena, order, port);
    return order;
}

/* A packet that takes a way with no traffic waits as that queue's others do. */
static void fill_idle_streams(const QueueModel *m)
{
    for (uint32_t in = 0; in < m->network->ports.count; in++) {
        const uint32_t *first = &m->network->first_port.at[m->network->ports.at[in].router];
        for (uint32_t out = first[0]; out < first[1]; out++)
            for (Stream *s = streams_between(m, in, (Fan){out, 1}), *end = s + m->classes; s < end;
                 s++)
                s->wait = s->offered.rate > 0 ? s->wait : m->queues[out].wait;
    }
}

bool solve_queues(Arena *arena, QueueModel *m, Error *error)
{
    uint32_t acyclic, rounds = 0;
    Numbers order = order_queues(arena, m, &acyclic);
    Inflows inflows = {0};
    for (double change = 1; change > SETTLED; rounds++) {
        if (rounds == MOST_ROUNDS)
            return bad_input(
                error, NOWHERE,
                "the queues that feed each other do not settle in %d rounds; lower the load",
                MOST_ROUNDS);
        change = 0;
        for (uint32_t i = rounds ? acyclic : 0; i < order.count; i++) {
            list_inflows(arena, m, order.at[i], &inflows);
            change = fmax(change, solve_queue(m, order.at[i], inflows));
        }
    }
    fill_idle_streams(m);
    return true;
}
