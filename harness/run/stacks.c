#include "run/stacks.h"

#include "base/file.h"

#include <inttypes.h>
#include <math.h>

/* Native code's time is measured, so it differs from run to run. */
static const double CYCLES_TOLERANCE = 0.03, TIME_TOLERANCE = 0.2;

bool open_stack_case(Arena *arena, Case *c, Error *error)
{
    const Settings *settings = c->settings;
    Stack *stack = NEW(arena, Stack, 1);
    c->stack = stack, c->job.cycles = 0;
    if (!read_stack(arena, settings->keys, settings->command, stack, error) ||
        !(c->program = find_program(arena, stack, error)))
        return false;
    Json *keys = json_put(arena, c->design_facts, "keys", JSON_MAP, NULL);
    Key design = {0}, program = {0};
    for (const Binding *key = stack->keys.at; key < stack->keys.at + stack->keys.count; key++)
        json_put_text(arena, keys, key->name, key->value),
            key_text(&design, format(arena, "%s=%s", key->name, key->value));
    for (uint32_t i = 0; i < stack->accelerators.count; i++)
        key_file(&design, stack->accelerators.at[i].net),
            key_file(&design, stack->accelerators.at[i].model);
    key_file(&program, c->program);
    json_put_count(arena, c->design_facts, "cores", stack->cores);
    json_put_text(arena, c->design_facts, "hash", key_hex(arena, design));
    json_put_text(arena, c->workload_facts, "name",
                  settings->command_layer < LAYER_FLAGS && settings->has_workload
                      ? settings->workload_name
                      : path_name(stack->command.at[0]));
    json_put_count(arena, c->workload_facts, "seed", 0);
    json_put_text(arena, c->workload_facts, "hash", key_hex(arena, program));
    if (stack->command.count > 1)
        json_put_text(
            arena, json_put(arena, c->workload_facts, "inputs", JSON_MAP, NULL), "arguments",
            join(arena, (Strings){stack->command.at + 1, stack->command.count - 1, 0}, " "));
    return true;
}

bool can_simulate(const Case *c, Error *error)
{
    return can_preload(c->program, error);
}

static void name_track(Arena *arena, FILE *file, uint32_t group, uint32_t track, const char *name)
{
    fprintf(
        file,
        ",\n{\"ph\":\"M\",\"pid\":%u,\"tid\":%u,\"name\":\"thread_name\",\"args\":{\"name\":%s}}",
        group, track,
        json_write(arena, json_put(arena, NULL, NULL, JSON_TEXT, name), JSON_COMPACT));
}

/* In the Trace Event format. Tracks are numbered apart across both groups, as Perfetto needs. */
static void write_timeline(Arena *arena, FILE *file, const Board *board)
{
    enum {
        HOST = 1,
        ACCELERATORS,
        FIRST_DEVICE,
        FIRST_THREAD = FIRST_DEVICE + MOST_DEVICES,
        MOST_NAMED = 10000
    };
    const Shared *shared = board->shared;
    fprintf(
        file,
        "{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n{\"ph\":\"M\",\"pid\":%d,\"name\":"
        "\"process_name\",\"args\":{\"name\":\"host\"}},\n"
        "{\"ph\":\"M\",\"pid\":%d,\"name\":\"process_name\",\"args\":{\"name\":\"accelerators\"}}",
        HOST, ACCELERATORS);
    for (uint32_t t = 0; t < MIN(shared->threads, MOST_NAMED); t++)
        name_track(arena, file, HOST, FIRST_THREAD + t, format(arena, "thread %u", t));
    for (uint32_t d = 0; d < board->devices.count; d++)
        name_track(arena, file, ACCELERATORS, FIRST_DEVICE + d,
                   format(arena, "%s %u", device_name(board->devices.at[d]), d));
    for (const CoreSpan *s = shared->spans; s < shared->spans + MIN(shared->span_count, MOST_SPANS);
         s++)
        fprintf(
            file,
            ",\n{\"ph\":\"X\",\"pid\":%d,\"tid\":%u,\"name\":\"core %u\",\"ts\":%.3f,\"dur\":%.3f}",
            HOST, FIRST_THREAD + s->thread, s->core, round(s->from) / 1e3,
            (round(s->to) - round(s->from)) / 1e3);
    for (const TaskSpan *s = board->tasks.at; s && s < board->tasks.at + board->tasks.count; s++)
        fprintf(file,
                ",\n{\"ph\":\"X\",\"pid\":%d,\"tid\":%u,\"name\":\"task\",\"ts\":%.3f,\"dur\":%.3f,"
                "\"args\":{\"cycles\":%" PRIu64 "}}",
                ACCELERATORS, FIRST_DEVICE + s->device, (double)s->from / board->stack->megahertz,
                (double)(s->to - s->from) / board->stack->megahertz, s->to - s->from);
    fputs("\n]}\n", file);
    if (shared->span_count >= MOST_SPANS)
        warn(NOWHERE, "the timeline has only the threads' first %d spans", MOST_SPANS);
}

