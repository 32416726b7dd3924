/* Rows come stimulus by stimulus, whatever order the lanes ran in. A failed write is left in the
 * stream for its owner to find. */
#include "run/outputs.h"

#include <inttypes.h>

enum { NUMBERS_ROOM = 48 };

static void write_row(const CsvWriter *w, FILE *file, uint64_t stimulus, uint64_t cycle,
                      const Word *words)
{
    char *end = w->line + snprintf(w->line, NUMBERS_ROOM, "%" PRIu64 ",%" PRIu64, stimulus, cycle);
    for (uint32_t i = 0; i < w->ports.count; words += words_for(w->ports.at[i++].width))
        end = bits_hex(stpcpy(end, ",0x"), words, w->ports.at[i].width);
    *end++ = '\n';
    fwrite(w->line, 1, (size_t)(end - w->line), file);
}

static bool write_stimulus(const CsvWriter *w, Job *job, uint64_t index, Error *error)
{
    FILE *trace = open_trace(job, index, error);
    if (!trace)
        return false;
    Word *words = job_final(job, index); /* That row is written, so its room is free. */
    uint64_t cycle = 0, cycles = job_outcomes(job)[index].cycles;
    for (; cycle < cycles && fread(words, sizeof(Word), job->outputs, trace) == job->outputs;
         cycle++)
        write_row(w, w->every_cycle, job->first + index, cycle, words);
    fclose(trace);
    return cycle == cycles || internal_error(error, "the trace of the outputs is cut short");
}

static bool write_rows(void *context, Job *job, Error *error)
{
    const CsvWriter *w = context;
    for (uint64_t i = 0; i < job->count; i++) {
        if (w->last_cycle)
            write_row(w, w->last_cycle, job->first + i, job_outcomes(job)[i].cycles - 1,
                      job_final(job, i));
        if (w->every_cycle && !write_stimulus(w, job, i, error))
            return false;
    }
    return true;
}

void write_outputs_of(Arena *arena, Measurement *m, CsvWriter *writer)
{
    Buffer header = {.arena = arena};
    append(&header, "stimulus,cycle");
    size_t room = NUMBERS_ROOM;
    for (uint32_t i = 0; i < writer->ports.count; i++) {
        append(&header, ",%s", csv_field(arena, writer->ports.at[i].name));
        room += writer->ports.at[i].width / 4 + sizeof ",0x0";
    }
    if (writer->every_cycle)
        fprintf(writer->every_cycle, "%s\n", header.bytes);
    if (writer->last_cycle)
        fprintf(writer->last_cycle, "%s\n", header.bytes);
    writer->line = NEW(arena, char, room);
    m->wants_trace = writer->every_cycle;
    m->watch = write_rows, m->context = writer;
}
