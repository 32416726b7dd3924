#!/usr/bin/env python3
"""The opencl backend, in both forms and both schedules.

tests/opencl.t [all]
"""

import itertools
import os
import shutil
import subprocess

import devices as d
import harness as h

CL = ("--backend", "opencl")
h.refuses(
    "no device",
    3,
    "pocl-opencl-icd",
    "run",
    "counter",
    *CL,
    env={"OCL_ICD_VENDORS": h.TMP / "no-vendors"},
)
os.environ.update(h.OPENCL)
if not h.usable("opencl"):
    h.skip("the opencl backend", "there is no OpenCL device")
    h.done()

FORMS = [
    (f"{arch} {schedule}", (*CL, "--arch", arch, "--schedule", schedule))
    for arch, schedule in itertools.product(dict.fromkeys(h.usable("opencl")), ("fused", "graph"))
]
if h.IS_SANITIZED:
    FORMS = [FORMS[0], FORMS[-1]]
SMALL = {"fused": (), "graph": ("--partition", 150)}
for name, form in FORMS:
    d.gives_the_same(name, (*form, *SMALL[form[-1]]))
for name, form in (FORMS[0], FORMS[-1]):
    d.follows_tables(name, form)

if d.IS_THOROUGH:
    designs, seeds = itertools.product(d.CATALOGUE, FORMS), itertools.product(range(24), FORMS)
else:
    designs, seeds = [("rv32", FORMS[0])], enumerate(FORMS[1::2])
d.agree_all(
    [
        *(
            (f"{design}, {name}", design, "--stimuli", 40, "--cycles", 400, *form)
            for design, (name, form) in designs
        ),
        *(
            (f"random design {seed}, {name}", *d.random_case(seed), *form)
            for seed, (name, form) in seeds
        ),
    ]
)

form = (*d.WORK, *FORMS[0][1])
for backend, options in (("cpu", (*d.WORK, "--skip=no")), ("opencl", form)):
    h.succeed("build", *options, "--out", backend)
h.equal(
    (h.TMP / "opencl/kernel.c").read_text(),
    (h.TMP / "cpu/kernel.c").read_text(),
    "the partitions are the text that cpu runs",
)
record, serial = h.record(*form), h.record(*form, "--pipeline", "no")
metrics, backend = record["metrics"], record["backend"]
h.ok(
    backend["cached"]
    and backend["description"].endswith(("(CPU)", "(GPU)"))
    and backend["driver"]
    and h.fits(record, "record.schema.json"),
    "the record names the device, and its binary was cached",
    str(record),
)
h.ok(
    0 < metrics["device_busy_seconds"] <= metrics["run_seconds"]
    and metrics["transfer_seconds"] > 0,
    "busy and transfer times",
    str(metrics),
)
h.equal(
    (
        len(backend["thread_busy_seconds"]) > 1,
        serial["metrics"]["overlap_seconds"],
        serial["backend"]["mode"],
    ),
    (True, 0, "fused, no pipeline"),
    "without the pipeline, nothing overlaps",
)
own = {"CYCLEBENCH_CACHE": h.TMP / "no-binary"}
want = h.digest("counter", *CL, env=own)
(binary,) = own["CYCLEBENCH_CACHE"].glob("opencl/*/program.bin")
binary.write_bytes(b"")
h.equal(h.digest("counter", *CL, env=own), want, "a driver that gives no binary gets the source")
h.refuses(
    "a schedule that only cuda has", 2, "no 'stream'", "run", "counter", *CL, "--schedule", "stream"
)
h.refuses("an unknown device", 3, "no device '99'", "run", "counter", *CL, "--device", "0,99")

if "pthread" in backend["description"] or "cpu-" in backend["description"]:
    env = {"POCL_DEVICES": "pthread pthread" if "pthread" in backend["description"] else "cpu cpu"}
    shared = h.record(*form, "--device", "all", env=env)
    h.equal(
        (shared["backend"]["device"], shared["digest"]),
        ("0,1", record["digest"]),
        "two devices share a batch",
    )
    vast = h.write(
        "vast.v",
        "module v(input clk, input [24:0] a, output [31:0] y); reg [31:0] r [0:(1<<25)-1];\n"
        "always @(posedge clk) r[a] <= y + 1; assign y = r[a]; endmodule",
    )
    h.refuses(
        "a design too large for the device",
        3,
        "out of memory",
        "run",
        vast,
        *CL,
        env={"POCL_MEMORY_LIMIT": 1},
    )
else:
    h.skip("two devices, and too little memory", "only PoCL can be told to have those")


def under_oclgrind(schedule, *options):
    """It ends with 0 whatever it finds, and only prints that. It cannot take two threads."""
    words = h.command(
        "run",
        *d.WORK,
        "--stimuli",
        34,
        "--cycles",
        26,
        *CL,
        "--arch",
        "scalar",
        "--schedule",
        schedule,
        *SMALL[schedule],
        "--pipeline",
        "no",
        "--json",
        "-",
    )
    env = {**os.environ, "CYCLEBENCH_CACHE": str(h.TMP / f"cache{len(options)}")}
    checks = ("--data-races", "--uniform-writes", "--check-api", "--max-errors", "3")
    flags = " ".join(["-cl-opt-disable", *options])
    return subprocess.run(
        ["oclgrind", *checks, "--build-options", flags, *words],
        cwd=h.TMP,
        env=env,
        capture_output=True,
        text=True,
        check=False,
    )


if not shutil.which("oclgrind") or h.IS_SANITIZED:
    h.skip("Oclgrind", "it is not installed, or cannot be preloaded under AddressSanitizer")
else:
    want = h.digest(*d.WORK, "--stimuli", 34, "--cycles", 26, "--backend", "reference")
    for schedule in SMALL:
        result = under_oclgrind(schedule)
        is_clean = (
            "Invalid" not in result.stderr
            and "race" not in result.stderr
            and "Oclgrind - " not in result.stderr
        )
        h.ok(
            is_clean and want in result.stdout and '"basis": "emulated"' in result.stdout,
            f"Oclgrind finds no fault in {schedule}",
            h.describe(result),
        )
    h.ok(
        "data race" in under_oclgrind("fused", "-Dget_global_id=get_group_id").stderr,
        "... and finds work-items that share a lane",
    )
h.done()
