/* What the serialiser writes, and how many cycles lie between the lines that it reads. protobuf.v
 * describes its tasks. */
#include "../common/stack_model.h"

enum { VARINT, ZIGZAG, FIXED32, FIXED64, BYTES, MESSAGE, DEEPEST = 16 };

typedef struct {
    uint32_t key, kind;
    uint64_t value;
} Field;

typedef struct {
    cyclebench_bus *bus;
    uint32_t load, store, step_place, end;
    uint32_t written, steps, cycles, lines; /* the last two of the step at hand */
    uint8_t buffer[2 * LINE]; /* It fills from its end, and the upper line goes out. */
} Writer;

static void end_step(Writer *w)
{
    if (w->steps)
        PUT(w->bus, w->step_place, w->cycles, w->lines);
    w->cycles = w->lines = 0;
}

/* It takes a cycle to miss the line, and one to ask for it. */
static const uint8_t *fetch(Writer *w, uint32_t address)
{
    w->cycles += 2;
    end_step(w);
    w->steps++;
    return w->bus->read(w->bus, w->load, address & ~(LINE - 1U), LINE);
}

/* Of at most a line. */
static inline void emit(Writer *w, const void *bytes, uint32_t count)
{
    uint32_t held = w->written % LINE + count;
    memcpy(w->buffer + 2 * LINE - held, bytes, count);
    w->written += count, w->cycles += count;
    if (held < LINE)
        return;
    w->bus->write(w->bus, w->store, w->end - w->written / LINE * LINE, LINE, w->buffer + LINE);
    memcpy(w->buffer + LINE, w->buffer, LINE), w->lines++;
}

static void emit_varint(Writer *w, uint64_t value)
{
    uint8_t bytes[10];
    uint32_t count = 0;
    for (; value > 127; value >>= 7)
        bytes[count++] = (uint8_t)(value | 128);
    bytes[count++] = (uint8_t)value, w->cycles++;
    emit(w, bytes, count);
}

static void emit_text(Writer *w, uint32_t address, uint32_t length)
{
    for (uint32_t part; length; length -= part) {
        uint32_t last = address + length - 1;
        part = last % LINE + 1 < length ? last % LINE + 1 : length;
        emit(w, fetch(w, last) + last % LINE + 1 - part, part);
    }
    w->cycles++;
}

static void emit_message(Writer *w, uint32_t address, uint32_t count, uint32_t depth)
{
    for (const uint8_t *line = NULL; count--;) {
        Field field;
        line = line ? line : fetch(w, address + count * (uint32_t)sizeof field);
        memcpy(&field, line + count % 4 * sizeof field, sizeof field);
        uint32_t start = w->written, kind = field.kind & 7;
        w->cycles++;
        if (kind == BYTES)
            emit_text(w, (uint32_t)field.value, (uint32_t)(field.value >> 32));
        if (kind == MESSAGE && depth < DEEPEST)
            emit_message(w, (uint32_t)field.value, (uint32_t)(field.value >> 32), depth + 1),
                line = NULL;
        if (kind == FIXED32 || kind == FIXED64)
            emit(w, &field.value, kind == FIXED32 ? 4 : 8);
        else
            emit_varint(w, kind == VARINT   ? field.value
                           : kind == ZIGZAG ? field.value << 1 ^ -(field.value >> 63)
                                            : w->written - start);
        if (field.key)
            emit_varint(w, field.key);
        line = count % 4 ? line : NULL;
    }
    w->cycles++;
}

static void run_task(cyclebench_bus *bus, const uint32_t *words)
{
    Writer w = {bus,
                bus->find(bus, "load"),
                bus->find(bus, "store"),
                bus->find(bus, "steps"),
                words[2],
                .written = 0};
    if (words[0] % LINE || words[2] % LINE)
        bus->fail(bus, "a message and the end of the output must be on lines");
    emit_message(&w, words[0], words[1], 0);
    uint32_t length = w.written;
    emit(&w, (const uint8_t[LINE]){0}, -length % LINE);
    end_step(&w);
    bus->write(bus, w.store, words[3], sizeof length, &length);
    PUT(bus, bus->find(bus, "total"), w.steps, w.written / LINE);
}
