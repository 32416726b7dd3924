#!/usr/bin/env python3
"""The way to a real FPGA: estimates, the files for Vitis, and the real XRT library, under which
tests/xrt plays the card and vitis.py the tools."""

import math
import os
import pathlib
import re
import shutil
import sys

import harness as h

FPGA = ("--backend", "fpga")
SOURCE = h.write(
    "m.v",
    """module m(input clk, input [7:0] a, b, input [63:0] c, output reg [15:0] y, output [3:0] z);
reg [15:0] deep [0:511]; reg [3:0] shallow [0:31]; assign z = shallow[b[4:0]];
always @(posedge clk) begin
  deep[{a, b[0]}] <= a * b; y <= deep[{b, a[0]}]; shallow[a[4:0]] <= {b[7:5], ^c};
end
endmodule""",
)
WORK = (SOURCE, "--drive", "a=index", "--stimuli", 5, "--cycles", 4000)
want = h.digest(*WORK, "--backend", "reference")
if shutil.which("v++"):
    h.skip("the way to a card", "the Vitis that is installed here would take hours")
    h.done()

said = h.succeed("build", *WORK, *FPGA, "--arch", "u280", "--out", "plain")
each = re.search(r"(\d+) LUTs \((\d+) as RAM\), (\d+) flip-flops, (\S+) block RAMs, (\d+)", said)
luts, ram_luts, flops, blocks, dsps = map(float, each.groups())
h.ok(
    ram_luts > 0 and flops < 500 and (blocks, dsps) == (0.5, 1),
    "memories become block and distributed RAM",
    said,
)
fit = dict((card, int(count)) for count, card in re.findall(r"(\d+) on (u\d+)", said))
h.ok(
    0.95 < fit["u50"] * luts / (0.6 * 699_619) < 1 and fit["u50"] < fit["u280"],
    "how many copies fit",
    said,
)
config = (h.TMP / "plain/link.cfg").read_text()
h.ok(
    "platform=xilinx_u280_" in config and f"_x{fit['u280']}:" in config and "no xclbin" in said,
    "the files for Vitis",
    config,
)
h.ok(
    re.search(r"iCE40 HX8K, .*: \d+ of 7680 logic cells, 2 of 32 RAMs, [\d.]+ MHz", said),
    "a place and route on iCE40",
    said,
)
h.refuses(
    "an unknown card",
    2,
    "give --platform and --copies",
    "build",
    *WORK,
    *FPGA,
    "--arch",
    "u9",
    "--out",
    "x",
)

ESTIMATE = (*WORK, *FPGA, "--device", "estimated")
record = h.record(*ESTIMATE, "--copies", 3, "--megahertz", 10)
h.equal(
    (record["basis"], record["digest"], record["backend"]["mode"]),
    ("estimated", want, "3 copies at an assumed 10 MHz, PCIe at an assumed 10 GB/s"),
    "an estimate says what it assumes",
)
metrics = record["metrics"]
h.ok(
    math.isclose(metrics["run_seconds"], 2 * (4000 + 570) / 10e6 + 100e-6, rel_tol=0.02),
    "... takes two rounds and a launch",
    str(metrics),
)
h.ok(
    metrics["estimated_dsps"] == 3
    and "cpu_seconds" not in metrics
    and h.fits(record, "record.schema.json"),
    "... and has no figure of this machine",
)
h.refuses("more copies than fit", 3, "copies fit the u50", "run", *ESTIMATE, "--copies", 1024)

suite = """design: m.v
drive: {a: index}
stimuli: 5
budget: 0
matrix: [{backend: cpu}, {backend: fpga, device: estimated, arch: u50}]
"""
h.succeed("bench", h.write("s.yaml", suite), "--label", "here")
prices = """machines:
- {label: here, backend: cpu, price: 900}
- {label: here, name: card, backend: fpga, price: 3000}
"""
h.succeed("report", "--out", "report", "--prices", h.write("p.yaml", prices))
row = [
    line
    for line in (h.TMP / "report/value.md").read_text().splitlines()
    if line.startswith("| card")
]
page = (h.TMP / "report/index.html").read_text()
h.ok(
    row
    and "estimated" in row[0]
    and f"on the u50, {fit['u50']} copies at an assumed 150 MHz" in page,
    "the buyer sees it as an estimate",
    str(row),
)

h.succeed("build", *WORK, *FPGA, "--device", "emulated", "--copies", 2, "--out", "emulated")
for tool in ("vivado", "v++"):
    h.write(
        f"bin/{tool}",
        f'#!/bin/sh\nexec "{sys.executable}" "{h.ROOT}/tests/vitis.py" {tool} "$@"\n',
        executable=True,
    )
