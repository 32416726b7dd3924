#include "driver.h"

enum { VARINT, ZIGZAG, FIXED32, FIXED64, BYTES, MESSAGE, DEEPEST = 16 };

typedef struct {
    uint32_t key, kind;
    uint64_t value;
} Field;

Serialiser open_serialiser(const Unit *unit, size_t capacity)
{
    uint8_t *input = unit_memory(unit, capacity);
    return (Serialiser){unit,
                        capacity,
                        0,
                        input,
                        unit_memory(unit, capacity),
                        cyclebench_address(input),
                        unit_memory(unit, LINE)};
}

static _Noreturn void give_up(const char *cause)
{
    fprintf(stderr, "the messages are too %s for the serialiser\n", cause);
    exit(1);
}

/* A field never serialises to more than its own bytes, so what fits here fits in the output. */
static void *reserve(Serialiser *s, size_t bytes, size_t alignment)
{
    size_t start = (s->used + alignment - 1) / alignment * alignment;
    if ((s->used = start + bytes) > s->capacity)
        give_up("large");
    return s->input + start;
}

static uint64_t span(const Serialiser *s, const void *start, size_t count)
{
    return (uint64_t)count << 32 | (s->address + (uint32_t)((const uint8_t *)start - s->input));
}

static uint64_t copy_text(Serialiser *s, const void *text, size_t length)
{
    return length ? span(s, memcpy(reserve(s, length, 1), text, length), length) : 0;
}

static const struct {
    uint8_t kind, size, is_signed;
} TYPES[] = {
    [PROTOBUF_C_TYPE_INT32] = {VARINT, 4, 1},
    [PROTOBUF_C_TYPE_SINT32] = {ZIGZAG, 4, 1},
    [PROTOBUF_C_TYPE_SFIXED32] = {FIXED32, 4, 0},
    [PROTOBUF_C_TYPE_INT64] = {VARINT, 8, 0},
    [PROTOBUF_C_TYPE_SINT64] = {ZIGZAG, 8, 0},
    [PROTOBUF_C_TYPE_SFIXED64] = {FIXED64, 8, 0},
    [PROTOBUF_C_TYPE_UINT32] = {VARINT, 4, 0},
    [PROTOBUF_C_TYPE_FIXED32] = {FIXED32, 4, 0},
    [PROTOBUF_C_TYPE_UINT64] = {VARINT, 8, 0},
    [PROTOBUF_C_TYPE_FIXED64] = {FIXED64, 8, 0},
    [PROTOBUF_C_TYPE_FLOAT] = {FIXED32, 4, 0},
    [PROTOBUF_C_TYPE_DOUBLE] = {FIXED64, 8, 0},
    [PROTOBUF_C_TYPE_BOOL] = {VARINT, 4, 0},
    [PROTOBUF_C_TYPE_ENUM] = {VARINT, 4, 1},
    [PROTOBUF_C_TYPE_STRING] = {BYTES, sizeof(char *), 0},
    [PROTOBUF_C_TYPE_BYTES] = {BYTES, sizeof(ProtobufCBinaryData), 0},
    [PROTOBUF_C_TYPE_MESSAGE] = {MESSAGE, sizeof(void *), 0},
};

static uint64_t lay_out(Serialiser *s, const ProtobufCMessage *message, uint32_t depth);

static Field field_of(Serialiser *s, const ProtobufCFieldDescriptor *d, const void *member,
                      uint32_t depth)
{
    static const uint8_t WIRE_TYPES[] = {0, 0, 5, 1, 2, 2};
    Field field = {d->id << 3 | WIRE_TYPES[TYPES[d->type].kind], TYPES[d->type].kind, 0};
    if (d->type == PROTOBUF_C_TYPE_MESSAGE)
        field.value = lay_out(s, *(const ProtobufCMessage *const *)member, depth + 1);
    else if (d->type == PROTOBUF_C_TYPE_STRING)
        field.value =
            copy_text(s, *(const char *const *)member, strlen(*(const char *const *)member));
    else if (d->type == PROTOBUF_C_TYPE_BYTES)
        field.value = copy_text(s, ((const ProtobufCBinaryData *)member)->data,
                                ((const ProtobufCBinaryData *)member)->len);
    else
        memcpy(&field.value, member, TYPES[d->type].size);
    field.value = TYPES[d->type].is_signed          ? (field.value ^ 0x80000000U) - 0x80000000U
                  : d->type == PROTOBUF_C_TYPE_BOOL ? field.value != 0
                                                    : field.value;
    return field;
}

