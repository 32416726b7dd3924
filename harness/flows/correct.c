/* The maximum-entropy model lets packets that come in by one link wait for each other, although
 * that link has already put them in a row. This is most of its error, and a regression tree can
 * hardly learn it, since it hangs on the ratio of two features. So the trees scale a *tandem
 * estimate*: the wait at a queue that all its sources fed directly, less that which the stream's
 * own input would have had alone. For equal packets that merge in a tree, this is exact. */
#include "flows/correct.h"

#include <math.h>

/* Of all packets, over all queues. */
static const double TOLERATED_STRAYS = 0.01;
/* An exact case weighs next to nothing in training, but still widens the range. */
static const double LEAST_DOUBT = 0.05;
/* Rates count packets in the time of this many bytes, so that the links' speed does not matter. */
static const double RATE_BYTES = 1000;

/* Among how many links like this one a flow's bursts are spread. */
static double spread_at(const Network *network, uint32_t port)
{
    const NetPort *own = &network->ports.at[port];
    if (!network->routing->spread || network->spec->ecmp != ECMP_PACKET)
        return 1;
    uint32_t children = network->spec->k / (equal(network->spec->topology, "clos") ? 2 : 1);
    return pow(children, MAX(network->tiers[own->router],
                             network->tiers[network->ports.at[own->peer].router]));
}

/* Of some streams at one server. */
typedef struct {
    double load, residual;
    double squares, bursts; /* the second moment of their work; its share that comes in a burst */
} Pool;

static void add_to_pool(Pool *pool, const Inflow *in, double slowdown, double spread)
{
    double service = in->service * slowdown,
           excess = in->stream->offered.excess / in->stream->offered.rate / spread;
    pool->load += in->rate * service,
        pool->bursts += in->rate * service * fmax(0, excess) / (2 + fmax(0, excess));
    pool->squares += in->rate * service * service * (1 + in->variation);
    pool->residual += in->rate * service * service * (1 + excess + in->variation) / 2;
}

static Pool pool_of(const QueueModel *m, uint32_t port, Inflows inflows)
{
    Pool all = {0};
    for (uint32_t i = 0; i < inflows.count; i++)
        add_to_pool(&all, &inflows.at[i], 1, spread_at(m->network, port));
    return all;
}

static double tandem_wait(const QueueModel *m, uint32_t port, Inflows inflows, Pool all,
                          const Inflow *in)
{
    if (in->from == NO_INDEX)
        return in->stream->wait;
    Pool own = {0};
    double slowdown = fmin(1, byte_time(m->network, in->from) / byte_time(m->network, port));
    for (const Inflow *mate = MAX(inflows.at + 1, in) - 1;
         mate <= in + 1 && mate < inflows.at + inflows.count; mate++)
        if (mate->from == in->from)
            add_to_pool(&own, mate, slowdown,
                        fmax(spread_at(m->network, port), spread_at(m->network, in->from)));
    double excess = in->stream->offered.excess / in->stream->offered.rate,
           service = in->service * slowdown;
    double merging = all.residual / (1 - all.load) - own.residual / (1 - own.load) +
                     (in->service - service) * excess / 2;
    /* A packet that follows a longer one catches up with it. */
    double follows = own.load + (1 - own.load) * own.bursts / own.load,
           longer = fmax(own.squares / own.load - service, service * in->variation);
    return m->queues[port].finite_share * (fmax(0, merging) + follows * longer);
}

/* From 0 to 1: how far a queue is from those for which the estimate is exact, whose packets are
 * equal and come from queues that feed no other, or from so many that each hardly matters. Only
 * that share of a wait is left to the tree. */
static double doubt_of(const QueueModel *m, Inflows inflows, Pool all)
{
    double rate = 0, elsewhere = 0;
    for (const Inflow *in = inflows.at; in < inflows.at + inflows.count; in++) {
        rate += in->rate;
        elsewhere += in->from == NO_INDEX
                         ? 0
                         : in->rate * in->rate *
                               (1 - in->stream->offered.rate / m->queues[in->from].offered);
    }
    return fmin(1, 2 * elsewhere / (rate * rate) +
                       sqrt(fmax(0, all.squares * rate / (all.load * all.load) - 1)));
}

