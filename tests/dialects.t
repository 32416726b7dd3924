#!/usr/bin/env python3
"""BookSim's and CNSim's files, and networks in `check`, `bench`, `compare` and `report`."""

import csv
import json
import os
import shutil

import harness as h

CFG = """// A mesh.
topology = mesh; k = 4;
routing_function = dor;
num_vcs = 2;   vc_buf_size = 20; // flits
packet_size = 5;
injection_rate = 0.04;
"""
cfg = h.write("m.cfg", CFG)
own = "k=4 injection_rate=0.2 allocation=round_robin matching=islip warmup_cycles=3000"
want = h.digest("mesh", *h.setting(own), "--cycles=3000", "--seed=0")
h.equal(h.digest(cfg), want, "a BookSim file has its defaults, and counts its rate in packets")
h.equal(h.digest(h.write("config", CFG)), want, "it needs no extension")
h.equal(h.digest(h.write("w.cfg", CFG.replace("\n", "\r\n").encode("utf-16"))), want, "or UTF-8")
h.equal(h.metrics(cfg, "injection_rate=0.06")["offered_rate"], 0.3, "--set takes its keys")
keys = h.record(h.write("t.cfg", "routing_function = dim_order;"), "--cycles=10")["design"]["keys"]
h.equal([keys[k] for k in ("topology", "num_vcs", "link")], ["torus", "16", "2"], "its usual torus")
for spots, nodes in {"({5,10})": {"5"}, "({{5,10},{1,2}})": {"5", "10"}, "(7)": {"7"}}.items():
    text = h.succeed("run", cfg, f"--set=traffic=hotspot{spots}", "--cycles=100", "--outputs=-")
    h.equal({row["destination"] for row in csv.DictReader(text.split())}, nodes, f"hotspot{spots}")
for line, message in [
    ("output_delay = 2;", "x.cfg:7: warning: output_delay = 2 is not modelled"),
    ("sw_allocator = pim;", "x.cfg:7: warning: sw_allocator = pim is not modelled"),
    ("routing_delay = 2;", "x.cfg:7: warning: routing_delay makes a stage of several cycles"),
]:
    h.refuses(line, 0, message, "run", h.write("x.cfg", CFG + line), "--cycles=10")
for line, message in [
    ("subnets = 2;", "x.cfg:7: subnets = 2 is not modelled, and would change the result"),
    ("topology = flatfly;", "x.cfg:7: topology: 'flatfly' is not modelled"),
    ("num_vsc = 2;", "x.cfg:7: BookSim has no key 'num_vsc'; did you mean 'num_vcs'"),
    ("k = 4", "x.cfg:7: 'k' needs one value, and a `;`"),
    ("packet_size = {1,5};", "x.cfg:7: packet_size = {1,5} needs one plain number"),
]:
    h.refuses(line, 2, message, "run", h.write("x.cfg", CFG + line))
h.write("any/links", "router 0 node 0 node 1 router 1 5\nrouter 1 node 2\n")
anynet = h.write("any/a.cfg", "topology = anynet; routing_function = min; network_file = links;")
h.equal(h.record(anynet, "--cycles=10")["design"]["nodes"], 3, "an anynet, from beside the file")

INI = """[Network]
topology = MultiChipMesh
k_node = 2
k_chip = 2  ; a side
d2d_IF = off_chip_serial
router_stages = OneStage
# buffer_size = 1
[Simulation]
injection_increment = 0.2
simulation_time = 1000
"""
ini = h.write("c.ini", INI.encode("utf-8-sig"))
found = h.record(ini)
keys = found["design"]["keys"]
h.equal([keys[k] for k in ("k", "chiplets", "die_link")], ["4", "2", "serial"], "a CNSim file")
loads = found["findings"]["loads"]
h.ok(loads[0]["offered_rate"] == 0.2 and loads[-1]["saturated"], "sweeps its load", str(loads))
h.equal(len(h.record(ini, "--set=injection_rate=0.1")["findings"]["loads"]), 1, "unless one is set")
h.agrees("and agrees with the reference", ini, "--set=injection_rate=0.3", "--backend=cpu")
for line, message in [
    ("k_nod = 1", "x.ini:11: CNSim has no key 'k_nod'"),
    ("topology = Ring", "x.ini:11: topology = Ring is not modelled"),
    ("vc_number = 0", "x.ini:11: num_vcs: '0'"),
    ("nonsense", "x.ini:11: expected `key = value`"),
]:
    h.refuses(line, 2, message, "run", h.write("x.ini", INI + line))

