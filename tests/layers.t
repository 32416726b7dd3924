#!/usr/bin/env python3
"""Includes point one way, and the harness names no backend."""

import re

import harness as h

BACKENDS = "cpu|opencl|cuda|fpga|hybrid|verilator|cxxrtl|icarus|booksim|mql|ns3|dsim"
COMPILER = {"roll", "schedule", "opt", "front", "ir", "base"}
MAY_USE = {
    "base": {"base"},
    "ir": {"ir", "base"},
    "front": {"front", "ir", "base"},
    "opt": {"opt", "ir", "base"},
    "schedule": {"schedule", "opt", "ir", "base"},
    "roll": {"roll", "schedule", "opt", "ir", "base"},
    "network": {"network", "base"},
    "flows": {"flows", "network", "base"},
    "stack": {"stack", "base"},
    "nex": {"nex", "stack"},
    "run": {"run", "stack", "flows", "network", *COMPILER},
    "record": {"record", "run", *COMPILER},
    "cli": {"cli", "record", "run", "flows", *COMPILER},
    "api": {"run", "base"},
}

h.equal({path.name for path in (h.ROOT / "harness").iterdir()}, {*MAY_USE, "include"}, "the layers")
for layer, allowed in MAY_USE.items():
    texts = [path.read_text() for path in (h.ROOT / "harness" / layer).glob("*.[ch]")]
    used = {name for text in texts for name in re.findall(r'#include "(\w+)/', text)}
    h.ok(used and used <= allowed, f"{layer} includes only {sorted(allowed)}", str(used))
    # A stack's `sync` has a value of that name.
    named = re.findall(f'"({BACKENDS})"', re.sub(r'{"sync",.*', "", "".join(texts)))
    h.equal(named, [], f"{layer} names no backend")
h.done()
