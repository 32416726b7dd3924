/* The reference for networks: the router of docs/networks.md in its plainest form. It looks at
 * every channel in every tick, keeps each flit, and checks that no buffer or link holds too many.
 */
#include "network/timing.h"
#include "run/loads.h"

typedef struct Flit {
    Packet packet;
    bool is_tail;
    uint64_t tick; /* of its arrival */
    struct Flit *next;
} Flit;

typedef struct {
    Flit *first, *last;
    uint32_t count;
} Fifo;

typedef enum { IDLE, ASKING, GRANTED, QUEUED } Stage;

typedef struct {
    /* As an input. */
    Fifo coming, buffer;
    Stage stage;
    uint64_t since, rank; /* the tick from which its stage counts; its place among the askers */
    uint32_t output;
    bool is_matched;
    /* As an output. */
    Fifo returning;
    uint32_t credits;
    bool is_held;
} Channel;

typedef struct {
    uint64_t sent, free; /* flits; the first cycle in which its link is, with a speedup */
    uint64_t burst_cycle, burst;
} Link;

typedef struct {
    Numbers losers, winners;
} Turns;

/* iSLIP's: the gate on the other side and the channel that are next in turn. */
typedef struct {
    uint32_t gate, channel;
} Pointers;

typedef struct {
    Engine engine;
    Gauge gauge;
    Arena *arena;
    const Scenario *scenario;
    const Network *network;
    const Spec *spec;
    const Traffic *traffic;
    Channel *channels;
    Link *links;
    Turns *turns; /* by router */
    Numbers list;
    uint32_t *slots;    /* left in this tick, by port: of its output, then of its inputs */
    Pointers *pointers; /* likewise */
    Flit *spare;
    uint64_t tick, moving, quiet_since;
} Plain;

static void put(Fifo *fifo, Flit *flit)
{
    *(fifo->count++ ? &fifo->last->next : &fifo->first) = flit;
    fifo->last = flit, flit->next = NULL;
}

static Flit *take(Fifo *fifo)
{
    Flit *flit = fifo->first;
    fifo->first = flit->next, fifo->count--;
    return flit;
}

static Flit *new_flit(Plain *m, Flit value)
{
    Flit *flit = m->spare ? m->spare : NEW(m->arena, Flit, 1);
    m->spare = flit->next, *flit = value;
    return flit;
}

static void drop(Plain *m, Flit *flit)
{
    flit->next = m->spare, m->spare = flit;
}

static const NetPort *port_of(const Plain *m, uint32_t channel)
{
    return &m->network->ports.at[channel / m->spec->vcs];
}

static uint32_t across(const Plain *m, uint32_t channel)
{
    return port_of(m, channel)->peer * m->spec->vcs + channel % m->spec->vcs;
}

static uint32_t used(const Gauge *gauge, uint32_t port)
{
    const Plain *m = (const Plain *)((const char *)gauge - offsetof(Plain, gauge));
    uint32_t sum = 0;
    for (uint32_t vc = 0; vc < m->spec->vcs; vc++)
        sum += m->spec->buffer - m->channels[port * m->spec->vcs + vc].credits;
    return sum;
}

static void return_credit(Plain *m, uint32_t output, uint64_t cycle)
{
    uint64_t tick = first_tick(m->spec, cycle + credit_cycles(m->spec, port_of(m, output)));
    put(&m->channels[output].returning, new_flit(m, (Flit){.tick = tick}));
    m->moving++;
}

static void arrive(Plain *m, Channel *c)
{
    for (; c->coming.first && c->coming.first->tick == m->tick; m->moving--)
        put(&c->buffer, take(&c->coming));
    for (; c->returning.first && c->returning.first->tick == m->tick; m->moving--)
        drop(m, take(&c->returning)), c->credits++;
    if (c->stage == IDLE && c->buffer.count)
        c->stage = ASKING, c->rank = c->since = m->tick + m->spec->routing_delay;
}

/* The first that can be given after the one that this input had last, or NO_INDEX. */
static uint32_t choose_output(const Plain *m, const Channel *input, Way way, uint32_t least_credits)
{
    uint32_t vcs = m->spec->vcs, first = way.port * vcs,
             start = input->output / vcs == way.port ? input->output % vcs + 1 : 0;
    for (uint32_t i = 0; i < vcs; i++) {
        uint32_t vc = (start + i) % vcs;
        const Channel *output = &m->channels[first + vc];
        if (way.vcs >> vc & 1 && !output->is_held && output->credits >= least_credits)
            return first + vc;
    }
    return NO_INDEX;
}