# A stand-in that prints BookSim's last lines, so that the peer's results have a known error.
latency = h.metrics(cfg, "")["mean_latency_cycles"]


def peer(share, first=""):
    lines = (
        f"Time taken is 6100 cycles\nPacket latency average = {latency * share} (1 samples)\n"
        "Accepted flit rate average = 0.2 (1 samples)\nTotal run time 0.5\n"
    )
    script = f"#!/bin/sh\n{first}\n"
    script += f"grep -q 'sw_allocator\\|num_vcs = 2' \"$1\" && echo '{lines}'\nexit 255\n"
    return {"CYCLEBENCH_BOOKSIM": h.write(f"peer-{share}", script, executable=True)}


for share, status in ((1.02, 0), (1.08, 1)):
    result = h.cyclebench("check", cfg, "--backend=booksim", env=peer(share))
    h.ok(
        result.returncode == status and "as a model" in result.stdout,
        f"a model that is {share - 1:.0%} off ends `check` with {status}",
        h.describe(result),
    )
hungry = peer(1, first="dd if=/dev/zero of=/dev/null bs=200M count=1 status=none")
peak = h.record(cfg, "--backend=booksim", env=hungry)["metrics"]["peak_memory_bytes"]
h.ok(peak >= 200 << 20, "the memory is that of the peer's process", str(peak))
h.refuses(
    "what BookSim lacks",
    3,
    "does not have",
    "run",
    "chiplet-torus",
    "--backend=booksim",
    env=peer(1),
)
if os.environ.get("CYCLEBENCH_BOOKSIM") or shutil.which("booksim"):
    h.agrees("the real BookSim", cfg, "--backend=booksim")
else:
    h.skip("the real BookSim", "it is not installed")
    h.refuses("how to get it", 3, "CYCLEBENCH_BOOKSIM", "run", cfg, "--backend=booksim")

suite = h.write(
    "s.yaml",
    """baseline: booksim
budget: 0.01
samples: 2
matrix:
  - {design: m.cfg, backend: [cpu, reference, booksim]}
  - {design: m.cfg, schedule: relaxed, threads: 2}
  - {design: torus, cycles: 500, parameters: {k: 4, injection_rate: [0.1, 0.2, 0.3]}}
  - {design: fattree, backend: cpu, cycles: 500, parameters: {sweep: 0.4}}
""",
)
result = h.cyclebench("bench", suite, "--label=a", "--label=b", env=peer(1.25))
h.ok(
    result.returncode == 0 and "mean_latency_cycles -20.0%" in result.stdout,
    "bench",
    h.describe(result),
)
result = h.cyclebench("compare", "a", "b", "--threshold=10000")
h.ok(result.returncode == 0 and " 0 not compared" in result.stdout, "compare", h.describe(result))
h.succeed("report", "--out=report", "--label=a")
tables = {
    name: list(csv.DictReader((h.TMP / f"report/{name}.csv").open()))
    for name in ("speedups", "latency", "links")
}
h.ok("-20.0%" in tables["speedups"][0]["note"], "a speedup stands beside its model's error")
torus = [row for row in tables["latency"] if row["case"].startswith("torus")]
h.equal(
    ([float(row["offered"]) for row in torus], len({row["case"] for row in torus})),
    ([0.1, 0.2, 0.3], 1),
    "loads that were run apart make one curve",
)
h.ok(any(row["note"] == "saturated" for row in tables["latency"]), "a sweep's ends at saturation")
h.equal(len(tables["links"]), 15, "the busiest links of each network")
h.ok(
    (h.TMP / "report/links.svg").read_text().count("<polygon") > 48 + 64 + 64, "and a tile for each"
)
h.ok(h.fits(json.loads(h.succeed("run", "mesh", "--json=-")), "record.schema.json"), "the schema")
h.done()
