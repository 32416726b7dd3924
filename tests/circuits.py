"""Runs the circuits of the logikbench package against a peer, on random inputs. It takes too long
for CI, and needs a Python that has the package:

    python3 -m venv build/logikbench && build/logikbench/bin/pip install logikbench==1.0.0
    build/logikbench/bin/python tests/circuits.py [GROUP or GROUP/CIRCUIT ...]

Icarus is tried first, except on gates and large circuits, where it is too slow. It spreads any x
that a circuit makes, so Verilator gets a second look.
"""

import importlib
import inspect
import re
import subprocess
import sys

from siliconcompiler import Design

import harness as h

GROUPS = "basic arithmetic memory blocks epfl iscas85 iscas89 koios large".split()
SECONDS = 7200
# This macro is the circuit's own way to leave out its transistors.
OPTIONS = {"blocks/padring": ("-DVERILATOR",)}
h.hurry_peers()


def circuits(wanted):
    for group in GROUPS:
        module = importlib.import_module(f"logikbench.benchmarks.{group}")
        for _, kind in inspect.getmembers(module, inspect.isclass):
            if issubclass(kind, Design) and kind is not Design:
                design = kind()
                if not wanted or {group, f"{group}/{design.name}"} & wanted:
                    files = h.TMP / f"{group}-{design.name}.f"
                    design.write_fileset(str(files), fileset="rtl")
                    yield f"{group}/{design.name}", files, design.get_topmodule("rtl")


def resets(work):
    """Random resets would keep a circuit from ever starting."""
    inputs = h.record(*work, "--cycles", 1, "--backend", "reference", timeout=SECONDS)
    for name in inputs["workload"]["inputs"]:
        found = re.fullmatch(r"(?:\w+_)?(n?)a?(?:rst|reset)(_?[nb]?)(?:_?i)?", name, re.I)
        if found:
            yield f"--reset={name}={0 if found[1] or found[2] else 1}"


def check(circuit):
    name, files, top = circuit
    work = ("-f", files, "--top", top, "--threads", 1, *OPTIONS.get(name, ()))
    notes = ""
    try:
        work += (*resets(work), "--stimuli", 2, "--cycles", 200)
        want = h.digest(*work, "--arch", "portable", timeout=SECONDS)
    except (RuntimeError, subprocess.TimeoutExpired) as error:
        return False, name, str(error)
    for peer in sorted(("icarus", "verilator"), reverse=name.startswith(("epfl/", "large/"))):
        try:
            if h.digest(*work, "--backend", peer, timeout=SECONDS) == want:
                return True, f"{name} agrees with {peer}", ""
            notes += f"{peer} differs: {work}\n"
        except (RuntimeError, subprocess.TimeoutExpired) as error:
            notes += f"{peer}: {str(error)[-1000:]}\n"
    return False, name, notes


# Listing clears the environment for a moment, so it must end before the first program starts.
for outcome in h.in_parallel(check, list(circuits(set(sys.argv[1:])))):
    h.ok(*outcome)
h.done()
