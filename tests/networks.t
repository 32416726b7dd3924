#!/usr/bin/env python3
"""What networks must give: known latencies and limits, BookSim's curves, the Verilog mesh's every
cycle, and clear refusals."""

import csv
import io
import itertools
import random
import re

import harness as h


def table(*args):
    return list(csv.DictReader(io.StringIO(h.succeed("run", *args))))


def alone(design, keys, source, destination, flits=5):
    """The latency and the routers of one packet in an empty network."""
    trace = h.write(
        "one.csv", f"cycle,source,destination,flits\n7,{source},{destination},{flits}\n"
    )
    (row,) = table(design, *h.setting(keys), "--workload", trace, "--outputs=-", "--backend=cpu")
    return int(row["delivered"]) - int(row["created"]), int(row["hops"])


for to, routers, flits in ((0, 1, 1), (1, 2, 5), (63, 15, 5), (36, 9, 20)):
    want = (5 * routers + 2 + flits - 1, routers)
    h.equal(alone("mesh", "", 0, to, flits), want, f"5R + 2 + (L - 1) for R={routers}, L={flits}")
for name, design, keys, to, want in [
    ("a deeper pipeline", "mesh", "routing_delay=3 st_final_delay=2", 3, (8 * 4 + 2 + 4, 4)),
    ("a long link", "mesh", "link=4", 3, (5 * 4 + 2 + 4 + 3 * 3, 4)),
    ("a serial link between dies", "chiplet-mesh", "die_link=serial", 4, (5 * 5 + 2 + 4 + 3, 5)),
    ("a parallel one", "chiplet-mesh", "die_link=parallel", 4, (5 * 5 + 2 + 4 + 1, 5)),
    ("wide links", "mesh", "link=1:5 node_link=1:5", 3, (5 * 4 + 2, 4)),
    ("a torus's short way round", "torus", "link=1", 7, (5 * 2 + 2 + 4, 2)),
    ("a fat tree's core", "fattree", "", 15, (5 * 5 + 2 + 4, 5)),
]:
    h.equal(alone(design, keys, 0, to), want, name)
h.ok(alone("mesh", "link=1:0.25", 0, 1, 9)[0] - 12 in range(30, 34), "a quarter of a flit a cycle")

