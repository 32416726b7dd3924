#!/usr/bin/env python3
"""The cache notices every change, and survives concurrent runs, kills and damage."""

import os
import random
import signal
import subprocess
import time

import harness as h

CACHE = h.TMP / "cache"
os.environ["CYCLEBENCH_CACHE"] = str(CACHE)
WORK = ("src/m.v", "-I", "first", "-I", "second", "--cycles", 1)
MODULE = """`include "k.vh"
module m #(parameter P = 0) (output [7:0] y);
reg [7:0] rom [0:0]; initial $readmemh("rom.hex", rom); assign y = rom[0] + `K + P + {};
endmodule
"""


def value(*options):
    return h.column("y", *WORK, *options)[0]


def rewrite(name, text):
    """Changes a file and keeps its date, as a checkout or a quick editor may."""
    before = (h.TMP / name).stat()
    os.utime(h.write(name, text), ns=(before.st_atime_ns, before.st_mtime_ns))


h.write("first/unrelated.vh", "")
h.write("second/k.vh", "`define K 1\n")
h.write("src/rom.hex", "10\n")
h.write("src/m.v", MODULE.format(0))
h.equal([h.record(*WORK)["backend"]["cached"] for _ in "12"], [False, True], "cold, then warm")
other = h.record(
    *WORK, "--seed", 9, "--cycles", 5, "--threads", 3, "--stimuli", 2, "--arch", "scalar"
)
h.ok(other["backend"]["cached"], "the seed, the cycles and the threads need no new build")
rewrite("src/m.v", MODULE.format(1))
h.equal(value(), 18, "a changed source")
rewrite("second/k.vh", "`define K 2\n")
h.equal(value(), 19, "a changed include")
rewrite("src/rom.hex", "20\n")
h.equal((value(), value("--backend", "icarus")), (35, 35), "a changed image")
h.write("first/k.vh", '`include "deeper.vh"\n')
h.write("first/deeper.vh", "`define K 3\n")
h.equal(value(), 36, "a new file that is found first")
rewrite("first/deeper.vh", "`define K 4\n")
h.equal(value(), 37, "a change in what that one includes")
h.equal(value("-GP=1"), 38, "a parameter")
h.ok(not h.record(*WORK, env={"CYCLEBENCH_CC": "clang"})["backend"]["cached"], "another compiler")

for library in CACHE.glob("cpu/*/kernel.so"):
    library.write_bytes(library.read_bytes()[:1000])
for facts in CACHE.glob("designs/*/design.facts"):
    facts.write_bytes(b"\xff" * facts.stat().st_size)
h.equal(value(), 37, "damaged entries are built again")

RUN = ("run", "rv32", "--stimuli", 8, "--cycles", 500, "--arch", "portable", "--json", "-")
want = h.digest("rv32", "--stimuli", 8, "--cycles", 500, "--backend", "reference")


def start(cache):
    env = {**os.environ, "CYCLEBENCH_CACHE": str(h.TMP / cache)}
    return subprocess.Popen(
        h.command(*RUN),
        env=env,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    )


began = time.monotonic()
records = [process.communicate()[0] for process in [start("shared") for _ in range(6)]]
cold_seconds = time.monotonic() - began
h.equal(sum(want in text for text in records), 6, "six runs at once on a cold cache are all right")
h.equal(sum('"cached": false' in text for text in records), 1, "and one of them did the build")

rng, killed = random.Random(1), 0
for attempt in range(8):
    process = start(f"killed{attempt}")
    time.sleep(rng.uniform(0, 0.6) * cold_seconds)
    # The program alone, which leaves its grandchildren running, or all of them.
    (os.kill if attempt % 2 else os.killpg)(process.pid, signal.SIGKILL)
    process.communicate()
    killed += process.returncode == -signal.SIGKILL
    h.ok(want in start(f"killed{attempt}").communicate()[0], f"a run after kill {attempt} is right")
h.ok(killed, "the kills came before the end")
h.done()
