#!/usr/bin/env python3
"""Accelerators: nets worked out by hand, the path to memory, and our three against their twins."""

import csv
import json
import platform

import harness as h

if platform.machine() != "x86_64":
    h.skip("stacks", "the runtime is for x86-64")
    h.done()
h.write(
    "adder/model.c",
    """#include <cyclebench_model.h>
static uint32_t get(void *state, cyclebench_bus *bus, uint32_t at) { return *(uint32_t *)state; }
static void set(void *state, cyclebench_bus *bus, uint32_t offset, uint32_t value) {
    *(uint32_t *)state = value;
    if (offset) return;
    uint32_t word = *(const uint32_t *)bus->read(bus, bus->find(bus, "in"), value, 64) + 1;
    bus->write(bus, bus->find(bus, "out"), value, 4, &word);
    for (int64_t size = 1; size <= 3; size++)
        bus->put(bus, bus->find(bus, "jobs"), &size, 1);
}
static void end(void *state, cyclebench_bus *bus, int64_t value) { bus->interrupt(bus); }
const struct cyclebench_model cyclebench_model = {1, 4, get, set, end};
""",
)
NET = """constants: {{SLOW: 10}}
tags: {{in: 1, out: 1}}
places: {{jobs: [size], done: 0, got: 0, spare: 1}}
transitions:
  work: {{{work}}}
  load: {{take: {{done: {count}}}, dma: in, give: {{got: 1}}}}
  store: {{take: {{got: 1}}, dma: out, signal: 1}}
"""
PLAIN = "take: {jobs: 1}, give: {done: 1}"
# A cycle is a nanosecond. The read takes 100 + 5 + 30 + 100, and the write 100 + 5 + 100.
KEYS = "accelerators=adder libraries=gomp time=declared clock_mhz=1000"
KEYS += " link.latency_ns=100 cache.latency_ns=5 memory.latency_ns=30"
REST = 100 + 235 + 205 + 100


def words(how="wait", keys="", work=PLAIN, count=3):
    h.write("adder/net.yaml", NET.format(work=work, count=count))
    return (
        "run",
        "host",
        *h.setting(f"{KEYS} {keys}"),
        "--",
        h.ROOT / "tests/stack_cases.c",
        "device",
        how,
    )


def nanoseconds(*args, **options):
    value, time = h.succeed(*words(*args, **options)).split()[:2]
    return int(time) if value == "42" else None


for name, work, count, want in [
    ("a firing starts in each cycle", PLAIN, 3, 2),
    ("delays overlap", PLAIN + ", delay: SLOW", 3, 12),
    ("an interval spaces them", PLAIN + ", delay: SLOW, interval: 4", 3, 18),
    (
        "a serial transition waits for itself",
        PLAIN + ", delay: SLOW * jobs.size, serial: yes",
        3,
        60,
    ),
    (
        "so does one that needs a token back",
        "take: {jobs: 1, spare: 1}, delay: 7, give: {done: 1, spare: 1}",
        3,
        21,
    ),
    ("tokens keep their order", PLAIN + ", delay: 'jobs.size == 1 ? 50 : 0'", 3, 50),
    ("weights are computed", "take: {jobs: jobs.size}, delay: 5, give: {done: 1}", 2, 6),
    ("and so are outputs", "take: {jobs: 1}, give: {done: 'max(jobs.size, 2) * 2 - 1'}", 11, 2),
    ("a threshold takes nothing", PLAIN + ", need: {spare: 1}, when: jobs.size < 4 && !0", 3, 2),
]:
    h.equal(nanoseconds(work=work, count=count), REST + want, name)
h.equal(
    nanoseconds(keys="SLOW=500", work=PLAIN + ", delay: SLOW"), REST + 502, "--set gives a constant"
)
h.equal(
    nanoseconds(keys="path=link,cache,l3,memory l3.latency_ns=11 l3.kb=64"),
    REST + 2 + 11,
    "caches stack",
)
h.equal(nanoseconds(keys="memory.gbps=8"), REST + 2 + 64, "a line takes its time at a bandwidth")
h.equal(nanoseconds("both", "copies=2"), REST + 2, "two accelerators overlap")
h.equal(nanoseconds("both", "copies=2 link.in_flight=1"), REST + 2 + 235, "unless they contend")
h.ok(300 < nanoseconds("watched", "sync=lazy") < 500, "an access to a task buffer synchronises")
got = [nanoseconds("late", f"sync={mode}") for mode in ("eager", "hybrid", "lazy")]
h.equal(got, [500_000, 4_500_000, None], "one to other memory is left to the mode")
h.ok(h.cyclebench(*words("modify")).returncode == 0, "any instruction can use a register")

