/* A firing takes its tokens as it starts, and gives its own at once, stamped with the cycle of its
 * commit. So the only events are starts, the lines of transfers, and signals. */
#include "stack/marking.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define BIT(index) (UINT64_C(1) << (index))
static const int64_t LONGEST_DELAY = INT64_C(1) << 40;

/* Gives the room for a new last item. */
static inline void *fifo_add(Fifo *fifo, size_t size)
{
    if (fifo->end + size > fifo->capacity) {
        size_t held = fifo->end - fifo->first;
        if (held)
            memmove(fifo->bytes, fifo->bytes + fifo->first, held);
        fifo->first = 0, fifo->end = held;
        if (2 * (held + size) > fifo->capacity)
            fifo->bytes = grow_block(fifo->bytes, fifo->capacity = MAX(1024, 2 * (held + size)));
    }
    return fifo->bytes + (fifo->end += size) - size;
}

static size_t token_size(const Marking *m, uint32_t place)
{
    return (1 + m->net->places.at[place].properties.count) * sizeof(int64_t);
}

static bool fault(const Marking *m, Where where, const char *text)
{
    error_set(m->accelerator.board->error, STATUS_MISMATCH, where, "%s", text);
    return false;
}

static inline bool add_tokens(Marking *m, uint32_t place, uint64_t count, uint64_t cycle,
                              const int64_t *properties)
{
    const Place *own = &m->net->places.at[place];
    Fifo *fifo = &m->places[place];
    if (m->counts[place] + count > MOST_TOKENS)
        return fault(m, (Where){m->net->path, 0},
                     format(m->accelerator.board->arena,
                            "the place '%s' would hold more than %d tokens", own->name,
                            MOST_TOKENS));
    for (uint64_t i = 0; i < count; i++) {
        int64_t *token = fifo_add(fifo, token_size(m, place));
        *token = m->newest[place] = MAX(m->newest[place], (int64_t)cycle);
        for (uint32_t p = 0; p < own->properties.count; p++)
            token[1 + p] = properties[p];
        m->heads[place] = (int64_t *)(fifo->bytes + fifo->first);
    }
    m->counts[place] += (uint32_t)count, m->stale |= own->readers;
    return true;
}

bool put_token(Marking *m, uint32_t place, const int64_t *properties)
{
    begin_task(&m->accelerator, m->now);
    return add_tokens(m, place, 1, m->now, properties);
}

void queue_transfer(Marking *m, uint32_t tag, uint32_t address, uint32_t bytes, const void *data)
{
    *(Transfer *)fifo_add(&m->tags[tag].transfers, sizeof(Transfer)) =
        (Transfer){address, bytes, data};
    if (data)
        memcpy(fifo_add(&m->tags[tag].payload, bytes), data, bytes);
}

static inline uint64_t amount(Marking *m, const Formula *formula)
{
    int64_t value = formula_value(formula, m->heads, &m->is_wrong);
    return value >= 0 && value <= LONGEST_DELAY ? (uint64_t)value : (m->is_wrong = true, 0U);
}

/* If there is none, `lacking` becomes the place that is short of tokens, if one is. */
static inline uint64_t find_start(Marking *m, uint32_t index, uint32_t *lacking)
{
    const Transition *t = &m->net->transitions.at[index];
    uint64_t start = MAX(m->now, m->transitions[index].rested);
    for (uint64_t read = t->read; read; read &= read - 1) {
        if (!m->counts[ *lacking = (uint32_t)__builtin_ctzll(read)])
            return NO_CYCLE;
        start = MAX(start, (uint64_t)*m->heads[*lacking]);
    }
    for (const Arc *arc = t->inputs.at; arc < t->inputs.at + t->inputs.count; arc++) {
        uint64_t count = amount(m, arc->count);
        if (m->counts[ *lacking = arc->place] < count)
            return NO_CYCLE;
        if (count)
            start =
                MAX(start, (uint64_t)m->heads[arc->place][(count - 1) * (token_size(m, arc->place) /
                                                                         sizeof(int64_t))]);
    }
    *lacking = MOST_PLACES;
    if (t->guard && !formula_value(t->guard, m->heads, &m->is_wrong))
        return NO_CYCLE;
    return t->tag == NO_TAG                    ? start
           : m->tags[t->tag].issue != NO_CYCLE ? NO_CYCLE
                                               : MAX(start, m->tags[t->tag].free);
}

static bool is_right(const Marking *m, const Transition *t)
{
    return !m->is_wrong ||
           fault(m, t->where,
                 format(m->accelerator.board->arena,
                        "in cycle %" PRIu64
                        ", '%s' divides by 0, or has a count or a time outside 0 to 2^40",
                        m->now, t->name));
}

