#!/usr/bin/env python3
"""Memory does not grow with cycles or stimuli."""

import subprocess

import harness as h


def peak_megabytes(*args):
    h.succeed("run", *args[:1], "--stimuli", 2, "--cycles", 1)  # The compiler is not measured.
    report = h.TMP / "peak"
    command = ["/usr/bin/time", "-f", "%M", "-o", report, *h.command("run", *args, "--threads", 2)]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return int(report.read_text()) / 1024


def stays_within(name, megabytes, small, large):
    if h.IS_SANITIZED:
        h.skip(name, "AddressSanitizer holds on to freed memory")
        return
    before, after = peak_megabytes(*small), peak_megabytes(*large)
    h.ok(after - before < megabytes, name, f"{before:.1f} MB, then {after:.1f} MB")


FEW = ("rv32", "--stimuli", 32, "--cycles", 1000)
TRACED = ("--outputs", "/dev/null")
stays_within("a thousand times the cycles", 4, FEW, (*FEW, "--cycles", 10**6))
stays_within(
    "and with every output written", 4, (*FEW, *TRACED), (*FEW, *TRACED, "--cycles", 10**5)
)
stays_within("65,536 stimuli", 6, FEW, (*FEW, "--stimuli", 65536))
MANY = ("counter", "--stimuli", 65536, "--cycles", 2)
stays_within("ten million stimuli", 4, MANY, (*MANY, "--stimuli", 10**7))

SPARSE = h.write(
    "sparse.v",
    "module m(input clk, input [3:0] a, input [31:0] d, output [31:0] y);\n"
    "reg [31:0] ram [0:(1 << 24) - 1]; always @(posedge clk) ram[{a, 20'd0}] <= d;\n"
    "assign y = ram[{d[3:0], 20'd0}]; endmodule\n",
)
LARGE = (SPARSE, "--stimuli", 64, "--cycles", 50)
stays_within("a 64 MiB memory in each lane takes only the pages in use", 80, FEW, LARGE)
h.agrees("and starts clean for each stimulus", *LARGE, "--backend", "cpu", "--arch", "portable")
h.done()
