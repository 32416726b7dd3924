#!/usr/bin/env python3
"""Instances as lanes, on every backend that can, and the hybrid backend.

    tests/instances.t [COUNT [FIRST_SEED]]

With a count, that many random hierarchies and the accelerators run on every backend, against
Verilator. Where that differs from the reference, Icarus decides.
"""

import pathlib
import sys

import devices as d
import harness as h
import random_hierarchy

IS_THOROUGH = len(sys.argv) > 1
COUNT = int(sys.argv[1]) if IS_THOROUGH else 4 if h.IS_SANITIZED else 10
FIRST = int(sys.argv[2]) if len(sys.argv) > 2 else 0
LANES = ("--instances", "lanes")
FAKE = pathlib.Path(h.PROGRAM).parent / "tests/fake-cuda"
ENV = h.OPENCL | ({"LD_LIBRARY_PATH": FAKE} if FAKE.is_dir() and not h.usable("cuda") else {})

rows = [line.split() for line in h.succeed("devices", env=ENV).splitlines()]
DEVICES = [row[1] for row in rows if row[:1] == ["hybrid"] and row[4] == "yes"]
CPUS = [("--backend", "cpu", "--arch", arch) for arch in h.usable("cpu")]
OTHERS = [("--backend", "hybrid", "--device", device) for device in DEVICES]
if "opencl:0" in DEVICES:
    OTHERS.append(("--backend", "opencl", "--arch", "scalar"))
else:
    h.skip("opencl", "it has no device")
if "cuda:0" in DEVICES:
    OTHERS.append(("--backend", "cuda"))
else:
    h.skip("cuda", "there is neither a GPU nor the toolkit")


def counts(*args):
    """How many instances share each piece of code, and on which side."""
    placement = h.record(*args, "--cycles", 1, env=ENV)["backend"].get("placement", [])
    return {(p["module"], p["instances"], p.get("side")) for p in placement}


# Cells with a memory, a number and a task each. Their carry runs through all of them, and so does
# `back` the other way; `seen` goes round in a ring of registers.
RING = h.write(
    "ring.v",
    """module unit(input clk, rst, input [4:0] id, input [7:0] a, input [39:0] prior,
            input carry_in, back_in, output reg [39:0] seen = 5, output carry, back);
  reg [7:0] words [0:7];
  initial words[3] = 9;
  wire [7:0] word = words[a[2:0] ^ id[2:0]];
  assign carry = carry_in ^ seen[0] ^ a[0], back = back_in ^ carry & word[0];
  always @(posedge clk) begin
    seen <= rst ? id : {prior[38:0], back} + word * id;
    if (carry && a[1]) words[seen[2:0]] <= seen[15:8];
    if (a == id) $display("%m: %h", seen);
  end
endmodule
module ring(input clk, rst, input [7:0] k, a, output [39:0] y, output [1:0] ends);
  localparam N = 21;
  wire [40*N-1:0] seen;
  wire [N:0] carry, back;
  reg [7:0] n = 0;
  assign carry[0] = a[7], back[N] = a[6], y = seen[39:0], ends = {carry[N], back[0]};
  always @(posedge clk) begin n <= n + 1; if (n == k + 12) $finish; end
  for (genvar i = 0; i < N; i = i + 1) begin : at
    unit u(clk, rst, i, a, seen[40*((i+1)%N) +: 40], carry[i], back[i+1], seen[40*i +: 40],
           carry[i+1], back[i]);
  end
endmodule""",
)
for k in range(5):
    h.write(f"ring/{k}.hex", f"@{k} {k + 40:x} 77")
WORK = (RING, "--reset", "rst:2", "--drive", "k=index", "--drive", "a=0..31:1,0..255:2")
WORK += ("--image", "at[17].u.words=ring", "--cycles", 15)
want = d.results(*WORK, "--backend", "reference")
h.ok(want[0] == 0 and len(want[2]) > 15, "the ring has much to say", str(want))
h.ok(("unit", 21, None) in counts(*WORK, *LANES), "its cells share their code")
for side, got in h.in_parallel(
    lambda side: (side, d.results(*WORK, *LANES, *side, env=ENV)), CPUS + OTHERS
):
    h.equal(got, want, f"chains, memories, images, text and early ends: {' '.join(side[1::2])}")