VITIS = {
    "PATH": f"{h.TMP}/bin:{os.environ['PATH']}",
    "FAKE_VITIS_LIBRARY": h.TMP / "emulated/emulator.so",
}
# The stand-in's xclbin names this run's folder, so it must not come from the cache.
TWO = (*WORK, *FPGA, "--copies", 2, "--platform", h.TMP.name)
said = h.succeed("build", *TWO, "--out", "linked", env=VITIS)
h.ok(
    "as Vitis routed it: 4321 LUTs (11 as RAM), 22 flip-flops, 33 block RAMs, 5 DSPs" in said
    and "143 MHz" in said,
    "Vitis is run, and its figures are given",
    said,
)
h.refuses(
    "a failure of Vitis",
    3,
    "ERROR: design did not meet timing",
    "build",
    *TWO,
    "--megahertz",
    900,
    "--out",
    "x",
    env=VITIS,
)
XCLBIN = ("--xclbin", "linked/kernel.xclbin")
record = h.record(*ESTIMATE, *XCLBIN)
h.ok(
    record["metrics"]["routed_luts"] == 4321
    and record["backend"]["mode"].startswith("2 copies at 143 MHz"),
    "they replace the estimate",
    str(record),
)

whole = (h.TMP / XCLBIN[1]).read_bytes()
for name, message, options in [
    ("another design's xclbin", "built from another design", (*XCLBIN, "--drive", "b=3")),
    ("one that is cut short", "cut short", ("--xclbin", h.write("short", whole[:-9]))),
    (
        "one without our kernel",
        "no kernel of cyclebench",
        ("--xclbin", h.write("other", whole.replace(b"cyclebench_", b"vector_add_"))),
    ),
    ("a file that is none", "m.v: this is no xclbin", ("--xclbin", SOURCE)),
]:
    h.refuses(name, 2, message, "run", *ESTIMATE, *options)
h.refuses("no XRT", 3, "XRT is not installed", "run", *WORK, *FPGA, env={"XILINX_XRT": h.TMP})

PREFIX = pathlib.Path(h.PROGRAM).parent / "tests/fake-xrt"
if not (PREFIX / "lib/libxrt_noop.so.2").exists():
    h.skip("running through XRT", "the tests' card needs the libxrt-dev of XRT 2.13")
    h.done()
if not os.path.exists("/sys/bus/pci/drivers/xocl"):
    h.refuses("no card", 3, "XRT finds no card", "run", *WORK, *FPGA)
h.refuses(
    "XRT's own card that does nothing",
    3,
    "without a sound status",
    "run",
    *WORK,
    *FPGA,
    *XCLBIN,
    env={"XCL_EMULATION_MODE": "noop"},
)
CARD = {"XILINX_XRT": PREFIX, "XCL_EMULATION_MODE": "noop"}
record = h.record(*TWO, env={**CARD, **VITIS})
h.equal(
    (record["digest"], record["basis"], record["backend"]["mode"]),
    (want, "emulated", "2 copies at 143 MHz"),
    "from Verilog to a record, through XRT",
)

RUN = ("run", *WORK, *FPGA, *XCLBIN)
got = h.succeed(
    *RUN,
    "--outputs",
    "-",
    env={**CARD, "FAKE_XRT_CALLS": h.TMP / "calls", "CYCLEBENCH_BUS_SEED": 2},
)
h.ok(
    got == h.succeed("run", *WORK, "--backend", "reference", "--outputs", "-"),
    "every output, over two launches",
)
h.ok(
    "xclExecBuf\nxclSyncBO\nxclExecWait" in (h.TMP / "calls").read_text(),
    "a buffer moves while the kernel runs",
)
h.refuses("neither Vitis nor an xclbin", 3, "settings64.sh", "run", *TWO, env=CARD)
for name, message, setting in [
    ("an XRT that aborts", "XRT fails as soon as", {"FAKE_XRT_FAIL": "xclProbe"}),
    ("a card of another platform", "the card refuses", {"FAKE_XRT_FAIL": "xclLoadXclBin"}),
    ("a card in use", "xrtPLKernelOpenExclusive", {"FAKE_XRT_FAIL": "xclOpenContext"}),
    ("no memory", "xrtBOAlloc", {"FAKE_XRT_FAIL": "xclAllocUserPtrBO"}),
    ("a failed transfer", "xrtBOSync", {"FAKE_XRT_FAIL": "xclSyncBO"}),
    ("a failed start", "xrtRunStart", {"FAKE_XRT_FAIL": "xclExecBuf"}),
    ("a failed kernel", "the kernel failed", {"FAKE_XRT_FAIL": "xclExecWait"}),
    ("a hung kernel", "the kernel hangs", {"FAKE_XRT_HANG": 1}),
]:
    h.refuses(name, 3, message, *RUN, env={**CARD, **setting})
h.done()
