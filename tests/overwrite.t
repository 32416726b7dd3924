#!/usr/bin/env python3
"""No result takes the place of an input, a source file or a store."""

import os

import harness as h

SOURCE = """module acc (input clk, input [7:0] a, output reg [7:0] sum);
  `include "step.inc"
  reg [7:0] table_ [0:1];
  initial $readmemh("table.hex", table_);
  always @(posedge clk) sum <= sum + a + STEP + table_[a[0]];
endmodule
"""
FILES = {
    "acc.v": SOURCE,
    "other.v": "module other; endmodule\n",
    "step.inc": "localparam STEP = 1;\n",
    "table.hex": "01 02\n",
    "vectors.csv": "a\n1\n2\n",
    "files.lst": "acc.v\n",
}
for name, text in FILES.items():
    h.write(name, text)
os.symlink("acc.v", h.TMP / "soft.csv")
os.symlink("other.v", h.TMP / "soft-other.csv")
os.link(h.TMP / "vectors.csv", h.TMP / "hard.csv")


def keeps(name, victim, cause, *args):
    before = (h.TMP / victim).read_bytes()
    result = h.cyclebench(*args)
    is_kept = (h.TMP / victim).read_bytes() == before
    h.ok(result.returncode == 2 and cause in result.stderr and is_kept, name, h.describe(result))


INPUT = "an input of this command"
RUN = ["run", "acc.v", "--cycles=2"]
for option in ("--outputs", "--final", "--json", "--vcd", "--log"):
    keeps(f"{option} spares the source", "acc.v", INPUT, *RUN, option, "acc.v")
keeps("by another path", "acc.v", INPUT, *RUN, "--outputs", h.TMP / "no-vendors/../acc.v")
keeps("by a symbolic link", "acc.v", INPUT, *RUN, "--outputs", "soft.csv")
keeps("an included file", "step.inc", INPUT, *RUN, "--outputs", "step.inc")
keeps("a memory's contents", "table.hex", INPUT, *RUN, "--outputs", "table.hex")
keeps("a file list", "files.lst", INPUT, "run", "-f", "files.lst", "--log", "files.lst")
VECTORS = [*RUN, "--vectors", "vectors.csv", "--outputs"]
keeps("the vectors", "vectors.csv", INPUT, *VECTORS, "vectors.csv")
keeps("by a hard link", "hard.csv", INPUT, *VECTORS, "hard.csv")
keeps("the first of `--vcd *.v`", "other.v", "a source file", "run", "--vcd", "other.v", "acc.v")
keeps("a link to another source", "other.v", "a source file", *RUN, "--outputs", "soft-other.csv")

h.write("suite.yaml", "design: counter\nbackend: reference\ncycles: 10\n")
for store in ("one.db", "two.db"):
    h.succeed("bench", "suite.yaml", "--store", store, "--label=a")
keeps("export spares its store", "one.db", "the store itself", "export", "--store=one.db", "one.db")
keeps("and any other", "two.db", "a store", "export", "--store=one.db", "two.db")
keeps("so does run", "two.db", "a store", *RUN, "--json", "two.db")

h.write("out/prelude.h", "localparam STEP = 1;\n")
h.write("uses-out.v", SOURCE.replace("step.inc", "out/prelude.h"))
keeps("build spares what it read", "out/prelude.h", INPUT, "build", "uses-out.v", "--out", "out")

h.refuses("two results by two paths", 2, "two results", *RUN, "--outputs=r.csv", "--final=./r.csv")
h.succeed(*RUN, "--outputs", "r.csv")
h.succeed(*RUN, "--cycles=3", "--outputs", "r.csv")
h.equal(len((h.TMP / "r.csv").read_text().splitlines()), 4, "an earlier result is replaced")
h.succeed("build", "acc.v", "--out", "again")
h.ok("entry.c" in h.succeed("build", "acc.v", "--out", "again"), "so is an earlier build")
h.done()
