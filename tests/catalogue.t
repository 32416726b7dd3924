#!/usr/bin/env python3
"""Every catalogue design agrees with Verilator in every cycle, on every instruction set and for
several thread counts, and with Icarus and the reference on a shorter run. Those
that are slow to build get only a part of that."""

import re

import harness as h

DESIGNS = h.RTL_DESIGNS
ARRAYS = {"conv2d": 300, "tiled": 200, "sparse": 200, "accelerator": 1500, "noc": 100}  # cycles
ARCHS = h.usable("cpu")

listing = h.succeed("list")
h.ok(len(DESIGNS) >= 14 and all(f"  {name} " in listing for name in DESIGNS), "list", listing)
if h.IS_SANITIZED:
    h.skip("the largest designs, and the peers", "they take too long to build twice")
    for design in sorted(set(DESIGNS) - {"rocket", "multicore", "gemm", *ARRAYS}):
        work = (design, "--stimuli", 17, "--cycles", 100, "--arch", ARCHS[0], "--backend", "cpu")
        h.agrees(f"{design} agrees with the reference", *work)
    h.done()
for arch in sorted({"avx512", "avx2"} - set(ARCHS)):
    h.skip(f"the {arch} prelude", "this processor lacks it")

# Verilator needs two minutes for Rocket, so `cyclebench check rocket` is left to be run by hand.
work = ("rocket", "--cycles", 1000, "--arch", ARCHS[0], "--backend", "cpu", "--against", "icarus")
h.agrees("rocket agrees with Icarus", *work)
work = (
    "ibex",
    "--stimuli",
    20,
    "--cycles",
    3000,
    "--arch",
    ARCHS[0],
    "--backend",
    "cpu",
    "--against",
    "verilator",
)
h.agrees("ibex, which Icarus cannot read, agrees with Verilator", *work)

work = ("multicore", "--set=CORES=6", "--cycles", 600, "--arch", "scalar", "--backend", "cpu")
h.agrees("multicore agrees with Icarus", *work, "--against", "icarus")

for design, cycles in ARRAYS.items():
    work = (design, "--stimuli", 2, "--cycles", cycles, "--arch", ARCHS[0], "--backend", "cpu")
    h.agrees(f"{design} agrees with Icarus", *work, "--against", "icarus")

for design in sorted(set(DESIGNS) - {"rocket", "ibex", "multicore", *ARRAYS}):
    # 53 stimuli leave the last vector partly empty at every width.
    cycles = {"gemm": 300, "serv": 15_000}.get(design, 4000)
    sized = (design, *["--set=N=7"] * (design == "gemm"))
    work = (*sized, "--stimuli", 53, "--cycles", cycles)
    result = h.cyclebench("check", *work, "--backend", "cpu", "--against", "verilator")
    agreed = re.findall(r"^ok \d+ - cpu \((\w+)\) agrees", result.stdout, re.M)
    h.ok(agreed == ARCHS, f"{design} agrees with Verilator on {ARCHS}", h.describe(result))

    want = re.findall(r"verilator .* (0x\w+)", result.stdout)
    got = {h.digest(*work, "--arch", arch, "--threads", n) for arch in ARCHS for n in (1, 3)}
    h.equal(list(got), want, f"{design} has that digest on one thread and on three")

    short = ("--stimuli", 2, "--cycles", 100 if design == "gemm" else 1000, "--arch", ARCHS[0])
    h.agrees(f"{design} agrees with Icarus", *sized, *short, "--backend", "cpu,icarus")

h.agrees(
    "Clang builds every prelude",
    *("rv32", "--stimuli", 17, "--cycles", 3000, "--workload", "programs", "--backend", "cpu"),
    env={"CYCLEBENCH_CC": "clang"},
)

kernels = set()
for arch in ARCHS:
    h.succeed("build", "rv32", "--backend", "cpu", "--arch", arch, "--skip", "no", "--out", arch)
    kernels.add((h.TMP / arch / "kernel.c").read_text())
h.equal(len(kernels), 1, "the kernel's text is the same for every target")
h.succeed("build", "gemm", "--set=N=20", "--instances=flat", "--arch=portable", "--out", "gemm")
bodies = (h.TMP / "gemm/kernel.c").read_text().split("\nPARTITION(")[1:]
lengths = [body.count("\n") for body in bodies]
h.ok(len(lengths) > 4 and max(lengths) < 2000, "C functions have a bounded size", str(lengths))
h.done()
