/* Decides where each input's values come from. */
#include "run/case.h"

#include "base/process.h"

#include <inttypes.h>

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

/* Sets the kind and the values of the port's feeds, and says how it is driven. */
static const char *apply_drive(Arena *arena, const Port *port, const Drive *drive, Feed *feeds,
                               Error *error)
{
    uint32_t words = words_for(port->width);
    if (!drive || equal(drive->value, "random"))
        return "random";
    if (equal(drive->value, "index")) {
        for (uint32_t i = 0; i < words; i++)
            feeds[i].kind = FEED_INDEX, feeds[i].index = i;
        return "index";
    }
    Word *value = NEW(arena, Word, words);
    const char *fault = bits_parse(value, port->width, drive->value);
    if (drive->is_reset && port->width > 1) {
        bad_input(error, drive->where, "the reset '%s' is wider than one bit", port->name);
        return NULL;
    }
    if (fault) {
        bad_input(error, drive->where, "'%s' for the %u-bit input '%s' %s", drive->value,
                  port->width, port->name, fault);
        return NULL;
    }
    for (uint32_t i = 0; i < words; i++) {
        feeds[i].kind = FEED_STEP, feeds[i].until = drive->reset_cycles;
        feeds[i].before = value[i], feeds[i].after = value[i] ^ drive->is_reset;
    }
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
    c->random = NEW(arena, bool, inputs.count);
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
        const char *how = from_table ? "vectors" : apply_drive(arena, port, drive, feeds, error);
        if (!how)
            return false;
        PUSH(arena, c->driven_by, how);
        c->random[i] = feeds->kind == FEED_RANDOM;
    }
    return true;
}

bool open_case(Arena *arena, const Settings *settings, Case *c, Error *error)
{
    *c = (Case){.settings = settings,
                .job = {.first = settings->first.value,
                        .count = settings->stimuli.value,
                        .cycles = settings->cycles.value,
                        .table_file = -1,
                        .trace_file = -1},
                .threads =
                    settings->threads.value ? (uint32_t)settings->threads.value : allowed_cores()};
    double start = now_seconds();
    if (!open_design(arena, &settings->sources, &c->design, error))
        return false;
    c->frontend_seconds = now_seconds() - start;
    c->name = settings->design_name ? settings->design_name : c->design.top;
    c->job.clocks = waveform_of(c->design.clocking.clocks);
    c->job.inputs = port_words(c->design.inputs);
    c->job.outputs = port_words(c->design.outputs);
    if (!c->job.outputs)
        return bad_input(error,
                         locate_word(arena, settings->sources.files, c->design.top, c->design.top),
                         "'%s' has no outputs, so there is nothing to observe; give the design "
                         "itself, not its testbench",
                         c->design.top);
    return bind_inputs(arena, c, error);
}

void close_case(Case *c)
{
    if (c->job.table_file >= 0)
        close(c->job.table_file);
    c->job.table_file = -1;
}
