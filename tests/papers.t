#!/usr/bin/env python3
"""The papers' suites and claims: their form, and verdicts from made-up records."""

import csv
import json
import re

import harness as h

PAPERS = sorted(path.stem for path in h.ROOT.glob("results/papers/*.yaml"))
suites = sorted(path.stem[6:] for path in h.ROOT.glob("workloads/suites/paper-*.yaml"))
h.ok(len(PAPERS) == 8 and PAPERS == suites, "each of eight papers has a suite")
for paper in PAPERS:
    for form in [], ["--full"]:
        words = ["bench", f"paper-{paper}", *form, "--label=x", "--program=x=/bin/false"]
        result = h.cyclebench(*words)
        names = re.findall(r"^not ok \d+ - (.*)", result.stdout, re.M)
        is_good = len(set(names)) == len(names) > 8
        h.ok(is_good, f"{paper} {form} has cases, each with its own name", h.describe(result))

BASE = h.record("counter", "--cycles=10")


def made(suite, seconds, cores=2, metrics=None, **axes):
    record = json.loads(json.dumps(BASE))
    record["label"] = f"{cores} cores"
    record["machine"]["cores"] = cores
    record["backend"].update(threads=int(axes.get("threads", 1)), mode=json.dumps(axes))
    record["metrics"].update(run_seconds=seconds, **(metrics or {}))
    return [
        {**record, "bench": {"suite": suite, "run": "r", "round": i, "axes": axes}}
        for i in range(3)
    ]


records = []
for cores, four in (4, 0.24), (5, 0.26), (6, 1.1), (2, 0.1):
    for threads, seconds in ("1", 1), ("4", four):
        axes = {"backend": "cpu", "weighted": "yes", "threads": threads}
        records += made("paper-repcut", seconds, cores, **axes)
for cores, percent in (4, 4.7), (5, 4.8), (6, 26):
    metrics = {"replication_percent": percent}
    records += made("paper-repcut", 1, cores, metrics, design="multicore", threads="24")
for paper in PAPERS:
    records += made(f"paper-{paper}", 1, 1, design=paper)
h.succeed("import", h.write("made.json", json.dumps(records)))
h.succeed("report", "--out=out", *(f"--label={cores} cores" for cores in (1, 2, 4, 5, 6)))
rows = list(csv.DictReader((h.TMP / "out/claims.csv").open()))


def verdicts(claim):
    return {int(row["label"][0]): row["verdict"] for row in rows if row["claim"].startswith(claim)}


ABSENT = "needs hardware that is absent"
WANT = {4: "reproduced", 5: "same trend", 6: "not reproduced"}
h.equal(verdicts("4 threads over one"), {1: ABSENT, 2: ABSENT, **WANT}, "verdicts on a gain")
got = verdicts("Replication on the largest design at 24")
h.equal(got, {1: "not run", 2: "not run", **WANT}, "and on a cost")
h.equal(verdicts("A CUDA graph over streams"), {1: ABSENT}, "a claim about a device")
h.equal(len({row["paper"] for row in rows}), 8, "every paper has claims")
figures = list(csv.DictReader((h.TMP / "out/published.csv").open()))
h.ok(
    len({row["paper"] for row in figures}) == 8
    and all(float(row["value"]) >= 0 and row["hardware"] and row["source"] for row in figures),
    "and figures, each with its source and hardware",
)

h.write("own.v", "module own(input clk, output reg n); always @(posedge clk) n <= !n; endmodule")
h.write("s.yaml", "{design: gemm, parameters: {N: [2, 3]}, cycles: 50, samples: 1, budget: 0}")
text = h.succeed("bench", "s.yaml", "--use=gemm=own.v", "--label=own")
h.ok("own.v" in text and "\n1..1\n" in text, "a design replaces a stand-in and its sizes", text)
h.refuses("an unknown stand-in", 2, "gemm", "bench", "s.yaml", "--use=gem=own.v", "--label=x")
h.refuses("no larger form", 2, "no larger form", "bench", "s.yaml", "--full", "--label=x")
h.done()
