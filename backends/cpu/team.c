/* In each step a thread waits for all to have sent, receives, evaluates what others will need,
 * sends that, and evaluates the rest. State is private and updated in place; what others read of it
 * goes to one of two mailboxes in turn. A thread can be only a step ahead of the slowest, so one
 * barrier is enough where RepCut has two. It arrives there as soon as it has sent, so the rest of
 * its step hides the time that cache lines take to move.
 *
 * The helpers work in shifts. Between those they rest, and the leader may run every share itself.
 */
#include "cpu/team.h"

#include "base/file.h"
#include "cpu/threads.h"

#include <math.h>

_Static_assert((int)MOST_PARTS == LARGEST_TEAM, "a job has room for the times of every share");

/* Reading the clock in every step would show in the time. The first is unlike the rest, and one
 * that takes many times the mean was interrupted, which must not count for all those not timed. */
enum { TIMED_STEP = 37, FIRST_TIMED = 1, MOST_TIMES_MEAN = 10 };
/* The leader goes on alone if it has waited for half of a span, and tries again after a rest that
 * doubles each time. */
static const double SPAN_SECONDS = 0.04, FIRST_REST_SECONDS = 0.5, LONGEST_REST_SECONDS = 16;

typedef struct {
    const uint8_t *from[2];
    uint8_t *to;
    size_t size;
} Copy;

typedef struct {
    Counter arrived; /* the last meeting for which it has sent */
    State state;
    uint8_t *mail; /* two images of the state's words and bits */
    Numbers lines; /* of those, that others read */
    LIST(Copy) copies;
    uint64_t meetings, timed;
    bool has_sent;          /* for a step that it has not begun */
    double seconds[PHASES]; /* in the timed steps */
} Member;

struct Team {
    Counter shifts, last_meeting; /* begun; the one that ends the latest shift */
    Arena arena;
    const Kernel *kernel;
    double start;
    uint32_t count, joined;
    bool is_crowded, is_dismissed;
    Seats seats;
    struct {
        Counter steps;
        uint64_t steps_alone;
        bool is_in_shift, is_tired; /* of waiting: the shift ends after this step */
        double span_start, waited, rest, rest_end;
    } leader;
    Member members[MOST_PARTS];
};

static size_t byte_of(const State *state, bool is_bit, size_t slot)
{
    const Target *target = state->kernel->target;
    return is_bit ? state->bits_at + slot * target->bit_bytes : slot * target->lanes * sizeof(Word);
}

static void connect(Team *team, Member *reader, Route route, bool *const *is_sent)
{
    Member *owner = &team->members[route.owner];
    size_t from = byte_of(&owner->state, route.is_bit, route.from);
    size_t end = byte_of(&owner->state, route.is_bit, (size_t)route.from + route.count);
    PUSH(&team->arena, reader->copies,
         (Copy){{owner->mail + from, owner->mail + owner->state.rows_at + from},
                reader->state.bytes + byte_of(&reader->state, route.is_bit, route.to),
                end - from});
    for (size_t line = from / LINE_BYTES; line * LINE_BYTES < end; line++) {
        if (!is_sent[route.owner][line])
            PUSH(&team->arena, owner->lines, (uint32_t)line);
        is_sent[route.owner][line] = true;
    }
}

Team *team_open(const Kernel *kernel, uint32_t vectors, Error *error)
{
    Team *team = map_memory(-1, sizeof *team, error);
    if (!team)
        return NULL;
    team->kernel = kernel, team->start = now_seconds(), team->count = kernel->code.shares.count;
    team->is_crowded = team->count > 1 && team->count > allowed_cores();
    team->leader.rest = FIRST_REST_SECONDS;
    team->leader.rest_end = kernel->is_estimated ? INFINITY : 0;
    bool *is_sent[MOST_PARTS];
    for (uint32_t p = 0; p < team->count; p++) {
        Member *m = &team->members[p];
        if (!state_open(&m->state, kernel, p, vectors, error) ||
            !(m->mail = map_memory(-1, 2 * m->state.rows_at + LINE_BYTES, error))) {
            team_close(team, &(Busy){0});
            return NULL;
        }
        is_sent[p] = NEW(&team->arena, bool, m->state.rows_at / LINE_BYTES);
    }
    for (uint32_t p = 0; p < team->count; p++)
        for (uint32_t i = 0; i < kernel->code.shares.at[p].routes.count; i++)
            connect(team, &team->members[p], kernel->code.shares.at[p].routes.at[i], is_sent);
    return team;
}

