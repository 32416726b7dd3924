#!/usr/bin/env python3
"""Flows in a data centre: MQL against closed forms and ns-3, its training, and its refusals."""

import csv
import io
import json
import math
import random

import harness as h

TREES = (h.ROOT / "designs/fattree/mql.trees").read_text()


def table(keys, option, design="fattree", backend="mql"):
    text = h.succeed("run", design, *h.setting(keys), option + "=-", "--backend", backend)
    return list(csv.DictReader(io.StringIO(text)))


def close(got, want, name, tolerance=1e-5):
    pairs = zip(got, want, strict=True)
    h.ok(
        all(math.isclose(float(a), b, rel_tol=tolerance, abs_tol=1e-9) for a, b in pairs),
        name,
        f"{got} {want}",
    )


def first_queue(keys):
    """Of the node that broadcasts. A packet of 500 bytes takes 40 us."""
    (row,) = (r for r in table(f"traffic=broadcast {keys}", "--links") if r["from"] == "node 0")
    return row["occupancy_packets"], row["wait_us"], row["loss_percent"]


for rho in (0.1, 0.5, 0.9):
    keys = f"load={rho} queue_packets=100000"
    wait = rho / (1 - rho)
    close(
        first_queue(f"{keys} packet_bytes=exponential(500)"),
        (wait, 40 * wait, 0),
        f"M/M/1 at {rho}",
    )
    close(first_queue(keys), (rho + rho * wait / 2, 20 * wait, 0), f"M/D/1 at {rho}")
for rho, n in ((0.5, 2), (0.9, 10), (1, 7), (1.5, 128), (40, 500)):
    odds = [rho ** (k - n) for k in range(n + 1)]
    held, lost = sum(k * p for k, p in enumerate(odds)) / sum(odds), odds[-1] / sum(odds)
    close(
        first_queue(f"load={rho} queue_packets={n} packet_bytes=exponential(500)"),
        (held, 40 * held / (rho * (1 - lost)) - 40, 100 * lost),
        f"M/M/1/{n} at {rho}",
    )
close(first_queue("load=0.5 arrivals=ge(3) queue_packets=9999"), (1.75, 100, 0), "bursts of two")

rows = table("load=0.000001 link_mbps=1000 link_delay_us=3 protocol=tcp", "--outputs")
by_ends = {(int(r["source"]), int(r["destination"])): r for r in rows}
close(
    [by_ends[0, n]["latency_us"] for n in (1, 2, 15)],
    (14, 28, 42),
    "idle paths of 2, 4 and 6 links",
)
close([by_ends[0, 15]["round_trip_us"]], [42 + 6 * 3.432], "an acknowledgement has 54 bytes")
close([h.metrics("fattree", "correction=no")["mean_latency_us"]], [295], "the plain model", 1e-3)
rows = table("traffic=incast ecmp=off load=0.75 correction=tandem queue_packets=9999", "--outputs")
mean = sum(float(r["latency_us"]) for r in rows) / 15
close([mean], [40 * 82 / 15 + 60], "equal packets that merge wait as at the last queue alone")
for keys, want in {"ecmp=packet": {20}, "ecmp=off": {0, 80}}.items():
    rows = table(f"load=0.25 {keys}", "--links")
    used = {round(float(r["offered_percent"])) for r in rows if r["type"] == "aggregate_up"}
    h.equal(used, want, f"{keys} loads the links to the core so")
rows = [r for r in table("load=0.25 ecmp=flow", "--links") if r["type"] == "aggregate_up"]
used = [float(r["offered_percent"]) * 15 / 25 for r in rows]
h.ok(
    len(set(used)) > 2 and round(sum(used)) == 192,
    "ecmp=flow sends whole flows by chance",
    str(used),
)
m = h.metrics("fattree", "k=8 tiers=2 load=0.000001")
close([m["flows"], m["mean_latency_us"]], [32 * 31, 40 * (2 * 3 + 4 * 28) / 31], "two tiers")
m = h.metrics("fattree", "k=16")
h.ok(m["flows"] == 1024 * 1023 and 300 < m["mean_latency_us"] < 400, "a million flows", str(m))
ring = "k=7 n=1 traffic=tornado load=0.3 correction=none"
waits = {r["wait_us"] for r in table(ring, "--links", "torus") if r["type"] == "router"} - {"0"}
h.equal(len(waits), 1, "queues that feed each other round a ring settle alike")

flows = h.write("f.csv", "source,destination,mbps,bytes\n0,1,30,1000\n2,1,10,100\n")
rates = [r["packets_per_second"] for r in table(f"traffic={flows}", "--outputs")]
close(rates, (3750, 12500), "a table of flows")
close(
    [h.metrics("fattree", "load=0.8", "--workload", flows)["host_load_percent"]],
    [80],
    "scaled to a load",
)
rng, time, lines = random.Random(1), 0, ["time_us,source,destination,bytes"]
for _ in range(8000):
    time += rng.expovariate(0.5 / 40)
    lines.append(f"{time:.3f},0,1,500")