static void give(Plain *m, Channel *input, uint32_t output, uint32_t delay)
{
    input->stage = GRANTED, input->since = m->tick + delay, input->output = output;
    m->channels[output].is_held = true, m->quiet_since = m->tick;
}

/* For the next packet of the node whose port this is. */
static uint32_t free_output(const Plain *m, uint32_t port)
{
    const Channel *input = &m->channels[port * m->spec->vcs];
    return input->stage == IDLE
               ? choose_output(m, input, (Way){port, UINT64_MAX}, MAX(1, m->scenario->reopening))
               : NO_INDEX;
}

static void inject(Plain *m, uint32_t port)
{
    uint32_t node = m->network->ports.at[port].node;
    uint64_t cycle = cycle_of(m->spec, m->tick);
    Channel *input = &m->channels[port * m->spec->vcs];
    uint32_t output = free_output(m, port);
    if (m->traffic->injectors[node].due > cycle || output == NO_INDEX)
        return;
    Packet packet;
    take_packet(m->traffic, m->engine.ledgers, node, cycle, &packet);
    for (uint32_t left = packet.flits; left--;)
        put(&input->buffer, new_flit(m, (Flit){packet, .is_tail = !left}));
    give(m, input, output, 0);
}

static void add_in_order(Plain *m, uint32_t channel, bool by_rank)
{
    PUSH(m->arena, m->list, channel);
    for (uint32_t *at = m->list.at + m->list.count - 1;
         by_rank && at > m->list.at && m->channels[at[-1]].rank > m->channels[channel].rank; at--)
        at[0] = at[-1], at[-1] = channel;
}

static void allocate_channels(Plain *m, uint32_t router, uint32_t first, uint32_t end)
{
    m->list.count = 0;
    for (uint32_t i = first; i < end; i++) {
        Channel *c = &m->channels[i];
        if (c->stage == ASKING && m->spec->allocation == ALLOCATE_OLDEST)
            c->rank = c->buffer.first->packet.id;
        if (c->stage == ASKING && c->since <= m->tick)
            add_in_order(m, i, true);
    }
    for (uint32_t i = 0; i < m->list.count; i++) {
        Channel *c = &m->channels[m->list.at[i]];
        Way ways[MOST_WAYS];
        uint32_t output = NO_INDEX,
                 count = m->network->routing->route(m->network, router, &c->buffer.first->packet,
                                                    &m->gauge, ways);
        for (uint32_t w = 0; w < count && output == NO_INDEX; w++)
            output = choose_output(m, c, ways[w], m->scenario->reopening);
        if (output != NO_INDEX)
            give(m, c, output, m->spec->vc_delay);
    }
}

static void send(Plain *m, uint32_t channel)
{
    const Spec *spec = m->spec;
    Channel *c = &m->channels[channel];
    const NetPort *out = port_of(m, c->output);
    Link *link = &m->links[c->output / spec->vcs];
    uint64_t leaving = cycle_of(spec, m->tick + crossing_ticks(spec, out));
    if (spec->speedup > WHOLE)
        leaving = MAX(leaving, link->free), link->free = leaving + 1;
    link->burst = leaving == link->burst_cycle ? link->burst + 1 : 1;
    link->burst_cycle = leaving, link->sent++;
    if ((link->burst - 1) * WHOLE >= out->wire.bandwidth ||
        (link->sent - 1) * WHOLE >= (leaving + 1) * out->wire.bandwidth)
        m->engine.fault = "a link passed more flits than it can";

    Flit *flit = take(&c->buffer);
    uint64_t arrival = leaving + flight_cycles(out);
    flit->tick = first_tick(spec, arrival),
    flit->packet.hops = (uint16_t)(flit->packet.hops + (out->role != ROLE_INJECT));
    m->channels[c->output].credits--;
    if (out->role != ROLE_INJECT)
        return_credit(m, across(m, channel), cycle_of(spec, m->tick));
    if (flit->is_tail)
        c->stage = IDLE, m->channels[c->output].is_held = false;
    if (out->role == ROLE_EJECT) {
        if (flit->packet.destination != out->node)
            m->engine.fault = "a flit reached the wrong node";
        if (flit->is_tail)
            deliver(m->traffic, m->engine.ledgers, &flit->packet, arrival);
        return_credit(m, c->output, arrival), drop(m, flit);
        return;
    }
    Channel *far = &m->channels[across(m, c->output)];
    put(&far->coming, flit), m->moving++;
    if (far->coming.count + far->buffer.count > spec->buffer)
        m->engine.fault = "a buffer was sent more flits than it holds";
}

static bool can_move(const Plain *m, const Channel *c)
{
    return c->buffer.count && m->channels[c->output].credits;
}

