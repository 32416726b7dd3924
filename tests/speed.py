#!/usr/bin/env python3
"""The benchmark behind docs/performance.md. It is not a test: run it on a quiet machine.

    tests/speed.py [ROUNDS]

Times are of whole processes. The sides of a ratio take turns, so that both meet the same noise,
and each ratio is the median over the rounds. Digests must be equal.
"""

import json
import shutil
import statistics
import sys
import time

import harness as h

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
STIMULI = 1024
HEADLINE = {"picorv32": 10_000, "vexriscv": 10_000, "gemm": 2000}
OTHERS = {"rv32": 10_000, "serv": 10_000, "sha256": 10_000, "counter": 50_000}
ARCHS = h.usable("cpu")


def timed(*args, **options):
    start = time.perf_counter()
    text = h.succeed("run", *args, "--json", "-", **options)
    return time.perf_counter() - start, json.loads(text)["digest"]


def take_turns(work, sides, rounds=ROUNDS):
    """For each side, its seconds in each round."""
    for side in sides:
        timed(*work, *side, "--cycles", 1)
    results = [[timed(*work, *side) for side in sides] for _ in range(rounds)]
    if len({digest for row in results for _, digest in row}) != 1:
        sys.exit(f"the digests differ on {work}")
    return [[row[i][0] for row in results] for i in range(len(sides))]


def ratios(slow, fast):
    return [x / y for x, y in zip(slow, fast)]


def spread(values):
    return f"{statistics.median(values):.2f}x ({min(values):.1f} to {max(values):.1f})"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(title, *cells):
    print(f"\n{title}\n")
    row(*cells)
    row(*["---"] * len(cells))


def against_verilator():
    header("One thread", "Design", "Cycles", "Verilator, s", f"{ARCHS[0]}, s", *ARCHS)
    sides = [("--backend", "verilator"), *(("--arch", arch) for arch in ARCHS)]
    headline = []
    for design, cycles in {**HEADLINE, **OTHERS}.items():
        work = (design, "--stimuli", STIMULI, "--cycles", cycles, "--threads", 1)
        peer, *ours = take_turns(work, sides, ROUNDS if design in HEADLINE else 3)
        speedups = [ratios(peer, times) for times in ours]
        medians = [statistics.median(values) for values in speedups]
        seconds = [f"{statistics.median(times):.2f}" for times in (peer, ours[0])]
        row(design, cycles, *seconds, spread(speedups[0]), *(f"{x:.2f}x" for x in medians[1:]))
        if design in HEADLINE:
            headline.append(medians)
        if design == list(HEADLINE)[-1]:
            means = [f"{statistics.geometric_mean(column):.2f}x" for column in zip(*headline)]
            row("geometric mean of these three", "", "", "", *means)


def threads():
    header("Two threads over one", "Design", "Cycles", "Speedup")
    for design, cycles in HEADLINE.items():
        work = (design, "--stimuli", STIMULI, "--cycles", 4 * cycles)
        one, two = take_turns(work, [("--threads", 1), ("--threads", 2)], 2 * ROUNDS + 1)
        row(design, 4 * cycles, spread(ratios(one, two)))


def starts():
    header("Starting vexriscv", "Backend", "Cold, s", "Warm, ms")
    cache = h.TMP / "cache"
    env = {"CYCLEBENCH_CACHE": cache}
    timed("vexriscv", "--cycles", 1, "--backend", "reference", env=env)
    for backend in ("cpu", "verilator"):
        work = ("vexriscv", "--stimuli", 2, "--cycles", 1, "--backend", backend)
        cold = []
        for _ in range(3):
            # The peer is not charged for Yosys, which only cyclebench needs.
            for kind in ("designs", "cpu") if backend == "cpu" else ("verilator",):
                shutil.rmtree(cache / kind, ignore_errors=True)
            cold.append(timed(*work, env=env)[0])
        warm = [1000 * timed(*work, env=env)[0] for _ in range(21)]
        row(backend, f"{statistics.median(cold):.1f}", f"{statistics.median(warm):.0f}")


against_verilator()
threads()
starts()
