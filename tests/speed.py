#!/usr/bin/env python3
"""The benchmark behind docs/performance.md. It is not a test: run it on a quiet machine.

    [NEWEST=path/to/another/verilator] tests/speed.py [ROUNDS [PART...]]

Times are of whole processes. The sides of a ratio take turns, so that both meet the same noise,
and each ratio is the median over the rounds. Digests must be equal.
"""

import json
import os
import random
import re
import shutil
import statistics
import sys
import time

import large_design

import harness as h

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
STIMULI = 1024
HEADLINE = {"picorv32": 10_000, "vexriscv": 10_000, "gemm": 2000}
OTHERS = [design for design in h.RTL_DESIGNS if design not in HEADLINE]
LONG = {
    "picorv32": 1_000_000,
    "vexriscv": 400_000,
    "rocket": 40_000,
    "rv32": 1_500_000,
    "gemm": 100_000,
}
ARRAYS = os.environ.get("ARRAYS", "conv2d gemm tiled sparse accelerator").split()
ARCHS = h.usable("cpu")
VERILATORS = {"Verilator": ("--backend=verilator",)}
if "NEWEST" in os.environ:
    VERILATORS["Newest"] = ({"CYCLEBENCH_VERILATOR": os.environ["NEWEST"]}, "--backend=verilator")
os.environ.update(h.OPENCL)


def timed(*args, **options):
    start = time.perf_counter()
    text = h.succeed("run", *args, "--json", "-", **options)
    return time.perf_counter() - start, json.loads(text)["digest"]


def take_turns(work, sides, rounds=ROUNDS):
    """For each side, its seconds in each round. A side is options, perhaps after an environment."""

    def run(side, *more):
        env, *options = side if side and isinstance(side[0], dict) else ({}, *side)
        return timed(*work, *options, *more, env=env)

    for side in sides:
        run(side, "--cycles", 1)
    results = [[run(side) for side in sides] for _ in range(rounds)]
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


def headline():
    """Over the fastest peer."""
    peers = {**VERILATORS, "CXXRTL": ("--backend=cxxrtl",)}
    header("One thread", "Design", "Cycles", *(f"{peer}, s" for peer in peers), *ARCHS)
    sides = [*peers.values(), *(("--arch", arch) for arch in ARCHS)]
    medians = []
    for design, cycles in HEADLINE.items():
        times = take_turns((design, "--stimuli", STIMULI, "--cycles", cycles, "--threads=1"), sides)
        fastest = min(times[: len(peers)], key=statistics.median)
        speedups = [ratios(fastest, own) for own in times[len(peers) :]]
        seconds = (f"{statistics.median(peer):.2f}" for peer in times[: len(peers)])
        row(design, cycles, *seconds, *map(spread, speedups))
        medians.append([statistics.median(values) for values in speedups])
    means = (f"{statistics.geometric_mean(column):.2f}x" for column in zip(*medians))
    row("geometric mean", "", *[""] * len(peers), *means)


def catalogue():
    """Each design runs for about three seconds of Verilator's time."""
    header("The other designs", "Design", "Cycles", *(f"{v}, s" for v in VERILATORS), "Ours")
    for design in OTHERS:
        work = (design, "--stimuli", STIMULI, "--threads=1")
        trial = h.record(*work, "--cycles=100", "--backend=verilator", timeout=3600)
        cycles = max(100, int(float(f"{300 / trial['metrics']['run_seconds']:.0e}")))
        *peers, ours = take_turns((*work, "--cycles", cycles), [*VERILATORS.values(), ()])
        seconds = (f"{statistics.median(peer):.2f}" for peer in peers)
        row(design, cycles, *seconds, spread(ratios(min(peers, key=statistics.median), ours)))


