#!/usr/bin/env python3
"""Scalar code that skips work gives the reference's outputs, also when its profile was misleading.

tests/skip.t [COUNT [FIRST_SEED]]
"""

import random
import re
import sys

import harness as h
import random_design

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 6 if h.IS_SANITIZED else 16
FIRST = int(sys.argv[2]) if len(sys.argv) > 2 else 100


def kernel(*work):
    out = h.TMP / f"out-{abs(hash(work))}"
    h.succeed("build", *work, "--arch", "scalar", "--threads", 1, "--out", out)
    return (out / "kernel.c").read_text().split("\nPARTITION(", 1)[1]


def calm_table(name, widths, rows, seed):
    """Few inputs change in a cycle, so a group that should have been woken stays asleep."""
    r, row, lines = random.Random(seed), dict.fromkeys(widths, 0), [",".join(widths)]
    for _ in range(rows):
        for port, width in widths.items():
            if r.random() < (0.03 if port == "rst" and not row[port] else 0.15):
                row[port] = r.getrandbits(width)
        lines.append(",".join(map(str, row.values())))
    return h.write(name, "\n".join(lines))


def misled(seed):
    """The kernel is built while every input is still, and then gets a table."""
    text = random_design.generate(seed)
    ports = re.findall(r"input (?:signed )?\[(-?\d+):(-?\d+)\] (\w+)", text.split("module top")[1])
    widths = {"rst": 1, **{name: abs(int(a) - int(b)) + 1 for a, b, name in ports}}
    clocks = [option for option in random_design.options(seed) if "reset" not in option]
    work = (h.write(f"design{seed}.v", text), *clocks)
    code = kernel(*work, *(f"--drive={port}={seed % 2}" for port in widths))
    work += ("--vectors", calm_table(f"{seed}.csv", widths, 400, seed), "--threads", 1)
    record = h.record(*work)
    is_right = record["digest"] == h.digest(*work, "--backend", "reference")
    return seed, is_right and record["backend"]["cached"], code


results = list(h.in_parallel(misled, range(FIRST, FIRST + COUNT)))
for seed, is_right, _ in results:
    h.ok(is_right, f"`tests/random_design.py {seed}`, with the profile of another workload")
codes = [code for _, _, code in results]
h.ok(sum("WAKES(" in code for code in codes) > COUNT / 2, "most of those have groups that sleep")

MACHINE = """module m(input clk, input [31:0] x, output reg [31:0] a, b, c);
  reg [7:0] n = 0;
  always @(posedge clk) begin
    n <= n + 1;
    if (n == 9) begin a <= b ^ c; b <= a; c <= x * x + x / 3; end
  end
endmodule
"""
work = (h.write("m.v", MACHINE),)
code = kernel(*work)
h.ok(re.search(r"^        .*w_mul", code, re.M), "an arm's own cone is under its condition", code)
h.ok("w_mux" not in code and code.count("if (") == 1, "registers share a condition", code)
h.agrees("... and two of them swap in place", *work, "--backend", "cpu", "--arch", "scalar")
h.ok("if (" not in kernel(*work, "--skip", "no"), "--skip no gives straight code")
h.equal(h.record(*work, "--skip", "no")["backend"]["mode"], "no skipping", "... and is recorded")
coin = "module m(input clk, s, input [31:0] x, output reg [31:0] y = 0);\n"
coin += "always @(posedge clk) y <= s ? x : y + 1; endmodule\n"
h.ok("if (" not in kernel(h.write("coin.v", coin)), "a cheap choice made at random stays a mux")

STIRS = "".join(f"wire [31:0] t{i + 1} = (t{i} >> {i + 1}) + (t{i} ^ {i});\n" for i in range(12))
IDLE = f"""module m(input clk, we, input [1:0] a, input [31:0] x, output [31:0] y);
  reg [31:0] words [0:3];
  always @(posedge clk) if (we) words[a] <= x;
  wire [31:0] t0 = words[2] + words[1];
  {STIRS} assign y = t12;
endmodule
"""
work = (h.write("idle.v", IDLE), "--drive", "we=0:200,1:1")
h.ok(re.search(r"WAKES.*\n(        .*\n){30}", kernel(*work)), "logic behind a quiet memory sleeps")
h.agrees("... and a write wakes it", *work, "--backend", "cpu", "--arch", "scalar")
h.done()
