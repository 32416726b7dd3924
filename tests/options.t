#!/usr/bin/env python3
"""The ways to describe a case, the files that come out, and names that must stay text."""

import json
import os
import pty
import re
import subprocess

import harness as h

h.write("inc dir/width.vh", "`define WIDTH 8\n")
h.write(
    "src/top.v",
    '`include "width.vh"\n'
    'module top #(parameter ADD = 0, parameter NAME = "a")\n'
    "(output [`WIDTH-1:0] y, output [7:0] n);\n"
    "assign y = `BASE + (ADD < 0 ? 100 : ADD); assign n = NAME; endmodule\n"
    "module other(output y); assign y = 1; endmodule\n",
)
QUICK = ("--cycles", 1, "--backend", "reference")


def value(*args, **options):
    return h.column("y", *args, *QUICK, **options)[0]


PLAIN = ("src/top.v", "--top", "top", "-Iinc dir", "-DBASE=1")
h.equal(value(*PLAIN, "-GADD=2"), 3, "-I, -D and -G")
h.equal(value("+incdir+inc dir", "+define+X+BASE=2", "--top=top", "src/top.v"), 2, "plus options")
h.equal(value(*PLAIN, "-G", "ADD=-1"), 101, "a parameter keeps its sign")
h.equal(value(*PLAIN, "--set", "ADD=0x10"), 17, "--set reaches parameters")
h.equal(h.column("n", *PLAIN, '-GNAME="`"', *QUICK), [ord("`")], "a string parameter stays text")
h.equal(h.record("counter", "--set", "cycles=7")["workload"]["cycles"], 7, "--set reaches counts")

h.write("src/rel.f", '// a list\r\ntop.v /* the\ntop */ -I"../inc dir"\n# done\n')
h.write("all.f", "--top top -F ${FOLDER}/rel.f +define+BASE=4\n")
h.equal(value("-f", "all.f", env={"FOLDER": "src"}), 4, "file lists")

DESIGN = (
    "sources: [top.v]\ntop: top\ninclude: ../inc dir\ndefine: {BASE: 5}\nparameters: {ADD: 1}\n"
)
h.write("src/design.yaml", DESIGN)
h.write("load.yaml", "set:\n  ADD: 2\n")
h.equal(value("src/design.yaml"), 6, "a design file")
h.equal(value("src", "--workload", "load.yaml"), 7, "a workload overrides the design")
h.equal(value("-GADD=3", "src", "--workload", "load.yaml"), 8, "flags override both")
for encoding in ("utf-8-sig", "utf-16"):
    h.write("src/saved.yaml", DESIGN.replace("\n", "\r\n").encode(encoding))
    h.equal(value("src/saved.yaml"), 6, f"a design file in {encoding}")

OLD = "module m(output [1:0] y); wire [1:0] logic = 2; assign y = logic; endmodule\n"
h.agrees("Verilog that uses SystemVerilog's keywords", h.write("old.v", OLD), "--backend", "icarus")

# Every tool gets a folder, a cache and ports whose names would be code if they were not quoted.
odd = "a b;$(touch owned) 'é'#*"
h.write(f"{odd}/rom.hex", "1 2 3 4\n")
source = h.write(
    f"{odd}/t.v",
    'module t(input \\c[0] , input [1:0] \\a"b , output reg [3:0] \\=y,*/z , output class_);\n'
    'reg [3:0] rom [0:3]; initial $readmemh("rom.hex", rom);\n`include "empty.vh"\n'
    'always @(posedge \\c[0] ) \\=y,*/z <= rom[\\a"b ]; assign class_ = 1; endmodule\n',
)
h.write(f"{odd}/inc/empty.vh", "\n")
env = {"CYCLEBENCH_CACHE": h.TMP / odd / "cache"}
args = (source, "-I", source.parent / "inc", "--cycles", 50, "--arch", "scalar")
result = h.cyclebench("check", *args, env=env)
h.ok(result.stdout.count(" agrees ") == 3, "odd names on every backend", h.describe(result))
rows = h.outputs(*args, env=env)
h.equal({row["'=y,*/z"] for row in rows}, {0, 1, 2, 3, 4}, "and in CSV, with the image found")
h.equal(list(h.TMP.rglob("owned")), [], "and nothing ran")

WORK = ("counter", "--stimuli", 3, "--first", 2, "--cycles", 20)
summary = h.succeed("run", *WORK, "--outputs", "all.csv", "--final", "last.csv", "--json", "r.json")
every, last = ((h.TMP / name).read_text().splitlines() for name in ("all.csv", "last.csv"))
h.ok(every[0].startswith("stimulus,cycle,") and every[1].startswith("2,0,0x"), "CSV", every[1])
h.equal((len(every), last), (61, every[::20]), "--final is the last cycle of --outputs")
record = json.loads((h.TMP / "r.json").read_text())
h.ok(record["digest"] in summary, "the summary has the record's digest", summary)
h.equal(record["metrics"]["stimulus_cycles"], 60, "the record counts the work")
h.ok(
    h.fits(json.loads((h.TMP / "r.json").read_text()), "record.schema.json"),
    "the record follows its schema",
)

listed = h.succeed("build", "counter", "--backend", "cpu", "--out", "new/out").split()
h.ok({"new/out/kernel.c", "new/out/kernel.so"} <= set(listed), "build lists its files", str(listed))

overview = h.succeed("--help")
COMMANDS = "run check build tune bench compare report export import list devices".split()
for name in COMMANDS:
    text = h.succeed(name, "--help")
    h.ok(
        f"  {name} " in overview and text.startswith(f"Usage: cyclebench {name}"), f"{name} --help"
    )
manual = "".join((h.ROOT / f"docs/{page}.md").read_text() for page in ("usage", "benchmarks"))
helps = "".join(h.succeed(name, "--help") for name in COMMANDS)
undocumented = {w for w in helps.split() if w.startswith("--") and w.strip(".,;") not in manual}
h.equal(undocumented, set(), "the manual has every option")

# A run that would take hours draws its bar on a terminal.
leader, follower = pty.openpty()
endless = h.command("run", "counter", "--stimuli", 10**6, "--cycles", 10**8)
endless += ["--final", h.TMP / "killed.csv"]
with subprocess.Popen(endless, stderr=follower, stdout=subprocess.DEVNULL) as process:
    os.close(follower)
    shown = b""
    while b" s left" not in shown:
        shown += os.read(leader, 4096)
    process.kill()
h.ok(b"\rcpu [" in shown, "a progress bar on a terminal", repr(shown))
h.equal(list(h.TMP.glob("killed*")), [], "a killed run leaves no part of a result")
h.equal(h.cyclebench("run", *WORK).stderr, "", "and none elsewhere")

TOGGLE = "module m(input clk, output reg y); always @(posedge clk) y <= !y; endmodule"
ROW = h.write("row.v", TOGGLE)
for want, command, *flags in (
    (["schedule", "copies"], "run", "--schedule=graph", "--copies=9", "--skip=no"),
    (["batch"], "run", "--backend=reference", "--batch=2"),
    (["skip"], "run", "--instances=lanes", "--skip=yes"),
    (["instances"], "run", "--device=estimated", "--instances=lanes"),
    (["pcie"], "check", "--backend=cpu", "--arch=scalar", "--batch=2", "--pcie=3"),
    ([], "run", "--batch=2", "--weighted=no"),
):
    result = h.cyclebench(command, ROW, "--cycles=4", *flags)
    got = result.returncode, re.findall(r"warning: --(\w+) has no effect", result.stderr)
    h.equal(got, (0, want), f"flags without an effect: {command} {' '.join(flags)}")
h.done()