static void line_up(Plain *m, Turns *turns, uint32_t first, uint32_t end)
{
    Allocation allocation = m->spec->allocation;
    m->list.count = 0;
    for (uint32_t i = 0; allocation == ALLOCATE_HOLD && i < turns->winners.count; i++)
        add_in_order(m, turns->winners.at[i], false);
    for (uint32_t i = 0; allocation != ALLOCATE_OLDEST && i < turns->losers.count; i++)
        add_in_order(m, turns->losers.at[i], false);
    for (uint32_t i = first; i < end; i++) {
        Channel *c = &m->channels[i];
        if ((c->stage == GRANTED && c->since <= m->tick && can_move(m, c)) ||
            (c->stage == QUEUED && allocation == ALLOCATE_OLDEST))
            c->stage = QUEUED, add_in_order(m, i, allocation == ALLOCATE_OLDEST);
    }
    for (uint32_t i = 0; allocation == ALLOCATE_ROUND_ROBIN && i < turns->winners.count; i++)
        add_in_order(m, turns->winners.at[i], false);
    turns->winners.count = turns->losers.count = 0;
}

static uint32_t *slots_of(const Plain *m, uint32_t channel, bool is_input)
{
    uint32_t vcs = m->spec->vcs;
    return &m->slots[channel / vcs * (vcs + 1) +
                     (is_input ? 1 + channel % vcs % m->spec->input_speedup : 0)];
}

/* Gives whether it moved a flit. */
static bool take_turn(Plain *m, uint32_t channel)
{
    Channel *c = &m->channels[channel];
    uint32_t *in = slots_of(m, channel, true), *out = slots_of(m, c->output, false), wanted = 1;
    for (const Flit *f = c->buffer.first; !f->is_tail && wanted < MIN(64, c->buffer.count);
         f = f->next)
        wanted++;
    wanted = MIN(wanted, m->channels[c->output].credits);
    uint32_t moved = MIN(wanted, MIN(*in, *out));
    *in -= m->spec->matching == MATCH_INPUT_FIRST ? MIN(wanted, *in) : moved;
    *out -= m->spec->matching == MATCH_OUTPUT_FIRST ? MIN(wanted, *out) : moved;
    for (uint32_t i = 0; i < moved && c->buffer.first; i++)
        send(m, channel);
    return moved;
}

static uint32_t gate_of(const Plain *m, uint32_t channel, bool is_input)
{
    return (uint32_t)(slots_of(m, is_input ? channel : m->channels[channel].output, is_input) -
                      m->slots);
}

/* How far round from the pointers a channel is: for its output, and then for its input. */
static uint64_t distance(const Plain *m, uint32_t channel, bool is_input)
{
    uint32_t own = gate_of(m, channel, is_input), other = gate_of(m, channel, !is_input);
    return (uint64_t)(other - m->pointers[own].gate) << 32 |
           (channel - m->pointers[gate_of(m, channel, true)].channel);
}

static void match_by_islip(Plain *m)
{
    for (uint32_t i = 0; i < m->list.count; i++)
        m->channels[m->list.at[i]].is_matched = true;
    for (int is_input = 0; is_input < 2; is_input++) {
        for (uint32_t i = 0; i < m->list.count * m->list.count; i++) {
            uint32_t a = m->list.at[i / m->list.count], b = m->list.at[i % m->list.count];
            if (m->channels[b].is_matched && gate_of(m, a, is_input) == gate_of(m, b, is_input) &&
                distance(m, b, is_input) < distance(m, a, is_input))
                m->channels[a].is_matched = false;
        }
    }
    for (uint32_t i = 0; i < m->list.count; i++) {
        uint32_t channel = m->list.at[i], in = gate_of(m, channel, true),
                 out = gate_of(m, channel, false);
        if (m->channels[channel].is_matched)
            m->pointers[in] = (Pointers){out + 1, channel + 1}, m->pointers[out].gate = in + 1;
    }
}

