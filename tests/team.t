#!/usr/bin/env python3
"""Threads that share one stimulus, and batches of cycles, change no result.

tests/team.t all      every catalogue design, more random ones, and more counts of threads
"""

import csv
import itertools
import json
import os
import pathlib
import random
import re
import subprocess
import sys

import large_design

import harness as h
import random_design
from records import store

IS_ALL = sys.argv[1:] == ["all"]
BUILD = pathlib.Path(h.PROGRAM).parent
WIDEST = h.usable("cpu")[0]


def same(case):
    """A count of cycles that no batch divides, and a reset that ends inside one."""
    name, work, forms = case
    work = (*work, "--cycles", 1201 if IS_ALL else 301)
    want = h.digest(*work, "--backend", "reference")
    got = {
        form: h.digest(*work, "--threads", form[0], "--batch", form[1], *form[2:]) for form in forms
    }
    return all(digest == want for digest in got.values()), f"{name}: {forms}", f"{want} {got}"


def cases():
    if IS_ALL:
        for design in h.RTL_DESIGNS:
            batches = (1, 1, 2) if design == "rocket" else (1, 3, 2, 4)
            yield design, (design,), list(zip((24, 2, 7, 1), batches))
    else:
        yield "rv32", ("rv32",), [(24, 1), (2, 4), (3, 2, "--skip=no", "--weighted=no")]
        yield "gemm", ("gemm", "--set=N=3"), [(1, 3), (3, 3, "--arch", WIDEST)]
    every = list(itertools.product(range(1, 25), range(1, 5)))
    few = [(2, 1), (3, 2), (5, 3), (2, 4), (1, 2), (8, 1)]
    for seed in range(96 if IS_ALL else 3 if h.IS_SANITIZED else 6):
        work = (h.write(f"{seed}.v", random_design.generate(seed)), *random_design.options(seed))
        yield f"`tests/random_design.py {seed}`", work, [(every if IS_ALL else few)[seed]]


for outcome in h.in_parallel(same, cases()):
    h.ok(*outcome)
if IS_ALL:
    h.done()

# One memory's ports end up with several threads, and two writes often meet in one word.
PORTS = """module m(input clk, input [1:0] a, b, input [7:0] x, output reg [7:0] n, p, q);
  reg [7:0] words [0:3];
  reg [7:0] u = 0, v = 0;
  always @(posedge clk) begin
    n <= n + 1; p <= u; q <= v;
    u <= words[a] * x + 1;
    v <= words[b] * n + 2;
    words[a] <= x ^ u;
    if (x[0]) words[b][3:0] <= v[3:0];
    if (n % 5 == 2) $display("%d %d", n, u);
    if (n == 41) $finish;
  end
endmodule
"""
r = random.Random(1)
rows = [f"{r.randrange(4)},{r.randrange(4)},{r.randrange(256)}" for _ in range(50)]
work = (h.write("m.v", PORTS), "--image", f"words={h.write('w.hex', '11 22 33 44')}")
work += ("--vectors", h.write("in.csv", "\n".join(["a,b,x", *rows])))


def everything(*options):
    name = "".join(map(str, options))
    files = ("--outputs", f"{name}.csv", "--log", f"{name}.log")
    record = h.record(*work, *options, *files)
    texts = [(h.TMP / file).read_text() for file in files[1::2]]
    return record["digest"], record["metrics"]["stimulus_cycles"], *texts


want = everything("--backend=reference")
h.equal(want[1], 42, "the design with tasks ends early")
for form in [(12, 1), (3, 4), (1, 4)]:
    got = everything(f"--threads={form[0]}", f"--batch={form[1]}")
    h.equal(got, want, f"tables, images, outputs, text and $finish with {form}")
many = (work[0], "--stimuli", 19, "--until", "p=1", "--batch", 3, "--arch", WIDEST)
h.agrees("lanes that end in different cycles of a batch", *many, "--backend", "cpu")
rows = [f"1,0,0,{i + (i == 3001)}" for i in range(3005)]
table = h.write("count.csv", "\n".join(["enable,load,value,count", *rows]))
count = ("run", "counter", "--drive", "rst=0", "--vectors", table, "--batch", 4)
h.refuses("an expected output is held to its own cycle", 1, "count.csv:3003", *count)

TANGLE = (h.write("tangle.v", large_design.generate(12)), "--cycles", 5000)
record = h.record(*TANGLE, "--threads", 3, "--batch", 1)
metrics, backend = record["metrics"], record["backend"]
h.ok(h.fits(record, "record.schema.json") and backend["threads"] == 3, "the record", record)
h.ok(
    metrics["replication_percent"] < 5
    and metrics["imbalance_after_percent"] < 5
    and all(f"imbalance_{when}_percent" in metrics for when in ("before", "measured")),
    "a design with loose ties is cut at them, and evenly",
    metrics,
)
phases = [backend[f"thread_{phase}_seconds"] for phase in ("evaluate", "wait", "update")]
h.ok(
    all(len(times) == 3 for times in phases)
    and all(
        0 < min(own[::2]) and sum(own) <= metrics["run_seconds"] + 1e-6 for own in zip(*phases)
    ),
    "each thread's times are a part of the run",
    backend,
)
again = {h.record(*TANGLE, "--threads", 3, "--batch", 1)["metrics"]["run_seconds"] for _ in "123"}
h.ok(len(again) > 1, "the time is the clock's, not the cost model's", str(again))
h.succeed("report", *store([{**record, "label": "l"}]), "--out", "out")
with (h.TMP / "out/timeline.csv").open() as file:
    shown = [float(row["evaluate, us"]) for row in csv.DictReader(file)]
