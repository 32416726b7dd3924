#!/usr/bin/env python3
"""Random designs agree with Icarus in every cycle.

    tests/random.t [COUNT [FIRST_SEED]]

Those of random_design.py run on the reference and on the cpu backend, whose instruction sets are
taken in turn. Twice as many of random_procedural.py run on one or the other, with the forms that
this Icarus has. long/agree.py is the long run, and shrinks a design.
"""

import functools
import sys

import harness as h
import random_design
import random_procedural
import simulators
from long import agree

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 8 if h.IS_SANITIZED else 32
FIRST = int(sys.argv[2]) if len(sys.argv) > 2 else 0
ARCHS = h.usable("cpu")
ICARUS = simulators.icarus_version()


def check(seed):
    arch, suffix = ARCHS[seed % len(ARCHS)], ("v", "sv")[seed // len(ARCHS) % 2]
    path = h.write(f"design{seed}.{suffix}", random_design.generate(seed))
    result = h.cyclebench(
        *("check", path, *random_design.options(seed), "--seed", seed),
        *("--stimuli", 3, "--cycles", 80, "--threads", 1),
        *("--against", "icarus", "--backend", "reference,cpu", "--arch", arch),
        # A long division keeps its whole partition from the assembler.
        *(["--partition", 150] if seed % 8 == 0 else []),
    )
    return seed, f"{arch}, as .{suffix}", result


def check_procedural(seed):
    backend, folder = "reference" if seed % 8 else "cpu", h.TMP / f"procedural{seed}"
    folder.mkdir()
    text, subject = random_procedural.generate(seed, ICARUS), functools.partial(agree.run, backend)
    return seed, backend, agree.judge(seed, text, subject, folder)


for seed, arch, result in h.in_parallel(check, range(FIRST, FIRST + COUNT)):
    passed = result.returncode == 0 and result.stdout.count(" agrees with icarus") == 2
    h.ok(passed, f"`tests/random_design.py {seed}` on {arch}", h.describe(result))
for seed, backend, verdict in h.in_parallel(check_procedural, range(FIRST, FIRST + 2 * COUNT)):
    name = f"`tests/random_procedural.py {seed} {ICARUS}` on {backend}"
    h.ok(not verdict.kind, name, "\n".join(verdict))
if ICARUS < 13:
    h.skip("random structs, packed arrays, casts and void functions", "they need Icarus 13")
h.done()
