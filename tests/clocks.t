#!/usr/bin/env python3
"""Clocks, resets, latches, loops and buses: each case against Icarus, and where it is short,
against values worked out by hand."""

import harness as h

ARCH = h.usable("cpu")[-2]


def case(name, ports, body, *options, want=None, peers="icarus", modules=""):
    source = h.write(f"{abs(hash(name))}.v", f"{modules}\nmodule m({ports});\n{body}\nendmodule\n")
    work = (source, "--top", "m", "--stimuli", 3, "--cycles", 200, "--threads", 1, *options)

    def run():
        result = h.cyclebench("check", *work, "--arch", ARCH, "--backend", f"cpu,{peers}")
        if result.returncode != 0:
            return name, False, h.describe(result)
        got = h.column("y", *work, "--backend", "reference")
        right = got[: len(want)] == want if want else len(set(got)) > 1
        return name, right, f"y is {got[:20]}"

    return run


def count(edge, name="y"):
    return f"always @({edge}) {name} <= {name} + 1;\n"


COUNTED = "input clk, output reg [7:0] y = 0"
DATA = "input clk, en, input [7:0] d, output reg [7:0] y = 0"
TWO = "input a, b, output reg [7:0] n = 0, output reg [7:0] y = 0"
BOTH = count("posedge a", "n") + count("posedge b")
GATE = "reg open = 0; always @* if (!clk) open = en; wire gated = clk & open;\n"
CASES = [
    case("a falling edge", COUNTED, count("negedge clk"), want=[0, 1, 2]),
    case(
        "data crosses from the rising to the falling edge within a cycle",
        DATA,
        "reg [7:0] r = 0; always @(posedge clk) r <= d; always @(negedge clk) y <= r;",
        *("--drive", "d=7"),
        want=[0, 7],
        peers="icarus,verilator",
    ),
    case(
        "a divided clock fires",
        COUNTED,
        "reg half = 0; always @(posedge clk) half <= !half;\n" + count("posedge half"),
        want=[0, 1, 1, 2, 2],
    ),
    case(
        "a divided domain sees data from after the edge",
        COUNTED,
        "reg [7:0] n = 0;\n" + count("posedge clk", "n") + "always @(posedge n[1]) y <= n;",
        want=[0, 0, 2, 2, 2, 2, 6],
    ),
    case(
        "a ripple counter",
        "input clk, output [3:0] y",
        "reg a = 0, b = 0, c = 0, d = 0; assign y = {d, c, b, a};\n"
        "always @(posedge clk) a <= !a; always @(negedge a) b <= !b;\n"
        "always @(negedge b) c <= !c; always @(negedge c) d <= !d;",
        want=[*range(16), 0],
    ),
    case(
        "a gated domain captures data from before the edge",
        DATA,
        GATE + "reg [7:0] r = 0; always @(posedge clk) r <= d; always @(posedge gated) y <= r;",
    ),
    case(
        "a gate without a latch glitches, as it really would",
        COUNTED,
        "reg t = 0; always @(posedge clk) t <= !t; wire g = clk & t;\n" + count("posedge g"),
        want=[0, 1, 2, 3],
    ),
    case(
        "a domain that stops its own clock",
        COUNTED,
        "wire g = clk & y < 3;\n" + count("posedge g"),
        want=[0, 1, 2, 3, 3],
    ),
    case(
        "a muxed clock",
        "input clk_a, clk_b, sel, output reg [7:0] y = 0",
        "reg pick = 0; always @(negedge clk_a) pick <= sel; wire c = pick ? clk_b : clk_a;\n"
        + count("posedge c"),
        *("--clock", "clk_a:10", "--clock", "clk_b:6"),
    ),
    case("two clocks found, with one period", TWO, BOTH, want=[0, 1, 2]),
    case(
        "a gate on a clock whose edges move from cycle to cycle",
        "input a, clk, output reg [7:0] y = 0",
        "wire en = y != 5;" + GATE + count("posedge gated"),
        *("--clock=a:10", "--clock=clk:7"),
        want=[0, 1, 3, 4, 5, 5],
    ),
    case(
        "logic that reads only initialised registers has a value in cycle 0",
        "input clk, output reg [3:0] y, z",
        "reg [3:0] s = 5; always @(posedge clk) s <= s + 1;\n"
        "always @ (*) if (s[0]) y = s; else y = 0; always @(s) z = ~s;",
        want=[5, 0, 7],
    ),
    case("a faster clock", TWO, BOTH, "--clock=a:6", "--clock=b:2", want=[0, 3, 6]),
    case("a slower clock", TWO, BOTH, "--clock=a:2", "--clock=b:8", want=[0, 0, 1, 1, 1, 1, 2]),
    case(
        "periods that do not divide",
        *(TWO, BOTH, "--clock=a:10", "--clock=b:6.4"),
        want=[0, 2, 3, 5, 6, 8],
        peers="icarus,verilator",
    ),
    case(
        "a memory between two domains",
        "input a, b, input [7:0] d, input [2:0] w, r, output reg [7:0] y = 0",
        "reg [7:0] ram [0:5]; always @(posedge a) ram[w][5:1] <= d;\n"
        "always @(negedge b) y <= r < 6 ? y + ram[r] : y;",
        *("--clock=a:10", "--clock=b:3"),
    ),
    case(
        "two blocks that assign one register, but never differently",
        "input clk, rst_n, en, input [7:0] d, output reg [7:0] y = 5",
        "always @(posedge clk) if (!rst_n) y <= 3; else if (en) y <= y + d;\n"
        "always @(posedge clk) if (!rst_n) y <= 3; else if (!en) y <= d;",
    ),
    case(
        "a clock that is only data",
        "input clk, s, output reg [7:0] y = 0",
        count("posedge s"),
        *("--clock", "clk"),
    ),
    case(
        "a reset synchroniser",
        "input clk, rst_n, output reg [7:0] y = 0",
        "reg [1:0] s = 0; wire ready = s[1];\n"
        "always @(posedge clk, negedge rst_n) if (!rst_n) s <= 0; else s <= s * 2 + 1;\n"
        "always @(posedge clk, negedge ready) if (!ready) y <= 0; else y <= y + 1;",
    ),
    case(
        "a counter that resets itself at once",
        COUNTED,
        "wire full = y == 3;\n"
        "always @(posedge clk, posedge full) if (full) y <= 0; else y <= y + 1;",
        want=[0, 1, 2, 0, 1],
    ),
    case(
        "a reset pulse between two samples",
        DATA,
        "reg t = 0; always @(posedge clk) t <= d[0]; wire r = t & en;\n"
        "always @(posedge clk, posedge r) if (r) y <= 0; else y <= y + 1;",
    ),
    case(
        "an asynchronous load",
        DATA,
        "always @(posedge clk, posedge en) if (en) y <= d; else y <= y + 1;",
    ),
    case(
        "a falling-edge register with set and reset",
        "input clk, set, rst_n, input [7:0] d, output reg [7:0] y = 0",
        "always @(negedge clk, posedge set, negedge rst_n)\n"
        "if (!rst_n) y <= 8'h0f; else if (set) y <= 8'hf3; else y <= d;",
    ),
    case(
        "the set before the reset",
        "input clk, set, rst, input [7:0] d, output reg [7:0] y = 0",
        "always @(posedge clk, posedge set, posedge rst)\n"
        "if (set) y <= 8'hff; else if (rst) y <= 0; else y <= d;",
    ),
    case(
        "a latch, with no clock",
        "input en, input [7:0] d, output reg [7:0] y",
        "always @* if (en) y = d;",
    ),
    case(
        "a counter of two latches",
        "input clk, output reg [7:0] y",
        "reg [7:0] master; always @* if (!clk) master = y + 1; always @* if (clk) y = master;",
        want=[0, 1, 2],
    ),
    case(
        "a latch that is open only between two samples",
        DATA,
        "reg t = 0; always @(posedge clk) t <= d[0]; always @* if (t & en) y = d;",
    ),
    case(
        "a carry chain as one assignment",
        "input [7:0] a, b, output [8:0] y",
        "assign y = {a & b | (a ^ b) & y[7:0], 1'b0};",
    ),
    case(
        "a loop through a shift and a sum",
        "input [7:0] a, b, output [7:0] y",
        "assign y = (y << 1) + a - b;",
        *("--drive", "a=1", "--drive", "b=0"),
        want=[255],
        peers="reference",  # In Icarus, one x makes a whole sum x.
    ),
    case(
        "a loop that a mask cuts",
        "input [3:0] a, output [3:0] y",
        "genvar n; for (n = 0; n < 4; n = n + 1) assign y[n] = a[n] && !(y & 4'hf >> 4 - n);",
        *("--drive", "a=6"),
        want=[2],
    ),
    case(
        "a loop that a tied select cuts",
        "input [3:0] a, output [3:0] y",
        "pick u(1'b0, y * a, a, y);",
        modules="module pick(input s, input [3:0] p, q, output [3:0] o);\n"
        "assign o = s ? p : ~q; endmodule",
    ),
    case(
        "a bus that leaves a module and comes back",
        "input [3:0] a, output [3:0] y",
        "wire [7:0] out; flip u({out[3:0] ^ 4'h5, a}, out); assign y = out[7:4];",
        modules="module flip(input [7:0] i, output [7:0] o); assign o = ~i; endmodule",
    ),
    case(
        "a tristate bus across modules",
        "input [1:0] en, input [3:0] a, b, output [3:0] y",
        "drive p(en[0], a, y), q(en[1], b, y);",
        modules="module drive(input on, input [3:0] d, output [3:0] o);\n"
        "assign o = on ? d : 4'bz; endmodule",
    ),
    case(
        "an open-drain output with a pull-up outside",
        "input pull, inout y, inout unused, output seen",
        "pad p(pull, y, seen); assign unused = 1'bz;",
        *("--drive", "y=1", "--reset", "pull:2"),
        want=[0, 0, 1],
        modules="module pad(input low, inout io, output in);\n"
        "assign io = low ? 1'b0 : 1'bz; assign in = io; endmodule",
    ),
    case(
        "a two-way port",
        "input clk, input [1:0] mode, inout [7:0] y",
        "reg [7:0] r = 0; always @(posedge clk) r <= r + y;\n"
        "assign y = mode == 0 ? r : mode == 1 ? {4'bz, r[7:4]} : 8'bz;",
    ),
]

for outcome in h.in_parallel(lambda run: run(), CASES):
    h.ok(outcome[1], outcome[0], outcome[2])
h.done()
