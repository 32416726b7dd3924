#!/usr/bin/env python3
"""Expected outputs, VCD files as stimuli, and weighted random inputs."""

import collections
import subprocess

import harness as h

h.write(
    "m.v",
    """module m(input clk, rst, input [7:0] a, input [69:0] w,
  output reg [7:0] sum, output [7:0] b, output [69:0] v);
  always @(posedge clk) sum <= rst ? 0 : sum + a;
  assign b = a, v = w;
endmodule""",
)

GOOD = "cycle,rst,a,sum,b\n1,1,5,x,5\n2,0,3,0,\n3,0,0x14,3,0x1x\n4,0,0,23,-\n5,0,6,8'b0001_?1z1,6\n"
h.write("good.csv", GOOD)
h.agrees("outputs as expected, or left open", "m.v", "--vectors", "good.csv")
h.write("runs/0.csv", GOOD)
h.write("runs/1.csv", "A title\n" + GOOD.replace(",23,", ",24,").replace("0x1x", "0x2x"))
for backend in ("cpu", "reference", "verilator", "icarus"):
    result = h.cyclebench("run", "m.v", "--vectors", "runs", "--backend", backend)
    want = (
        "runs/1.csv:5: stimulus 1, cycle 2: 'b' is 0x14, expected 0x20 in the bits 0xf0\n"
        "runs/1.csv:6: stimulus 1, cycle 3: 'sum' is 0x17, expected 0x18\n"
        "cyclebench: 2 failures in 1 stimulus\n"
    )
    h.equal(
        (result.returncode, result.stderr), (1, want), f"{backend}: a wrong output has its line"
    )
h.equal(h.cyclebench("check", "m.v", "--vectors", "runs").returncode, 1, "check fails too")
for name, text, message in [
    (
        "an expected value too wide",
        "a,b\n1,256\n",
        "t.csv:2: '256' for the 8-bit output 'b' is too wide",
    ),
    ("an empty input", "b,a\n1,\n", "t.csv:2: '' for the 8-bit input 'a'"),
    ("a short row", "a,b\n1\n", "t.csv:2: the header has 2 columns"),
    ("a skipped cycle", "cycle,a\n0,1\n2,1\n", "t.csv:3: the cycle is '2'"),
]:
    h.refuses(name, 2, message, "run", "m.v", "--vectors", h.write("t.csv", text))

WORK = ("m.v", "--reset", "rst", "--cycles", 50)
h.succeed("run", *WORK, "--vcd", "own.vcd")
h.equal(
    h.outputs("m.v", "--vectors", "own.vcd", "--seed", 2), h.outputs(*WORK), "our own VCD replays"
)
h.write(
    "bench.v",
    """module bench;
  reg clock = 1, reset = 1; reg [7:0] a; wire [7:0] sum;
  m dut(.clk(clock), .rst(reset), .a(a), .w({a[1:0], 68'd9}), .sum(sum));
  always #5 clock = !clock;
  always @(posedge clock) if ($time) begin $display(sum); reset <= 0; a <= $random; end
  initial begin $dumpfile("icarus.vcd"); $dumpvars; #305 $finish; end
endmodule""",
)
subprocess.run(["iverilog", "bench.v", "m.v"], cwd=h.TMP, check=True)
said = subprocess.run(["vvp", "-n", "a.out"], cwd=h.TMP, check=True, capture_output=True, text=True)
want = [int(line) for line in said.stdout.splitlines()[2:] if line.strip().isdigit()]
got = h.column("sum", "m.v", "--vectors", "icarus.vcd")
h.ok(
    len(want) == 29 and got[1:] == want,
    "a VCD from Icarus, with inputs that change on the edge",
    f"{got}\n{want}",
)

h.write("xor.v", "module m(input [1:0] a, b, output [1:0] y); assign y = a ^ b; endmodule")
HEAD = "$scope module t $end\n$var wire 2 ! a[1:0] $end\n$var wire 2 # b [1:0] $end\n"
HEAD += "$upscope $end\n$enddefinitions $end\n"
h.write("t.vcd", HEAD + "#0 $dumpvars bx ! b1 # $end\n#5 $comment b0 # $end\n#7\nb10 !\n#9 b11 #")
h.equal(
    h.column("y", "xor.v", "--vectors", "t.vcd"), [1, 3, 1], "with no clock, each change is a cycle"
)
for name, text, message in [
    ("another width", HEAD.replace("2 !", "3 !"), "t.vcd:2: 'a' has 3 bits here, but 2"),
    ("a value too wide", HEAD + "#0\nb101 !", "t.vcd:7: '101' is not a value"),
    ("time that runs back", HEAD + "#5\n#4", "t.vcd:7: '#4'"),
    ("a header cut short", HEAD[:40], "t.vcd:2: the file ends before"),
    ("a table", "a,b\n1,2", "t.vcd:1: expected a keyword"),
]:
    h.refuses(f"a VCD with {name}", 2, message, "run", "xor.v", "--vectors", h.write("t.vcd", text))
h.refuses(
    "a VCD without the clock",
    2,
    "the clock 'clk'",
    "run",
    "m.v",
    "--vectors",
    h.write("t.vcd", HEAD),
)

DRIVES = (
    "--drive",
    "a=-2..1:4, 7:1, 9:0, 0x10..0x12:3",
    "--drive",
    f"w=0..{2**64 - 1}:1,{2**40}..{2**40 + 1}:1",
    "--drive",
    "rst=0:9,1:1",
)
rows = h.outputs("m.v", *DRIVES, "--stimuli", 4, "--cycles", 4000)
counts = collections.Counter(row["b"] for row in rows)
h.ok(
    set(counts) == {254, 255, 0, 1, 7, 16, 17, 18}
    and all(1800 < n < 2200 for n in counts.values()),
    "ranges have their weights",
    str(counts),
)
counts = collections.Counter(row["v"] if row["v"] < 2**41 else row["v"] >> 63 for row in rows)
h.ok(
    set(counts) == {0, 1, 2**40, 2**40 + 1} and all(3700 < n < 4300 for n in counts.values()),
    "... up to 64 bits",
    str(counts),
)
h.agrees("every backend draws the same", "m.v", *DRIVES, "--stimuli", 19, "--cycles", 300)
for value, message in [
    ("5..1", "ends before it starts"),
    ("0..256", "too wide"),
    ("1:0", "no weight above 0"),
    ("1:x", "needs weights"),
    ("1,000", "give weights"),
]:
    h.refuses(f"--drive a={value}", 2, message, "run", "m.v", "--drive", f"a={value}")
h.done()
