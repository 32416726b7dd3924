#!/usr/bin/env python3
"""The benchmark behind docs/performance.md. It is not a test: run it on a quiet machine.

    tests/speed.py [ROUNDS [PART...]]

Times are of whole processes. The sides of a ratio take turns, so that both meet the same noise,
and each ratio is the median over the rounds. Digests must be equal.
"""

import json
import os
import random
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
os.environ.update(h.OPENCL)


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


def opencl():
    header("OpenCL on one core, over Verilator", "Design", "Cycles", "vector", "scalar")
    sides = [
        ("--backend", "verilator"),
        *(("--backend", "opencl", "--arch", arch) for arch in ("vector", "scalar")),
    ]
    medians = []
    for design, cycles in HEADLINE.items():
        peer, *ours = take_turns(
            (design, "--stimuli", STIMULI, "--cycles", cycles, "--threads", 1), sides
        )
        row(design, cycles, *(spread(ratios(peer, times)) for times in ours))
        medians.append([statistics.median(ratios(peer, times)) for times in ours])
    row(
        "geometric mean",
        "",
        *(f"{statistics.geometric_mean(column):.2f}x" for column in zip(*medians)),
    )


def pipeline():
    """The device has one core, and the host the other."""
    header(
        "sha256 from files", "Pipeline", "Run, s", "Host, s", "Device, s", "Overlap, s", "Speedup"
    )
    source, widths = random.Random(1), {"in_valid": 1, "in_word": 32, "in_last": 1, "out_ready": 1}
    for k in range(STIMULI):
        rows = (",".join(str(source.getrandbits(n)) for n in widths.values()) for _ in range(4000))
        h.write(f"tables/{k}.csv", "\n".join((",".join(widths), *rows)))
    work = ("sha256", "--vectors", "tables", "--backend", "opencl", "--threads", 1)
    rounds = [
        [h.record(*work, "--pipeline", mode) for mode in ("no", "yes")] for _ in range(ROUNDS)
    ]
    if len({record["digest"] for pair in rounds for record in pair}) != 1:
        sys.exit("the pipeline changes the digest")
    seconds = [[record["metrics"]["run_seconds"] for record in side] for side in zip(*rounds)]
    for mode, side, own in zip(("no", "yes"), zip(*rounds), seconds):
        keys = ("run_seconds", "host_busy_seconds", "device_busy_seconds", "overlap_seconds")
        medians = (statistics.median(record["metrics"][key] for record in side) for key in keys)
        row(mode, *(f"{x:.3f}" for x in medians), spread(ratios(seconds[0], own)))


for part in (against_verilator, threads, starts, opencl, pipeline):
    if part.__name__ in (sys.argv[2:] or [part.__name__]):
        part()
