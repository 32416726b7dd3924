#!/usr/bin/env python3
"""Traces of packets: tables, and Netrace's files."""

import bz2
import csv
import io
import struct

import harness as h


def replay(trace, keys="", *options):
    text = h.succeed("run", "mesh", "--workload", trace, *h.setting(keys), *options, "--outputs=-")
    rows = [{k: int(v) for k, v in row.items()} for row in csv.DictReader(io.StringIO(text))]
    return sorted(rows, key=lambda row: row["packet"])


def fields(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


CLEAN = "cycle,source,destination,flits\n0,0,63,4\n5,9,9,1\n100000000000,3,2,40\n"
WANT = [(0, 0, 63, 4), (5, 9, 9, 1), (100_000_000_000, 3, 2, 40)]
for name, content in {
    "a table, whose idle cycles cost nothing": CLEAN,
    "as a spreadsheet saves it": CLEAN.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
    "with other names, and bytes": "dst,src,time,bytes\n63,0,0,49\n9,9,5,1\n2,3,1e11,640\n",
}.items():
    rows = replay(h.write("t.csv", content))
    h.equal(fields(rows, "created", "source", "destination", "flits"), WANT, name)
untimed = h.write("u.csv", "source,destination\n" + "1,2\n" * 4)
rows = replay(untimed, "k=2 injection_rate=0.125")
h.equal(fields(rows, "created"), [(0,), (10,), (20,), (30,)], "with no times, the rate sets them")
for content, message in [
    ("cycle,source,destination\n5,0,1\n4,0,1\n", "t.csv:3: cycle 4 comes after cycle 5"),
    ("source,destination\n0,64\n", "t.csv:2: destination: '64'"),
    ("source,flits\n0,1\n", "t.csv:1: a trace needs"),
    ("source,destination\n", "has no packet"),
]:
    h.refuses(message, 2, message, "run", "mesh", "--workload", h.write("t.csv", content))


def netrace(packets, promised=None):
    """Of (cycle, id, type, source, destination, dependents)."""
    count = promised or len(packets)
    data = struct.pack("<If30sBxQQII8x", 0x484A5455, 1.0, b"test", 64, 100, count, 3, 1)
    data += b"hi\0" + struct.pack("<3Q", 0, 100, count)
    for cycle, name, kind, source, destination, later in packets:
        data += struct.pack("<QIIBBBBB", cycle, name, 0, kind, source, destination, 0, len(later))
        data += struct.pack(f"<{len(later)}I", *later)
    return data


CHAIN = [
    (0, 10, 1, 0, 63, [11, 12]),
    (2, 11, 2, 63, 0, [12]),
    (3, 12, 1, 0, 0, []),
    (4, 13, 1, 5, 6, []),
]
DATA = netrace(CHAIN)
packed = h.write("c.tra.bz2", bz2.compress(DATA[:100]) + bz2.compress(DATA[100:]))
h.equal(
    fields(replay(packed), "created", "delivered", "flits"),
    [(0, 77, 1), (78, 159, 5), (160, 167, 1), (4, 16, 1)],
    "a packet starts after those that it depends on have arrived",
)
rows = replay(h.write("c.tra", DATA), "dependencies=no")
h.equal(fields(rows, "created"), [(0,), (2,), (3,), (4,)], "or at its own time, if so asked")
for name, content, message in [
    ("c.tra", DATA[:130], "truncated at offset 130, in a packet, after 1 of 4 packets"),
    ("c.tra", DATA[:40], "truncated at offset 40, in the header"),
    ("c.tra", netrace(CHAIN, 5), f"truncated at offset {len(DATA)}"),
    ("c.tra", netrace(CHAIN, 3), f"goes on at offset {len(DATA) - 21}"),
    ("c.tra", netrace([(0, 5, 1, 0, 1, [5])]), "which is not later"),
    ("c.tra", netrace([(0, 5, 99, 0, 1, [])]), "offset 99 has an unknown type"),
    ("c.tra", b"x" * 100, "not a Netrace file"),
    ("c.tra.bz2", bz2.compress(DATA)[:60], "truncated at offset 60"),
]:
    h.refuses(message, 2, message, "run", "mesh", "--workload", h.write(name, content))
packed = h.write("c.tra", DATA)
h.refuses("too few nodes", 2, "has 64 nodes", "run", "mesh", "--set=k=4", "--workload", packed)

for name, count in {"shrtex": 12, "example": 175, "multiregion": 22_968, "lngrex": 81_749}.items():
    path = h.SHARED / f"reference/netrace/{name}.tra.bz2"
    if not path.exists():
        h.skip(name, "../shared is absent")
        continue
    for keys in ("dependencies=yes", "dependencies=no"):
        h.equal(
            fields(replay(path, keys), "packet"), [(n,) for n in range(count)], f"{name}, {keys}"
        )
    if count < 1000:
        h.agrees(
            f"{name} on two threads", "mesh", "--workload", path, "--backend=cpu", "--threads=2"
        )
h.done()
