/* A plain interpreter of a flat module, lowered or not. A cycle computes every value in order, and
 * then applies every effect. */
#ifndef IR_INTERPRET_H
#define IR_INTERPRET_H

#include "ir/netlist.h"

typedef struct {
    const Module *module;
    Call *calls; /* by node: its value and its operands */
    Word **registers, **memories;
    Word *inputs, *outputs;         /* each port starts on a new word */
    uint32_t *input_at, *output_at; /* by port: its first word */
} Machine;

Machine assemble(Arena *arena, const Module *module);
void machine_power_on(const Machine *vm);
/* Each does nothing to a node of the other kind. */
void machine_compute(const Machine *vm, Ref value);
void machine_apply(const Machine *vm, Ref effect);

#endif