/* All that a thread does not spend on its share counts as waiting. */
static void add_times(const Member *m, double steps, double seconds, double *phases)
{
    double busy = m->seconds[PHASE_EVALUATE] + m->seconds[PHASE_UPDATE];
    double scale = fmin(steps / (double)m->timed, seconds / busy);
    phases[PHASE_EVALUATE] += scale * m->seconds[PHASE_EVALUATE];
    phases[PHASE_UPDATE] += scale * m->seconds[PHASE_UPDATE];
    phases[PHASE_WAIT] += fmax(0, seconds - scale * busy);
}

void team_close(Team *team, Busy *busy)
{
    double steps = (double)team->leader.steps.value;
    if (steps > 0) {
        busy->steps += team->leader.steps.value, busy->steps_alone += team->leader.steps_alone;
        busy->projected += 1e-9 * steps * team->kernel->code.batch * team->kernel->code.nanoseconds;
    }
    for (uint32_t p = 0; p < team->count; p++) {
        Member *m = &team->members[p];
        if (m->timed)
            add_times(m, steps, now_seconds() - team->start, busy->phases[p]);
        unmap_memory(m->mail, 2 * m->state.rows_at + LINE_BYTES);
        state_close(&m->state);
    }
    arena_free(&team->arena);
    unmap_memory(team, sizeof *team);
}

uint32_t team_helpers(const Team *team)
{
    return team->kernel->is_estimated ? 0 : team->count - 1;
}

State *team_state(Team *team)
{
    return &team->members[0].state;
}

/* A line that has not changed is left alone, and so stays in its readers' caches. */
static void send(const Member *m, uint64_t box)
{
    uint8_t *mail = m->mail + box * m->state.rows_at;
    for (uint32_t i = 0; i < m->lines.count; i++) {
        size_t at = (size_t)m->lines.at[i] * LINE_BYTES;
        uint64_t own[LINE_BYTES / sizeof(uint64_t)], sent[COUNT_OF(own)], differs = 0;
        memcpy(own, m->state.bytes + at, LINE_BYTES);
        memcpy(sent, mail + at, LINE_BYTES);
        for (size_t j = 0; j < COUNT_OF(own); j++)
            differs |= own[j] ^ sent[j];
        if (differs)
            memcpy(mail + at, own, LINE_BYTES);
    }
}

static void receive(const Member *m, uint64_t box)
{
    for (uint32_t i = 0; i < m->copies.count; i++)
        for (size_t at = 0; at < m->copies.at[i].size; at += LINE_BYTES)
            __builtin_prefetch(m->copies.at[i].from[box] + at);
    for (uint32_t i = 0; i < m->copies.count; i++)
        memcpy(m->copies.at[i].to, m->copies.at[i].from[box], m->copies.at[i].size);
}

static void arrive(Member *m)
{
    __atomic_store_n(&m->arrived.value, ++m->meetings, __ATOMIC_RELEASE);
}

/* Gives the seconds of any long wait. */
static double await_all(const Team *team, uint64_t meeting)
{
    double waited = 0;
    for (uint32_t p = 0; p < team->count; p++)
        waited += wait_for(&team->members[p].arrived.value, meeting, team->is_crowded);
    return waited;
}

/* The phases of one step; `clock` is 0 unless it is timed. */
typedef struct {
    double clock, seconds[PHASES];
} Stopwatch;

static Stopwatch start_watch(uint64_t step)
{
    return (Stopwatch){.clock = step % TIMED_STEP == FIRST_TIMED ? now_seconds() : 0};
}

static void end_phase(Stopwatch *watch, Phase phase)
{
    if (watch->clock == 0)
        return;
    double now = now_seconds();
    watch->seconds[phase] += now - watch->clock, watch->clock = now;
}

static void note_times(Member *m, const Stopwatch *watch)
{
    if (watch->clock == 0)
        return;
    for (Phase phase = 0; phase < PHASES; phase++) {
        double most = m->timed ? MOST_TIMES_MEAN * m->seconds[phase] / (double)m->timed : INFINITY;
        m->seconds[phase] += fmin(watch->seconds[phase], most);
    }
    m->timed++;
}

static void publish(Member *m, Stopwatch *watch)
{
    send(m, (m->meetings + 1) % 2);
    arrive(m);
    m->has_sent = true;
    end_phase(watch, PHASE_UPDATE);
}

/* It sends for the next step too, unless the host may change an input first. Returns false if the
 * meeting was the last of the shift. */
static bool step_together(Team *team, Member *m, bool sends_early, double *waited)
{
    Stopwatch watch = start_watch(m->meetings + !m->has_sent);
    if (!m->has_sent)
        publish(m, &watch);
    m->has_sent = false;
    *waited = await_all(team, m->meetings);
    if (__atomic_load_n(&team->last_meeting.value, __ATOMIC_RELAXED) == m->meetings)
        return false;
    end_phase(&watch, PHASE_WAIT);
    receive(m, m->meetings % 2);
    end_phase(&watch, PHASE_UPDATE);
    state_half(&m->state, false);
    end_phase(&watch, PHASE_EVALUATE);
    if (sends_early)
        publish(m, &watch);
    state_half(&m->state, true);
    end_phase(&watch, PHASE_EVALUATE);
    note_times(m, &watch);
    return true;
}

