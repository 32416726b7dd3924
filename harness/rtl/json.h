/* Reads Yosys's JSON netlist as a stream, a module at a time, keeping only what the importer uses.
 */
#ifndef RTL_JSON_H
#define RTL_JSON_H

#include "base/bits.h"
#include "base/error.h"
#include "base/text.h"

/* A signal is a list of bits, each a constant or the number of a net plus FIRST_NET. */
enum { BIT_0, BIT_1, BIT_X, BIT_Z, FIRST_NET };

/* A parameter or attribute has text; a port or connection has bits and a direction. */
typedef struct {
    const char *name, *text;
    Numbers bits;
    enum { DIRECTION_NONE, DIRECTION_INPUT, DIRECTION_OUTPUT, DIRECTION_INOUT } direction;
    uint32_t wire; /* for the importer: the node of a cell's output */
} Field;
typedef LIST(Field) Fields;

/* A port, cell, memory or named net. Its own values, such as "bits", are among its parameters. */
typedef struct {
    const char *name;
    Fields parameters, attributes, connections;
} Object;
typedef LIST(Object) Objects;

typedef struct {
    Arena arena; /* holds all of this, and is freed after the callback */
    const char *name;
    Fields attributes;
    Objects ports, cells, memories, nets;
    uint32_t bit_limit;     /* above every bit */
    uint32_t yosys_release; /* that wrote it: 23 for 0.23 */
} JsonModule;

const Field *find_field(Fields fields, const char *name);
/* The field's text, or "". */
const char *field_text(Fields fields, const char *name);
/* The field's bits, or none. */
Numbers field_bits(Fields fields, const char *name);

/* A parameter as a number, or 0. */
uint32_t number_parameter(const Object *object, const char *name);
/* A constant from its text, which has the most significant bit first. */
Word *text_bits(Arena *arena, const char *text, uint32_t width);

/* Stands between an inout port and what is assigned to it, which Yosys would make one net. */
#define BUFFER_MODULE "cyclebench_buffer"
/* Whether a cell of this type is an instance of one of the user's modules. */
bool is_instance(const char *type);

typedef bool TakeModule(void *context, JsonModule *module, Error *error);
bool read_json(const char *path, TakeModule *take, void *context, Error *error);

#endif
