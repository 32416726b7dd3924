#!/usr/bin/env python3
"""`check` finds planted faults and says where. They are planted by a C compiler that edits the
emitted kernel first, so the product needs no hook."""

import re
import shlex
import subprocess

import harness as h

SOURCE = h.write(
    "my design.v",
    "module m(input clk, input [7:0] a, input [3:0] b, output [7:0] same, output reg [7:0] sum);\n"
    "assign same = a; always @(posedge clk) if (a > 250) sum <= sum - b; endmodule\n",
)
WORK = (SOURCE, "--stimuli", 20, "--first", 5, "--cycles", 40, "--backend", "cpu")


def faulty_compiler(name, file, edit):
    script = f"#!/bin/sh\n[ -f {file} ] && sed -i '{edit}' {file}\nexec cc \"$@\"\n"
    return {"CYCLEBENCH_CC": h.write(name, script, executable=True)}


def replay(result, env):
    command = shlex.split(re.search(r"^# replay: (.*)", result.stdout, re.M)[1])
    return h.cyclebench(*command[1:], env=env)


h.agrees("without a fault it passes", *WORK)

env = faulty_compiler("cc-add", "kernel.c", "s/= w_sub(/= w_add(/")
good, bad = h.outputs(*WORK), h.outputs(*WORK, env=env)
want, got = next((x, y) for x, y in zip(good, bad) if x != y)
report = (
    f"stimulus {want['stimulus']}, cycle {want['cycle']}, signal sum\n"
    f"#   cpu: {got['sum']:#04x}\n#   reference: {want['sum']:#04x}\n"
)
result = h.cyclebench("check", *WORK, env=env)
h.equal(result.returncode, 1, "a wrong operation in the kernel is exit status 1")
failed = len(re.findall(r"^not ok \d+ - cpu", result.stdout, re.M))
h.ok(result.stdout.count(report) == failed >= 2, "with the first place and both values")
h.ok(not re.search(r"cpu.*\dx ", result.stdout), "and no speedup", result.stdout)
again = replay(result, env)
h.ok(again.returncode == 1 and report in again.stdout, "the replay shows it", h.describe(again))

tap = h.write("result.tap", result.stdout)
proved = subprocess.run(["prove", "--exec", "cat", tap], capture_output=True, text=True)
h.ok("Result: FAIL" in proved.stdout and "Parse errors" not in proved.stdout, "it is TAP")

env = faulty_compiler(
    "cc-lane",
    "common.h",
    "s/define w_sub(x, y) .*/define w_sub(x, y) ((x) - (y) + (word){0, 0, 1})/",
)
result = h.cyclebench("check", *WORK, "--cycles", 400, "--arch", "portable", env=env)
found = "the first is stimulus 7, cycle" in result.stdout
h.ok(found and replay(result, env).returncode == 1, "a fault in one lane", h.describe(result))

missing = {"CYCLEBENCH_VERILATOR": "/nowhere/verilator"}
result = h.cyclebench("check", SOURCE, "--cycles", 10, "--arch", "scalar", env=missing)
unnamed = result.stdout
skipped = result.returncode == 0 and "verilator # SKIP" in result.stdout
h.ok(skipped and "icarus agrees" in result.stdout, "a missing peer is skipped", h.describe(result))
result = h.cyclebench("check", SOURCE, "--backend", "verilator", env=missing)
h.ok(result.returncode == 3 and "not ok" in result.stdout, "unless it was asked for")

h.ok("cxxrtl" not in unnamed, "cxxrtl runs only if it is named", unnamed)
h.agrees("and then agrees", "rv32", "--stimuli=3", "--cycles=300", "--backend=cxxrtl")
falling = h.write("falling.v", SOURCE.read_text().replace("posedge", "negedge"))
h.refuses("or refuses", 3, "one rising clock", "run", falling, "--backend=cxxrtl")
h.done()
