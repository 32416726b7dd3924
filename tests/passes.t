#!/usr/bin/env python3
"""Each pass does its job, as its dumps show. That none changes a result is for random.t to show."""

import re

import harness as h


def operations(ports, body, dump, options):
    """The `width:operation` of each line in the pass's last dump before lowering."""
    source = h.write("m.v", f"module m({ports});\n{body}\nendmodule\n")
    out = h.TMP / f"out{abs(hash((body, dump, options)))}"
    h.succeed("build", source, "--arch", "scalar", "--out", out, "--dump", "all", *options)
    files = sorted(out.glob("*.netlist"))
    lowered = next(i for i, path in enumerate(files) if "lower" in path.name)
    path = [path for path in files[:lowered] if dump in path.name][-1]
    lines = [line for line in path.read_text().splitlines() if "; m.v" in line]
    return [":".join(re.match(r" +(?:%\d+:(\d+) = )?(\w+)", line).groups("")) for line in lines]


def simplifies(name, ports, body, pattern, before, after, *options):
    counts = [
        sum(bool(re.fullmatch(pattern, line)) for line in operations(ports, body, dump, options))
        for dump in ("import", "dead")
    ]
    h.equal(counts, [before, after], name)


AB = "input clk, c, d, input [7:0] a, b, output [7:0] y"
simplifies(
    "fold",
    AB,
    "wire [7:0] k = 0, z = a & k, one = 1; assign y = (b + z) * one;",
    r".*:(add|mul|and)",
    3,
    0,
)
simplifies(
    "fold: a register that never changes",
    AB,
    "reg [7:0] k = 3; always @(posedge clk) if (c) k <= 3; assign y = a + k;",
    r".*:reg",
    1,
    0,
)
simplifies(
    "cse: equal registers, and the logic behind them",
    AB,
    "reg [7:0] p, q; always @(posedge clk) if (c) begin p <= a; q <= a; end\n"
    "assign y = d ? p * b : a + b * q;",
    r".*:(reg|mul)",
    4,
    2,
)
simplifies(
    "dead: state that no output needs",
    AB,
    "(* keep *) reg [7:0] r; always @(posedge clk) r <= r + a; assign y = b;",
    r".*:(reg|add|next)",
    3,
    0,
)
simplifies(
    "narrow: bits that nothing uses",
    AB,
    "reg [99:0] r; always @(posedge clk) r <= r * a + b; assign y = r;",
    r"100:.*",
    5,
    0,
)
simplifies(
    "narrow: bits that are always zero",
    "input clk, c, input [7:0] a, output [63:0] y",
    "reg [63:0] r; always @(posedge clk) if (c) r <= a; assign y = r;",
    r"64:(reg|mux)",
    2,
    0,
)
simplifies(
    "slices: a comparison of a concatenation",
    AB,
    "wire [9:0] w = {c, d, a}; assign y = w == 10'h200 ? a : b;",
    r".*:concat",
    1,
    0,
)
simplifies(
    "mux: nested conditions",
    AB,
    "reg [7:0] r; always @* begin r = a; if (c) begin if (d) r = b; end end assign y = r;",
    r"8:mux",
    2,
    1,
)
simplifies(
    "memories and writes: byte arrays become one port",
    AB,
    "reg [3:0] p [0:255], q [0:255];\n"
    "always @(posedge clk) begin if (c) p[a] <= b[3:0]; if (d) q[a] <= b[7:4]; end\n"
    "assign y = {p[b], q[b]};",
    r".*:(read|write)",
    4,
    2,
)

HELD = "reg [7:0] r = {}; always @(posedge clk) if (d) r <= 5; else if (e) r <= a;\n"
HELD += "reg e; always @(posedge clk) e <= !d && c; assign y = r;"
simplifies("resets: at the initial value", AB, HELD.format(5), "8:mux", 2, 1, "--reset=d")
simplifies("... but at no other", AB, HELD.format(4), "8:mux", 2, 2, "--reset=d")
simplifies("... and only of an input that is one", AB, HELD.format(5), "8:mux", 2, 2)
QUEUE = "reg [7:0] q [0:{}]; always @(posedge clk) if (c) q[a] <= b; assign y = q[b];"
ACCESS, VECTORS = r".*:(read|write)", "--arch=portable"
simplifies("unpack: a short memory", AB, QUEUE.format(7), ACCESS, 2, 0, VECTORS)
simplifies("... but no longer one", AB, QUEUE.format(8), ACCESS, 2, 2, VECTORS)
simplifies("... and only for vectors", AB, QUEUE.format(7), ACCESS, 2, 2)
TREE = "assign y = b[2] ? (b[1] ? (b[0] ? a[7] : a[6]) : (b[0] ? a[5] : a[4]))\n"
TREE += ": (b[1] ? (b[0] ? a[{}] : a[{}]) : (b[0] ? a[1] : a[0]));"
BIT = "input [7:0] a, b, output y"
simplifies("picks: a tree of muxes over bits", BIT, TREE.format(3, 2), "1:mux", 7, 0)
simplifies("... but not out of order", BIT, TREE.format(2, 3), "1:mux", 7, 7)

PICKS = """module m(input [99:0] x, input [6:0] i, output [3:0] y);
wire [40:9] high = x[40:9];
wire [0:15] rising = x[15:0];
assign y = {x[i], high[i[5:0]], rising[i[3:0]], x[{2'd1, i[6:2]}]};
endmodule"""
work = (h.write("picks.sv", PICKS), "--stimuli=9", "--cycles=500", "--backend=cpu")
h.agrees("... and slang's trees keep their meaning", *work)
h.succeed("build", *work, "--out=picks")
text = (h.TMP / "picks/kernel.c").read_text()
h.ok(text.count("_mux(") < 30, "... as shifts", text)

h.succeed("build", "gemm", "--set", "N=2", "--arch", "scalar", "--out", "gemm", "--dump", "import")
dumps = [path.read_text() for path in (h.TMP / "gemm").glob("*.netlist")]
h.equal(sum(text.startswith("module gemm_pe\n") for text in dumps), 1, "a module is imported once")
h.equal(sum(text.count(" of gemm_pe") for text in dumps), 4, "and its instances are kept")
h.refuses("an unknown pass", 2, "did you mean 'fold'", "build", "counter", "--out=x", "--dump=fodl")
h.done()
