#!/usr/bin/env python3
"""Verdicts on records with known times, and how often they are wrong under seeded noise."""

import random

import harness as h
from records import record, series, store


def compare(records, *options):
    result = h.cyclebench("compare", "a", "b", *store(records), *options)
    rows = {line.split()[0].rstrip(","): line for line in result.stdout.splitlines() if line}
    return result, rows


def says(name, records, status, text, *options):
    result, _ = compare(records, *options)
    h.ok(
        result.returncode == status and text in result.stdout + result.stderr,
        name,
        h.describe(result),
    )


def both(old, new, design="d", **changes):
    return series("a", old, design=design) + series("b", new, design=design, **changes)


wild = [record("b", 1 + 0.3 * (i % 2) - 0.15, i, design="wild") for i in range(12)]
result, rows = compare(
    both(1, 1.01, "same")
    + both(2, 1, "fast")
    + both(1, 1.25, "slow")
    + series("a", 1, design="wild")
    + wild
)
h.equal(
    [rows[name].split("  ")[-1] for name in ("same", "fast", "slow", "wild")],
    ["same", "faster", "slower: REGRESSION", "undecided"],
    "the four verdicts",
)
h.ok(
    " 0.500 " in rows["fast"] and " 1.250 " in rows["slow"] and result.returncode == 1,
    "ratios, and exit 1",
    h.describe(result),
)
says("the geometric mean", both(1, 0.5, "x") + both(1, 0.125, "y"), 0, "2 cases: 0.250 (")
says("a slowdown within the threshold passes", both(1, 1.1), 0, " slower\n", "--threshold", "20%")
says("a finer threshold", both(1, 1.04), 1, "REGRESSION", "--threshold", 2)
says("a changed digest", both(1, 0.5, digest=2), 1, "DIGEST CHANGED")
says("... on another machine too", both(1, 1, digest=2, processor="Q"), 1, "DIGEST CHANGED")
for changes, why in [
    ({"processor": "Q"}, "processor P against Q"),
    ({"cycles": 5, "digest": 2}, "cycles 1000 against 5"),
    ({"threads": 2}, "threads 1 against 2"),
    ({"basis": "emulated"}, "basis measured against emulated"),
]:
    says(
        f"not comparable: {why}",
        both(1, 9, **changes) + both(1, 1, "other"),
        0,
        f"not comparable: {why}",
    )
says("nothing comparable is no pass", both(1, 1, processor="Q"), 2, "no case that can be compared")
says("a case under one label", both(1, 1) + series("a", 1, design="gone"), 0, "only in a")
says(
    "the latest run of a label counts", both(1, 2) + series("b", 1, run="again", day=2), 0, "1 same"
)
says("one sample decides nothing", [record("a", 1), record("b", 2)], 0, "1 undecided")
says("a machine that slowed down is no regression", both(1, 1.5, probe=1.5), 0, "1 undecided")
says("... but cannot hide a larger one", both(1, 3, probe=1.5), 1, "REGRESSION")
h.refuses(
    "an unknown label", 2, "no record has the label 'c'", "compare", "a", "c", "--store", "made.db"
)
h.refuses("no store", 2, "no such store", "compare", "a", "b")
h.refuses("--budget alone", 2, "needs --suite", "compare", "a", "b", "--budget", 1)

# Ten of twelve pairs are slower: enough for one case alone, but not as one of twenty.
doubtful = series("a", 1) + [record("b", 1.2 if i > 1 else 0.9, i) for i in range(12)]
says("one case", doubtful, 1, "1 slower")
others = [r for n in range(19) for r in both(1, 1, f"e{n}")]
says("... is corrected for the number of cases", doubtful + others, 0, "0 slower")


def noisy(generator, label, factor, run):
    """Four cases on a machine with two speeds, which is in the slow one for a share of the time
    that differs from run to run. One probe in ten misses a change of speed."""
    share = generator.uniform(0.2, 0.8)
    for design in "wxyz":
        for i in range(80):
            speed = 1.6 if generator.random() < share else 1
            seconds = speed * generator.lognormvariate(0, 0.02) * (factor if design == "w" else 1)
            probe = speed if generator.random() < 0.9 else 2.6 - speed
            yield record(
                label, seconds, i, design=design, run=run, probe=probe * generator.uniform(1, 1.02)
            )


for factor, name, is_right in [
    (1, "at most one false alarm", lambda n: n <= 1),
    (1.1, "a 10% slowdown is caught", lambda n: n >= 18),
]:
    alarms = 0
    for seed in range(20):
        generator = random.Random(seed)
        alarms += (
            compare([*noisy(generator, "a", 1, "1"), *noisy(generator, "b", factor, "2")])[
                0
            ].returncode
            == 1
        )
    h.ok(is_right(alarms), f"{name} in 20 simulated comparisons", f"{alarms} alarms")
h.done()
