/* Yosys's combinational cells in our operations. For import.c. */
#ifndef RTL_CELLS_H
#define RTL_CELLS_H

#include "rtl/build.h"

typedef struct {
    const char *type;
    Ref a, b, s; /* NONE where the cell has no such port */
    bool a_signed, b_signed;
    uint32_t width; /* of Y */
} Cell;

/* The value of Y, or NONE if the type is not a combinational cell that we know. */
Ref build_cell(Builder *b, const Cell *cell, Error *error);

#endif