static int by_length(const void *left, const void *right)
{
    const TaskSpan *a = left, *b = right;
    return (a->to - a->from > b->to - b->from) - (a->to - a->from < b->to - b->from);
}

static double task_microseconds(const Board *board, double fraction)
{
    const TaskSpan *task = &board->tasks.at[(size_t)ceil(fraction * board->tasks.count) - 1];
    return (double)(task->to - task->from) / board->stack->megahertz;
}

static void report_tasks(Findings *found, Board *board, double seconds)
{
    double cycles = 0;
    qsort(board->tasks.at, board->tasks.count, sizeof(TaskSpan), by_length);
    for (uint32_t i = 0; i < board->tasks.count; i++)
        cycles += (double)(board->tasks.at[i].to - board->tasks.at[i].from);
    double busy = 100 * cycles / (seconds * 1e6 * board->stack->megahertz * board->devices.count);
    const Figure figures[] = {
        {"tasks", board->tasks.count},
        {"tasks_per_second", board->tasks.count / seconds},
        {"task_cycles", cycles},
        {"p50_task_us", task_microseconds(board, 0.5)},
        {"p90_task_us", task_microseconds(board, 0.9)},
        {"p99_task_us", task_microseconds(board, 0.99)},
        {"max_task_us", task_microseconds(board, 1)},
        {"accelerator_utilization_percent", busy},
        {"dma_bytes", (double)board->moved_bytes},
        {"accelerator_seconds", board->seconds},
        {"model_seconds", board->model_seconds > 0 ? board->model_seconds : NAN},
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        add_figure(found, figures[i].name, figures[i].value);
    ADD_WORDS(found->arena, &found->rows, "tasks",
              format(found->arena, "%u in %.0f cycles; median %.2f us, 99%% within %.2f",
                     board->tasks.count, cycles, task_microseconds(board, 0.5),
                     task_microseconds(board, 0.99)),
              "devices",
              format(found->arena, "%.1f%% busy; %" PRIu64 " bytes of DMA; simulated in %.4f s",
                     busy, board->moved_bytes, board->seconds));
    PUSH(found->arena, found->yardsticks, (Figure){"task_cycles", CYCLES_TOLERANCE});
}

static void report_board(Findings *found, Board *board, const Launch *launch)
{
    const Shared *shared = board->shared;
    double seconds = shared->now / 1e9, busy = fmax(0, shared->busy) / 1e9;
    const Figure figures[] = {
        {"virtual_seconds", seconds},
        {"virtual_cpu_seconds", busy},
        {"program_threads", (double)shared->threads},
        {"thread_switches", (double)shared->switches},
        {"traps", (double)shared->traps},
        {"wake_us", shared->rules.wake_latency / 1e3},
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        add_figure(found, figures[i].name, figures[i].value);
    ADD_WORDS(found->arena, &found->rows, "time",
              format(found->arena, "%.9f s of virtual time, simulated in %.3f s", seconds,
                     launch->seconds),
              "host",
              format(found->arena, "%" PRIu64 " thread%s kept %.2f of %u cores busy",
                     shared->threads, shared->threads == 1 ? "" : "s",
                     seconds > 0 ? busy / seconds : 0, board->stack->cores));
    if (found->events)
        write_timeline(board->arena, found->events, board);
    if (board->tasks.count && seconds > 0)
        report_tasks(found, board, seconds);
}

static bool simulate(Arena *arena, const Build *build, const Supplier *supplier, Launch *launch,
                     Outcome *outcome, Error *error)
{
    Board board;
    int32_t file;
    bool ok = open_board(arena, build->c->stack, &board, &file, error);
    while (ok && board.devices.count < board.stack->accelerators.count)
        ok = supplier->open(build, &board);
    if (ok)
        board.shared->rules.wants_spans = build->findings->events;
    if ((ok = ok && run_in_virtual_time(&board, file, launch))) {
        report_board(build->findings, &board, launch);
        outcome->digest = board.digest, outcome->cycles = (uint64_t)fmax(1, board.shared->now);
    }
    for (uint32_t i = 0; i < board.devices.count; i++)
        supplier->close(board.devices.at[i]);
    close_board(&board, file);
    return ok;
}

bool run_stack(const Build *build, Job *job, const Supplier *supplier, Error *error)
{
    Findings *found = build->findings;
    Outcome *outcome = job_outcomes(job);
    Arena arena = {0};
    Launch launch = {.program = build->c->program, .output = job->text_file};
    bool ok = supplier ? simulate(&arena, build, supplier, &launch, outcome, error)
                       : run_natively(&arena, build->c->stack, &launch, error);
    arena_free(&arena);
    if (ok && !supplier) {
        add_figure(found, "virtual_seconds", launch.seconds);
        ADD_WORDS(found->arena, &found->rows, "time",
                  format(found->arena, "%.9f s of real time", launch.seconds));
        outcome->cycles = (uint64_t)(1e9 * launch.seconds);
    }
    PUSH(found->arena, found->yardsticks, (Figure){"virtual_seconds", TIME_TOLERANCE});
    job->busy.own_time = launch.seconds, job->child_bytes = launch.peak_bytes, job->finished = ok;
    return ok;
}
