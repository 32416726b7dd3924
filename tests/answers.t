#!/usr/bin/env python3
"""The catalogue's designs compute what they claim to, judged by the models in models.py.

Agreement between simulators cannot show that: they would also agree on a broken design, or on one
that sits idle. So each check here also demands some least amount of work.
"""

import csv
import hashlib
import random

import harness as h
import models

# Cycles in which each core gives at least LEAST_ANSWERS answers, even of its slowest program.
SOC_CYCLES = {"rv32": 20_000, "vexriscv": 25_000, "picorv32": 60_000, "serv": 700_000}
LEAST_ANSWERS = 2

# Cores whose kernels are slow to build. The cycles are just enough for the seeds used here.
LARGE_SOC_CYCLES = {"ibex": 4_500, "rocket": 8_000}


def agree(got, want, name):
    """Checks two long lists, and reports only their first difference."""
    wrong = [f"item {i} is {g}, not {w}" for i, (g, w) in enumerate(zip(got, want)) if g != w]
    h.ok(got == want, name, wrong[0] if wrong else f"{len(got)} items, not {len(want)}")


def run_vectors(design, rows, *options):
    """Runs rows of inputs after one cycle of reset, and returns the outputs of those rows."""
    path = h.TMP / f"{design}.csv"
    with path.open("w", newline="") as file:
        table = csv.DictWriter(file, list({"rst": 0, **rows[0]}), lineterminator="\n")
        table.writeheader()
        for row in [{**rows[0], "rst": 1}, *rows]:
            table.writerow({name: hex(value) for name, value in {"rst": 0, **row}.items()})
    return h.outputs(design, "--vectors", str(path), *options)[1:]


def run_to_end(design, *options):
    """The outputs of each stimulus in its last cycle."""
    path = h.TMP / "final.csv"
    run = h.cyclebench("run", design, *options, "--final", str(path))
    if run.returncode != 0:
        raise RuntimeError(run.stderr)
    with path.open(newline="") as file:
        return [{name: int(text, 0) for name, text in row.items()} for row in csv.DictReader(file)]


def test_counter(rng):
    rows, want, count = [], [], 0
    for _ in range(300):
        enable, load = rng.random() < 0.8, rng.random() < 0.1
        value = rng.choice([rng.getrandbits(32), models.MASK - 2])
        rows.append({"enable": enable, "load": load, "value": value})
        want.append(count)
        count = value if load else (count + enable) & models.MASK
    got = [row["count"] for row in run_vectors("counter", rows)]
    agree(got, want, "counter loads, counts, holds and wraps")


def test_sha256(rng):
    # The lengths lie on both sides of those at which the padding needs another block.
    messages = [b"abc", *(rng.randbytes(n) for n in (0, 55, 56, 64, 119, 120, 1000))]
    rows = []

    def cycles(count, **inputs):
        """Inputs that are not given must not matter, so they are random."""
        widths = {"in_valid": 1, "in_word": 32, "in_last": 1, "out_ready": 1}
        for _ in range(count):
            rows.append({name: rng.getrandbits(bits) for name, bits in widths.items()} | inputs)

    for message in messages:
        blocks = models.sha256_blocks(message)
        for number, block in enumerate(blocks, 1):
            for i, word in enumerate(block, 1):
                last = {"in_last": number == len(blocks)} if i == 16 else {}
                cycles(rng.choice([0, 0, 1, 3]), in_valid=0)
                cycles(1, in_valid=1, in_word=word, **last)
            cycles(49)
        cycles(rng.randrange(3), out_ready=0)
        cycles(1, out_ready=1)

    trace = [given | got for given, got in zip(rows, run_vectors("sha256", rows))]
    agree(
        [row["in_word"] for row in trace if row["in_valid"] and row["in_ready"]],
        [word for text in messages for block in models.sha256_blocks(text) for word in block],
        "sha256 is ready for the words of the messages and no others",
    )
    agree(
        [f"{row['digest']:064x}" for row in trace if row["out_valid"] and row["out_ready"]],
        [hashlib.sha256(message).hexdigest() for message in messages],
        "sha256 gives hashlib's digests",
    )

    trace = h.outputs("sha256", "--cycles", "5000")
    digests = {row["digest"] for row in trace if row["out_valid"]}
    h.ok(len(digests) >= 10, "sha256 finishes messages under random inputs", f"{len(digests)}")


def test_gemm(rng, n):
    def matrix(low=-128, high=127):
        return [[rng.randint(low, high) for _ in range(n)] for _ in range(n)]

    pairs = [(matrix(-128, -128), matrix(-128, -128)), (matrix(127, 127), matrix(-128, -128))]
    pairs += [(matrix(), matrix()) for _ in range(8)]
    rows = [
        {"a": models.pack([row[k] for row in a], 8), "b": models.pack(b[k], 8)}
        for a, b in pairs
        for k in range(n)
    ]

    # The last three products are still inside the array when the run ends.
    c = [models.pack(row, 32) for a, b in pairs[:-3] for row in models.matrix_product(a, b)]
    want = [(t % n, 0, 0) for t in range(3 * n)] + [(t % n, 1, row) for t, row in enumerate(c)]
    trace = run_vectors("gemm", rows, "--set", f"N={n}")
    got = [(row["step"], row["c_valid"], row["c"]) for row in trace]
    agree(got, want, f"gemm multiplies {n} x {n} matrices back to back")


