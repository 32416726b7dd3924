/* A simulator is a case whose job never leaves this process. Its lanes give the inputs that the
 * workload drives, pokes lie over those, and the backend's stepper does the rest. */
#include "cyclebench.h"

#include "base/file.h"
#include "base/process.h"
#include "run/arguments.h"
#include "run/backend.h"
#include "run/catalogue.h"
#include "run/log.h"

enum { MOST_LANES = 1 << 16 };

struct cyclebench {
    Arena arena;
    Error error;
    Settings settings;
    Case c;
    bool has_case;
    Build build;
    void *stepped;
    Job *job;
    LIST(Lane) lanes;
    Log log;

    Ports ports;          /* the inputs, then the outputs */
    uint32_t *first_word; /* by port, among the inputs or the outputs */
    size_t output_words;  /* of a lane, with the hidden ones */
    /* By lane, then word. */
    Word *inputs, *driven, *outputs;
    bool *is_poked;
    bool *is_running; /* by lane */
    bool is_settled;  /* the outputs are those of the present state and inputs */
};

static void drive_inputs(cyclebench *s, uint32_t lane)
{
    size_t first = (size_t)lane * s->job->inputs;
    lane_inputs(&s->lanes.at[lane], s->driven, s->job->inputs);
    for (size_t i = 0; i < s->job->inputs; i++)
        if (!s->is_poked[first + i])
            s->inputs[first + i] = s->driven[i];
}

static void list_ports(cyclebench *s)
{
    const Design *design = &s->c.design;
    s->first_word = NEW(&s->arena, uint32_t, design->inputs.count + design->outputs.count);
    const Ports both[] = {design->inputs, design->outputs};
    for (size_t side = 0; side < COUNT_OF(both); side++) {
        for (uint32_t i = 0, word = 0; i < both[side].count;
             word += words_for(both[side].at[i++].width)) {
            s->first_word[s->ports.count] = word;
            PUSH(&s->arena, s->ports, both[side].at[i]);
        }
    }
}

static bool start_lanes(cyclebench *s)
{
    Arena *arena = &s->arena;
    const Job *head = &s->c.job;
    uint32_t count = (uint32_t)head->count;
    start_job(&s->c, head, s->job = arena_alloc(arena, 1, job_size(head)));
    s->job->wants_text = s->c.design.tasks.count > 0;
    s->log = (Log){arena, stdout, {0}};
    if ((s->job->log_file = scratch_file(&s->error)) < 0)
        return false;
    s->output_words = head->outputs + s->c.design.hidden_words;
    s->inputs = NEW(arena, Word, (size_t)count * head->inputs);
    s->is_poked = NEW(arena, bool, (size_t)count * head->inputs);
    s->driven = NEW(arena, Word, head->inputs);
    s->outputs = NEW(arena, Word, count * s->output_words);
    s->is_running = NEW(arena, bool, count);
    for (uint32_t lane = 0; lane < count; lane++) {
        PUSH(arena, s->lanes, lane_open(s->job));
        if (s->job->failure)
            return unavailable(&s->error, "cannot start %u lanes: %s", count,
                               strerror(s->job->failure));
        lane_start(&s->lanes.at[lane], lane);
        drive_inputs(s, lane);
        s->is_running[lane] = true;
    }
    return (s->stepped =
                s->build.backend->stepper->open(arena, &s->build, s->lanes.at, count, &s->error));
}

static bool open_simulator(cyclebench *s, const char *const *words)
{
    Arena *arena = &s->arena;
    Error *error = &s->error;
    Strings copies = {0};
    for (; words && *words; words++)
        PUSH(arena, copies, format(arena, "%s", *words));
    Arguments arguments = {.command = "cyclebench_open", .options = FOR_LIBRARY};
    const Backend *backend;
    Devices devices;
    if (!parse_arguments(arena, copies, &arguments, error) ||
        !gather_settings(arena, arguments.design, arguments.flags, &s->settings, error) ||
        !choose_backend(arena, &s->settings, &backend, &devices, error))
        return false;
    if (!backend->stepper)
        return unavailable(error, "a program cannot step the %s backend", backend->name);
    s->settings.is_stepped = s->has_case = true;
    if (s->settings.cycles.layer < LAYER_FLAGS)
        s->settings.cycles = (Count){MOST_CYCLES, LAYER_DEFAULT};
    if (!open_case(arena, &s->settings, &s->c, error))
        return false;
    if (s->c.job.count > MOST_LANES)
        return bad_input(error, NOWHERE, "a simulator has at most %d lanes", MOST_LANES);
    list_ports(s);
    return build_to_run(arena, &s->c, backend, devices, &s->build, error) && start_lanes(s);
}