static inline bool commit(Marking *m, uint32_t index, uint64_t cycle)
{
    const Transition *t = &m->net->transitions.at[index];
    TransitionState *state = &m->transitions[index];
    const int64_t *values = state->outputs;
    cycle += state->delay;
    for (const Arc *arc = t->outputs.at; arc && arc < t->outputs.at + t->outputs.count;
         values += token_size(m, arc++->place) / sizeof(int64_t))
        if (*values && !add_tokens(m, arc->place, (uint64_t)*values, cycle, values + 1))
            return false;
    if (t->signal)
        PUSH(m->accelerator.board->arena, m->signals, (Signal){cycle, state->signal});
    state->rested = t->is_serial ? MAX(state->rested, cycle) : state->rested;
    return true;
}

static bool fire(Marking *m, uint32_t index)
{
    const Transition *t = &m->net->transitions.at[index];
    TransitionState *state = &m->transitions[index];
    Board *board = m->accelerator.board;
    uint64_t interval = amount(m, t->interval), taken[2 * MOST_PLACES];
    state->rested = m->now + MAX(1, interval), state->delay = amount(m, t->delay);
    state->signal = t->signal ? formula_value(t->signal, m->heads, &m->is_wrong) : 0;
    int64_t *value = state->outputs;
    for (const Arc *arc = t->outputs.at; arc && arc < t->outputs.at + t->outputs.count; arc++) {
        *value++ = (int64_t)amount(m, arc->count);
        for (uint32_t p = 0; p < m->net->places.at[arc->place].properties.count; p++)
            *value++ = formula_value(arc->properties[p], m->heads, &m->is_wrong);
    }
    for (uint32_t i = 0; i < t->inputs.count; i++)
        taken[i] = t->inputs.at[i].is_taken ? amount(m, t->inputs.at[i].count) : 0;
    for (uint32_t i = 0; i < t->inputs.count; i++) {
        uint32_t place = t->inputs.at[i].place;
        if (!taken[i])
            continue;
        m->places[place].first += taken[i] * token_size(m, place),
            m->counts[place] -= (uint32_t)taken[i];
        m->heads[place] = (int64_t *)(m->places[place].bytes + m->places[place].first),
        m->stale |= m->net->places.at[place].readers;
    }
    m->stale |= BIT(index);
    if (++m->idle_firings > board->stack->stuck_cycles)
        return fault(
            m, t->where,
            format(board->arena,
                   "the net is stuck: it has fired %u times with no transfer or signal, last '%s'",
                   board->stack->stuck_cycles, t->name));
    if (!is_right(m, t) || t->tag == NO_TAG)
        return !m->is_wrong && commit(m, index, m->now);
    TagState *tag = &m->tags[t->tag];
    if (tag->transfers.first == tag->transfers.end)
        return fault(
            m, t->where,
            format(board->arena,
                   "in cycle %" PRIu64
                   ", '%s' wants a transfer, and the model has made no more with the tag '%s'",
                   m->now, t->name, m->net->tags.at[t->tag].name));
    tag->owner = index, tag->issue = MAX(m->now, tag->replies[tag->oldest] + 1),
    m->stale |= tag->users;
    return true;
}

/* Sends the lines that are due before `until`, and at least looks at one. */
static bool issue_lines(Marking *m, uint32_t index, uint64_t until)
{
    TagState *tag = &m->tags[index];
    Transfer *transfer = (Transfer *)(tag->transfers.bytes + tag->transfers.first);
    m->idle_firings = 0;
    do {
        if (tag->issue < m->port_free) {
            tag->issue = m->port_free;
            continue;
        }
        uint32_t bytes = MIN(transfer->bytes, LINE_BYTES - transfer->address % LINE_BYTES);
        uint64_t reply = tag->replies[tag->oldest] =
            send_request(&m->accelerator, tag->issue, transfer->address, bytes,
                         transfer->is_write ? tag->payload.bytes + tag->payload.first : NULL);
        tag->oldest = tag->oldest + 1 < m->net->tags.at[index].window ? tag->oldest + 1 : 0;
        tag->payload.first += transfer->is_write ? bytes : 0;
        transfer->address += bytes, transfer->bytes -= bytes;
        tag->free = m->port_free = tag->issue + 1,
        tag->issue = MAX(tag->free, tag->replies[tag->oldest] + 1);
        if (!transfer->bytes) {
            tag->transfers.first += sizeof(Transfer), tag->issue = NO_CYCLE, m->stale |= tag->users;
            return commit(m, tag->owner, reply);
        }
    } while (tag->issue < until);
    return true;
}