trace = h.write("t.csv", "\n".join(lines))
close([h.metrics("fattree", "", "--workload", trace)["mean_latency_us"]], [100], "a trace", 0.02)

for keys in ("load=1", "load=3 traffic=incast", "load=900 protocol=tcp arrivals=ge(9)", "ecmp=off"):
    result = h.cyclebench("run", "fattree", *h.setting(keys), "--json=-")
    m = json.loads(result.stdout)["metrics"]
    h.ok(
        "warning: overloaded: " in result.stderr
        and " -> " in result.stderr
        and m["overloaded_queues"]
        and 40 < m["mean_latency_us"] < 6 * 128 * 40
        and m["loss_percent"] > 0,
        f"{keys} names an overloaded queue, and has a latency",
        h.describe(result),
    )
h.equal(h.cyclebench("run", "fattree", "--set=k=8").stderr, "", "no warning in the trained range")
for keys in ("load=0.95", "packet_bytes=9000"):
    h.refuses(f"{keys} is outside it", 0, "outside the range", "run", "fattree", "--set", keys)
h.equal(
    h.digest(
        "fattree", "--set", f"model_file={h.write('w', TREES.replace(chr(10), chr(13) + chr(10)))}"
    ),
    h.digest("fattree"),
    "trees with other line ends",
)
for name, text, message in [
    ("a changed digit", TREES.replace("leaf 0.9", "leaf 0.8", 1), "the checksum does not match"),
    ("its end cut off", TREES[: len(TREES) // 2], "the trees are damaged"),
    ("a later version", TREES.replace("trees 1", "trees 2", 1), "x:1: these trees need a later"),
    ("another file", "hello\n", "x:1: this is not a file that"),
    ("too deep a tree", TREES.replace("split", "split 0 1\n" * 13 + "split", 1), "above depth 12"),
]:
    h.refuses(name, 2, message, "run", "fattree", "--set", f"model_file={h.write('x', text)}")
for words, message in [
    ("--set=packet_bytes=20", "whole sizes of 31 to"),
    ("--set=arrivals=ge(0.5)", "arrivals: 'ge(0.5)'"),
    ("--set=injection_rate=0.3", "whose load is `load`"),
    ("--set=load=0.3 --backend=cpu", "whose load is `injection_rate`"),
    ("--set=traffic=hotspot", "has no flows"),
    ("--set=routing_function=anca", "flows do not model"),
    ("--set=k=64", "the limit for flows"),
    ("--cycles=5", "flows have no --cycles"),
    (
        f"--workload={h.write('s.csv', 'src,dst' + chr(10) + '3,3')}",
        "s.csv:2: node 3 sends to itself",
    ),
]:
    h.refuses(words.replace(str(h.TMP), ""), 2, message, "run", "fattree", *words.split())

if not any(
    line.split()[:1] == ["ns3"] and " yes " in line for line in h.succeed("devices").splitlines()
):
    h.skip("ns-3", "it is not installed")
    h.done()
suite = h.write(
    "s.yaml",
    """design: fattree
backend: [mql, ns3]
baseline: ns3
warm: no
samples: 1
budget: 0.001
seed: 7
matrix:
  - parameters: {load: 0.4, packets: 12000}
  - parameters: {load: 0.3, packets: 5000, protocol: tcp, ecmp: flow, link_delay_us: 5}
""",
)
h.succeed("bench", suite, "--label=a")
h.succeed("report", "--out=r")
rows = list(csv.DictReader((h.TMP / "r/errors.csv").open()))
h.ok(
    len(rows) == 2
    and all(abs(float(r["error, %"])) < 3 and 0 < float(r["MAPE over flows, %"]) < 5 for r in rows)
    and all(0 < float(r["Wasserstein distance"]) < 0.04 for r in rows),
    "mql is near ns-3 under UDP and TCP, and the report says how near",
    str(rows),
)
h.ok((h.TMP / "r/distributions.svg").exists(), "and draws the distributions")
records = json.loads(h.succeed("export"))
h.ok(h.fits(records, "export.schema.json") and len(records) == 4, "each case ran once")
h.succeed("train", "--out=own.trees")
truth = next(r for r in records if r["backend"]["name"] == "ns3")["metrics"]["mean_latency_us"]
close(
    [h.metrics("fattree", "load=0.4 model_file=own.trees")["mean_latency_us"]],
    [truth],
    "trees fit what they learnt",
    0.004,
)
h.agrees("a trace in both", "fattree", "--workload", trace)
h.agrees("a torus in both", "torus", *h.setting("k=4 load=0.3 packets=8000"))
keys = "traffic=broadcast load=1.25 queue_packets=5 packet_bytes=exponential(500) packets=10000"
close(
    *(
        [
            h.metrics(
                "fattree",
                f"k=2 {keys}",
                "--backend",
                b,
            )["host_up_occupancy_packets"]
        ]
        for b in ("ns3", "mql")
    ),
    "a full queue in both",
    0.05,
)
h.done()