h.ok(
    len(shown) == 3
    and all(abs(us / (1e6 * s / 5000) - 1) < 0.01 for us, s in zip(shown, phases[0]))
    and "thread 2" in (h.TMP / "out/timeline.svg").read_text().replace("\u200b", ""),
    "the report draws the timeline",
    shown,
)

if (BUILD / "share/cyclebench/zoltan").exists():
    env = {"CYCLEBENCH_PARTITIONER": BUILD / "share/cyclebench/zoltan"}
    env["LSAN_OPTIONS"] = "detect_leaks=0"  # MPI leaks from plug-ins that it has unloaded.
    other = h.record(*TANGLE, "--threads", 3, "--batch", 1, env=env)
    h.ok(
        other["digest"] == record["digest"] and other["metrics"]["replication_percent"] < 5,
        "Zoltan cuts it as well",
        other,
    )
else:
    h.skip("Zoltan", "it was not there when cyclebench was built")
DEALS = '#!/bin/sh\nread -r _ vertices _ <"$1"\nseq "$vertices" | awk \'{ print %s }\'\n'
env = {"CYCLEBENCH_PARTITIONER": h.write("lopsided", DEALS % "$1 < 5", executable=True)}
other = h.record(*TANGLE, "--threads", 2, "--batch", 1, env=env)["metrics"]
h.ok(
    other["imbalance_unrefined_percent"] > 50 and other["imbalance_after_percent"] < 5,
    "refinement balances what a partitioner has not",
    {name: value for name, value in other.items() if "percent" in name},
)
env = {"CYCLEBENCH_PARTITIONER": h.write("wrong", DEALS % "7", executable=True)}
h.refuses("a wrong partitioner", 3, "one of 2 parts", "run", *TANGLE, "--threads", 2, env=env)
h.refuses("too long a batch", 2, "from 1 to 4", "run", "counter", "--batch", 5)

estimate = h.record(*TANGLE, "--threads", 3, "--batch", 1, "--device", "estimated")
h.ok(
    (estimate["basis"], estimate["digest"]) == ("estimated", record["digest"])
    and "thread_wait_seconds" not in estimate["backend"],
    "an estimate says so, and has the real digest",
    estimate,
)
estimated = ("run", "counter", "--device", "estimated", "--stimuli", 2)
h.refuses("... of one stimulus only", 2, "one stimulus", *estimated)
h.equal(h.record("counter")["backend"]["threads"], 1, "a small design gets one thread")

env = {"CYCLEBENCH_CACHE": h.TMP / "cache"}
h.write("small.yaml", f"sources: {h.write('small.v', large_design.generate(4))}\n")
said = h.succeed("fit", "small.yaml", env=env)
prices = pathlib.Path(re.search("Saved in (.*)", said)[1])
h.ok("over 9 partitions" in said and "\nload " in prices.read_text(), "fit saves its prices", said)
if len(os.sched_getaffinity(0)) < 2:
    h.skip("the choice of threads", "there is one core")
else:
    prices.write_text("word 1000\n")
    chosen = h.record("small.yaml", env=env)
    h.ok(chosen["backend"]["threads"] > 1, "with dear operations, the model takes threads", chosen)
    usual = h.record("small.yaml", "--tuned", "no", env=env)
    h.equal(usual["backend"]["threads"], 1, "... unless the prices are switched off")

    # This takes the second thread away as a busy machine would, at a known moment.
    stall = h.write(
        "stall.c",
        "#include <stdint.h>\n#include <unistd.h>\n"
        "void real_half(void *, void *, void *, const void *, uint32_t);\n"
        '__attribute__((visibility("default")))\n'
        "void cyclebench_half_1(void *a, void *b, void *c, const void *d, uint32_t is_late)\n"
        "{ static int n; if (++n == 1001) usleep(100000); real_half(a, b, c, d, is_late); }\n",
    )
    script = f'#!/bin/sh\n[ "$1" = -shared ] && exec cc "$@" -fPIC {stall}\n'
    script += 'exec cc -Dcyclebench_half_1=real_half "$@"\n'
    env["CYCLEBENCH_CC"] = h.write("stalling-cc", script, executable=True)
    stalled = h.record("small.yaml", env=env)
    h.ok(
        stalled["metrics"]["alone_percent"] > 0 and stalled["digest"] == usual["digest"],
        "when a thread is slow to come, the leader goes on alone",
        stalled,
    )

if not (BUILD / "tests/cyclebench-tsan").exists():
    h.skip("ThreadSanitizer", "this build has other sanitizers")
    h.done()
cc = h.write("tsan-cc", '#!/bin/sh\nexec cc -fsanitize=thread "$@"\n', executable=True)
deal = h.write("deal", DEALS % "$1 % '\"$2\"'", executable=True)
env = {**os.environ, "CYCLEBENCH_CC": str(cc), "CYCLEBENCH_PARTITIONER": str(deal)}
ROLLED = (*h.ROOT.glob("designs/gemm/*.v"), "--reset=rst", "--arch=scalar", "--cycles=200")
for threads, options in ((2, (*work[:3], "--batch=1")), (5, (*work, "--batch=1")), (3, ROLLED)):
    # Its shadow memory does not fit with the widest randomisation of addresses.
    words = ["setarch", "-R", BUILD / "tests/cyclebench-tsan", "run", *options, "--json", "-"]
    words += [f"--threads={threads}"]
    result = subprocess.run(words, env=env, capture_output=True, text=True, check=False)
    h.ok(
        result.returncode == 0 and json.loads(result.stdout)["backend"]["threads"] > 1,
        f"ThreadSanitizer finds no race among {threads} threads",
        h.describe(result),
    )
h.done()