def tenfold():
    """Each of size, stimuli and cycles in turn. Builds are timed once."""
    header("Ten times the work", "Case", "Front end + compilation, s", "Run, s", "Growth", "MB")
    env = {"CYCLEBENCH_CACHE": h.TMP / "tenfold"}
    cases = [(100, STIMULI, 1000), (1000, STIMULI, 1000)]
    cases += [(100, 10 * STIMULI, 1000), (100, STIMULI, 10_000)]

    def run(units, stimuli, cycles):
        work = (h.TMP / f"tangle{units}.v", "--stimuli", stimuli, "--cycles", cycles)
        return h.record(*work, "--threads=1", env=env)["metrics"]

    for units in (100, 1000):
        h.write(f"tangle{units}.v", large_design.generate(units))
        run(units, STIMULI, 1)
    rounds = [[run(*case) for case in cases] for _ in range(ROUNDS)]
    seconds = [[metrics["run_seconds"] for metrics in side] for side in zip(*rounds)]
    for case, metrics, own in zip(cases, rounds[0], seconds):
        row(
            "{} units, {} stimuli of {} cycles".format(*case),
            f"{metrics['cold_frontend_seconds']:.1f} + {metrics['cold_compile_seconds']:.1f}",
            f"{statistics.median(own):.2f}",
            spread(ratios(own, seconds[0])),
            f"{metrics['peak_memory_bytes'] / 1e6:.1f}",
        )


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
            # The peer is not charged for the front end, which only cyclebench needs.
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


def one_stimulus():
    header(
        "One stimulus, one thread",
        "Design",
        "Cycles",
        "Verilator, ns",
        "Ours, ns",
        "Speedup",
        "`--skip no`",
    )
    sides = [("--backend", "verilator"), (), ("--skip", "no")]
    for design, cycles in LONG.items():
        peer, ours, plain = take_turns(
            (design, "--cycles", cycles, "--threads=1", "--instances=flat"), sides, 3 * ROUNDS
        )
        times = (f"{1e9 * statistics.median(side) / cycles:.0f}" for side in (peer, ours))
        row(
            design,
            cycles,
            *times,
            spread(ratios(peer, ours)),
            f"{statistics.median(ratios(peer, plain)):.2f}x",
        )


def two_at_once(work):
    """What two cores give here with no barrier: two processes against one, twice over."""
    alone = timed(*work, "--threads", 1)[0]
    return (
        2
        * alone
        / max(seconds for seconds, _ in h.in_parallel(lambda _: timed(*work, "--threads", 1), "12"))
    )


def teams():
    header(
        "Sharing a stimulus",
        "Design",
        "One thread, us",
        "Two threads",
        "Default",
        "Its threads",
        "Two processes",
    )
    tangles = {n: h.write(f"tangle{n}.v", large_design.generate(n)) for n in (100, 300)}
    for name, cycles, *work in (
        ("100 units", 50_000, tangles[100]),
        ("300 units", 15_000, tangles[300]),
        ("rocket, no skipping", 50_000, "rocket", "--skip=no"),
        ("rocket", 200_000, "rocket"),
        ("multicore, 32 cores", 50_000, "multicore", "--set=CORES=32", "--instances=flat"),
        ("counter", 20_000_000, "counter"),
    ):
        work += ["--cycles", cycles]
        sides = [("--threads", 1), (), *[("--threads", 2)] * (name != "counter")]
        one, default, *two = take_turns(work, sides, 3 * ROUNDS)
        row(
            name,
            f"{1e6 * statistics.median(one) / cycles:.3g}",
            *([spread(ratios(one, times)) for times in two] or [""]),
            spread(ratios(one, default)),
            h.record(*work)["backend"]["threads"],
            spread([two_at_once(work) for _ in range(ROUNDS)]),
        )