/* Tokens that a place started with may be left. Any other is work undone, as is a transfer. */
static bool check_rest(Marking *m)
{
    const Net *net = m->net;
    Buffer text = {.arena = m->accelerator.board->arena};
    for (uint32_t p = 0; p < net->places.count; p++)
        if (m->counts[p] && !net->places.at[p].initial)
            append(&text, "\n  the place '%s' holds %u", net->places.at[p].name, m->counts[p]);
    for (uint32_t t = 0; t < net->tags.count; t++)
        if (m->tags[t].transfers.first != m->tags[t].transfers.end)
            append(&text, "\n  the tag '%s' has %zu transfers left", net->tags.at[t].name,
                   (m->tags[t].transfers.end - m->tags[t].transfers.first) / sizeof(Transfer));
    for (uint32_t t = 0, lacking = 0; text.size && t < net->transitions.count; t++) {
        find_start(m, t, &lacking);
        append(&text, "\n  '%s' waits for %s", net->transitions.at[t].name,
               lacking < MOST_PLACES
                   ? format(text.arena, "tokens in '%s'", net->places.at[lacking].name)
                   : "its guard");
    }
    return !text.size ||
           fault(m, (Where){net->path, 0},
                 format(text.arena,
                        "the net is stuck in cycle %" PRIu64 ": nothing can fire, but%s", m->now,
                        text.bytes));
}

typedef struct {
    enum { A_SIGNAL, A_LINE, A_START } kind;
    uint32_t index;
    uint64_t cycle, second; /* the latter of any other event */
} Event;

static inline void consider(Event *best, Event event)
{
    if (event.cycle < best->cycle)
        event.second = best->cycle, *best = event;
    else
        best->second = MIN(best->second, event.cycle);
}

static inline bool next_event(Marking *m, Event *event)
{
    for (uint32_t lacking; m->stale; m->stale &= m->stale - 1) {
        uint32_t index = (uint32_t)__builtin_ctzll(m->stale);
        m->transitions[index].start = find_start(m, index, &lacking);
        if (!is_right(m, &m->net->transitions.at[index]))
            return false;
    }
    *event = (Event){.cycle = NO_CYCLE, .second = NO_CYCLE};
    for (uint32_t i = 0; i < m->signals.count; i++)
        consider(event, (Event){A_SIGNAL, i, m->signals.at[i].cycle, 0});
    for (uint32_t i = 0; i < m->net->tags.count; i++)
        consider(event, (Event){A_LINE, i, m->tags[i].issue, 0});
    for (uint32_t i = 0; i < m->net->transitions.count; i++)
        consider(event, (Event){A_START, i, m->transitions[i].start, 0});
    m->accelerator.next = event->cycle;
    return event->cycle != NO_CYCLE || check_rest(m);
}

bool plan_marking(Marking *m)
{
    return next_event(m, &(Event){0});
}

static bool hear_signal(Marking *m, uint32_t index)
{
    int64_t value = m->signals.at[index].value;
    memmove(&m->signals.at[index], &m->signals.at[index + 1],
            (--m->signals.count - index) * sizeof(Signal));
    m->idle_firings = 0;
    return m->hear(m, value);
}

static bool run(Accelerator *accelerator, uint64_t last)
{
    Marking *m = (Marking *)accelerator;
    uint32_t tasks = accelerator->board->tasks.count;
    for (Event e; next_event(m, &e);) {
        if (e.cycle > last || accelerator->board->tasks.count != tasks)
            return true;
        m->now = e.cycle;
        if (!(e.kind == A_START  ? fire(m, e.index)
              : e.kind == A_LINE ? issue_lines(m, e.index, MIN(e.second, last + 1))
                                 : hear_signal(m, e.index)))
            break;
    }
    return false;
}

bool open_marking(Marking *m, const Net *net)
{
    Arena *arena = m->accelerator.board->arena;
    m->net = net, m->accelerator.run = run;
    m->places = NEW(arena, Fifo, net->places.count),
    m->tags = NEW(arena, TagState, net->tags.count);
    m->transitions = NEW(arena, TransitionState, net->transitions.count);
    for (uint32_t i = 0; i < net->tags.count; i++)
        m->tags[i] =
            (TagState){.replies = NEW(arena, uint64_t, net->tags.at[i].window), .issue = NO_CYCLE};
    for (uint32_t i = 0; i < net->transitions.count; i++) {
        const Transition *t = &net->transitions.at[i];
        m->transitions[i].outputs = NEW(arena, int64_t, t->outputs.count * (1 + MOST_PROPERTIES)),
        m->stale |= BIT(i);
        if (t->tag != NO_TAG)
            m->tags[t->tag].users |= BIT(i);
    }
    for (uint32_t i = 0; i < net->places.count; i++)
        add_tokens(m, i, net->places.at[i].initial, 0, (const int64_t[MOST_PROPERTIES]){0});
    return plan_marking(m);
}

void close_marking(Marking *m)
{
    for (uint32_t i = 0; i < m->net->places.count; i++)
        free(m->places[i].bytes);
    for (uint32_t i = 0; i < m->net->tags.count; i++)
        free(m->tags[i].transfers.bytes), free(m->tags[i].payload.bytes);
}
