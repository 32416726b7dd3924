#!/usr/bin/env python3
"""Code that skips work gives the reference's outputs, also when its profile was misleading.

tests/skip.t [COUNT [FIRST_SEED]]
"""

import pathlib
import platform
import random
import re
import subprocess
import sys

import harness as h
import random_design

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 6 if h.IS_SANITIZED else 16
FIRST = int(sys.argv[2]) if len(sys.argv) > 2 else 100


WIDEST = h.usable("cpu")[0]
ASSEMBLED = [arch for arch in h.usable("cpu") if arch.startswith("avx")] or [WIDEST]


def kernel(*work, arch="scalar"):
    out = h.TMP / f"out-{abs(hash((work, arch)))}"
    h.succeed("build", *work, "--arch", arch, "--threads", 1, "--out", out)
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
    # With short partitions, few have an operation that keeps them from the assembler.
    arch = ASSEMBLED[seed % len(ASSEMBLED)] if seed % 4 > 1 else "scalar"
    work += ("--partition", 100) if arch != "scalar" else ()
    code = kernel(*work, *(f"--drive={port}={seed % 2}" for port in widths), arch=arch)
    for k in range(1 if arch == "scalar" else 19):
        calm_table(f"tables{seed}/{k}.csv", widths, 400, seed + 1000 * k)
    work += ("--vectors", f"tables{seed}", "--threads", 1)
    record = h.record(*work, "--arch", arch)
    is_right = record["digest"] == h.digest(*work, "--backend", "reference")
    return seed, is_right and record["backend"]["cached"], code


results = list(h.in_parallel(misled, range(FIRST, FIRST + COUNT)))
for seed, is_right, _ in results:
    h.ok(is_right, f"`tests/random_design.py {seed}`, with the profile of another workload")
codes = [code for _, _, code in results]
h.ok(sum("WAKES(" in code for code in codes) > COUNT / 4, "many of those have groups that sleep")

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

SHIFTS = """module m(input clk, rst, input [7:0] x, load, input [39:0] wide,
         output reg [31:0] sum = 0, output last, output reg [39:0] mirrored);
  integer k;
  genvar i;
  for (i = 0; i < 40; i = i + 1) begin : s
    reg signed [7:0] r = 7 * i;
    reg b = i % 3 == 0;
    wire signed [31:0] t;
    if (i == 0) begin
      always @(posedge clk) begin r <= x; b <= x[0] ^ load[1]; end
      assign t = r;
    end else begin
      always @(posedge clk) begin
        r <= rst ? 0 : i == 20 && load == 0 ? ~x : s[i - 1].r;
        b <= s[i - 1].b && !rst;
      end
      assign t = s[i - 1].t * 3 + r;
    end
  end
  assign last = s[39].b;
  always @(posedge clk) sum <= sum + s[39].t + s[9].r[7:4];
  always @* for (k = 0; k < 40; k = k + 1) mirrored[k] = wide[39 - k];
endmodule
"""
work = (h.write("shifts.v", SHIFTS), "--drive", "rst=0:300,1:1", "--stimuli", 21, "--cycles", 700)
code = kernel(*work, arch=WIDEST)
h.ok("w_tap" in code and "b_tap" in code, "shift registers of words and bits are in a ring", code)
h.ok(code.count("w_sari") < 8, "signed values are extended as they enter it", code)
h.ok(code.count("w_against(test") < 20, "a reversal does not move each bit", code)
h.agrees("... and it turns through many laps", *work, "--backend", "cpu", "--against", "icarus")
h.agrees("... also in batches", *work, "--backend", "cpu", "--arch", WIDEST, "--batch", 2)

# So much code that a thread takes several vectors through each partition. They end apart.
# That depends on the second-level cache, of which a part fills more than 8 KB.
cached = subprocess.check_output(["getconf", "LEVEL2_CACHE_SIZE"], text=True).strip()
parts = max(64, int(cached) >> 13 if cached.isdigit() else 0)
VAST = """module part(input clk, input [31:0] a, output [31:0] y);
reg [2047:0] r = 1;
always @(posedge clk) r <= {r[1976:0], r[2047:1977]} + {64{a}};
assign y = r[2047:2016];
endmodule
module vast #(N = 1) (input clk, input [31:0] a, index, output [31:0] y);
wire [N*32+31:0] w;
part parts [N-1:0] (clk, w[N*32-1:0], w[N*32+31:32]);
reg [31:0] m [0:15], n = 0;
always @(posedge clk) begin
    m[a[3:0]] <= w[95:64];
    n <= n + 1;
    if (n == 70 + index[6:2]) $finish;
end
assign w[31:0] = a, y = w[N*32+:32] ^ m[a[7:4]];
endmodule"""
vast = (h.write("vast.v", VAST), "--drive=index=index", "--cycles=88", "--instances=flat")
vast += ("--threads=1", f"--set=N={parts}")
h.agrees("several vectors on a thread", *vast, "--stimuli=83", "--backend=cpu", "--arch", WIDEST)

FAR = """module far(input clk, input [24:0] a, input [31:0] d, output [31:0] y);
reg [31:0] p [0:33554431], q [0:255];
always @(posedge clk) begin p[a] <= d; q[a[7:0]] <= d; end
assign y = p[d[24:0]] ^ q[d[7:0]];
endmodule"""

# The assembler itself needs neither instruction set.
for arch in ("avx512", "avx2") if platform.machine() == "x86_64" else ():
    for design in (work[0], h.TMP / "m.v", "rv32", "sha256"):
        h.ok(h.is_assembled(arch, design), f"{pathlib.Path(design).name} is assembled for {arch}")
    result = h.cyclebench("build", h.write("far.v", FAR), "--arch", arch, "--out=far")
    h.ok(result.returncode == 0, f"128 MiB of memories build for {arch}", h.describe(result))
    if arch not in h.usable("cpu"):
        h.skip(f"running kernels for {arch}", "this processor lacks it")
h.done()