def cuts():
    """Nothing is run, so the compiler only makes an empty file."""
    header("24 partitions", "Design", "Operations", "Library", "Result")
    cc = h.write(
        "no-cc",
        '#!/bin/sh\nwhile [ $# -gt 1 ]; do [ "$1" = -o ] && : >"$2"; shift; done\n',
        executable=True,
    )
    package = (h.ROOT / "designs/rocket/design.yaml").read_text().split("  - rocket_soc.v")[0]
    largest = package.replace("LitexConfig", "LitexFull4QConfig").replace(
        "rocket_soc", "ExampleRocketSystem"
    )
    rocket = h.write("largest.yaml", f"{largest}clock: clock\nreset: reset\n")
    ring = "".join(f"tangle t{i}(clk, w[{i}], w[{i + 1}]);\n" for i in range(48))
    vast = "module top(input clk, input [31:0] x, output [31:0] y);\n"
    vast += f"wire [31:0] w [0:48]; assign w[0] = x, y = w[48];\n{ring}endmodule\n"
    vast = h.write("vast.v", large_design.generate(200) + vast)
    zoltan = {"CYCLEBENCH_PARTITIONER": h.SHARE / "zoltan"}
    for name, env, *work in (
        ("largest Rocket, no skipping", {}, rocket, "--skip=no"),
        ("largest Rocket, no skipping", zoltan, rocket, "--skip=no"),
        ("largest Rocket", {}, rocket),
        ("48 times 200 units", {}, vast, "--skip=no"),
    ):
        out = h.TMP / "cut"
        options = ("--stimuli=1", "--threads=24", "--batch=1", "--out", out)
        said = h.succeed("build", *work, *options, env={**env, "CYCLEBENCH_CC": cc}, timeout=3600)
        text = "".join(path.read_text() for path in out.glob("kernel*.c"))
        count = len(re.findall(r" = (?!._load)|_store\(", text))
        row(name, count, "Zoltan" if env else "Mt-KaHyPar", said.splitlines()[-1])


def array(design, elements):
    """The options for about that many processing elements."""
    if design == "gemm":
        return (design, f"--set=N={round(elements**0.5)}")
    units = elements // (4 if design in ("tiled", "accelerator") else 16)
    rows = 1 << (units.bit_length() - 1) // 2
    names = ("CHANNELS", "FILTERS") if design == "conv2d" else ("ROWS", "COLUMNS")
    sizes = (f"--set={names[0]}={rows}", f"--set={names[1]}={units // rows}")
    return (design, *sizes, *["--set=K=4"] * (design == "conv2d"))


def growth():
    header("Growth", "Design", "Elements", "Front end, s", "Compile, s", "Code, KB", "MB", "us")
    env = {"CYCLEBENCH_CACHE": h.TMP / "growth"}
    for design in ARRAYS:
        for elements in (128, 1024, 8192):
            work = (*array(design, elements), "--instances=lanes", "--threads=1")
            h.record(*work, "--cycles=1", env=env)
            m = h.record(*work, "--cycles=20000", env=env)["metrics"]
            figures = [m["cold_frontend_seconds"], m["cold_compile_seconds"], m["code_bytes"] / 1e3]
            figures += [m["peak_memory_bytes"] / 1e6, 1e6 / m["cycles_per_second"]]
            row(design, elements, *(f"{x:.2f}" for x in figures))


def arrays():
    """ARRAYS in the environment may name some. Verilator takes many minutes over each."""
    header("4,096 elements", "Design", "Builds, s", "Ratio", "us", "Speedup", "Two threads")
    h.record("counter", "--backend=verilator", "--cycles=1")  # Its library is not charged.
    for design in ARRAYS:
        work = array(design, 4096)
        cold = timed(*work, "--cycles=1", env={"CYCLEBENCH_CACHE": h.TMP / design})[0]
        first = h.record(*work, "--cycles=1000", "--backend=verilator", timeout=7200)["metrics"]
        cycles, built = round(2 * first["cycles_per_second"]), first["cold_compile_seconds"]
        sides = [("--backend=verilator",), ("--threads=1",), ("--threads=2",)]
        peer, one, two = take_turns((*work, "--cycles", cycles), sides)
        each = [f"{1e6 * statistics.median(times) / cycles:.1f}" for times in (peer, one)]
        builds = f"{built:.0f}, {cold:.1f}", f"{built / cold:.0f}x"
        row(design, *builds, ", ".join(each), spread(ratios(peer, one)), spread(ratios(one, two)))


PARTS = (headline, catalogue, tenfold, threads, starts, opencl, pipeline, one_stimulus, teams)
for part in (*PARTS, cuts, growth, arrays):
    if part.__name__ in (sys.argv[2:] or [part.__name__]):
        part()
