#!/usr/bin/env python3
"""How often `compare` is wrong on this machine. It is not a test: it takes a quarter of an hour.

    tests/alarms.py [TIMES]

The slow build is this one with a compiler that makes each call of a kernel last a tenth longer.
"""

import sys

import harness as h

TIMES = int(sys.argv[1]) if len(sys.argv) > 1 else 20
h.write(
    "slow.h",
    """#include <stdint.h>
uint64_t real_step(void *, void *, void *, const void *, uint64_t);
__attribute__((visibility("default")))
uint64_t cyclebench_step(void *a, void *b, void *c, const void *d, uint64_t cycles)
{
    uint64_t start = __builtin_ia32_rdtsc(), done = real_step(a, b, c, d, cycles);
    for (uint64_t end = __builtin_ia32_rdtsc(); __builtin_ia32_rdtsc() < end + (end - start) / 10;)
        ;
    return done;
}
""",
)
compiler = h.write(
    "slow-cc",
    f"""#!/bin/sh
[ "$1" = -shared ] && exec cc "$@" -fPIC -O1 -x c {h.TMP}/slow.h
exec cc -Dcyclebench_step=real_step "$@"
""",
    executable=True,
)
for name, setting in (("same", "cc"), ("slow", compiler)):
    h.write(name, f'#!/bin/sh\nCYCLEBENCH_CC={setting} exec "{h.PROGRAM}" "$@"\n', executable=True)
SUITE = h.write(
    "suite.yaml", "design: rv32\nstimuli: [1, 32]\ncycles: 10000\nthreads: 1\nbudget: 3\n"
)


def interleaved(n, new):
    programs = (f"--program=a{n}={h.TMP}/same", f"--program=b{n}={h.TMP}/{new}")
    return h.cyclebench(
        "compare", f"a{n}", f"b{n}", "--suite", SUITE, *programs, "--store", f"{new}.db"
    )


def separate(n, new):
    for label, build in ((f"c{n}", "same"), (f"d{n}", new)):
        h.succeed(
            "bench",
            SUITE,
            "--label",
            label,
            f"--program={label}={h.TMP}/{build}",
            "--store",
            f"{new}.db",
        )
    return h.cyclebench("compare", f"c{n}", f"d{n}", "--store", f"{new}.db")


for method in (interleaved, separate):
    for new in ("same", "slow"):
        results = [method(n, new) for n in range(TIMES)]
        if any(result.returncode > 1 for result in results):
            sys.exit("".join(map(h.describe, results)))
        print("".join(result.stdout for result in results), file=sys.stderr)
        alarms = sum(result.returncode for result in results)
        print(f"{method.__name__}, {new} code: {alarms} alarms in {TIMES}", flush=True)