for pattern, rule in {
    "transpose": lambda n: n % 8 * 8 + n // 8,
    "bitcomp": lambda n: 63 - n,
    "bitrev": lambda n: int(f"{n:06b}"[::-1], 2),
    "shuffle": lambda n: int(f"{n:06b}"[1:] + f"{n:06b}"[0], 2),
    "tornado": lambda n: (n + 3) % 8 + (n // 8 + 3) % 8 * 8,
}.items():
    rows = table("mesh", "--workload", pattern, "--cycles=500", "--outputs=-")
    pairs = {(int(row["source"]), int(row["destination"])) for row in rows}
    h.equal(pairs, {(n, rule(n)) for n in range(64)}, pattern)
rows = table("mesh", "--workload=allreduce", "--cycles=500", "--outputs=-")
steps = {(int(row["destination"]) - int(row["source"])) % 64 for row in rows}
h.equal(steps, {1, 63}, "all-reduce goes both ways round a ring")
keys = h.setting("traffic=hotspot(9) hotspot_fraction=0.25 injection_rate=0.03")
rows = table("mesh", *keys, "--outputs=-")
share = sum(row["destination"] == "9" for row in rows) / len(rows)
h.ok(0.24 < share < 0.29, "a hot spot gets its share", str(share))

rows = table("mesh", "--set=injection_rate=0.3", "--set=warmup_cycles=0", "--outputs=-")
ages = sorted(int(r["delivered"]) - int(r["created"]) for r in rows if int(r["created"]) < 10_000)
m = h.metrics("mesh", "injection_rate=0.3 warmup_cycles=0")
h.equal(
    [m[f"{name}_latency_cycles"] for name in ("p50", "p99", "max")] + [m["measured_packets"]],
    [ages[(len(ages) - 1) // 2], ages[-(-len(ages) * 99 // 100) - 1], ages[-1], len(ages)],
    "percentiles are those of the packets",
)
h.ok(abs(m["mean_latency_cycles"] - sum(ages) / len(ages)) < 1e-3, "and so is the mean")
h.ok(abs(m["mean_hops"] - 6.25) < 0.05 and abs(m["accepted_rate"] - 0.3) < 0.005, "hops and rate")
links = table("mesh", *h.setting("k=4 n=1 traffic=bitcomp injection_rate=0.2"), "--links=-")
used = {(r["from"], r["to"]): round(float(r["utilization_percent"]), -1) for r in links}
h.equal([used[f"router {n}", f"router {n + 1}"] for n in range(3)], [20, 40, 20], "utilization")

m = h.metrics("mesh", "k=4 n=1 traffic=bitcomp sweep=0.1")
h.ok(0.46 <= m["saturation_rate"] <= 0.53, "a sweep finds the limit of the middle link", str(m))
short, long = (h.metrics("mesh", "injection_rate=5", "--cycles", n) for n in (1000, 30_000))
h.ok(long["saturated"] and "mean_latency_cycles" not in long, "an overloaded network is saturated")
growth = long["peak_memory_bytes"] - short["peak_memory_bytes"]
h.ok(growth < 1e6, "and its memory does not grow", str(growth))
m = h.metrics("dragonfly", "k=13 warmup_cycles=0 injection_rate=0.005", "--cycles=50")
h.ok(m["delivered_packets"] == m["injected_packets"] > 500, "100,000 nodes", str(m))
for design in ("chiplet-mesh", "chiplet-torus", "chiplet-dragonfly", "dragonfly", "fattree"):
    h.agrees(design, design, "--set=warmup_cycles=0", "--cycles=100", "--backend=cpu")

# The same packets in the Verilog mesh and in its model.
rng, LOAD, RESET, BUSY = random.Random(1), 420, 8, 1500
dice = [[rng.getrandbits(32) for _ in range(16)] for _ in range(BUSY)]
rows = [sum(die << 32 * node for node, die in enumerate(row)) for row in dice]
idle = [2**512 - 1]
vectors = h.write("dice.csv", "dice\n" + "\n".join(map(hex, idle * RESET + rows + idle * 300)))
trace = "cycle,source,destination\n" + "".join(
    f"{cycle + 1},{node},{(die >> 30) * 4 + (die >> 22 & 3)}\n"
    for cycle, row in enumerate(dice)
    for node, die in enumerate(row)
    if die & 0xFFFF < 65536 * LOAD // 5000
)
rtl = h.outputs("noc", f"--set=LOAD={LOAD}", "--vectors", vectors, "--backend=reference")[RESET:]
arrivals = [[0, 0] for _ in rtl]
for row in table("noc-model", "--workload", h.write("dice-trace.csv", trace), "--outputs=-"):
    arrivals[int(row["delivered"])][0] += 1
    arrivals[int(row["delivered"])][1] += int(row["delivered"]) - int(row["created"])
sums = list(itertools.accumulate(arrivals, lambda a, b: [a[0] + b[0], a[1] + b[1]]))
h.equal([[r["packets"], r["latency"]] for r in rtl], sums, "noc and noc-model agree in every cycle")
h.ok(sums[-1][0] == trace.count("\n") - 1 and sums[-1][1] > 14 * sums[-1][0], "under contention")

REFERENCE = h.SHARED / "reference"
if not REFERENCE.is_dir() or h.IS_SANITIZED:
    h.skip("BookSim's curves", "they are slow here" if h.IS_SANITIZED else "../shared is absent")
else:
    NAMES = "topology k n routing num_vcs vc_buf_size packet_size traffic".split()
    rows = csv.DictReader((REFERENCE / "booksim_reference.csv").open())
    for values, group in itertools.groupby(rows, lambda row: [row[name] for name in NAMES]):
        keys = " ".join(map("=".join, zip(NAMES, values, strict=True)))
        keys = keys.replace("routing", "routing_function")
        curve = {float(row["offered_flits_per_node_cycle"]): row for row in group}
        limit = min(load for load, row in curve.items() if row["saturated"] == "1")
        errors = {}
        for load, row in curve.items():
            if load <= 0.8 * limit or load == max(curve):
                m = h.metrics(REFERENCE / "booksim_base.cfg", f"{keys} injection_rate={load}")
                errors[load] = (
                    (m["accepted_rate"] / float(row["accepted_flits_per_node_cycle"]) - 1) / 2
                    if load >= limit
                    else m["mean_latency_cycles"] / float(row["avg_packet_latency"]) - 1
                )
        h.ok(len(errors) > 4 and max(map(abs, errors.values())) < 0.05, keys, str(errors))

ring = h.write("ring.csv", "from,to\n" + "".join(f"{n},{(n + 1) % 6}\n" for n in range(6)))
keys = h.setting(f"topology=graph network_file={ring} num_vcs=1 vc_buf_size=2 injection_rate=0.9")
for backend in ("cpu", "reference"):
    result = h.cyclebench("run", "mesh", *keys, "--backend", backend)
    cycle = re.findall(r"router (\d) -> router (\d), virtual channel 0", result.stderr)
    h.ok(
        result.returncode == 1
        and "deadlock" in result.stderr
        and len(cycle) == 6
        and all(cycle[i - 1][1] == cycle[i][0] for i in range(6)),
        f"a deadlock is reported with its cycle on {backend}",
        h.describe(result),
    )

for design, keys, message in [
    ("torus", "num_vcs=1", "num_vcs: '1' is too few"),
    ("mesh", "num_vcs=1 routing_function=negative_first", "num_vcs: '1' is too few"),
    ("dragonfly", "routing_function=ugal", "is too few"),
    ("chiplet-dragonfly", "num_vcs=3", "is too few"),
    ("mesh", "routing_function=clue", "routing_function: 'clue'"),
    ("mesh", "topology=meesh", "is not modelled; there are mesh"),
    ("mesh", "num_vc=1", "did you mean 'num_vcs'"),
    ("mesh", "k=4000 n=9", "the limits are"),
    ("mesh", "k=2.5", "needs a whole number"),
    ("mesh", "link=1:0", "needs a bandwidth"),
    ("mesh", "injection_rate=nan", "needs a number"),
    ("mesh", "k=3 traffic=bitrev", "active_nodes=8"),
    ("mesh", "traffic=hotspot(64)", "nodes below 64"),
    ("mesh", "topology=graph", "needs a `network_file`"),
]:
    h.refuses(f"{design} {keys}", 2, message, "run", design, *h.setting(keys))
own = h.write("own.yaml", "network:\n  topology: torus\n  num_vcs: 1\n")
h.refuses("a file's fault has its line", 2, "own.yaml:3: num_vcs", "run", own)
for name, text, message in [
    ("an island", "from,to\n0,1\n2,3\n", "no path leads"),
    ("a loop", "from,to\n0,1\n1,1\n", "g.csv:3: router 1 is linked to itself"),
    ("a bad number", "router 0 node 0 router x\n", "g.csv:1: 'x'"),
]:
    keys = h.setting(f"topology=graph network_file={h.write('g.csv', text)}")
    h.refuses(f"a graph with {name}", 2, message, "run", "mesh", *keys)
for words in (("--stimuli=2",), ("--vcd=x.vcd",), ("--workload=programs",)):
    h.refuses(f"{words[0]} on a network", 2, "network", "run", "mesh", *words)
h.refuses("a backend for RTL", 3, "network", "run", "mesh", "--backend=verilator")
h.refuses("traffic on RTL", 2, "network", "run", "counter", "--workload=tornado")
h.refuses("tune", 2, "no partitions to tune", "tune", "mesh")
h.refuses("fit", 2, "is a network", "fit", "mesh")
h.done()