def hierarchy(seed):
    path = h.write(f"hierarchy{seed}.v", random_hierarchy.generate(seed))
    work = (path, *random_hierarchy.OPTIONS, "--seed", seed, "--stimuli", 1 + seed % 2)
    return f"`tests/random_hierarchy.py {seed}`", work


cases = [hierarchy(seed) for seed in range(FIRST, FIRST + COUNT)]
cases += [hierarchy(49)]  # An instance takes a part of a part of a constant.
cases += [(name, (name,)) for name in ("conv2d", "tiled", "sparse", "accelerator")]
ALL = CPUS + OTHERS
checks = []
for i, (name, work) in enumerate(cases):
    work += ("--cycles", 1200 if name == "accelerator" and IS_THOROUGH else 40)
    if IS_THOROUGH:
        flat = ("--instances", "flat", "--backend", "cpu", "--arch", "scalar")
        digests = {h.digest(*work, "--backend", side) for side in ("reference", "verilator")}
        peer = "verilator" if len(digests) == 1 else "icarus"
        name, work = f"{name} against {peer}", (*work, "--against", peer)
        checks.append((f"{name}: flat", *work, *flat))
    for side in ALL if IS_THOROUGH else [ALL[i % len(ALL)]]:
        checks.append((f"{name}: {' '.join(side[1::2])}", *work, *LANES, *side))
d.agree_all(checks, ENV)


def array(copies):
    """A line of 16 elements, whose modules have `copies` names between them."""
    text = "".join(
        f"module pe{k}(input clk, input [7:0] a, b, output reg [7:0] q, output [7:0] y);\n"
        f"  assign y = q ^ b; always @(posedge clk) q <= q * a + b + 8'd{k + 1};\nendmodule\n"
        for k in range(copies)
    )
    text += "module top(input clk, input [7:0] b, output [7:0] q16, y15);\n"
    text += "  reg [7:0] q0, late; always @(posedge clk) {q0, late} <= {q16 + 8'd1, b};\n"
    for i in range(16):
        text += f"  wire [7:0] q{i + 1}, y{i};\n" * (i < 15)
        text += f"  pe{i % copies} u{i}(clk, q{i}, late, q{i + 1}, y{i});\n"
    return h.write(f"array{copies}.v", text + "endmodule\n")


renamed = counts(array(16), *LANES)
h.ok(("pe0", 16, None) in renamed, "modules that differ in a name and a constant", str(renamed))
h.equal(counts(array(16)), set(), "a small design is left flat")


def convolution(channels, filters):
    return ("conv2d", "--set=K=4", f"--set=CHANNELS={channels}", f"--set=FILTERS={filters}")


LARGE = convolution(16, 32)
small, large = (h.record(*work, "--cycles", 50) for work in ((*convolution(2, 4), *LANES), LARGE))
h.equal(large["backend"].get("mode"), "instances as lanes", "a large one is not")
sizes = [record["metrics"]["code_bytes"] for record in (small, large)]
h.ok(sizes[1] < 2 * sizes[0], "from 128 to 8,192 elements the code does not double", str(sizes))
h.ok(h.fits(large, "record.schema.json"), "the record follows its schema")
h.equal(large["digest"], h.digest(*LARGE, "--cycles", 50, "--backend", "reference"), "its digest")
for threads in (1, 2, 3):
    record = h.record(*LARGE, "--cycles", 50, "--threads", threads)
    got = record["backend"]["threads"], record["digest"]
    h.equal(got, (threads, large["digest"]), f"{threads} threads on one stimulus")
