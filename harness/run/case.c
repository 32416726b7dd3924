/* Decides where each input's values come from, and when a stimulus ends. */
#include "run/case.h"

#include "base/file.h"
#include "base/process.h"
#include "ir/notice.h"
#include "opt/pipeline.h"
#include "run/loads.h"
#include "run/stacks.h"
#include "run/surveys.h"

#include <inttypes.h>

bool files_by_stimulus(Arena *arena, Case *c, const char *path, Layer layer, const char *noun,
                       Strings *files, Error *error)
{
    if (!is_folder(path)) {
        PUSH(arena, *files, path);
        return true;
    }
    Strings names = list_folder(arena, path);
    Job *job = &c->job;
    if (c->settings->stimuli.layer < layer && job->first < names.count && !c->has_folder)
        job->count = names.count - job->first;
    c->has_folder = true;
    if (job->first + job->count > names.count)
        return bad_input(error, ((Where){path, 0}),
                         "stimulus %" PRIu64 " has no %s: the folder holds %u",
                         job->first + job->count - 1, noun, names.count);
    for (uint64_t i = 0; i < job->count; i++)
        PUSH(arena, *files, path_in(arena, path, names.at[job->first + i]));
    return true;
}

FILE *open_packed(int32_t *file, Error *error)
{
    FILE *packed = (*file = scratch_file(error)) >= 0 ? fdopen(dup(*file), "wb") : NULL;
    if (*file >= 0 && !packed)
        unavailable(error, "cannot write the workload to TMPDIR: %s", strerror(errno));
    return packed;
}

bool close_packed(FILE *packed, bool ok, Error *error)
{
    bool is_whole = !ferror(packed);
    is_whole = fclose(packed) == 0 && is_whole;
    return ok && (is_whole ||
                  unavailable(error, "cannot write the workload to TMPDIR: %s", strerror(errno)));
}

static bool find_drives(Arena *arena, const Case *c, const Drive **drives, Error *error)
{
    const Design *design = &c->design;
    Strings names = port_names(arena, design->inputs),
            clocks = clock_names(arena, design->clocking.clocks);
    for (uint32_t i = 0; i < c->settings->drives.count; i++) {
        const Drive *drive = &c->settings->drives.at[i];
        uint32_t port = find_string(names, drive->port);
        if (find_string(clocks, drive->port) < clocks.count)
            return bad_input(
                error, drive->where,
                "'%s' is a clock; to drive it as data, name the real ones with --clock",
                drive->port);
        if (port == names.count)
            return bad_input(error, drive->where, "%s has no input '%s'%s", design->top,
                             drive->port, suggest(arena, drive->port, names));
        drives[port] = drive;
    }
    return true;
}

static const char *apply_choices(Arena *arena, Case *c, uint32_t input, const char *text,
                                 Feed *feeds)
{
    uint32_t width = c->design.inputs.at[input].width;
    Choices *choices = &c->bench.draws.at[input].choices;
    const char *fault = parse_choices(arena, text, width, choices);
    for (uint32_t i = 0; i < words_for(width); i++)
        feeds[i].kind = i == 0 ? FEED_CHOICE : i == 1 ? FEED_UPPER : FEED_STEP;
    feeds->index = c->choices.count;
    for (uint32_t i = 0; i < choices->count; i++)
        PUSH(arena, c->choices, choices->at[i]);
    c->job.choices = c->choices.count;
    return fault;
}

/* Sets the kind and the values of the input's feeds, and says how it is driven. */
static const char *apply_drive(Arena *arena, Case *c, uint32_t input, const Drive *drive,
                               Feed *feeds, Error *error)
{
    const Port *port = &c->design.inputs.at[input];
    uint32_t words = words_for(port->width);
    static const Drive ZERO = {.value = "0"};
    if (!drive && c->settings->is_stepped)
        drive = &ZERO;
    if (!drive || equal(drive->value, "random"))
        return "random";
    if (equal(drive->value, "index")) {
        for (uint32_t i = 0; i < words; i++)
            feeds[i].kind = FEED_INDEX, feeds[i].index = i;
        return "index";
    }
    Word *value = NEW(arena, Word, words);
    bool is_choice = strpbrk(drive->value, ",:") || strstr(drive->value, "..");
    const char *fault = is_choice ? apply_choices(arena, c, input, drive->value, feeds)
                                  : bits_parse(value, port->width, drive->value);
    if (drive->is_reset && port->width > 1) {
        bad_input(error, drive->where, "the reset '%s' is wider than one bit", port->name);
        return NULL;
    }
    if (fault) {
        bad_input(error, drive->where, "'%s' for the %u-bit input '%s' %s", drive->value,
                  port->width, port->name, fault);
        return NULL;
    }
    if (is_choice)
        return drive->value;
    for (uint32_t i = 0; i < words; i++) {
        feeds[i].kind = FEED_STEP, feeds[i].until = drive->reset_cycles;
        feeds[i].before = value[i], feeds[i].after = value[i] ^ drive->is_reset;
    }
    if (drive->is_reset && !c->settings->is_stepped)
        c->bench.draws.at[input].role = *value ? RESETS_HIGH : RESETS_LOW;
    return drive->is_reset ? format(arena, "reset=%s:%" PRIu64, drive->value, drive->reset_cycles)
                           : bits_text(arena, value, port->width);
}

