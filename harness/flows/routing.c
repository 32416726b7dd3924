/* The two passes over flows: forward, to add them to their streams, and backward, to add up the
 * waits along their paths. */
#include "flows/model.h"

#include <math.h>

enum { MOST_STREAMS = 1 << 25 };

/* What is left of the way to a destination. */
typedef struct {
    double fixed, per_byte, survival;
} Remainder;

typedef struct {
    const QueueModel *model;
    FlowSurvey *survey; /* NULL on the way forward */
    bool is_reply;
    Walk walk;
    Moments *passing; /* by router */
    Remainder *ahead; /* likewise: from its outputs' queues on */
    double sent, delivered, time;
} Pass;

static void add_moments(Moments *sum, Moments more, double share)
{
    sum->rate += share * more.rate, sum->bytes += share * more.bytes;
    sum->squares += share * more.squares, sum->excess += share * more.excess;
}

/* A reply is an acknowledgement. UDP has none, so there it is a packet that adds no load. */
static Flow directed(const Pass *p, uint32_t index)
{
    Flow flow = flow_at(p->model->demand, index);
    uint32_t source = flow.source;
    if (p->is_reply)
        flow.source = flow.destination, flow.destination = source;
    if (p->is_reply && p->model->classes > 1)
        flow.bytes = TCP_HEADERS, flow.squares = TCP_HEADERS * TCP_HEADERS;
    return flow;
}

static Stream *stream_of(const Pass *p, uint32_t in, Fan out)
{
    return streams_between(p->model, in, out) + (p->is_reply ? p->model->classes - 1 : 0);
}

static void send_over(Pass *p, uint32_t port, Moments moments, double share)
{
    const NetPort *ports = p->model->network->ports.at;
    uint32_t in = ports[port].peer, router = ports[in].router;
    add_moments(&stream_of(p, in, p->walk.fans[router])->offered, moments, share);
    add_moments(&p->passing[router], moments, share);
}

static void pass_forward(Pass *p, Numbers flows)
{
    const Network *network = p->model->network;
    for (uint32_t i = 0; i < flows.count; i++) {
        Flow f = directed(p, flows.at[i]);
        uint32_t port = network->node_port.at[f.source] + 1;
        Moments moments = {1, f.bytes, f.squares, f.burstiness - 1};
        extend_walk(&p->walk, network->ports.at[port].router);
        add_moments(&stream_of(p, port, (Fan){port, 1})->offered, moments, f.rate);
        send_over(p, port, moments, f.rate);
    }
    for (uint32_t i = p->walk.order.count; i--;) {
        uint32_t router = p->walk.order.at[i];
        Fan fan = p->walk.fans[router];
        for (uint32_t port = fan.first;
             port < fan.first + fan.count && network->ports.at[port].role == ROLE_LINK; port++)
            send_over(p, port, p->passing[router], 1.0 / fan.count);
        p->passing[router] = (Moments){0};
    }
}

/* From the end of the wait at a port. */
static Remainder remainder_from(const Pass *p, uint32_t port)
{
    const Network *network = p->model->network;
    const QueueState *queue = &p->model->queues[port];
    Remainder rest = {link_delay(network, port), byte_time(network, port),
                      queue->arriving > 0 ? queue->leaving / queue->arriving : 1};
    if (network->ports.at[port].role == ROLE_EJECT)
        return rest;
    uint32_t in = network->ports.at[port].peer, router = network->ports.at[in].router;
    Remainder next = p->ahead[router];
    return (Remainder){rest.fixed + stream_of(p, in, p->walk.fans[router])->wait + next.fixed,
                       rest.per_byte + next.per_byte, rest.survival * next.survival};
}

static void pass_backward(Pass *p, Numbers flows)
{
    const Network *network = p->model->network;
    for (uint32_t i = 0, known = 0; i < flows.count; i++) {
        Flow f = directed(p, flows.at[i]);
        uint32_t port = network->node_port.at[f.source] + 1;
        for (extend_walk(&p->walk, network->ports.at[port].router); known < p->walk.order.count;
             known++) {
            Fan fan = p->walk.fans[p->walk.order.at[known]];
            Remainder sum = {0};
            for (uint32_t out = fan.first; out < fan.first + fan.count; out++) {
                Remainder one = remainder_from(p, out);
                sum.fixed += one.fixed, sum.per_byte += one.per_byte, sum.survival += one.survival;
            }
            p->ahead[p->walk.order.at[known]] = (Remainder){
                sum.fixed / fan.count, sum.per_byte / fan.count, sum.survival / fan.count};
        }
        Remainder all = remainder_from(p, port);
        double latency =
            stream_of(p, port, (Fan){port, 1})->wait + all.fixed + f.bytes * all.per_byte;
        p->sent += f.rate, p->delivered += f.rate * all.survival,
            p->time += f.rate * all.survival * latency;
        if (flows.at[i] % p->survey->stride)
            continue;
        FlowFigures *kept = &p->survey->flows[flows.at[i] / p->survey->stride];
        if (p->is_reply)
            kept->round_trip = kept->latency + (float)latency;
        else
            kept->latency = (float)latency, kept->loss = (float)fmax(0, 1 - all.survival);
    }
}

