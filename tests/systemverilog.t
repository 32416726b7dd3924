#!/usr/bin/env python3
"""Packages, interfaces, resets and other things that SystemVerilog designs are made of."""

import harness as h

h.write("sv dir/step.svh", "`define STEP 1\n")
h.write("sv dir/rom.hex", "10 20\n")
SOURCE = h.write(
    "sv dir/top.sv",
    """`include "step.svh"
package types;
    typedef struct packed { logic [3:0] value; logic row; } request;
    typedef enum logic [1:0] { EVEN, ODD } phase;
endpackage
interface link; logic [3:0] data; modport sender(output data); endinterface
module source(link.sender out, input [3:0] x); assign out.data = x + `STEP; endmodule
module top import types::*; #(parameter ADD = 0, parameter NAME = "?")
    (input clk, input request in, output logic [7:0] y, output [7:0] name);
    link wires();
    source u(wires, in.value);
    phase now;
    logic [7:0] rom [2];
    initial $readmemh("rom.hex", rom);
    always_ff @(posedge clk) now <= now == EVEN ? ODD : EVEN;
    assign y = rom[in.row] + wires.data + now + ADD, name = NAME;
endmodule
""",
)
WORK = (SOURCE, "--drive", "in=0b01011", "--cycles", 2)
h.equal(h.column("y", *WORK), [0x26, 0x27], "packages, structs, enums and interfaces")
row = h.outputs(*WORK, "-GADD=-2", '-GNAME="$"')[0]
h.equal((row["y"], row["name"]), (0x24, ord("$")), "parameters")
h.refuses("an unknown parameter", 2, "'NOPE'", "run", *WORK, "-GNOPE=1")
h.agrees("against Verilator", SOURCE, "--cycles", 50, "--backend", "verilator")
h.write("sv dir/step.svh", "`define STEP 2\n")
h.equal(h.column("y", *WORK)[0], 0x27, "the cache sees a changed include")
h.write("sv dir/rom.hex", "10 30\n")
h.equal(h.column("y", *WORK)[0], 0x37, "and a changed image")

INNER = "module s(input [3:0] a); wire [3:0] x = ~a; endmodule\n"
reaching = h.write(
    "r.v", INNER + "module m(input [3:0] a, output [3:0] y); s u(a); assign y = u.x; endmodule"
)
h.equal(
    h.column("y", reaching, "--drive", "a=3", "--cycles", 1), [12], "a hierarchical name in a .v"
)
bus = "module m(input on, inout y); assign y = on ? 1'b0 : 1'bz; endmodule\n"
pulled = (h.write("b.sv", bus), "--drive", "y=1", "--reset", "on:1", "--cycles", 2)
h.equal(h.column("y", *pulled), [0, 1], "a tristate in a .sv")
RESET_ONLY = """module m(input clk, rst, output logic [7:0] y);
always_ff @(posedge clk, posedge rst) if (rst) y <= 8'h22; else y[7] <= 1; endmodule
"""
pulse = ("--reset", "rst:1", "--cycles", 3)
got = h.column("y", h.write("k.sv", RESET_ONLY), *pulse)
h.equal(got, [0x22, 0x22, 0xA2], "bits that only a reset assigns")
PATTERN = RESET_ONLY.replace("8'h22", "'{1: 1, 5: 1, default: 0}")
got = h.column("y", h.write("k.sv", PATTERN), *pulse)
h.equal(got, [0x22, 0x22, 0xA2], "... also from a pattern")
named = """module m #(ON = 0) (input clk, rst, output logic [7:0] y);
logic [1:0] q; logic [3:0] low;

always_ff @(posedge clk or posedge rst) begin : state
  if (rst) begin : reset // a comment
    for (int i = 0; i < 4; i++) low[i] <= i != 1;
    if (ON) q <= '{default: 1};
  end : reset
  else begin if (ON) q <= ~q; $display("%b", low); end
end
assign y = {2'b0, q, low};
endmodule
"""
got = h.column("y", h.write("k.sv", named), *pulse)
h.equal(got, [13, 13, 13], "... in named blocks and loops, beside a task and a parameter")
blocking = """module m(input clk, rst, output logic [7:0] y);
always @(posedge clk, posedge rst) if (rst) y = '{2: 1, default: 0}; else ; endmodule
"""
got = h.column("y", h.write("k.sv", blocking), *pulse)
h.equal(got, [4, 4, 4], "... with a blocking assignment, and nothing on the clock")
loud = PATTERN.replace("y <= '", 'begin $display("reset"); y <= \'').replace("};", "}; end")
got = h.succeed("run", h.write("k.sv", loud), *pulse, "--log", "-")
h.equal(got.count("reset\n"), 2, "a task in that branch")
PROPERTIES = """module m(input clk, a, output logic q); always_ff @(posedge clk) q <= a;
late: assert property (@(posedge clk) a |-> ##[1:$] q) else begin $error("late"); $stop(); end
if (1) assume property (@(posedge clk) a ##1 q); else begin : other end
endmodule
"""
work = (h.write("p.sv", PROPERTIES), "--cycles", 20, "--backend", "cpu", "--arch", "scalar")
h.agrees("concurrent assertions do not stop the peer", *work, "--against", "icarus")
dead = """module m #(ON = 0) (input clk, rst, output logic [1:0] y); logic q;
always_ff @(posedge clk, posedge rst)
  if (rst) begin y <= '{default: 0}; if (ON) q <= {ON + 1{1'b0}}; end
  else begin y <= {q, 1'b1}; if (ON) q <= y[0]; end
integer i, unused; always_comb if (ON) for (i = 0; i <= 3; i++) unused = i;
endmodule
"""
got = h.column("y", h.write("k.sv", dead), *pulse)
h.equal(got, [0, 0, 1], "... but not variables that a parameter leaves out")
shared = h.write(
    "l.v",
    "module m(input en, s, input [3:0] a, output [3:0] y, output reg l);\n"
    "assign y = s ? a : 4'hf; always @* if (en) l = y[3]; endmodule\n",
)
got = h.column("y", shared, "--drive=s=0", "--cycles=1")
h.equal(got, [15], "a mux that a latch shares")
ONE = "module m(output y); assign y = 1; endmodule\n"
marked = h.write("marked.v", ONE.encode("utf-8-sig"))
h.equal(h.column("y", marked, "--cycles", 1), [1], "a source with a byte-order mark")
h.refuses(
    "one in UTF-16", 2, "wide.v:1: this is UTF-16", "run", h.write("wide.v", ONE.encode("utf-16"))
)
broken = h.write("bad.sv", "module m(output y);\nassign y = nowhere + ;\nendmodule\n")
h.refuses("a syntax error has its line", 2, "bad.sv:2: ", "run", broken)
TWO_CLOCKS = "module m(input a, b, output reg [3:0] y = 0);\n"
TWO_CLOCKS += "always @(posedge a, posedge b) y <= y + 1; endmodule\n"
h.agrees("a block with two clocks", h.write("two.v", TWO_CLOCKS), "--cycles=50", "--backend=icarus")
OLD_STYLE = "module m(z, a, y); output y; input a; output z; assign y = a, z = !a; endmodule"
h.equal(
    h.succeed(
        "run", h.write("order.sv", OLD_STYLE), "--cycles", 1, "--drive", "a=1", "--outputs", "-"
    ),
    "stimulus,cycle,z,y\n0,0,0x0,0x1\n",
    "outputs are in the order of the module's head",
)
h.done()