int cyclebench_open(cyclebench **simulator, const char *const *words)
{
    Arena arena = {0};
    cyclebench *s = *simulator = NEW(&arena, cyclebench, 1);
    s->arena = arena;
    if (open_simulator(s, words))
        s->error.status = STATUS_OK;
    return (int)s->error.status;
}

void cyclebench_close(cyclebench *s)
{
    if (!s)
        return;
    if (s->stepped)
        s->build.backend->stepper->close(s->stepped);
    for (uint32_t lane = 0; lane < s->lanes.count; lane++)
        lane_close(&s->lanes.at[lane]);
    if (s->job && s->job->log_file >= 0)
        close(s->job->log_file);
    release_build(&s->build);
    if (s->has_case)
        close_case(&s->c);
    Arena arena = s->arena;
    arena_free(&arena);
}

const char *cyclebench_error(const cyclebench *s)
{
    return s->error.status == STATUS_OK ? NULL : error_cause(&s->error);
}

uint32_t cyclebench_lanes(const cyclebench *s)
{
    return cyclebench_error(s) ? 0 : s->lanes.count;
}

int cyclebench_port(cyclebench *s, const char *name)
{
    if (cyclebench_error(s))
        return -1;
    for (uint32_t i = 0; i < s->ports.count; i++)
        if (equal(s->ports.at[i].name, name))
            return (int)i;
    Strings clocks = clock_names(&s->arena, s->c.design.clocking.clocks);
    if (find_string(clocks, name) < clocks.count)
        bad_input(&s->error, NOWHERE, "'%s' is a clock, which cyclebench_step() drives", name);
    else
        bad_input(&s->error, NOWHERE, "%s has no port '%s'%s", s->c.design.top, name,
                  suggest(&s->arena, name, port_names(&s->arena, s->ports)));
    return -1;
}

static bool has_lane(cyclebench *s, uint32_t lane)
{
    return !cyclebench_error(s) &&
           (lane < s->lanes.count ||
            bad_input(&s->error, NOWHERE, "there is no lane %u among %u", lane, s->lanes.count));
}

static bool has_port(cyclebench *s, int port, uint32_t lane)
{
    return has_lane(s, lane) && ((port >= 0 && (uint32_t)port < s->ports.count) ||
                                 bad_input(&s->error, NOWHERE, "there is no port %d", port));
}

uint32_t cyclebench_width(cyclebench *s, int port)
{
    return has_port(s, port, 0) ? s->ports.at[port].width : 0;
}

static bool can_take(cyclebench *s, int index, const uint32_t *words, size_t count)
{
    const Port *port = &s->ports.at[index];
    if ((uint32_t)index >= s->c.design.inputs.count)
        return bad_input(&s->error, NOWHERE, "'%s' is an output, and cannot be poked", port->name);
    for (size_t i = port->width / WORD_BITS; i < count; i++)
        if (words[i] && i * WORD_BITS + bit_length(words[i]) > port->width)
            return bad_input(&s->error, NOWHERE, "the value is too wide for the %u-bit input '%s'",
                             port->width, port->name);
    return true;
}

int cyclebench_poke_words(cyclebench *s, int port, uint32_t lane, const uint32_t *words,
                          size_t count)
{
    if (!has_port(s, port, lane) || !can_take(s, port, words, count))
        return -1;
    size_t first = (size_t)lane * s->job->inputs + s->first_word[port];
    for (uint32_t i = 0; i < words_for(s->ports.at[port].width); i++) {
        Word word = i < count ? words[i] : 0;
        s->is_settled &= s->inputs[first + i] == word;
        s->inputs[first + i] = word, s->is_poked[first + i] = true;
    }
    return 0;
}

