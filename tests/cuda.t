#!/usr/bin/env python3
"""The cuda backend, on a GPU if there is one and else on the driver in tests/cuda, which
interprets what NVRTC made.

    tests/cuda.t [all]
"""

import itertools
import pathlib
import re

import devices as d
import harness as h

CUDA = ("--backend", "cuda")
HAS_GPU = bool(h.usable("cuda"))
FOLDER = pathlib.Path(h.PROGRAM).parent / "tests/fake-cuda"
FAKE = {"LD_LIBRARY_PATH": FOLDER}

if HAS_GPU:
    h.skip("no driver", "this machine has one")
else:
    h.refuses("no driver", 3, "NVIDIA driver", "run", "counter", *CUDA)
h.refuses(
    "no NVRTC",
    3,
    "CUDA toolkit",
    "build",
    "counter",
    *CUDA,
    "--out",
    "x",
    env={"CYCLEBENCH_NVRTC": h.TMP / "none.so"},
)
if (
    "NVRTC 12 or later is not installed"
    in h.cyclebench("build", "counter", *CUDA, "--out", "x").stderr
):
    h.skip("the cuda backend", "NVRTC is not installed")
    h.done()


def build(case):
    design, arch = case
    result = h.cyclebench("build", design, *CUDA, "--arch", arch, "--out", f"{design}-{arch}")
    files = [h.TMP / f"{design}-{arch}/program.{kind}" for kind in ("cubin", "ptx", "cu")]
    is_built = (
        result.returncode == 0
        and files[0].read_bytes().startswith(b"\x7fELF")
        and f".target {arch}" in files[1].read_text()
        and files[2].exists()
    )
    return (
        is_built and re.search(r"run: [1-9]\d* registers, \d+ bytes of spill", result.stdout),
        f"{design} compiles for {arch}",
        h.describe(result),
    )


ARCHS = ("sm_75", "sm_86", "sm_90")
cases = (
    itertools.product(d.CATALOGUE, ARCHS)
    if d.IS_THOROUGH
    else zip(("counter", "sha256", "rv32"), ARCHS)
)
for outcome in h.in_parallel(build, cases):
    h.ok(*outcome)
h.refuses(
    "an arch that NVRTC lacks",
    3,
    "it knows sm_",
    "build",
    "counter",
    *CUDA,
    "--arch",
    "sm_20",
    "--out",
    "x",
)
# All of its state is live throughout, and that is twice what a thread has registers for.
source = h.write(
    "spills.v",
    """module s(input clk, input [31:0] a, output [31:0] y); reg [32*600-1:0] r; assign y = r[31:0];
always @(posedge clk) r <= {r[32*599-1:0], a} ^ r >> 64; endmodule""",
)
said = h.succeed("build", source, *CUDA, "--schedule", "fused", "--out", "x")
h.ok(
    re.search(r"run: \d+ registers, [1-9]\d{3,} bytes of spill stores", said),
    "spills are reported",
    said,
)
said = h.succeed("build", source, *CUDA, "--out", "x")
h.ok(
    ", graph:" in said and not re.search(r" [1-9]\d* bytes of spill", said),
    "... and choose tasks that have none",
    said,
)

if not (FOLDER / "libcuda.so.1").exists():
    h.skip("running on cuda", "the toolkit's cuda.h was not there to build the tests' driver")
    h.done()
env = {} if HAS_GPU else FAKE
SCHEDULES = {"fused": (), "graph": ("--partition", 100), "stream": ("--partition", 100)}
FORMS = [(name, (*CUDA, "--schedule", name, *more)) for name, more in SCHEDULES.items()]
for name, form in FORMS:
    d.gives_the_same(name, form, env)
d.follows_tables(*FORMS[0], env)
if d.IS_THOROUGH:
    designs = [(design, ("auto", CUDA)) for design in d.CATALOGUE]
    seeds = itertools.product(range(24), FORMS[:2])
else:
    designs, seeds = [("rv32", ("auto", CUDA))], zip(range(6), itertools.cycle(FORMS))
d.agree_all(
    [
        *(
            (f"{design}, {name}", design, "--stimuli", 34, "--cycles", 300, *form)
            for design, (name, form) in designs
        ),
        *(
            (f"random design {seed}, {name}", *d.random_case(seed), *form)
            for seed, (name, form) in seeds
        ),
    ],
    env,
)

# The rest is about the tests' driver, whatever the machine has.
GRAPH = (*d.WORK, *FORMS[1][1])
want = h.digest(*d.WORK, "--backend", "reference")
record = h.record(*GRAPH, "--pipeline", "no", env={**FAKE, "FAKE_CUDA_CALLS": h.TMP / "calls"})
calls = (h.TMP / "calls").read_text().split()
h.equal(record["basis"], "emulated", "nothing that it runs is measured")
h.ok(
    calls.count("cuGraphInstantiateWithFlags") == 1 and calls.count("cuGraphLaunch") > 2,
    "a graph is made once and replayed",
)
metrics = record["metrics"]
h.ok(
    metrics["device_utilization_percent"] == 42 and metrics["device_energy_joules"] > 0.1,
    "NVML's figures",
    str(metrics),
)
digests = {h.digest(*GRAPH, env={**FAKE, "FAKE_CUDA_SEED": seed}) for seed in range(3)}
h.equal(digests, {want}, "any order of a graph's nodes gives the same")
dropped = [
    h.cyclebench(
        "check", *GRAPH, "--group", 32, env={**FAKE, "FAKE_CUDA_DROP_EDGE": edge}
    ).returncode
    for edge in range(1, 7)
]
h.ok(1 in dropped, "a dropped edge is a mismatch", str(dropped))

FUSED = (*d.WORK, *FORMS[0][1])
both = h.record(*FUSED, "--device", "0,1", env={**FAKE, "FAKE_CUDA_DEVICES": 2})
h.equal(
    (both["backend"]["device"], both["digest"]),
    ("0,1", want),
    "two GPUs of different kinds share a batch",
)
COUNTER = ("counter", "--stimuli", 5000, "--cycles", 20)
small = h.digest(*COUNTER, *CUDA, env={**FAKE, "FAKE_CUDA_MEMORY": 50_000})
h.equal(
    small, h.digest(*COUNTER, "--backend", "reference"), "a batch larger than memory runs in groups"
)
for name, message, setting in [
    ("no device", "finds no GPU", {"FAKE_CUDA_DEVICES": 0}),
    ("too little memory", "out of memory", {"FAKE_CUDA_MEMORY": 9000}),
    ("a failed allocation", "out of memory", {"FAKE_CUDA_FAIL": "cuMemAlloc_v2:2:3"}),
    ("a lost device", "device was lost", {"FAKE_CUDA_FAIL": "cuEventSynchronize:719:4"}),
    ("a failed launch", "cuGraphLaunch gave 700", {"FAKE_CUDA_FAIL": "cuGraphLaunch:700:2"}),
    ("an old driver", "older than NVRTC", {"FAKE_CUDA_FAIL": "cuModuleLoadData:222:2"}),
    (
        "an unknown opcode",
        "does not know: sin.approx",
        {"FAKE_CUDA_APPEND": "sin.approx.f32 %f1, %f2;"},
    ),
]:
    h.refuses(name, 3, message, "run", *GRAPH, env={**FAKE, **setting})
h.refuses("an emulator cannot be tuned", 3, "emulator", "tune", *FUSED, env=FAKE)
h.done()