many = (*convolution(2, 4), "--stimuli", 7, "--cycles", 50)
want = h.digest(*many, "--backend", "reference")
h.equal(h.digest(*many, *LANES, "--threads", 2), want, "many stimuli on two threads")

CHECKSUM = h.write(
    "sum.v",
    """module top #(parameter N = 1)(input clk, input [15:0] a, output reg [15:0] y);
  wire [16*N-1:0] all;
  for (genvar i = 0; i < N; i = i + 1) begin : at
    reg [15:0] r = 1;
    always @(posedge clk) r <= (r ^ a) * 16'd3 + (i + 1);
    assign all[16*i +: 16] = r;
  end
  integer j;
  always @* begin y = 7; for (j = 0; j < N; j = j + 1) y = y + all[16*j +: 16]; end
endmodule""",
)
found = counts(CHECKSUM, "-GN=300", *LANES)
h.ok(("sum.v:5", 300, None) in found, "a generate loop is repeated too", str(found))
h.ok(("$reduction", 32, None) in found, "and so are the parts of a long sum", str(found))
h.agrees("... which is still the sum", CHECKSUM, "-GN=300", *LANES, *CPUS[0], "--cycles", 20)

h.refuses("an unknown way", 2, "auto, lanes or flat", "run", "counter", "--instances", "both")
h.refuses("batches", 2, "a cycle at a time", "run", "counter", *LANES, "--batch", 2)
h.refuses("an unknown side", 2, "MODULE=host", "run", "counter", "--place", "pe=gpu")
h.refuses("hybrid with no device", 3, "opencl or cuda", "run", "counter", "--backend", "hybrid")
if not DEVICES:
    h.done()

HYBRID = ("--backend", "hybrid", "--device", DEVICES[-1])
h.refuses("nothing repeated", 3, "too little", "run", "counter", *HYBRID, env=ENV)
h.refuses("an unknown module", 2, "'pe0'", "run", array(1), *HYBRID, "--place=pe=host", env=ENV)
fused = ("--backend", DEVICES[-1].split(":")[0], "--schedule", "fused")
h.refuses("one fused kernel", 2, "for each sweep", "run", "counter", *LANES, *fused, env=ENV)

record = h.record(array(1), *LANES, *HYBRID, "--cycles", 30, env=ENV)
metrics = record["metrics"]
h.equal(record["digest"], h.digest(array(1), "--cycles", 30, "--backend=reference"), "hybrid")
sides = {(p["module"], p["side"]) for p in record["backend"]["placement"]}
h.equal(sides, {("top", "host"), ("pe0", "device")}, "the many and simple go to the device")
h.ok(h.fits(record, "record.schema.json"), "that record follows the schema too")
h.ok(metrics["host_busy_seconds"] > 0 < metrics["device_busy_seconds"], "both sides' busy times")
h.equal(metrics["exchanges_per_cycle"], 1, "one exchange, where the device reads only registers")
longer = h.record(array(1), *LANES, *HYBRID, "--cycles", 31, env=ENV)["metrics"]
got = longer["transfer_bytes"] - metrics["transfer_bytes"]
h.equal(got, 128 + 4 * 4, "a cycle moves the control words, and q0, late, q16 and y15")

both_ways = h.write("ways.v", array(1).read_text().replace("q9, late", "q9, y3 * b"))
record = h.record(both_ways, *LANES, *HYBRID, "--cycles", 30, env=ENV)
got = record["metrics"]["exchanges_per_cycle"], record["digest"]
want = 2, h.digest(both_ways, "--cycles", 30, "--backend=reference")
h.equal(got, want, "a path from the device through the host and back takes two")
h.ok(("pe0", 16, "host") in counts(array(1), *HYBRID, "--place=pe0=host"), "--place on the host")
moved = ("accelerator", *HYBRID, "--place=rv32_core=device")
h.ok(("rv32_core", 2, "device") in counts(*moved), "--place on the device")
h.agrees("... gives the same", *moved, "--cycles", 100, env=ENV)
h.done()
