#!/usr/bin/env python3
"""Suites, and `bench` on real cases: turns, skips, timeouts, digests, kills and a full disk."""

import collections
import json
import os
import random
import re
import resource
import sqlite3
import subprocess
import time

import harness as h
from records import exported

QUICK = ("--budget", 0, "--samples", 3)
h.write(
    "suites/inv.v",
    "module inv #(parameter W = 1) (input [W-1:0] a, output [W-1:0] y); assign y = ~a; endmodule",
)
SUITE = h.write(
    "suites/s.yaml",
    """baseline: reference
cycles: 100
backends: [cpu, reference, mql]
exclude: [{W: 3, backend: [mql, "ref*"]}]
matrix:
  - {design: inv.v, parameters: {W: [2, 3]}}
  - {design: counter, backend: reference, stimuli: 2, threads: [1, 2], drive: {load: 0}}
""",
)


def tests(result):
    return re.findall(r"^(ok|not ok) \d+ - (.*?)(: [\d.]+ .*| # SKIP.*)?$", result.stdout, re.M)


result = h.cyclebench("bench", SUITE, "--label", "a", *QUICK)
h.equal(
    sorted((verdict, name, "SKIP" in rest) for verdict, name, rest in tests(result)),
    [
        ("ok", "counter reference threads=1", False),
        ("ok", "counter reference threads=2", False),
        ("ok", "inv.v W=2 cpu", False),
        ("ok", "inv.v W=2 mql", True),
        ("ok", "inv.v W=2 reference", False),
        ("ok", "inv.v W=3 cpu", False),
    ],
    "the matrix, without what is excluded",
)
h.ok(
    result.returncode == 0 and "\n1..6\n" in result.stdout and "not run RTL" in result.stdout,
    "an absent backend is a skip, with its reason",
    h.describe(result),
)
records = exported()
order = [
    (
        r["design"]["name"],
        r["design"]["parameters"].get("W"),
        r["backend"]["name"],
        r["backend"]["threads"],
    )
    for r in records
]
h.ok(
    len(order) == 15 and order[:5] == order[9:4:-1] == order[10:] and len(set(order)) == 5,
    "cases take turns, forwards and backwards",
    str(order),
)
h.equal(records[-1]["workload"]["inputs"]["load"], "0x0", "other keys are options")

first = records[0]
ALWAYS = """frontend_seconds compile_seconds cold_frontend_seconds cold_compile_seconds run_seconds
cycles_per_second stimulus_cycles_per_second code_bytes peak_memory_bytes cpu_seconds
cpu_utilization_percent process_seconds""".split()
h.equal([name for name in ALWAYS if not first["metrics"].get(name, 0) > 0], [], "the metrics")
h.ok(
    not {"transfer_seconds", "device_busy_seconds"} & set(first["metrics"]),
    "what is not measured is absent",
)
h.equal(
    (len(records[-1]["backend"]["thread_busy_seconds"]), first["machine"]["cores"]),
    (2, len(os.sched_getaffinity(0))),
    "each thread's busy time, and the whole machine's cores",
)
hashes = [
    h.record(path, "--cycles", 1, "--backend", "reference")["design"]["hash"]
    for path in (
        h.write("copy/inv.v", (h.TMP / "suites/inv.v").read_text()),
        h.write("other/inv.v", "module inv(input a, output y); assign y = a; endmodule"),
    )
]
h.ok(
    hashes[0] == first["design"]["hash"] != hashes[1],
    "a design is known by its text, not its place",
)

ONE = ("--filter", "W=2", "--filter", "backend=cpu")
h.succeed("bench", SUITE, "--label", "b", *ONE, "--budget", 60, "--precision", 1000)
h.equal(len(exported("--label", "b")), 30, "filters; sampling ends when the interval is tight")
h.succeed("bench", SUITE, "--label", "c", *ONE, "--budget", 0.5, "--precision", 0, "--samples", 1)
spent = [r["metrics"]["process_seconds"] for r in exported("--label", "c")]
h.ok(sum(spent[:-1]) < 0.5 <= sum(spent) + 1e-4, "... or when the budget ends", str(spent))


