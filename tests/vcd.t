#!/usr/bin/env python3
"""--vcd, read back after a round trip through GTKWave's own converters."""

import subprocess

import harness as h

SOURCE = h.write(
    "m.v",
    """module stage(input clk, input [11:4] d, output reg [11:4] q);
    wire [7:0] flipped = ~d;
    always @(posedge clk) q <= flipped;
endmodule
module m(input clk, slow, input [7:0] a, output [7:0] y, output reg t);
    wire [69:0] wide = {a, 62'd1};
    generate if (1) begin : block stage u(clk, a ^ wide[69:62] ^ wide[0] ^ a, y); end endgenerate
    always @(posedge slow) t <= !t;
endmodule
""",
)
CYCLES, TICKS = 6, 100_000
WORK = (
    SOURCE,
    "--clock=clk:10",
    "--clock=slow:15",
    "--first",
    7,
    "--stimuli",
    3,
    "--cycles",
    CYCLES,
)


def read(text):
    """For each signal's full name, its changes as (time, value)."""
    head, _, body = text.partition("$enddefinitions $end")
    scope, names = [], {}
    for words in (line.split() for line in head.splitlines() if line.strip()):
        if words[0] == "$scope":
            scope.append(words[2])
        elif words[0] == "$upscope":
            scope.pop()
        elif words[0] == "$var":
            names[".".join([*scope, "".join(words[4:-1])])] = words[3]
    changes, time = {}, 0
    for line in body.split("\n"):
        if line.startswith("#"):
            time = int(line[1:])
        elif line and line[0] in "b01":
            value, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
            changes.setdefault(code, []).append((time, int(value, 2)))
    return {name: changes[code] for name, code in names.items()}


def by_cycle(changes):
    return [[v for time, v in changes if time <= cycle * TICKS][-1] for cycle in range(CYCLES)]


h.equal(h.digest(*WORK, "--vcd", "m.vcd"), h.digest(*WORK), "--vcd leaves the digest alone")
subprocess.run(["vcd2fst", "m.vcd", "m.fst"], cwd=h.TMP, check=True, capture_output=True)
waves = read(subprocess.check_output(["fst2vcd", "m.fst"], cwd=h.TMP, text=True))
y = h.column("y", *WORK)[:CYCLES]
h.equal(by_cycle(waves["m.y[7:0]"]), y, "an output of the first stimulus")
h.equal(by_cycle(waves["m.block.u.q[11:4]"]), y, "a register, under its scopes and with its range")
h.equal(by_cycle(waves["m.block.u.flipped[7:0]"])[:-1], y[1:], "a wire inside a module")
a = by_cycle(waves["m.a[7:0]"])
h.equal(by_cycle(waves["m.wide[69:0]"]), [x << 62 | 1 for x in a], "a wide one")
h.equal(waves["m.clk"][:3], [(0, 0), (50_000, 1), (100_000, 0)], "the first clock")
h.equal(waves["m.slow"][:3], [(0, 0), (75_000, 1), (150_000, 0)], "another clock")
h.done()
