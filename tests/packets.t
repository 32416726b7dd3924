#!/usr/bin/env python3
"""Random networks: the packet engine gives the deliveries of the reference, which keeps every flit
and fails if a buffer or a link holds too many, on any number of threads.

    tests/packets.t [COUNT [FIRST_SEED]]
"""

import csv
import io
import pathlib
import random
import subprocess
import sys

import harness as h

COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 40 if h.IS_SANITIZED else 120
FIRST = int(sys.argv[2]) if len(sys.argv) > 2 else 0
# Each with the virtual channels that it needs.
SHAPES = [
    ("topology=mesh k=4 routing_function=dim_order", 1),
    ("topology=mesh k=3 n=3 routing_function=turn_model", 1),
    ("topology=mesh k=4 chiplets=2 die_link=serial routing_function=negative_first", 2),
    ("topology=torus k=5 routing_function=dim_order", 2),
    ("topology=torus k=7 n=1 routing_function=dim_order", 2),
    ("topology=torus k=6 chiplets=2 wrap_link=serial routing_function=clue", 2),
    ("topology=torus k=3 n=3 routing_function=clue", 2),
    ("topology=dragonfly k=1 global_link=9 routing_function=min", 2),
    ("topology=dragonfly k=2 routing_function=valiant", 3),
    ("topology=dragonfly k=2 group_routers=3 global_links=1 routing_function=ugal", 3),
    ("topology=chiplet_dragonfly k=2 routing_function=min", 4),
    ("topology=fattree k=2 n=3 routing_function=nca", 1),
    ("topology=fattree k=3 n=2 routing_function=anca", 1),
    ("topology=clos k=4 n=3", 1),
    ("topology=dragonfly k=2", 40),  # has more shards than threads
    ("topology=graph network_file=tree.csv c=2", 1),
]
CHOICES = {
    "vc_buf_size": [1, 2, 3, 5, 8, 20],
    "packet_size": [1, 2, 5, 9],
    "routing_delay": [0, 1, 1, 3],
    "vc_alloc_delay": [0, 1, 1, 2],
    "st_final_delay": [0, 1, 1, 4],
    "credit_delay": [0, 0, 3],
    "input_speedup": [1, 1, 2],
    "allocation": ["oldest", "round_robin", "hold"],
    "matching": ["maximal", "input_first", "output_first"],
    "flow_control": ["wormhole", "wormhole", "cut_through", "atomic"],
    "traffic": ["uniform", "uniform", "bitcomp", "tornado", "hotspot", "allreduce"],
    "injection_rate": [0.002, 0.05, 0.2, 0.5, 1],
    "self_traffic": ["yes", "no"],
}
h.write("tree.csv", "from,to,latency,bandwidth\n0,1,1,1\n0,2,6,1\n2,3,0,1\n2,4,2,1\n1,5,3,1\n")


def network(seed):
    rng = random.Random(seed)
    shape, vcs = SHAPES[seed % len(SHAPES)]
    keys = {key: rng.choice(values) for key, values in CHOICES.items()}
    keys |= {"num_vcs": vcs + rng.choice([0, 0, 1, 3]), "warmup_cycles": 100, "latency_thres": 150}
    kind = rng.choice(["plain", "plain", "odd links", "faster"])
    widths = ["1", "2", "0.5", "1.5", "0.3"] if kind == "odd links" else ["1"]
    for link in ("link", "node_link"):
        keys[link] = f"{rng.choice([0, 1, 1, 2, 7])}:{rng.choice(widths)}"
    if kind == "faster" and "serial" not in shape:
        keys["internal_speedup"] = rng.choice([1.3, 2])
    if kind != "odd links" and "serial" not in shape and rng.random() < 0.5:
        keys["matching"] = "islip"
    return [*h.setting(shape), *(f"--set={k}={v}" for k, v in keys.items()), f"--seed={seed}"]


def faults(seed):
    work = ("run", "mesh", *network(seed), "--cycles=300", "--outputs=-")
    want = h.cyclebench(*work, "--backend=reference")
    rows = list(csv.DictReader(io.StringIO(want.stdout)))
    if want.returncode:
        return h.describe(want)
    if len({row["packet"] for row in rows}) != len(rows):
        return f"{work}: a packet was delivered twice"
    if f" {len(rows)} delivered" not in want.stderr:
        return f"{work}: the table has {len(rows)} packets\n{want.stderr}"
    for threads in (1, 2 + seed % 4):
        got = h.cyclebench(*work, "--threads", threads, timeout=60)
        if got.stdout != want.stdout:
            return f"{' '.join(got.args)} differs from the reference\n{got.stderr}"
    return None


found = [fault for fault in h.in_parallel(faults, range(FIRST, FIRST + COUNT)) if fault]
h.ok(
    not found,
    f"{COUNT} random networks deliver each packet once, in the same cycle",
    "\n".join(found),
)

BUSY = "k=12 link=3 injection_rate=0.25"
runs = [h.record("mesh", *h.setting(BUSY), "--cycles=1000", "--threads", n) for n in (1, 2, 7)]
h.equal([run["backend"]["threads"] for run in runs], [1, 2, 7], "the threads asked for take part")
h.equal(len({run["digest"] for run in runs}), 1, "and give one digest")
h.ok(
    runs[0]["digest"] != h.digest("mesh", *h.setting(BUSY), "--cycles=1000", "--seed=2"),
    "which depends on the seed",
)

relaxed = h.record("mesh", *h.setting(BUSY), "--cycles=1000", "--threads=2", "--schedule=relaxed")
own, exact = relaxed["metrics"], runs[0]["metrics"]
deviation = 100 * abs(own["mean_latency_cycles"] / exact["mean_latency_cycles"] - 1)
h.ok(
    relaxed["backend"]["repeatable"] is False
    and own["delivered_packets"] == own["injected_packets"]
    and abs(own["relaxed_deviation_percent"] - deviation) < 1e-3
    and deviation < 5,
    "the relaxed schedule loses no packet, and reports its deviation",
    str(own),
)

TSAN = pathlib.Path(h.PROGRAM).parent / "tests/cyclebench-tsan"
if TSAN.exists():
    for schedule in ("exact", "relaxed"):
        words = [
            "run",
            h.ROOT / "designs/torus/design.yaml",
            "--cycles=300",
            "--threads=3",
            "--schedule",
            schedule,
        ]
        result = subprocess.run(["setarch", "-R", TSAN, *words], capture_output=True, check=False)
        h.ok(
            result.returncode == 0, f"no race under the {schedule} schedule", result.stderr.decode()
        )
else:
    h.skip("ThreadSanitizer", "this build does not have it")
h.done()
