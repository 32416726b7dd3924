#!/usr/bin/env python3
"""Holds the packet model against a real BookSim on networks that the reference table lacks.

Usage: CYCLEBENCH_BOOKSIM=PATH tests/booksim.py [WORD]

For each network, or those whose keys have WORD, it finds both saturation loads and compares the
latency at 40% and 80% of BookSim's. It takes about ten minutes.
"""

import sys

import harness as h

BASE = """topology = mesh; k = 4; n = 2; routing_function = dim_order; use_noc_latency = 0;
num_vcs = 2; vc_buf_size = 20; packet_size = 5; injection_rate_uses_flits = 1;"""
NETWORKS = [
    "k=6",
    "k=3 n=3",
    "k=12 n=1",
    "num_vcs=1",
    "num_vcs=4 vc_buf_size=4",
    "num_vcs=8 vc_buf_size=8 packet_size=1",
    "num_vcs=2 vc_buf_size=2",
    "num_vcs=2 vc_buf_size=8 packet_size=16",
    "num_vcs=4 vc_buf_size=8 wait_for_tail_credit=1",
    "routing_delay=0 credit_delay=2 vc_buf_size=6",
    "num_vcs=4 input_speedup=2",
    "num_vcs=4 vc_buf_size=8 internal_speedup=1.5",
    "num_vcs=4 sw_allocator=separable_input_first vc_allocator=separable_input_first",
    "hold_switch_for_packet=1",
    "traffic=bitcomp",
    "traffic=bitrev",
    "traffic=shuffle",
    "k=6 traffic=tornado",
    "traffic=hotspot({{5,10},{2,1}})",
    "topology=torus",
    "topology=torus k=5 num_vcs=4 vc_buf_size=8 use_noc_latency=1",
    "topology=torus k=6 traffic=tornado",
    "topology=fattree k=4 n=2 routing_function=nca",
    "topology=fattree k=2 n=4 routing_function=anca num_vcs=4 vc_buf_size=8",
    "topology=dragonflynew k=2 n=1 routing_function=min vc_buf_size=256",
    "topology=dragonflynew k=2 n=1 routing_function=ugal num_vcs=3 vc_buf_size=256",
]
FILE = h.write("base.cfg", BASE)


def both(keys, metric, load, cycles):
    keys = f"{keys} warmup_cycles=5000 {load}"
    return [
        h.metrics(FILE, keys, "--cycles", cycles, "--backend", backend).get(metric, 0)
        for backend in ("cpu", "booksim")
    ]


def compare(keys):
    ours, theirs = both(keys, "saturation_rate", "sweep=0.11", 10_000)
    errors = [ours / theirs - 1]
    for share in (0.4, 0.8):
        own, other = both(keys, "mean_latency_cycles", f"injection_rate={share * theirs}", 50_000)
        errors.append(own / other - 1)
    return keys, theirs, errors


chosen = [keys for keys in NETWORKS if "".join(sys.argv[1:]) in keys]
for keys, load, (saturation, light, heavy) in h.in_parallel(compare, chosen):
    h.ok(
        abs(saturation) <= 0.1 and max(abs(light), abs(heavy)) <= 0.05,
        f"{keys}: saturation {load:.3f} {saturation:+.1%}, latency {light:+.1%} and {heavy:+.1%}",
    )
h.done()
