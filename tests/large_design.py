#!/usr/bin/env python3
"""A seeded, irregular design with no repeated module, for timing threads that share a stimulus.

    tests/large_design.py UNITS [SEED] > tangle.v

Each unit is a tangle of its own of registers and wires, sometimes with a memory. Most operands come
from the unit itself, some from its neighbours, and a few from anywhere. Neighbours share wires as
well as registers. The data is random, so little is idle.
"""

import random
import sys

OPERATORS = ["{} + {}", "{} - {}", "{} ^ {}", "{} ^ {}", "({} & {}) ^ {}", "({} | {}) + {}"]


def generate(units, seed=1):
    r = random.Random(seed)
    registers = [[f"r{u}_{i}" for i in range(r.randint(8, 24))] for u in range(units)]
    wires = [[] for _ in range(units)]

    def operand(u):
        chance = r.random()
        if chance < 0.003:
            return r.choice(r.choice(registers))
        if chance < 0.02:
            return r.choice(registers[(u + r.choice((-2, -1, 1, 2))) % units])
        if chance < 0.03 and u:
            return r.choice(wires[u - 1][:12])
        return r.choice(wires[u][-12:] if wires[u] and chance < 0.6 else registers[u])

    def expression(u):
        a, b, c, k = operand(u), operand(u), operand(u), r.randrange(1, 31)
        return r.choice(
            [
                *(operator.format(a, b, c) for operator in OPERATORS),
                f"{{{a}[{k - 1}:0], {b}[31:{k}]}}",
                f"{a}[{k}] ? {b} : {c}",
                f"{a} < {b} ? {c} : {a}",
                f"({a} >> {b}[2:0]) + 32'd{r.getrandbits(32)}",
            ]
        )

    lines = ["module tangle(input clk, input [31:0] noise, output [31:0] result);", "integer i;"]
    lines += [f"reg [31:0] {name} = 32'd{r.getrandbits(32)};" for own in registers for name in own]
    for u, own in enumerate(registers):
        for i in range(3 * len(own)):
            lines.append(f"wire [31:0] w{u}_{i} = {expression(u)};")
            wires[u].append(f"w{u}_{i}")
        updates = []
        if r.random() < 0.2:
            lines.append(f"reg [31:0] m{u} [0:63];")
            lines.append(f"initial for (i = 0; i < 64; i = i + 1) m{u}[i] = i;")
            lines.append(f"wire [31:0] q{u} = m{u}[{operand(u)}[5:0]];")
            updates.append(f"m{u}[{operand(u)}[5:0]] <= {operand(u)};")
            wires[u][-1] = f"({wires[u][-1]} ^ q{u})"
        for i, name in enumerate(own):
            # The ring through all registers keeps every one alive and stirred.
            before = own[i - 1] if i else registers[u - 1][-1] if u else "noise"
            x, y, z = wires[u][3 * i : 3 * i + 3]
            updates.append(f"{name} <= {before} + ({x} ^ {y}) - {z};")
        lines += ["always @(posedge clk) begin", *updates, "end"]
    return "\n".join([*lines, f"assign result = {registers[-1][-1]};", "endmodule\n"])


if __name__ == "__main__":
    sys.stdout.write(generate(*map(int, sys.argv[1:])))