int cyclebench_poke(cyclebench *s, int port, uint32_t lane, uint64_t value)
{
    return cyclebench_poke_words(
        s, port, lane, (const uint32_t[]){(uint32_t)value, (uint32_t)(value >> WORD_BITS)}, 2);
}

/* An inout port is poked as an input, and peeked as the output of the same name. */
static uint32_t visible_side(const cyclebench *s, uint32_t index)
{
    for (uint32_t i = s->c.design.inputs.count; s->ports.at[index].is_inout && i < s->ports.count;
         i++)
        if (equal(s->ports.at[i].name, s->ports.at[index].name))
            return i;
    return index;
}

int cyclebench_peek_words(cyclebench *s, int port, uint32_t lane, uint32_t *words, size_t count)
{
    memset(words, 0, count * sizeof *words);
    if (!has_port(s, port, lane))
        return -1;
    uint32_t index = visible_side(s, (uint32_t)port), width = s->ports.at[index].width;
    if (count < words_for(width)) {
        bad_input(&s->error, NOWHERE, "'%s' has %u bits, which do not fit in %zu words",
                  s->ports.at[index].name, width, count);
        return -1;
    }
    bool is_input = index < s->c.design.inputs.count;
    if (!is_input && !s->is_settled) {
        s->build.backend->stepper->cycle(s->stepped, s->inputs, NULL, s->outputs);
        s->is_settled = true;
    }
    const Word *row =
        is_input ? s->inputs + (size_t)lane * s->job->inputs : s->outputs + lane * s->output_words;
    memcpy(words, row + s->first_word[index], words_for(width) * sizeof *words);
    return 0;
}

uint64_t cyclebench_peek(cyclebench *s, int port, uint32_t lane)
{
    uint32_t words[2];
    cyclebench_peek_words(s, port, lane, words, COUNT_OF(words));
    return (uint64_t)words[1] << WORD_BITS | words[0];
}

static void end_cycle(cyclebench *s, uint32_t index)
{
    Lane *lane = &s->lanes.at[index];
    const Word *outputs = s->outputs + index * s->output_words;
    lane_observe(lane, outputs);
    take_notices(lane, &s->c.design, outputs + s->job->outputs);
    lane_next(lane);
    s->is_running[index] = lane->cycle < lane->end;
    if (s->is_running[index])
        drive_inputs(s, index);
    else
        lane_finish(lane, outputs);
}

static bool show_messages(cyclebench *s)
{
    for (uint32_t lane = 0; s->job->wants_text && lane < s->lanes.count; lane++)
        lane_flush_lines(&s->lanes.at[lane], s->lanes.count == 1);
    uint32_t shown = s->log.failures.count;
    bool ok =
        s->job->failure
            ? unavailable(&s->error, "cannot hold the workload and its messages in TMPDIR: %s",
                          strerror(s->job->failure))
            : read_log(&s->log, &s->c, s->job, &s->error);
    s->job->log_size = 0;
    for (; shown < s->log.failures.count; shown++)
        fprintf(stderr, "%s\n", s->log.failures.at[shown]);
    return ok;
}

int cyclebench_step(cyclebench *s, uint64_t cycles)
{
    if (cyclebench_error(s))
        return -1;
    for (; cycles && s->job->finished < s->lanes.count; cycles--) {
        s->build.backend->stepper->cycle(s->stepped, s->inputs, s->is_running, s->outputs);
        s->is_settled = false;
        for (uint32_t lane = 0; lane < s->lanes.count; lane++)
            if (s->is_running[lane])
                end_cycle(s, lane);
    }
    return show_messages(s) ? (int)(s->lanes.count - s->job->finished) : -1;
}

int cyclebench_finished(cyclebench *s, uint32_t lane)
{
    return has_lane(s, lane) ? !s->is_running[lane] : -1;
}

uint64_t cyclebench_failures(cyclebench *s, uint32_t lane)
{
    return has_lane(s, lane) ? s->lanes.at[lane].outcome.failures : 0;
}