def program(name, before="", after=""):
    """Another build of cyclebench, as a script around this one."""
    return h.write(
        name,
        f'#!/bin/bash\nset -o pipefail\n{before}\n"{h.PROGRAM}" "$@" {after}\n',
        executable=True,
    )


def bench_with(path, *options):
    return h.cyclebench(
        "bench",
        SUITE,
        "--label",
        "x",
        f"--program=x={path}",
        "--store",
        "x.db",
        "--filter",
        "W=2",
        *QUICK,
        *options,
    )


bench_with(
    program("pinned", "grep Cpus_allowed_list /proc/self/status >>cpus"), "--filter", "backend=cpu"
)
cpus = [line.split()[1] for line in (h.TMP / "cpus").read_text().splitlines()]
h.ok(
    len(cpus) == 4 and len(set(cpus[1:])) == 1 and cpus[1].isdigit(),
    "samples are pinned to one core",
    str(cpus),
)
for name, path, text, options in [
    (
        "a hang",
        program("hangs", "[[ $* == *=cpu* ]] && exec sleep 600"),
        "timed out after 5 s",
        ("--timeout", 5),
    ),
    (
        "a crash",
        program("crashes", "[[ $* == *=cpu* ]] && kill -SEGV $$"),
        "Segmentation fault",
        (),
    ),
    ("a broken compiler", program("nocc", "export CYCLEBENCH_CC=false"), "false failed", ()),
    (
        "another digest",
        program(
            "wrong",
            '[[ $* == *=cpu* ]] || exec "' + h.PROGRAM + '" "$@"',
            '| sed \'s/"digest": "0x..../"digest": "0x1234/\'',
        ),
        "the digest is 0x1234",
        (),
    ),
]:
    result = bench_with(path, *options)
    verdicts = {name: verdict for verdict, name, _ in tests(result)}
    h.ok(
        result.returncode == 1
        and text in result.stdout
        and "speedup over" not in result.stdout
        and (verdicts["inv.v W=2 cpu"], verdicts["inv.v W=2 reference"]) == ("not ok", "ok"),
        f"{name} fails its own case, and shows no speedup",
        h.describe(result),
    )
h.refuses(
    "nothing to run",
    3,
    "no case can run",
    "bench",
    SUITE,
    "--label",
    "x",
    "--filter",
    "backend=mql",
)

slow = program("slow", after='| sed \'s/"run_seconds": .*/"run_seconds": 99,/\'')
result = h.cyclebench(
    "compare",
    "old",
    "new",
    "--suite",
    SUITE,
    *ONE,
    f"--program=new={slow}",
    "--budget",
    0,
    "--samples",
    8,
)
labels = [r["label"] for r in exported("--label", "old", "--label", "new")]
h.ok(
    result.returncode == 1
    and "REGRESSION" in result.stdout
    and "interleaved" in result.stdout
    and labels == ["old", "new", "new", "old"] * 4,
    "compare interleaves two builds",
    h.describe(result),
)


def long_run(store, label="k", samples=30):
    return h.command(
        "bench",
        SUITE,
        "--label",
        label,
        "--store",
        store,
        "--filter",
        "W=2",
        "--budget",
        0,
        "--samples",
        samples,
    )


def stored(store):
    """The store's records, if it is sound."""
    with sqlite3.connect(h.TMP / store, timeout=60) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        has_table = db.execute("SELECT 1 FROM sqlite_master WHERE name = 'records'").fetchall()
        return (
            [row[0] for row in db.execute("SELECT json FROM records ORDER BY rowid")]
            if has_table
            else []
        )


def counts(store):
    records = map(json.loads, stored(store))
    return sorted(
        collections.Counter(
            (r["label"], r["bench"]["run"], r["backend"]["name"]) for r in records
        ).values()
    )


