#!/usr/bin/env python3
"""The generated kernel, emulated under Verilator.

tests/fpga.t [all]
"""

import itertools
import subprocess

import axi
import devices as d
import harness as h

EMULATED = ("--backend", "fpga", "--device", "emulated")
THREE = (*EMULATED, "--copies", 3)
JITTER = {"CYCLEBENCH_BUS_SEED": 1}

d.gives_the_same("three copies", THREE, JITTER)
d.follows_tables("two copies", (*EMULATED, "--copies", 2), JITTER)

MEMORIES = h.write(
    "memories.v",
    """module memories(input clk, input [10:0] a, b, input [39:0] d, input [4:0] bytes,
                input we, re,

                input [69:0] amount, output reg [39:0] late = 5, output [39:0] both, shifted,
                output reg [7:0] part, output [15:0] quotient, output [3:0] least);
  reg [39:0] deep [0:1499], dual [3:22];
  reg [3:0] tiny [0:2];
  integer i;
  initial for (i = 0; i < 1500; i = i + 7) deep[i] = i * 40'h01030507;
  assign both = dual[a[4:0]], least = tiny[b[1:0]];
  assign shifted = $signed(d) >>> (re ? amount : amount[5:0]) ^ d << amount[6:0];
  assign quotient = {$signed(d[7:0]) / $signed(a[1:0]), $signed(d[7:0]) % $signed(b[2:0])};
  always @(posedge clk) begin
    for (i = 0; i < 5; i = i + 1) if (bytes[i]) deep[a][8*i +: 8] <= d[8*i +: 8];
    if (re) late <= we ? deep[a] : ~late;
    part <= deep[b][19:12] + d[7:0];
    if (we) dual[a[4:0]] <= d;
    if (re) dual[b[4:0]][11:4] <= ~d[7:0];
    tiny[a[1:0]] <= d[3:0];
    if (we) tiny[b[3:2]][0] <= re;
  end
endmodule""",
)
WORK = (MEMORIES, "--until", "part=77", "--stimuli", 7, "--cycles", 3000)
FORMS = [("one copy", EMULATED), ("three copies", THREE)]
if d.IS_THOROUGH:
    designs, seeds = itertools.product(d.CATALOGUE, FORMS), zip(range(40), itertools.cycle(FORMS))
else:
    designs, seeds = (
        [("rv32", FORMS[0])],
        zip(range(1 if h.IS_SANITIZED else 2), itertools.cycle(FORMS)),
    )
d.agree_all(
    [
        ("memories, shifts and divisions", *WORK, *THREE),
        *(
            (f"{design}, {name}", design, "--stimuli", 4, "--cycles", 1000, *form)
            for design, (name, form) in designs
        ),
        *(
            (f"random design {seed}, {name}", *d.random_case(seed), *form)
            for seed, (name, form) in seeds
        ),
    ],
    JITTER,
)

h.succeed("build", *WORK, *THREE, "--out", "out")
text = (h.TMP / "out/kernel.v").read_text()
h.equal(
    text.count("#(40, 8, 9, 3, 1, 1)"),
    2,
    "reads into registers become block RAM, with byte enables",
)
lint = ["verilator", "--lint-only", "-Wall", "-Wno-DECLFILENAME", "-Wno-UNUSED", "out/kernel.v"]
result = subprocess.run(lint, cwd=h.TMP, capture_output=True, text=True, check=False)
h.ok(result.returncode == 0, "Verilator's lint finds nothing", result.stderr)

record = h.record("rv32", "--stimuli", 2, "--cycles", 10_000, *EMULATED)
active, stalled = (record["metrics"][f"kernel_{name}_clocks"] for name in ("active", "stalled"))
h.ok(
    record["basis"] == "emulated" and h.fits(record, "record.schema.json"),
    "the record is emulated",
    str(record),
)
h.ok(
    active == 20_000 and 0 < stalled < active / 9,
    "the design advances in 90% of the clocks",
    str(stalled),
)
ended = h.record(*d.WORK, "--stimuli", 3, "--cycles", 1 << 32, *THREE)
h.equal(ended["metrics"]["kernel_active_clocks"], 20, "a round ends with its last stimulus")

# These are more reports than a buffer holds, and then more commands.
LONG = (*d.WORK, "--drive", "k=238", "--stimuli", 70, "--cycles", 300, "--outputs", "-")
want = h.succeed("run", *LONG, "--backend", "reference")
h.ok(h.succeed("run", *LONG, *THREE, env=JITTER) == want, "launches that pause")
h.write("long.csv", "a\n" + "".join(f"{i * i % 251}\n" for i in range(40_000)))
fed = ("t.v", "--vectors", "long.csv", "--stimuli", 3)
h.equal(
    h.digest(*fed, *EMULATED, "--copies", 2),
    h.digest(*fed, "--backend", "reference"),
    "a stimulus over several launches",
)


def traced(*options, **env):
    env = {**JITTER, "CYCLEBENCH_BUS_TRACE": h.TMP / "trace", **env}
    result = h.cyclebench(
        "run", "t.v", "--vectors", "long.csv", "--cycles", 700, "--outputs", "-", *options, env=env
    )
    return result, *axi.check(h.TMP / "trace")


def planted(name, right, wrong):
    """A Verilator that first damages the kernel."""
    script = f"""#!/usr/bin/env python3
import os, pathlib, sys
kernel = pathlib.Path("kernel.v")
assert {right!r} in kernel.read_text()
kernel.write_text(kernel.read_text().replace({right!r}, {wrong!r}))
os.execvp("verilator", ["verilator", *sys.argv[1:]])
"""
    return {"CYCLEBENCH_VERILATOR": h.write(name, script, executable=True)}


result, faults, seen = traced(*EMULATED, "--copies", 2)
h.ok(result.returncode == 0 and not faults, "the buses keep to AXI", f"{faults[:5]}")
h.ok(
    all(seen[f"{channel} waits"] > 5 for channel in ("m_ar", "m_aw", "m_w", "c_r")),
    "... under back-pressure",
    str(seen),
)
if h.IS_SANITIZED:
    h.skip("planted faults", "they take too long to build twice")
else:
    env = planted(
        "hasty",
        "if (awvalid && awready) {awvalid, awaddr} <= {1'b0, awaddr + 64'd1024};",
        "if (awvalid) {awvalid, awaddr} <= {!awready, awaddr + 64'd960};",
    )
    result, faults, _ = traced(*EMULATED, **env)
    h.ok(
        all(any(words in fault for fault in faults) for words in ("m_aw changed", "4 KiB")),
        "the checker finds a planted fault",
        str(faults[:5]),
    )
    h.ok(
        result.returncode == 3 and "the kernel" in result.stderr,
        "... and so does the host",
        h.describe(result),
    )

for name, status, message, options in [
    ("too many copies", 2, "the most is 1024", (*EMULATED, "--copies", 1025)),
    ("two devices", 2, "one at a time", ("--backend", "fpga", "--device", "emulated,estimated")),
    ("a platform that is no name", 2, "--platform", (*EMULATED, "--platform", "x\n[vivado]")),
]:
    h.refuses(name, status, message, "run", "counter", *options)
h.done()