/* Flows to one node share a walk, unless each has a path of its own. */
static Pass run_pass(Arena *arena, const QueueModel *model, FlowSurvey *survey, bool is_reply)
{
    const Network *network = model->network;
    Pass p = {model,
              survey,
              is_reply,
              new_walk(arena, network),
              NEW(arena, Moments, network->routers),
              NEW(arena, Remainder, network->routers),
              .sent = 0};
    uint32_t *scratch = NEW(arena, uint32_t, network->nodes);
    bool is_apart = network->spec->ecmp == ECMP_FLOW && network->routing->spread;
    for (uint32_t node = 0; node < network->nodes; node++) {
        Numbers flows = flows_of(model->demand, node, !is_reply, scratch);
        for (uint32_t i = 0, count = is_apart ? 1 : flows.count; i < flows.count; i += count) {
            start_walk(&p.walk, directed(&p, flows.at[i]).source, node);
            (survey ? pass_backward : pass_forward)(&p, (Numbers){flows.at + i, count, 0});
        }
    }
    return p;
}

/* A tree's routers have one wide fan, up. */
static Fan wide_fan(const Network *network, uint32_t router)
{
    Fan fan = {network->first_port.at[router], 0};
    while (network->routing->spread && (queue_type(network, fan.first + fan.count) == EDGE_UP ||
                                        queue_type(network, fan.first + fan.count) == AGGREGATE_UP))
        fan.count++;
    return fan;
}

/* Shares each wide stream among its ports or, once those have waits, gives it their mean. */
static void settle_fans(const QueueModel *m, bool has_waits)
{
    for (uint32_t in = 0; in < m->network->ports.count; in++) {
        Fan fan = wide_fan(m->network, m->network->ports.at[in].router);
        for (uint32_t i = 0; fan.count > 1 && i < fan.count * m->classes; i++) {
            Stream *wide = streams_between(m, in, fan) + i % m->classes,
                   *own = streams_between(m, in, (Fan){fan.first + i / m->classes, 1}) +
                          i % m->classes;
            if (has_waits)
                wide->wait += own->wait / fan.count;
            else
                add_moments(&own->offered, wide->offered, 1.0 / fan.count);
        }
    }
}

bool offer_flows(Arena *arena, const Demand *demand, QueueModel *m, Error *error)
{
    const Network *network = demand->network;
    *m = (QueueModel){demand,
                      network,
                      network->spec->is_tcp ? 2 : 1,
                      NULL,
                      NEW(arena, size_t, network->routers),
                      NEW(arena, QueueState, network->ports.count)};
    size_t count = 0;
    for (uint32_t router = 0; router < network->routers; router++) {
        size_t ports = network->first_port.at[router + 1] - network->first_port.at[router];
        m->first_stream[router] = count, count += ports * (ports + 1) * m->classes;
    }
    if (count > MOST_STREAMS)
        return bad_key(network->spec, "topology", error,
                       "has %zu ways through its routers; the limit is %d", count, MOST_STREAMS);
    m->streams = NEW(arena, Stream, count);
    for (uint32_t class = 0; class < m->classes; class ++)
        run_pass(arena, m, NULL, class);
    settle_fans(m, false);
    return true;
}

void sum_paths(Arena *arena, const QueueModel *m, FlowSurvey *survey)
{
    settle_fans(m, true);
    Pass there = run_pass(arena, m, survey, false), back = run_pass(arena, m, survey, true);
    survey->latency = there.time / there.delivered;
    survey->round_trip = survey->latency + back.time / back.delivered;
    survey->loss =
        there.delivered < there.sent * (1 - 1e-12) ? 1 - there.delivered / there.sent : 0;
    Inflows inflows = {0};
    for (uint32_t port = 0; port < m->network->ports.count; port++) {
        const QueueState *queue = &m->queues[port];
        double kept = queue->arriving > 0 ? queue->leaving / queue->arriving : 1, waiting = 0;
        list_inflows(arena, m, port, &inflows);
        for (uint32_t i = 0; i < inflows.count; i++)
            waiting += kept * inflows.at[i].rate * inflows.at[i].stream->wait;
        survey->queues[port] = (QueueFigures){queue->load, kept * queue->load,
                                              inflows.count ? waiting / queue->leaving : 0,
                                              waiting + kept * queue->load, 1 - kept};
    }
}
