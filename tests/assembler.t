#!/usr/bin/env python3
"""Our assembler's division, and its scalar code. That is only for large designs, so the small ones
here get a ballast."""

import pathlib
import platform

import harness as h
import random_design

BALLAST = """module ballast(input clk, input [31:0] a, output [31:0] y);
wire [31:0] w [0:11000];
assign w[0] = a, y = w[11000];
for (genvar i = 0; i < 11000; i++) assign w[i + 1] = (w[i] + i) ^ a;
endmodule
"""
DIVIDER = """module top (input clk, input [31:0] a, b, output [31:0] q, r, sq, sr, fixed);
assign q = a / b, r = a % b, fixed = a / 7 + 100 / b;
assign sq = $signed(a) / $signed(b), sr = $signed(a) % $signed(b);
endmodule"""
CORNERS = (0, 1, 2, 7, 2**24 + 1, 2**31 - 1, 2**31, 2**31 + 1, 2**32 - 2, 2**32 - 1)


def enlarged(name, text):
    text = text.replace("module top (", "module top (input [31:0] fill, output [31:0] filled,")
    body = text.rstrip().removesuffix("endmodule")
    return h.write(f"{name}.sv", f"{BALLAST}{body}ballast big(clk, fill, filled);\nendmodule\n")


def check(name, *work):
    """Returns whether the kernel agrees with the reference, and whether it was assembled."""
    cache = h.TMP / f"cache-{name}"
    words = ("check", *work, "--backend=cpu", "--arch=scalar", "--threads=1", "--instances=flat")
    result = h.cyclebench(*words, "--against=reference", env={"CYCLEBENCH_CACHE": str(cache)})
    agrees = result.returncode == 0 and " agrees with " in result.stdout
    return agrees, any("ENTER partition" in s.read_text() for s in cache.rglob("kernel.s"))


rows = "".join(f"{a},{b}\n" for a in CORNERS for b in CORNERS)
table = ("--vectors", h.write("corners.csv", "a,b\n" + rows))
small, large = h.write("small.v", DIVIDER), enlarged("divider", DIVIDER)
long = h.write("long.v", DIVIDER.replace("[31:0]", "[95:0]"))

for arch in [arch for arch in h.usable("cpu") if arch.startswith("avx")] or h.usable("cpu")[:1]:
    on_cpu = ("--backend=cpu", "--arch", arch)
    h.agrees(f"division of corner values on {arch}", small, *table, *on_cpu)
    h.agrees("... and of random ones", small, "--stimuli=19", *on_cpu)
for arch in ("avx512", "avx2") if platform.machine() == "x86_64" else ():
    h.ok(h.is_assembled(arch, small), f"division is assembled for {arch}")
    h.ok(not h.is_assembled(arch, long), "... but long division is left to C")

if "bmi2" in pathlib.Path("/proc/cpuinfo").read_text().split():
    h.equal(check("small", small, *table), (True, False), "a small design is left to C")
    h.equal(check("large", large, *table), (True, True), "a large one is assembled, and divides")
    for seed in range(100, 103 if h.IS_SANITIZED else 112):
        work = (enlarged(f"design{seed}", random_design.generate(seed)), "--cycles=200")
        work += (*random_design.options(seed), "--skip", "yes" if seed % 3 else "no")
        h.equal(check(seed, *work), (True, True), f"`tests/random_design.py {seed}`, assembled")
else:
    h.skip("assembled scalar code", "this processor lacks BMI2")
h.done()