for name, status, message, options in [
    (
        "a DMA outside its buffer",
        1,
        "adder: a DMA reads 64 bytes at 0x1040, outside its buffer",
        {"how": "outside"},
    ),
    (
        "an interrupt that never comes",
        1,
        "waits for an interrupt from adder, which is idle",
        {"how": "idle"},
    ),
    ("a wide access", 1, "more than 32 bits", {"how": "wide"}),
    ("a stuck net", 1, "the place 'done' holds 3\n  the tag 'in' has 1", {"count": 4}),
    (
        "a guard that never holds",
        1,
        "'work' waits for its guard",
        {"work": PLAIN + ", when: jobs.size < 3"},
    ),
    (
        "a net that never rests",
        1,
        "it has fired 1000 times",
        {"work": "take: {jobs: 1}, give: {jobs: {size: 1}}", "keys": "stuck_cycles=1000"},
    ),
    ("a transfer too many", 1, "net.yaml:6: in cycle", {"count": 1}),
    ("a negative delay", 1, "net.yaml:5: in cycle", {"work": PLAIN + ", delay: 1 - jobs.size"}),
    ("no such property", 2, "net.yaml:5: in 'jobs.sise'", {"work": PLAIN + ", delay: jobs.sise"}),
    ("no such place", 2, "net.yaml:5: there is no place 'job'", {"work": "take: {job: 1}"}),
    ("a bad formula", 2, "a `)` is missing", {"work": PLAIN + ", delay: (1"}),
    ("no such constant", 2, "no net has a constant 'FAST'", {"keys": "FAST=1"}),
]:
    h.refuses(name, status, message, *words(**options), timeout=60)

PORTS = (h.ROOT / "designs/protobuf/protobuf.v").read_text().split("\n);\n")[0]
h.write("adder/twin.yaml", "sources: dead.v\nclock: clk\n")
h.write(
    "adder/dead.v",
    PORTS + "); reg on; always @(posedge clk) on <= on | reg_write; assign busy = on; endmodule\n",
)
h.refuses(
    "a stuck twin",
    1,
    "it is stuck: busy for 999 cycles",
    "run",
    "--backend=cpu",
    *words(keys="stuck_cycles=999")[1:],
)

for design, workload, items in (
    ("tensor", "convolutions", 1),
    ("jpeg", "images", 4),
    ("protobuf", "messages", 4),
):
    program = ("--workload", workload, "--", h.ROOT / f"designs/{design}/application.c", items)
    backends = (
        "--backend=cpu" if h.IS_SANITIZED or design != "protobuf" else "--backend=cpu,verilator"
    )
    h.agrees(f"{design}: the net has its twin's output and cycles", design, backends, *program, 77)
    keys = h.setting("copies=2 link.latency_ns=30 link.in_flight=4 WINDOW=3")
    if design == "protobuf":
        h.agrees("also with two that contend", design, "--backend=cpu", *keys, *program, 78, "poll")
    text = h.succeed(
        "run",
        design,
        "--set=copies=3",
        *program[:-1],
        9,
        5,
        "tick" if design == "jpeg" else "interrupt",
    )
    h.ok(f"on 3 x {design}, of which 0 differ" in text, f"{design} gives what software does", text)

h.succeed("run", "jpeg", "--timeline=t.json", "--json=r.json")
tasks = sorted(
    e["dur"]
    for e in json.loads((h.TMP / "t.json").read_text())["traceEvents"]
    if e["name"] == "task"
)
record = json.loads((h.TMP / "r.json").read_text())
m = record["metrics"]
h.ok(
    len(tasks) == m["tasks"] == 12
    and abs(tasks[-1] - m["p99_task_us"]) < 0.01
    and h.fits(record, "record.schema.json"),
    "the timeline has the record's tasks",
    str((tasks, m)),
)
h.succeed("bench", "interconnect", "--label=a", "--filter=design=protobuf", "--samples=1")
h.succeed("report", "--out=r")
medians = [
    float(row["median task, us"]) for row in csv.DictReader((h.TMP / "r/programs.csv").open())
]
h.ok(
    len(medians) == 6 and medians == sorted(set(medians)),
    "a slower link makes slower tasks",
    str(medians),
)
h.done()