def expected_answers(soc, seed, task_id, count):
    """The first count answers. A SoC that gave too few will differ from this list."""
    firmware = models.Firmware(seed, m_extension=soc != "serv")
    return firmware.answers(task_id, max(count, LEAST_ANSWERS))


def check_ends(soc, rows, jobs, name):
    """Holds the last cycle of each stimulus to the answers of its job, a (seed, task_id)."""
    got = [(row["results"], row["result"], row["result_sum"]) for row in rows]
    want = []
    for row, (seed, task_id) in zip(rows, jobs, strict=True):
        answers = expected_answers(soc, seed, task_id, row["results"])
        want.append((len(answers), answers[-1], sum(answers) & models.MASK))
    agree(got, want, name)


def test_soc(soc, cycles, *settings):
    label = " ".join([soc, *settings])
    options = [*settings, "--cycles", str(cycles), "--stimuli", "8"]

    seed = 0xC0FFEE42
    drives = ["--workload", "random", "--drive", f"seed={seed:#x}", "--drive", "task_id=index"]
    rows = run_to_end(soc, *options, *drives)
    for task_id, program in enumerate(models.Firmware.PROGRAMS, 1):
        check_ends(soc, [rows[task_id]], [(seed, task_id)], f"{label} runs {program}")

    rows = run_to_end(soc, *options, "--drive", "seed=index")
    check_ends(soc, rows, [(k, 0) for k in range(8)], f"{label} runs all programs by default")


def test_multicore():
    """Two clusters, one of them not full."""
    trace = h.outputs("multicore", "--set", "CORES=6", "--drive", "seed=40", "--cycles", 9000)
    answers = [row for before, row in zip(trace, trace[1:]) if row["results"] > before["results"]]
    got = [[row["result"] for row in answers if row["result_core"] == k] for k in range(6)]
    want = [expected_answers("rv32", 40 + k, 0, len(got[k])) for k in range(6)]
    agree(got, want, "each core of multicore gives the answers of its own seed")
    h.refuses("... and there are at most 64", 2, "1_to_64", "run", "multicore", "--set", "CORES=65")


def test_workloads():
    for task_id, workload in enumerate(("programs", *models.Firmware.PROGRAMS)):
        rows = run_to_end("rv32", "--workload", workload, "--drive", "seed=index", "--stimuli", "8")
        jobs = [(k, task_id) for k in range(8)]
        check_ends("rv32", rows, jobs, f"the workload {workload} selects task {task_id}")


def test_reset(rng, soc, run_cycles, *options):
    """A job is whatever the inputs are during reset, and a second reset starts afresh."""
    # The second seed is the one that would start the random stream at 0.
    jobs = [(0x1234, 2), (0x9E3779B9, 4)]
    reset_cycles = 8
    rows = []
    for seed, task_id in jobs:
        rows += [{"seed": seed, "task_id": task_id, "rst": 1}] * reset_cycles
        for _ in range(run_cycles):
            rows.append({"seed": rng.getrandbits(32), "task_id": rng.getrandbits(3), "rst": 0})

    trace = run_vectors(soc, rows, "--workload", "random", *options)
    ends = [trace[reset_cycles + run_cycles - 1], trace[-1]]
    check_ends(soc, ends, jobs, f"{soc} takes a new job at each reset, and only then")


def test_large_soc(rng, soc, cycles):
    if h.IS_SANITIZED:
        h.skip(f"{soc} gives the models' answers", "it takes too long to build a second time")
        return
    test_soc(soc, cycles)
    # One stimulus would get a scalar kernel of its own; this reuses the one that was just built.
    test_reset(rng, soc, cycles, "--arch", h.usable("cpu")[0])


def main():
    rng = random.Random(1)
    test_counter(rng)
    test_sha256(rng)
    for n in (1, 2, 3) if h.IS_SANITIZED else (1, 2, 3, 16):
        test_gemm(rng, n)
    for soc, cycles in list(SOC_CYCLES.items())[: 1 if h.IS_SANITIZED else None]:
        test_soc(soc, cycles)
        test_reset(rng, soc, cycles // 5)
    for soc, cycles in LARGE_SOC_CYCLES.items():
        test_large_soc(rng, soc, cycles)
    test_soc("rv32", SOC_CYCLES["rv32"], "--set", "CONTENTION=1")
    test_multicore()
    test_workloads()
    h.done()


if __name__ == "__main__":
    main()