/* How many values of a field the message has. */
static size_t count_of(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *d)
{
    const char *member = (const char *)message + d->offset,
               *quantifier = (const char *)message + d->quantifier_offset;
    if (d->label == PROTOBUF_C_LABEL_REPEATED || d->label == PROTOBUF_C_LABEL_REQUIRED)
        return d->label == PROTOBUF_C_LABEL_REQUIRED ? 1 : *(const size_t *)quantifier;
    if (d->flags & PROTOBUF_C_FIELD_FLAG_ONEOF && *(const uint32_t *)quantifier != d->id)
        return 0;
    if (d->type == PROTOBUF_C_TYPE_STRING || d->type == PROTOBUF_C_TYPE_MESSAGE) {
        const char *pointer = *(const char *const *)member;
        return pointer && pointer != d->default_value &&
               (d->label != PROTOBUF_C_LABEL_NONE || d->type == PROTOBUF_C_TYPE_MESSAGE ||
                *pointer);
    }
    if (d->flags & PROTOBUF_C_FIELD_FLAG_ONEOF || d->label == PROTOBUF_C_LABEL_OPTIONAL)
        return *(const uint32_t *)quantifier != 0;
    return memcmp(member, &(uint64_t){0}, TYPES[d->type].size > 8 ? 8 : TYPES[d->type].size) != 0;
}

/* A packed field is a message whose own have no keys. */
static uint64_t lay_out(Serialiser *s, const ProtobufCMessage *message, uint32_t depth)
{
    const ProtobufCFieldDescriptor *first = message->descriptor->fields,
                                   *end = first + message->descriptor->n_fields;
    size_t total = 0;
    if (depth >= DEEPEST)
        give_up("deep");
    for (const ProtobufCFieldDescriptor *d = first; d < end; d++)
        total += d->flags & PROTOBUF_C_FIELD_FLAG_PACKED ? count_of(message, d) > 0
                                                         : count_of(message, d);
    Field *fields = reserve(s, total * sizeof(Field), LINE), *next = fields;
    for (const ProtobufCFieldDescriptor *d = first; d < end; d++) {
        size_t count = count_of(message, d);
        const char *member = (const char *)message + d->offset,
                   *values = d->label == PROTOBUF_C_LABEL_REPEATED ? *(const char *const *)member
                                                                   : member;
        bool is_packed = count && d->flags & PROTOBUF_C_FIELD_FLAG_PACKED;
        Field *own = is_packed ? reserve(s, count * sizeof(Field), LINE) : next;
        for (size_t i = 0; i < count; i++)
            own[i] = field_of(s, d, values + i * TYPES[d->type].size, depth),
            own[i].key *= !is_packed;
        if (is_packed)
            *next++ = (Field){d->id << 3 | 2, MESSAGE, span(s, own, count)};
        else
            next += count;
    }
    return span(s, fields, total);
}

const uint8_t *serialise(Serialiser *s, const ProtobufCMessage *const *messages, size_t count,
                         size_t *bytes)
{
    s->used = 0;
    Field *batch = reserve(s, count * sizeof(Field), LINE);
    for (size_t i = 0; i < count; i++)
        batch[i] = (Field){0, MESSAGE, lay_out(s, messages[i], 1)};
    const uint32_t task[] = {s->address, (uint32_t)count,
                             cyclebench_address(s->output) + (uint32_t)s->capacity,
                             cyclebench_address(s->length)};
    memcpy(s->unit->task, task, sizeof task);
    run_task(s->unit);
    return s->output + s->capacity - (*bytes = *s->length);
}