static void run_router(Plain *m, uint32_t router)
{
    const Network *network = m->network;
    uint32_t vcs = network->vcs, first = network->first_port.at[router] * vcs,
             end = network->first_port.at[router + 1] * vcs;
    for (uint32_t i = first; i < end; i++) {
        const NetPort *port = port_of(m, i);
        if (port->peer == NO_INDEX)
            continue;
        arrive(m, &m->channels[i]);
        *slots_of(m, i, true) = input_bandwidth(&network->ports.at[port->peer]) / WHOLE;
        *slots_of(m, i, false) = (uint32_t)(slots_before(port->wire.bandwidth, m->tick + 1) -
                                            slots_before(port->wire.bandwidth, m->tick));
        if (port->role == ROLE_INJECT && i % vcs == vcs - 1)
            inject(m, i / vcs);
    }
    allocate_channels(m, router, first, end);
    Turns *turns = &m->turns[router];
    line_up(m, turns, first, end);
    if (m->spec->matching == MATCH_ISLIP)
        match_by_islip(m);
    for (uint32_t i = 0; i < m->list.count; i++) {
        Channel *c = &m->channels[m->list.at[i]];
        bool may_go = m->spec->matching != MATCH_ISLIP || c->is_matched;
        Numbers *next = may_go && take_turn(m, m->list.at[i]) ? &turns->winners : &turns->losers;
        m->quiet_since = m->tick;
        if (c->stage == QUEUED && can_move(m, c))
            PUSH(m->arena, *next, m->list.at[i]);
        else if (c->stage == QUEUED)
            c->stage = GRANTED;
    }
}

/* Once no flit or credit is in flight and the pipelines have run out, only a source can end that.
 */
static uint64_t next_tick(const Plain *m)
{
    if (m->moving || m->tick <= m->quiet_since + m->spec->routing_delay + m->spec->vc_delay + 1)
        return m->tick;
    uint64_t next = NEVER;
    for (uint32_t node = 0; node < m->network->nodes; node++) {
        uint64_t due = m->traffic->injectors[node].due;
        if (due != NEVER && free_output(m, m->network->node_port.at[node] + 1) != NO_INDEX)
            next = MIN(next, MAX(m->tick, first_tick(m->spec, due)));
    }
    return next;
}

static uint64_t advance(Engine *engine, uint64_t end)
{
    Plain *m = (Plain *)engine;
    uint64_t last = first_tick(m->spec, end), next;
    for (; (next = next_tick(m)) < last; m->tick++) {
        m->tick = next, m->quiet_since = m->moving ? next : m->quiet_since;
        for (uint32_t router = 0; router < m->network->routers; router++)
            run_router(m, router);
    }
    m->tick = last;
    return next == NEVER ? NEVER : cycle_of(m->spec, next);
}

static void wake(Engine *engine, uint32_t node)
{
    (void)engine, (void)node;
}

static uint64_t flits_sent(const Engine *engine, uint32_t port)
{
    return ((const Plain *)engine)->links[port].sent;
}

static uint32_t awaited(const Engine *engine, uint32_t channel)
{
    const Plain *m = (const Plain *)engine;
    const Channel *c = &m->channels[channel];
    if (!c->buffer.count || port_of(m, channel)->role == ROLE_INJECT)
        return NO_INDEX;
    if (c->stage != ASKING)
        return across(m, c->output);
    Way ways[MOST_WAYS];
    uint32_t last = m->network->routing->route(m->network, port_of(m, channel)->router,
                                               &c->buffer.first->packet, &m->gauge, ways) -
                    1;
    return across(m, ways[last].port * m->spec->vcs + (uint32_t)__builtin_ctzll(ways[last].vcs));
}

static bool simulate(Arena *arena, const Load *load, Result *result, Error *error)
{
    Course course = load->course;
    const Network *network = &course.scenario->network;
    uint32_t ports = network->ports.count, channels = ports * network->vcs;
    start_course(arena, &course);
    Plain m = {
        .engine = {advance, wake, flits_sent, awaited, NEW_ALIGNED(arena, Ledger, 1), 1, NULL},
        .gauge = {used},
        .arena = arena,
        .scenario = course.scenario,
        .network = network,
        .spec = network->spec,
        .traffic = &course.traffic,
        .channels = NEW(arena, Channel, channels),
        .links = NEW(arena, Link, ports),
        .turns = NEW(arena, Turns, network->routers),
        .slots = NEW(arena, uint32_t, channels + ports),
        .pointers = NEW(arena, Pointers, channels + ports)};
    for (uint32_t i = 0; i < channels; i++)
        m.channels[i].credits = m.spec->buffer, m.channels[i].output = NO_INDEX;
    return run_course(arena, &course, &m.engine, result, error);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "networks, flit by flit: slow, and the standard for `check`",
                  NULL, 1, .driver = NULL});
    return true;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    (void)arena, (void)error;
    build->semantics = (Semantics){PACKET_MODEL, .is_repeatable = true};
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file;
    return run_loads(build, job, threads, simulate, error);
}

const Backend REFERENCE_NETWORK = {.name = "reference",
                                   .kind = KIND_NETWORK,
                                   .probe = probe,
                                   .build = build,
                                   .run = run,
                                   .has_one_thread = true};