/* The dissertation's table 5.2, in its order. */
static Features features_of(const QueueModel *m, uint32_t port, const Inflow *in)
{
    double rate = in->rate * RATE_BYTES * byte_time(m->network, port), own = in->rate * in->service,
           total = m->queues[port].load, arrivals = in->stream->arrivals;
    return (Features){{rate, own, total, arrivals, in->variation,
                       in->stream->offered.bytes / in->stream->offered.rate, 1 / (1 - own),
                       1 / (1 - total), rate / (1 - own), rate / (1 - total),
                       (arrivals + in->variation) / (1 - total)}};
}

/* NO_INDEX where the model is exact, as at a node that sends only UDP, or has nothing to correct.
 */
static uint32_t tree_of(const QueueModel *m, uint32_t port, const Inflow *in)
{
    QueueType type = queue_type(m->network, port);
    uint32_t kind = m->classes - 1 + in->is_reply;
    return !m->network->tiers || (type == HOST_UP && !kind) || m->queues[port].finite_share == 0
               ? NO_INDEX
               : kind * BETWEEN_ROUTERS + type;
}

const char *correct_waits(Arena *arena, QueueModel *m, const Forest *forest)
{
    Inflows inflows = {0};
    double packets = 0, strays = 0, worst = 0;
    const char *example = NULL;
    for (uint32_t port = 0; port < m->network->ports.count; port++) {
        list_inflows(arena, m, port, &inflows);
        if (!inflows.count)
            continue;
        Pool all = pool_of(m, port, inflows);
        double doubt = doubt_of(m, inflows, all);
        for (uint32_t i = 0; m->queues[port].finite_share > 0 && i < inflows.count; i++) {
            const Inflow *in = &inflows.at[i];
            uint32_t index = forest ? tree_of(m, port, in) : NO_INDEX;
            double wait = tandem_wait(m, port, inflows, all, in);
            packets += in->rate;
            if (index != NO_INDEX && wait > NEGLIGIBLE * in->service) {
                Features features = features_of(m, port, in);
                wait *= 1 + doubt * (predict(&forest->trees[index], &features) - 1);
                bool is_stray = !was_trained_for(&forest->trees[index], &features);
                strays += is_stray * in->rate;
                if (is_stray && in->rate * wait > 2 * worst)
                    worst = in->rate * wait,
                    example = describe_stray(arena, forest, index, &features);
            }
            in->stream->wait =
                fmin(wait, (m->network->spec->queue_packets - 1) * all.squares / all.load);
        }
    }
    return example && strays > TOLERATED_STRAYS * packets
               ? format(
                     arena,
                     "%.0f%% of the waits are outside the range that the trees were trained on; %s",
                     100 * strays / packets, example)
               : NULL;
}

/* Each case weighs the same, and within it each stream by its share of the mean latency. */
void add_examples(Arena *arena, const QueueModel *m, StreamWaits truth, Examples *by_tree)
{
    Inflows inflows = {0};
    double packets = 0;
    for (uint32_t i = 0; i < truth.count; i++)
        packets += truth.at[i].packets;
    for (const StreamWait *t = truth.at; t && t < truth.at + truth.count; t++) {
        list_inflows(arena, m, t->to, &inflows);
        for (const Inflow *in = inflows.at; in && in < inflows.at + inflows.count; in++) {
            uint32_t index = tree_of(m, t->to, in);
            if (in->from != t->from || in->is_reply != t->is_reply || index == NO_INDEX)
                continue;
            Pool all = pool_of(m, t->to, inflows);
            double wait = tandem_wait(m, t->to, inflows, all, in),
                   doubt = doubt_of(m, inflows, all), scale = in->service + m->queues[t->to].wait;
            if (wait > NEGLIGIBLE * in->service)
                PUSH(arena, by_tree[index],
                     (Example){features_of(m, t->to, in),
                               1 + (t->wait / wait - 1) / fmax(doubt, LEAST_DOUBT),
                               t->packets / packets * wait / scale *
                                   pow(fmax(doubt, LEAST_DOUBT), 2)});
        }
    }
}
