#!/usr/bin/env python3
"""Programs in virtual time: closed forms, the kernel's interface, and every way to fail."""

import json
import platform
import subprocess

import harness as h

if platform.machine() != "x86_64":
    h.skip("stacks", "the runtime is for x86-64")
    h.done()
CASES = (h.ROOT / "tests/stack_cases.c",)
KEYS = "libraries=gomp"


def words(keys, program):
    return ("run", "host", *h.setting(f"{KEYS} {keys}"), "--json=-", "--", *CASES, *program.split())


def run(keys, program):
    """Its milliseconds, and what it printed."""
    result = h.cyclebench(*words(keys, program), timeout=120)
    if result.returncode:
        return None, h.describe(result)
    seconds = json.loads(result.stdout)["metrics"]["virtual_seconds"]
    return round(1e3 * seconds, 6), result.stderr.split("design ")[0].strip()


for name, cores, program, want in [
    ("Amdahl's law under CompressT", 1, "amdahl 4", 20 + 80 / 4),
    ("with another factor", 1, "amdahl 1000", 20.08),
    ("warps nest", 1, "nested", 100 / 10 + 10 / 2),
    ("JumpT takes no time", 1, "jump 1000", 0),
    ("eight threads on eight cores", 8, "equal 8", 60),
    ("on one", 1, "equal 8", 480),
    ("three on two share them fairly", 2, "equal 3", 90),
    ("a lock makes its sections follow each other", 4, "critical", 4 * 5 * 2),
    ("so does a spin lock", 4, "spinning", 9),
    ("a barrier waits for the slowest", 4, "uneven", 4 * 4),
    ("OpenMP's barriers, dynamic loops and critical sections", 4, "openmp", 4 + 2 + 4),
    ("a pipe between threads", 2, "piped", 7 + 2),
    ("a thousand threads", 4, "parked 1000", 1000),
]:
    got = run(f"time=declared cores={cores}", program)
    h.ok(
        got[0] == want or (cores == 2 and want == 90 and 90 <= got[0] <= 91.5),
        name,
        f"{got}, not {want}",
    )
h.equal(
    run("time=declared", "sleeps"), (3602006, "3602006 3602006"), "sleeps and clocks are virtual"
)
h.equal(run("time=declared", "signal"), (1, "handled"), "the program handles its signals")
h.equal(run("", "guarded")[1], "handled", "and its own faults")
h.equal(run("cores=37", "cores")[1], "37", "it sees the virtual cores")
for keys in ("time=declared cores=2", "cores=2", "cores=1"):
    got = run(keys, "flagged")
    h.ok(got[0] is not None, f"a thread that spins lets another run, with {keys}", got[1])

# Times of native code are noisy, so these allow a factor of 4 where 100 is expected.
whole, hundredth, none = (
    run("", f"{kind}")[0] for kind in ("burn 100000000 1", "burn 100000000 100", "jump 100000000")
)
h.ok(
    whole > 4 * max(hundredth, none), "warps apply to measured time", str((whole, hundredth, none))
)

script = h.write("wrap", '#!/bin/sh\necho "$(echo child)" >&2\nexec sleep "$1"\n', executable=True)
result = h.cyclebench("run", "host", "--set=time=declared", "--", script, "2.5")
h.ok(
    "2.500000000 s of virtual" in result.stdout
    and "child\n" in result.stderr
    and "child processes" in result.stderr,
    "a script's children run natively, and what it becomes is simulated",
    h.describe(result),
)
h.equal(
    h.succeed("run", "host", "--", "printf", "%s|", "a b", "--set", "").split("design")[0],
    "a b|--set||",
    "arguments stay whole",
)
h.equal(
    subprocess.run(
        [h.PROGRAM, "run", "host", "--log=-", "--", "cat"],
        input=b"in",
        capture_output=True,
        check=False,
    ).stdout,
    b"in",
    "and input is passed on",
)
outside = h.cyclebench(
    "run", "host", "--set", KEYS, "--backend=native", "--", *CASES, "amdahl", "4"
)
h.ok(
    outside.returncode == 0 and "s of real time" in outside.stdout,
    "the header does nothing outside",
    h.describe(outside),
)

h.succeed(
    "run",
    "host",
    *h.setting(f"{KEYS} time=declared cores=2"),
    "--timeline=t.json",
    "--",
    *CASES,
    "equal",
    "3",
)
spans = [e for e in json.loads((h.TMP / "t.json").read_text())["traceEvents"] if e["ph"] == "X"]
busy = [sum(e["dur"] for e in spans if e["tid"] == tid) for tid in {e["tid"] for e in spans}]
h.equal((busy, {e["name"] for e in spans}), ([60_000] * 3, {"core 0", "core 1"}), "the timeline")

for name, keys, program, message in [
    (
        "a deadlock",
        "",
        "crossed",
        "deadlock: no thread of the program can ever run again\n  thread 0 has waited",
    ),
    ("a crash", "", "crash", "the program crashed: Segmentation fault"),
    ("a wait that never ends", "stall=0.3", "pause", "has been waiting for 0.3 s"),
    ("a loop that never does", "timeout=0.3", "forever", "has not ended after 0.3 s"),
    ("too many threads", "time=declared", "parked 1100", "more than 1024 threads"),
    ("a factor of 0", "", "amdahl 0", "a factor above 0"),
]:
    h.refuses(name, 1, message, *words(keys, program), timeout=60)
h.refuses("a status", 1, "ended with status 1", "run", "host", "--", "false")
subprocess.run(
    ["cc", "-static", "-o", h.TMP / "static", h.write("s.c", "int main(void) { return 0; }")],
    check=True,
)
h.refuses("a static program", 2, "linked statically", "run", "host", "--", "./static")
h.refuses(
    "or one that is run by another",
    2,
    "did not take the simulator's runtime",
    "run",
    "host",
    "--",
    "env",
    "./static",
)
h.refuses("no program", 2, "name one after `--`", "run", "host")
h.refuses("no such program", 2, "'nowhere' is not a program", "run", "host", "--", "nowhere")
h.refuses("bad C", 2, "b.c:1:", "run", "host", "--", h.write("b.c", "int main(void) { return x; }"))
h.refuses("a bad key", 2, "did you mean 'cores'", "run", "host", "--set=core=2", "--", "true")
h.refuses("a program on RTL", 2, "does not apply to RTL", "run", "counter", "--", "true")
h.done()
