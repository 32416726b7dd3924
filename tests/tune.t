#!/usr/bin/env python3
"""`tune` is seeded, keeps to its budget, and its weights are used later."""

import pathlib
import re

import harness as h

ENV = {"CYCLEBENCH_CACHE": h.TMP / "cache"}
WORK = ("sha256", "--arch", "scalar", "--skip", "no", "--cycles", 2000)


def tune(*options):
    return h.succeed("tune", *WORK, *options, env=ENV)


def partitions(*options):
    h.succeed("build", *WORK, "--out", "out", *options, env=ENV)
    return (h.TMP / "out/kernel.c").read_text().count("\nPARTITION(")


before = h.record(*WORK, env=ENV)
runs = [tune("--steps", 4, "--seed", seed) for seed in (1, 1, 2)]
proposals = [re.findall(r"^step \d+: (\w+) ", said, re.M) for said in runs]
h.ok(
    len(proposals[0]) == 4 and proposals[0] == proposals[1] != proposals[2],
    "the seed decides the proposals",
    str(runs),
)
entries = [path for path in (h.TMP / "cache/cpu").iterdir() if path.is_dir()]
h.ok(len(entries) <= 4, "only winners stay in the cache", str(entries))
h.ok("step" not in tune("--budget", 0), "the budget ends the search")

after = h.record(*WORK, env=ENV)
h.equal(
    ("tuned" in before["backend"], after["backend"].get("tuned"), after["digest"]),
    (False, True, before["digest"]),
    "later runs take the result, and give the same digest",
)
usual = partitions("--tuned", "no")
pathlib.Path(re.search("Saved in (.*)", runs[0])[1]).write_text("mux 800\n")
h.ok(
    partitions() > usual == partitions("--tuned", "no"),
    "saved weights move the partitions, unless they are switched off",
)
h.equal(h.digest(*WORK, env=ENV), before["digest"], "... and leave the digest alone")
h.refuses("a peer", 2, "no partitions", "tune", "counter", "--backend", "icarus")
h.done()