# The count of samples is in the file, so that no run can end before it is killed.
ENDLESS = h.write(
    "suites/k.yaml",
    "design: inv.v\nbackend: [cpu, reference]\ncycles: 100\nbudget: 0\nsamples: 99999",
)
KILLED = h.command("bench", ENDLESS, "--label", "k", "--store", "k.db")
generator, seen, are_kept = random.Random(1), [], True
for _ in range(8):
    process = subprocess.Popen(
        KILLED, cwd=h.TMP, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while len(stored("k.db")) == len(seen) and process.poll() is None:
        time.sleep(0.01)
    time.sleep(generator.uniform(0, 0.02))
    process.kill()
    process.wait()
    are_kept &= stored("k.db")[: len(seen)] == seen
    seen = stored("k.db")
ENDLESS.write_text(ENDLESS.read_text().replace("99999", str(len(seen))))
said = subprocess.run(KILLED, cwd=h.TMP, capture_output=True, text=True, check=True).stdout
h.ok(are_kept and stored("k.db")[: len(seen)] == seen, "kill -9 loses no record")
h.ok(
    f"resuming a run that has {len(seen)} samples" in said and counts("k.db") == [len(seen)] * 2,
    "the same command resumes",
    f"{said}{counts('k.db')}",
)

commands = [long_run("two.db", label, 15) for label in "ppq"]
processes = [
    subprocess.Popen(words, cwd=h.TMP, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    for words in commands
]
h.equal(
    ([process.wait() for process in processes], counts("two.db")),
    ([0] * 3, [15] * 6),
    "runs share a store",
)

# A limit on the size of files stands in for a full disk, which would take privileges to make.
full = subprocess.run(
    long_run("full.db"),
    cwd=h.TMP,
    capture_output=True,
    text=True,
    check=False,
    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000)),
)
seen = stored("full.db")
h.ok(
    full.returncode == 3 and "full.db" in full.stderr and len(seen) > 5,
    "a full disk stops the run",
    h.describe(full),
)
subprocess.run(long_run("full.db"), cwd=h.TMP, capture_output=True, check=True)
h.ok(stored("full.db")[: len(seen)] == seen and counts("full.db") == [30, 30], "... which resumes")

for name, text, message in [
    (
        "a misspelt key",
        "design: counter\nbudjet: 1",
        "t.yaml:2: unknown key 'budjet'; did you mean 'budget'",
    ),
    (
        "an unknown design",
        "design:\n  - counter\n  - countr",
        "t.yaml:3: 'countr' is neither a file nor in the catalogue",
    ),
    (
        "an unknown backend",
        "design: counter\nbackend: [cpu, gpu]",
        "t.yaml:2: there is no backend 'gpu'",
    ),
    (
        "an unknown baseline",
        "design: counter\nbaseline: verilater",
        "t.yaml:2: there is no backend",
    ),
    ("a bad count", "design: counter\nstimuli: [1, 0]", "t.yaml:2: stimuli: '0' needs"),
    ("no design", "matrix:\n  - stimuli: 1", "t.yaml:2: a case needs a `design`"),
    ("an empty axis", "design: counter\nthreads: []", "t.yaml:2: 'threads' has no values"),
    (
        "a rule for no key",
        "design: counter\nexclude: {thraeds: 2}",
        "t.yaml:2: no case has a 'thraeds'",
    ),
    ("a result file", "design: counter\noutputs: o.csv", "t.yaml:2: unknown key 'outputs'"),
    (
        "too many cases",
        f"design: counter\nseed: {list(range(999))}\ncycles: {list(range(1, 999))}",
        "more than 10000 cases",
    ),
]:
    h.refuses(name, 2, message, "bench", h.write("t.yaml", text), "--label", "x")
h.refuses("no label", 2, "--label", "bench", SUITE)
h.refuses(
    "a filter that leaves nothing",
    2,
    "no case is left",
    "bench",
    SUITE,
    "--label=x",
    "--filter=W=9",
)
h.refuses("an unknown suite", 2, "did you mean 'smoke'", "bench", "smok", "--label=x")
listing = h.succeed("list")
h.ok(
    all(f"  {name} " in listing for name in ("smoke", "regression", "procurement")),
    "the shipped suites read",
    listing,
)
h.done()