static void take_seat(Team *team)
{
    if (!team->is_crowded)
        sit_down(&team->seats);
}

void team_help(Team *team)
{
    Member *m = &team->members[__atomic_add_fetch(&team->joined, 1, __ATOMIC_RELAXED)];
    for (uint64_t shift = 1;; shift++) {
        wait_for(&team->shifts.value, shift, true);
        if (__atomic_load_n(&team->is_dismissed, __ATOMIC_RELAXED))
            return;
        take_seat(team);
        while (step_together(team, m, true, &(double){0}))
            continue;
        arrive(m);
        stand_up();
    }
}

static void start_shift(Team *team)
{
    team->leader.is_in_shift = true;
    team->leader.span_start = now_seconds(), team->leader.waited = 0;
    team->seats = (Seats){0};
    take_seat(team);
    __atomic_fetch_add(&team->shifts.value, 1, __ATOMIC_RELEASE);
}

/* The helpers arrive once more when they have stopped. If the leader has sent early, they are then
 * a step ahead of it, which matters only if the stimulus goes on. */
static void end_shift(Team *team)
{
    if (!team->leader.is_in_shift)
        return;
    __atomic_store_n(&team->last_meeting.value, team->members[0].meetings + 1, __ATOMIC_RELAXED);
    arrive(team->members);
    arrive(team->members);
    await_all(team, team->members->meetings);
    team->leader.is_in_shift = team->leader.is_tired = team->members->has_sent = false;
    stand_up();
}

/* When other programs hold the cores, each meeting can cost a whole time slice. */
static void note_long_wait(Team *team, double waited)
{
    double now = now_seconds();
    if (now - waited > team->leader.span_start + SPAN_SECONDS)
        team->leader.span_start = now - waited, team->leader.waited = 0;
    if ((team->leader.waited += waited) < SPAN_SECONDS / 2)
        return;
    team->leader.is_tired = true;
    team->leader.rest_end = now + team->leader.rest;
    team->leader.rest = fmin(2 * team->leader.rest, LONGEST_REST_SECONDS);
}

static void step_alone(Team *team, uint64_t step)
{
    for (uint32_t p = 0; p < team->count; p++)
        send(&team->members[p], 0);
    for (Member *m = team->members; m < team->members + team->count; m++) {
        Stopwatch watch = start_watch(step);
        receive(m, 0);
        end_phase(&watch, PHASE_UPDATE);
        state_step(&m->state, 1);
        end_phase(&watch, PHASE_EVALUATE);
        note_times(m, &watch);
    }
    team->leader.steps_alone++;
}

static void step_as_leader(Team *team, bool is_last)
{
    uint64_t step = team->leader.steps.value++;
    if (!team->leader.is_in_shift && step % TIMED_STEP == 0 &&
        now_seconds() >= team->leader.rest_end)
        start_shift(team);
    if (!team->leader.is_in_shift) {
        step_alone(team, step);
        return;
    }
    double waited;
    step_together(team, team->members, !is_last && !team->leader.is_tired, &waited);
    if (team->leader.is_tired)
        end_shift(team);
    else if (waited > 0 && team->kernel->may_work_alone)
        note_long_wait(team, waited);
}

static bool has_alarm_raised(const State *state)
{
    uint32_t slot = state->share->layout.alarm;
    for (uint32_t lane = 0; slot != NO_SLOT && lane < state->kernel->target->lanes; lane++)
        if (*state_word(state, slot, lane))
            return true;
    return false;
}

uint64_t team_step(Team *team, uint64_t steps)
{
    const State *own = team_state(team);
    if (team->count == 1 && !team->kernel->is_estimated)
        return state_step(own, steps);
    for (uint64_t done = 1;; done++) {
        step_as_leader(team, done == steps);
        if (done == steps || has_alarm_raised(own))
            return done;
    }
}

void team_power_on(Team *team, const Lane *lanes, uint32_t count)
{
    end_shift(team);
    for (uint32_t p = 0; p < team->count; p++)
        power_on(&team->members[p].state, lanes, count);
}

void team_dismiss(Team *team)
{
    end_shift(team);
    __atomic_store_n(&team->is_dismissed, true, __ATOMIC_RELAXED);
    __atomic_fetch_add(&team->shifts.value, 1, __ATOMIC_RELEASE);
}
