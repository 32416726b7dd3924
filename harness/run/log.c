/* Lanes append to the log in any order, so its entries are sorted before their bytes are read. */
#include "run/log.h"

#include "ir/display.h"

#include <inttypes.h>

void take_notices(Lane *lane, const Design *design, const Word *hidden_outputs)
{
    for (uint32_t word = 0; word < words_for(design->tasks.count); word++) {
        for (Word ran = hidden_outputs[word]; ran; ran &= ran - 1) {
            const SystemTask *task =
                &design->tasks.at[word * WORD_BITS + (uint32_t)__builtin_ctz(ran)];
            Arena arena = {0};
            Buffer notice = {.arena = &arena};
            render_task(&notice, task, hidden_outputs + task->first_word);
            lane_notice(lane, buffer_text(&notice));
            arena_free(&arena);
        }
    }
}

typedef struct {
    LogEntry entry;
    uint64_t offset; /* of its bytes */
} Placed;

static int by_stimulus(const void *left, const void *right)
{
    const Placed *a = left, *b = right;
    return a->entry.index != b->entry.index
               ? (a->entry.index > b->entry.index) - (a->entry.index < b->entry.index)
               : (a->offset > b->offset) - (a->offset < b->offset);
}

typedef struct {
    Log *log;
    const Case *c;
    uint64_t stimulus;
    bool in_line; /* of text, which has no line feed yet */
} Reader;

static void add_failure(Reader *r, Where where, uint64_t cycle, const char *text)
{
    Buffer line = {.arena = r->log->arena};
    append(&line, "%s:%u: stimulus %" PRIu64 ", cycle %" PRIu64 ": ", short_path(where.file),
           where.line, r->stimulus, cycle);
    for (; *text; text++) {
        if (*text == NOTICE_CYCLE)
            append(&line, "%" PRIu64, cycle);
        else if (*text != '\n' || text[1])
            append_bytes(&line, text, 1);
    }
    if (r->log->failures.count < SHOWN_FAILURES)
        PUSH(r->log->arena, r->log->failures, line.bytes);
}

static void take_failure(Reader *r, uint64_t cycle, char *notice)
{
    char *text = strchrnul(notice, NOTICE_TEXT);
    if (*text)
        *text++ = '\0';
    char *colon = strrchr(notice, ':');
    if (colon)
        *colon = '\0';
    add_failure(r, (Where){notice, colon ? (uint32_t)strtoul(colon + 1, NULL, 10) : 0}, cycle,
                text);
}

static void take_unexpected(Reader *r, Arena *arena, uint64_t cycle, const Word *got)
{
    const Case *c = r->c;
    const Word *line = got + c->job.outputs, *expected = line + 1,
               *mask = expected + c->job.outputs;
    Where where = {c->tables.at[c->job.table_rows ? r->stimulus - c->job.file_first : 0], *line};
    for (uint32_t i = 0, at = 0; i < c->design.outputs.count; i++) {
        const Port *port = &c->design.outputs.at[i];
        Word wrong = 0;
        for (uint32_t w = 0; w < words_for(port->width); w++)
            wrong |= (got[at + w] ^ expected[at + w]) & mask[at + w];
        bool is_whole = bits_ones(mask + at, port->width) == port->width;
        if (wrong)
            add_failure(r, where, cycle,
                        format(arena, "'%s' is %s, expected %s%s%s", port->name,
                               bits_text(arena, got + at, port->width),
                               bits_text(arena, expected + at, port->width),
                               is_whole ? "" : " in the bits ",
                               is_whole ? "" : bits_text(arena, mask + at, port->width)));
        at += words_for(port->width);
    }
}

static void take_text(Reader *r, const char *text)
{
    for (size_t length; *text; text += length) {
        length = strcspn(text, "\n");
        if (!r->in_line && r->c->job.count > 1)
            fprintf(r->log->text, "[%" PRIu64 "] ", r->stimulus);
        r->in_line = !text[length];
        length += !r->in_line;
        fwrite(text, 1, length, r->log->text);
    }
}

static void end_line(Reader *r)
{
    if (r->in_line && r->c->job.count > 1)
        take_text(r, "\n");
}

static bool take_entry(Reader *r, const Job *job, const Placed *placed)
{
    const LogEntry *entry = &placed->entry;
    if (entry->kind != LOG_TEXT && r->log->failures.count == SHOWN_FAILURES)
        return true;
    if (r->stimulus != job->first + entry->index)
        end_line(r);
    r->stimulus = job->first + entry->index;
    Arena arena = {0};
    void *bytes = arena_alloc(&arena, entry->size + 1, 1);
    bool ok =
        pread(job->log_file, bytes, entry->size, (off_t)placed->offset) == (ssize_t)entry->size;
    if (ok && entry->kind == LOG_TEXT)
        take_text(r, bytes);
    else if (ok && entry->kind == LOG_FAILURE)
        take_failure(r, entry->cycle, bytes);
    else if (ok)
        take_unexpected(r, &arena, entry->cycle, bytes);
    arena_free(&arena);
    return ok;
}

bool read_log(Log *log, const Case *c, const Job *job, Error *error)
{
    Arena arena = {0};
    LIST(Placed) entries = {0};
    bool ok = true;
    for (Placed next = {0}; ok && next.offset < job->log_size; next.offset += next.entry.size) {
        ok = pread(job->log_file, &next.entry, sizeof next.entry, (off_t)next.offset) ==
             sizeof next.entry;
        next.offset += sizeof next.entry;
        PUSH(&arena, entries, next);
    }
    if (entries.count)
        qsort(entries.at, entries.count, sizeof *entries.at, by_stimulus);
    Reader reader = {.log = log, .c = c};
    for (uint32_t i = 0; ok && i < entries.count; i++)
        ok = take_entry(&reader, job, &entries.at[i]);
    end_line(&reader);
    arena_free(&arena);
    return ok || unavailable(error, "cannot read the messages back from TMPDIR");
}
