/* The serialiser's driver. It lays any messages of protobuf-c out as arrays of fields, from their
 * descriptors. */
#ifndef PROTOBUF_DRIVER_H
#define PROTOBUF_DRIVER_H

#include "../common/stack_driver.h"

#include <protobuf-c/protobuf-c.h>

typedef struct {
    const Unit *unit;
    size_t capacity, used;
    uint8_t *input, *output;
    uint32_t address; /* of the input */
    uint32_t *length;
} Serialiser;

/* `capacity` is in whole lines, for the fields and for the output each. */
Serialiser open_serialiser(const Unit *unit, size_t capacity);
/* Gives the messages in a row, each after its length, until the next call. It ends the program if
 * they are too large or too deep. Unknown fields are left out. */
const uint8_t *serialise(Serialiser *serialiser, const ProtobufCMessage *const *messages,
                         size_t count, size_t *bytes);

#endif
