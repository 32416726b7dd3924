#!/usr/bin/env python3
"""Random designs agree with Icarus in every cycle: on the reference, and on one instruction set of
the cpu backend. Instruction sets and front ends are taken in turn.

    tests/random.t [COUNT [FIRST_SEED]]
"""

import sys

import harness as h
import random_design

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 8 if h.IS_SANITIZED else 32
FIRST = int(sys.argv[2]) if len(sys.argv) > 2 else 0
ARCHS = h.usable("cpu")
READERS = [("v", {}), ("v", {"CYCLEBENCH_YOSYS": h.CURRENT_YOSYS}), ("v", {}), ("sv", {})]


def check(seed):
    arch = ARCHS[seed % len(ARCHS)]
    suffix, env = READERS[seed // len(ARCHS) % len(READERS)]
    path = h.write(f"design{seed}.{suffix}", random_design.generate(seed))
    result = h.cyclebench(
        *("check", path, *random_design.options(seed), "--seed", seed),
        *("--stimuli", 3, "--cycles", 80, "--threads", 1),
        *("--against", "icarus", "--backend", "reference,cpu", "--arch", arch),
        # A division keeps its whole partition from the assembler.
        *(["--partition", 150] if seed % 8 == 0 else []),
        env=env,
    )
    reader = "slang" if suffix == "sv" else "the current Yosys" if env else "the installed Yosys"
    return seed, f"{arch}, through {reader}", result


for seed, arch, result in h.in_parallel(check, range(FIRST, FIRST + COUNT)):
    passed = result.returncode == 0 and result.stdout.count(" agrees with icarus") == 2
    h.ok(passed, f"`tests/random_design.py {seed}` on {arch}", h.describe(result))
h.done()