static bool bind_inputs(Arena *arena, Case *c, Error *error)
{
    const Settings *settings = c->settings;
    Ports inputs = c->design.inputs;
    const Drive **drives = NEW(arena, const Drive *, inputs.count);
    uint32_t *column = NEW(arena, uint32_t, inputs.count);
    if (!find_drives(arena, c, drives, error) ||
        (settings->vectors && !load_vectors(arena, c, column, error)))
        return false;

    Feed *feeds = c->feeds = NEW(arena, Feed, c->job.inputs);

    for (uint32_t i = 0; i < inputs.count; feeds += words_for(inputs.at[i++].width)) {
        const Port *port = &inputs.at[i];
        const Drive *drive = drives[i];
        if (column[i] && drive && drive->layer == settings->vectors_layer)
            return bad_input(error, drive->where, "'%s' is also a column of the vectors",
                             port->name);
        bool from_table = column[i] && (!drive || drive->layer < settings->vectors_layer);
        for (uint32_t w = 0; w < words_for(port->width); w++)
            feeds[w] = (Feed){.kind = from_table ? FEED_TABLE : FEED_RANDOM,
                              .mask = low_mask(port->width - w * WORD_BITS),
                              .key = stream_key(settings->seed.value, port->name, w),
                              .index = from_table ? column[i] - 1 + w : 0};
        PUSH(arena, c->bench.draws, (Draw){0});
        const char *how = from_table ? "vectors" : apply_drive(arena, c, i, drive, feeds, error);
        if (!how)
            return false;
        PUSH(arena, c->driven_by, how);
        c->bench.draws.at[i].is_random = feeds->kind < FEED_STEP && !settings->is_stepped;
    }
    return true;
}

static bool bind_until(Arena *arena, Case *c, Error *error)
{
    const Binding *until = &c->settings->until;
    Strings names = port_names(arena, c->design.outputs);
    uint32_t index = c->bench.until_port = find_string(names, until->name);
    if (index == names.count)
        return bad_input(error, until->where, "%s has no output '%s' to wait for%s", c->design.top,
                         until->name, suggest(arena, until->name, names));
    uint32_t width = c->design.outputs.at[index].width;
    Word value[2] = {0};
    const char *fault = until->value ? bits_parse(value, MIN(width, 64), until->value) : NULL;
    if (fault || (width > 64 && until->value && *until->value == '-'))
        return bad_input(error, until->where, "'%s' for the %u-bit output '%s' %s", until->value,
                         width, until->name, width > 64 ? "must be from 0 to 2^64 - 1" : fault);
    c->job.until = c->bench.until =
        (Until){first_words(arena, c->design.outputs)[index], words_for(width),
                (uint64_t)value[1] << WORD_BITS | value[0], until->value != NULL};
    return true;
}

bool open_case(Arena *arena, const Settings *settings, Case *c, Error *error)
{
    *c = (Case){.settings = settings,
                .job = {.first = settings->first.value,
                        .count = settings->stimuli.value,
                        .cycles = settings->cycles.value,
                        .table_file = -1,
                        .trace_file = -1,
                        .image_file = -1,
                        .file_first = settings->first.value,
                        .log_file = -1,
                        .text_file = -1},
                .bench.can_hold = settings->is_stepped,
                .threads =
                    settings->threads.value ? (uint32_t)settings->threads.value : allowed_cores()};
    double start = now_seconds();
    if (settings->kind != KIND_RTL) {
        c->name = settings->design_name;
        c->design_facts = json_put(arena, NULL, NULL, JSON_MAP, NULL);
        c->workload_facts = json_put(arena, NULL, NULL, JSON_MAP, NULL);
        bool ok = (settings->kind == KIND_STACK   ? open_stack_case
                   : settings->kind == KIND_FLOWS ? open_flows_case
                                                  : open_network_case)(arena, c, error);
        c->frontend_seconds = now_seconds() - start;
        return ok;
    }
    if (!open_design(arena, &settings->sources, &c->design, error))
        return false;
    c->frontend_seconds = now_seconds() - start;
    c->name = settings->design_name ? settings->design_name : c->design.top;
    c->job.clocks = waveform_of(c->design.clocking.clocks);
    c->job.inputs = port_words(c->design.inputs);
    c->job.outputs = port_words(c->design.outputs);
    if (!c->job.outputs && !c->design.tasks.count)
        return bad_input(error, c->design.top_where,
                         "'%s' has no outputs, so there is nothing to observe; give the design "
                         "itself, not its testbench",
                         c->design.top);
    return bind_inputs(arena, c, error) &&
           (!settings->images.count || load_images(arena, c, error)) &&
           (!settings->until.name || bind_until(arena, c, error));
}

void close_case(Case *c)
{
    if (c->job.table_file >= 0)
        close(c->job.table_file);
    if (c->job.image_file >= 0)
        close(c->job.image_file);
    c->job.table_file = c->job.image_file = -1;
}

bool compile_case(const Case *c, Netlist *netlist, Error *error)
{
    return import_design(&c->design, netlist, error) &&
           compile(&(Pipeline){.error = error}, netlist, c->design.clocking, &c->bench);
}

static bool has_task(const Case *c, char kind)
{
    for (uint32_t i = 0; i < c->design.tasks.count; i++)
        if (c->design.tasks.at[i].format[1] == kind)
            return true;
    return false;
}

bool can_fail(const Case *c)
{
    return c->job.expected_at || has_task(c, NOTICE_ERROR) || has_task(c, NOTICE_FATAL);
}

bool can_stop(const Case *c)
{
    return c->job.until.words || has_task(c, NOTICE_FINISH) || has_task(c, NOTICE_FATAL);
}

void start_job(const Case *c, const Job *head, Job *job)
{
    *job = *head;
    for (uint32_t i = 0; i < job->inputs; i++)
        job_feeds(job)[i] = c->feeds[i];
    for (uint32_t i = 0; i < job->choices; i++)
        job_choices(job)[i] = c->choices.at[i];
}
