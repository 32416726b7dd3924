/* The design is imported with every named net as one more output, so a waveform is just a trace.
 * Signals have one value a cycle, the one at which outputs are sampled; the clocks are drawn with
 * their true edges. A unit of --clock's periods is shown as a nanosecond. */
#include "run/vcd.h"

#include <inttypes.h>

typedef struct {
    Arena *arena;
    FILE *file;
    const Design *design;
    Waveform wave; /* with a clock that is not drawn, if the design has none */
} Vcd;

/* Signals are numbered as outputs, and the clocks come after them. */
static void put_code(FILE *file, uint32_t index)
{
    enum { CODES = '~' - '!' + 1 };
    do
        fputc('!' + (int)(index % CODES), file);
    while ((index /= CODES));
}

static void declare(const Vcd *v, Strings *open, const char *path, uint32_t width, uint32_t index)
{
    Strings parts = split(v->arena, format(v->arena, "%s.%s", v->design->top, path), ".");
    uint32_t shared = 0;
    while (shared < open->count && shared + 1 < parts.count &&
           equal(open->at[shared], parts.at[shared]))
        shared++;
    for (; open->count > shared; open->count--)
        fputs("$upscope $end\n", v->file);
    while (open->count + 1 < parts.count) {
        fprintf(v->file, "$scope module %s $end\n", parts.at[open->count]);
        PUSH(v->arena, *open, parts.at[open->count]);
    }
    fprintf(v->file, "$var wire %u ", width);
    put_code(v->file, index);
    fprintf(v->file, " %s $end\n", parts.at[parts.count - 1]);
}

static void write_header(const Vcd *v)
{
    Ports outputs = v->design->outputs;
    Strings clocks = clock_names(v->arena, v->design->clocking.clocks), names = {0}, open = {0};
    Map index_of = {0};
    for (uint32_t i = 0; i < outputs.count; i++) {
        if (outputs.at[i].is_probe && find_string(clocks, outputs.at[i].name) == clocks.count) {
            PUSH(v->arena, names, outputs.at[i].name);
            map_put(v->arena, &index_of, outputs.at[i].name, i);
        }
    }
    sort_strings(names);
    fputs("$version cyclebench " CYCLEBENCH_VERSION " $end\n$timescale 100 fs $end\n", v->file);
    for (uint32_t c = 0; c < clocks.count; c++)
        declare(v, &open, clocks.at[c], 1, outputs.count + c);
    for (uint32_t i = 0, index; i < names.count; i++)
        if (map_get(&index_of, names.at[i], &index))
            declare(v, &open, names.at[i], outputs.at[index].width, index);
    for (; open.count; open.count--)
        fputs("$upscope $end\n", v->file);
    fputs("$enddefinitions $end\n", v->file);
}

static void put_value(const Vcd *v, const Word *bits, uint32_t width, uint32_t index)
{
    if (width > 1)
        fputc('b', v->file);
    for (uint32_t i = MAX(1, bits_length(bits, width)); i--;)
        fputc('0' + bits_get(bits, i), v->file);
    if (width > 1)
        fputc(' ', v->file);
    put_code(v->file, index);
    fputc('\n', v->file);
}

/* A half unit of a period is five ticks of 100 fs. */
static void put_time(const Vcd *v, uint64_t time, uint64_t earlier)
{
    uint32_t levels = levels_at(&v->wave, time),
             changed = time ? levels ^ levels_at(&v->wave, earlier) : UINT32_MAX;
    fprintf(v->file, "#%" PRIu64 "\n", 5 * time);
    for (uint32_t c = 0; c < v->design->clocking.clocks.count; c++)
        if (changed >> c & 1)
            put_value(v, &(Word){levels >> c & 1}, 1, v->design->outputs.count + c);
}

static void put_changes(const Vcd *v, const Word *now, const Word *before, bool is_first)
{
    Ports outputs = v->design->outputs;
    Strings clocks = is_first ? clock_names(v->arena, v->design->clocking.clocks) : (Strings){0};
    for (uint32_t i = 0, at = 0; i < outputs.count; at += words_for(outputs.at[i++].width)) {
        const Port *port = &outputs.at[i];
        bool differs =
            is_first ? find_string(clocks, port->name) == clocks.count
                     : memcmp(now + at, before + at, words_for(port->width) * sizeof(Word)) != 0;
        if (port->is_probe && differs)
            put_value(v, now + at, port->width, i);
    }
}

static bool write_trace(void *context, Job *job, Error *error)
{
    const Vcd *v = context;
    FILE *trace = open_trace(job, 0, error);
    if (!trace)
        return false;
    Word *rows[2] = {NEW(v->arena, Word, job->outputs), NEW(v->arena, Word, job->outputs)};
    uint64_t cycle = 0, cycles = job_outcomes(job)->cycles;
    put_time(v, 0, 0);
    for (; cycle < cycles &&
           fread(rows[cycle % 2], sizeof(Word), job->outputs, trace) == job->outputs;
         cycle++) {
        put_changes(v, rows[cycle % 2], rows[1 - cycle % 2], cycle == 0);
        for (uint64_t time = cycle_start(&v->wave, cycle); time < cycle_start(&v->wave, cycle + 1);
             time = next_change(&v->wave, time))
            put_time(v, next_change(&v->wave, time), time);
    }
    fclose(trace);
    return cycle == cycles || internal_error(error, "the trace of the signals is cut short");
}

bool write_vcd(Arena *arena, const Case *c, FILE *file, Error *error)
{
    Case probed = *c;
    Devices devices;
    if (!add_probes(arena, &probed.design, error) ||
        !find_devices(arena, REFERENCE_BACKENDS[KIND_RTL], NULL, NULL, &devices, error))
        return false;
    probed.job.outputs = port_words(probed.design.outputs);
    probed.job.expected_at = 0;
    Vcd vcd = {arena, file, &probed.design,
               c->job.clocks.count ? c->job.clocks : (Waveform){1, {DEFAULT_PERIOD}}};
    write_header(&vcd);
    Measurement m = {.first = c->job.first,
                     .count = 1,
                     .wants_trace = true,
                     .watch = write_trace,
                     .context = &vcd};
    Build build;
    bool ok =
        build_case(arena, &probed, REFERENCE_BACKENDS[KIND_RTL], devices.at[0], &build, error) &&
        measure(&build, &m, error);
    release_build(&build);
    return ok;
}
