#!/usr/bin/env python3
"""docs/semantics.md, as values worked out by hand or by an independent model."""

import harness as h

TARGETS = [("--backend", "reference"), *(("--arch", arch) for arch in h.usable("cpu"))]
MASK32, MASK64 = 2**32 - 1, 2**64 - 1


def gives(name, ports, body, want, *options, targets=TARGETS, **inputs):
    """A module with the output y gives `want`, cycle by cycle, for the inputs' values."""
    source = h.write("m.v", f"module m({ports});\n{body}\nendmodule\n")
    if inputs:
        rows = [inputs.keys(), *zip(*inputs.values())]
        table = h.write("m.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
        options += ("--vectors", table)
    got = [h.column("y", source, "--cycles", len(want), *options, *target) for target in targets]
    h.equal(got, [want] * len(targets), name)


PEERS = [*TARGETS, ("--backend", "icarus"), ("--backend", "verilator")]
gives(
    "cycle 0 shows the initial state, and an unset register starts at 0",
    "input clk, input [3:0] a, output [8:0] y",
    "reg seen; reg [3:0] r = 9; always @(posedge clk) begin seen <= 1; r <= a; end\n"
    "assign y = {seen, r, a};",
    [0x091, 0x112, 0x123],
    a=[1, 2, 3],
    targets=PEERS,
)
gives(
    "an asynchronous reset acts within its cycle, the first one too",
    "input clk, rst_n, output reg [3:0] y",
    "always @(posedge clk or negedge rst_n) if (!rst_n) y <= 5; else y <= y + 1;",
    [5, 5, 6, 5, 5, 6],
    rst_n=[0, 1, 1, 0, 1, 1],
    targets=PEERS,
)
gives(
    "outputs are sampled while the clock is low",
    "input clk, output [1:0] y",
    "reg t; always @(posedge clk) t <= !t; assign y = {t, clk};",
    [0, 2, 0],
)
gives(
    "x, z and undriven bits are 0",
    "input a, output [4:0] y",
    "wire loose; assign y = {1'bx, 1'bz, loose, a === 1'bx, a};",
    [0, 1],
    a=[0, 1],
)
for width in (8, 32, 64, 100):
    top, everything = 2 ** (width - 1), 2**width - 1
    pairs = [(7, 0), (top, everything), (everything - 6, 2), (everything, 1), (top + 1, top)]
    quotients = [(0, 0, 0, 0), (top, 0, 0, top), (everything - 2, everything, top - 4, 1)]
    quotients += [(everything, 0, everything, 0), (0, top + 1, 1, 1)]
    gives(
        f"division at {width} bits: by zero, of the most negative by -1, and its signs",
        f"input signed [{width - 1}:0] a, b, output [{4 * width - 1}:0] y",
        "assign y = {$unsigned(a) % $unsigned(b), $unsigned(a) / $unsigned(b), a % b, a / b};",
        [sum(part << i * width for i, part in enumerate(parts)) for parts in quotients],
        a=[a for a, _ in pairs],
        b=[b for _, b in pairs],
    )
gives(
    "a shift amount may be wider than 32 bits",
    "input signed [7:0] a, input [39:0] n, output [23:0] y",
    "assign y = {a >>> n, a >> n, a << n};",
    [0xC04002, 0xFF0000, 0xFF0000, 0xFF0000],
    a=[0x81] * 4,
    n=[1, 8, 32, 2**32],
)
gives(
    "reads out of range are 0, and writes there are dropped",
    "input clk, input [3:0] w, r, output [7:0] y",
    "reg [7:0] ram [2:6]; always @(posedge clk) ram[w] <= 8'h10 + w; assign y = ram[r];",
    [0, 0x12, 0, 0x12, 0, 0x16, 0],
    w=[2, 10, 7, 6, 1, 0, 0],
    r=[2, 2, 10, 2, 7, 6, 1],
)
gives(
    "an address that the design itself rules out still reads nothing wild",
    "input clk, input [31:0] a, output [7:0] y",
    "reg [7:0] ram [0:4]; always @(posedge clk) ram[a] <= 7; assign y = a < 5 ? ram[a] + 1 : 9;",
    [1, 9, 9, 8],
    a=[1, 0x07FFFFFF, 0x7F000000, 1],
)
gives(
    "of two writes to one address the later wins, byte by byte",
    "input clk, input [1:0] e, input a, output [15:0] y",
    "reg [15:0] ram [0:1];\nalways @(posedge clk) begin ram[a] <= 16'h1111;\n"
    "if (e[0]) ram[a][7:0] <= 8'h22; if (e[1]) ram[a][15:8] <= 8'h33; end assign y = ram[0];",
    [0, 0x1111, 0x1122, 0x3311, 0x3311],
    e=[0, 1, 2, 3, 0],
    a=[0, 0, 0, 1, 0],
)
gives(
    "memories of one byte each, read together, keep their own contents and enables",
    "input clk, input [1:0] e, input a, input [15:0] d, output [15:0] y",
    "reg [7:0] low [0:1], high [0:1]; initial begin low[1] = 1; high[1] = 2; end\n"
    "always @(posedge clk) begin if (e[0]) low[a] <= d[7:0]; if (e[1]) high[a] <= d[15:8]; end\n"
    "assign y = {high[a], low[a]};",
    [0x0201, 0x0244, 0, 0x5544, 0x7788],
    e=[1, 2, 3, 0, 0],
    a=[1, 1, 0, 1, 0],
    d=[0x3344, 0x5566, 0x7788, 0, 0],
)
gives(
    "the first matching case wins, whatever parallel_case promises",
    "input [2:0] s, output reg [1:0] y",
    "always @* begin y = 0; (* parallel_case *)\n"
    "case (1'b1) s[0]: y = 1; s[1]: ; s[2]: y = 3; endcase end",
    [1, 0, 3],
    s=[7, 6, 4],
)
h.write("image.hex", "// a comment\n0a @2 0c\n")
h.write("image.bin", "1010_0101 11\n")
gives(
    "$readmemh and $readmemb",
    "input [1:0] a, output [15:0] y",
    'reg [7:0] p [0:3], q [0:3];\ninitial begin $readmemh("image.hex", p); '
    '$readmemb("image.bin", q, 1, 2); end assign y = {p[a], q[a]};',
    [0x0A00, 0x00A5, 0x0C03, 0],
    a=[0, 1, 2, 3],
)
COPY = ("input [3:0] a, output [3:0] y", "assign y = a;")
gives("--drive holds a value", *COPY, [10, 10], "--drive", "a=4'ha")
gives("--drive index is cut to the width", *COPY, [3, 3], "--drive", "a=index", "--first", 19)
RESET = ("input r, output y", "assign y = r;")
gives("a reset is high for 8 cycles", *RESET, [1] * 8 + [0, 0], "--reset", "r")
gives("a reset takes a level and a length", *RESET, [0, 0, 1, 1], "--reset", "r=0:2")


def mix(x):
    x = (x + 0x9E3779B97F4A7C15) & MASK64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & MASK64
    x = (x ^ x >> 27) * 0x94D049BB133111EB & MASK64
    return x ^ x >> 31


def rotate(x, n):
    return (x << n | x >> 32 - n) & MASK32


def stream(seed, port, word, stimulus):
    key = mix(seed)
    for byte in port.encode():
        key = mix(key ^ byte)
    state = mix(mix(key ^ (word + 1) << 8) + mix(stimulus) & MASK64)
    a, b = state & MASK32 | 1, state >> 32
    while True:
        yield a + b & MASK32
        t = a ^ b
        a, b = rotate(a, 26) ^ t ^ t << 9 & MASK32, rotate(t, 13)


def model(seed, stimuli, cycles):
    values, total = [], 0
    for k in stimuli:
        low, high, flag = (
            stream(seed, "wide", 0, k),
            stream(seed, "wide", 1, k),
            stream(seed, "f", 0, k),
        )
        a, b = 0x243F6A88, 0x85A308D3
        for _ in range(cycles):
            words = [next(low), next(high) & 0xFF, next(flag) & 1]
            values.append(words[0] | words[1] << 32)
            for word in words:
                a = (rotate(a, 24) + b & MASK32) ^ word
                b = rotate(b, 3) ^ a
        total += mix((b << 32 | a) ^ mix(k))
    return values, f"{total & MASK64:#018x}"


source = h.write(
    "copy.v",
    "module copy(input f, input [39:0] wide, output [39:0] y, output a);\n"
    "assign y = wide, a = f; endmodule\n",
)
first = 2**40
work = (source, "--seed", 77, "--first", first, "--stimuli", 19, "--cycles", 5)
values, digest = model(77, range(first, first + 19), 5)
for target in PEERS:
    got = h.column("y", *work, *target), h.digest(*work, *target)
    h.equal(got, (values, digest), f"the stream and the digest are as documented on {target[1]}")
h.equal(h.column("y", *work, "--first", first + 17, "--stimuli", 1), values[85:90], "replay alone")
h.equal(h.column("y", *work, "--drive", "f=1"), values, "one input's stream ignores the others")

# More stimuli than one job takes, and more cycles than one window of a file holds.
h.equal(
    h.digest(source, "--stimuli", 70_000, "--cycles", 1),
    model(1, range(70_000), 1)[1],
    "a run of several jobs has the same digest",
)
long_run = (source, "--stimuli", 3, "--cycles", 9000)
h.equal(h.column("y", *long_run), model(1, range(3), 9000)[0], "long traces keep their order")
h.done()
