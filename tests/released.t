#!/usr/bin/env python3
"""What worked with the first release (de1d17a) still does: digests, ports, printed text, exit
statuses, records, files and the C library.

released/recorded.json holds what that release gave. To add a case, run `tests/released.t record`
with CYCLEBENCH naming a build of that commit, and check that what it gave is right.
"""

import json
import pathlib
import re
import shutil
import subprocess
import sys

import harness as h

FOLDER = h.ROOT / "tests/released"
IS_RECORDING = sys.argv[1:] == ["record"]
RECORDED = {} if IS_RECORDING else json.loads((FOLDER / "recorded.json").read_text())
REFERENCE = ("--backend", "reference", "--threads", 1)
UNIT = ("unit.v", "--reset", "rst:2", "--cycles", 24)

# Each design runs until its outputs have changed many times.
CYCLES = {
    **dict.fromkeys(("accelerator", "conv2d", "counter", "gemm", "noc"), 300),
    **dict.fromkeys(("sparse", "tiled"), 300),
    **dict.fromkeys(("ibex", "multicore", "picorv32", "rocket", "rv32", "vexriscv"), 2000),
    "serv": 20_000,
    "sha256": 2000,
}

COMMANDS = """
--help
--version
run --help
list
devices
frobnicate
run
run absent
run absent.v
run unit.v --cycles=3 --top unit
run --cycles 3 --sources unit.v
run unit.v --cycles 3 --frobnicate
run unit.v --cycles
run unit.v --cycles many
run unit.v --top absent
run unit.v --clock absent
run unit.v --reset absent
run unit.v --drive absent=1
run unit.v --drive data=256
run unit.v --until absent
run unit.v -G ABSENT=1
run unit.v --image absent=words.hex
run unit.v --image words=words.hex
run unit.v --image entries=absent.hex
run unit.v --vectors absent.csv
run unit.v --backend absent
run unit.v tasks.v
run unit.v tasks.v --top tasks
run -f absent.f
run syntax.v
run orphan.v
run loop.v
run drivers.v
run includer.v
run includer.v -I headers
run includer.v +incdir+headers
run adder.v --vectors right.csv
run adder.v --vectors wrong.csv
check unit.v --cycles 20 --backend icarus
check tasks.v --cycles 20 --backend icarus
build unit.v --backend cpu --arch scalar --out built
""".strip().splitlines()

FILES = {
    "words.hex": "11 22\n@6 33 44\n",
    "wide.hex": "3fffffffffffffffff 1\n",
    "entries.hex": "@6 a6 a7\n",
    "bytes.bin": "abcd",
    "syntax.v": "module m(input a, output y);\n  assign y = a +;\nendmodule\n",
    "orphan.v": "module m(input a, output y);\n  absent u(a, y);\nendmodule\n",
    "loop.v": "module m(input a, output y);\n  assign y = a ^ ~y;\nendmodule\n",
    "drivers.v": "module m(input a, b, output y);\n  assign y = a, y = b;\nendmodule\n",
    "includer.v": '`include "w.vh"\nmodule m(input [`W:0] a, output y); assign y = ^a; endmodule\n',
    "headers/w.vh": "`define W 4\n",
    "adder.v": "module m(input [3:0] a, b, output [4:0] y); assign y = a + b; endmodule\n",
    "right.csv": "a,b,y\n1,2,3\n15,15,30\n",
    "wrong.csv": "a,b,y\n1,2,3\n15,15,14\n",
    "pads.v": """module m(input clk, en, d, inout sda, output reg seen);
  assign sda = en ? d : 1'bz;
  always @(posedge clk) seen <= sda;
endmodule
""",
    "unit.f": "// A list of files\n+define+MASK=8'h0f\nunit.v\n",
    "design.yaml": "top: unit\nsources:\n  - unit.v\nparameters:\n  STEP: 3\nreset: rst\n",
}

VARIANTS = {
    "plain": UNIT,
    # The release found the clocks of a .sv file in another order than that of the ports.
    "as .sv": ("unit.sv", *UNIT[1:], "--clock", "slow", "--clock", "clk"),
    "several stimuli": (*UNIT, "--stimuli", 5, "--first", 3, "--seed", 9),
    "two periods": (*UNIT, "--clock", "clk:10", "--clock", "slow:35"),
    "a clock as data": (*UNIT, "--clock", "clk"),
    "parameters": (*UNIT, "-G", "STEP=5", "-G", 'NAME="xy"'),
    "--set": (*UNIT, "--set", "STEP=2"),
    "a macro": (*UNIT, "-D", "MASK=8'h3c"),
    "drives": (*UNIT, "--drive", "data=1..9:2,200:1", "--drive", "big=-2", "--drive", "we=1"),
    "--until": (*UNIT, "--until", "done"),
    "a list of files": ("-f", "unit.f", *UNIT[1:]),
    "design.yaml": ("design.yaml", "--cycles", 24),
    # The release read the port without its pull-up. This digest is that of Icarus.
    "an inout port": ("pads.v", "--drive", "sda=1", "--cycles", 24),
}

IMAGES = {
    "narrow.words=words.hex": "byte_",
    "narrow.words=bytes.bin": "byte_",
    "bank[0].broad.words=wide.hex": "wide",
    "broad.words=wide.hex": "wide",
    "entries=entries.hex": "entry",
}

unseen = set(RECORDED)


def same(name, got):
    if IS_RECORDING:
        RECORDED[name] = got
    unseen.discard(name)
    h.equal(got, RECORDED[name], name)


def kept(name, got):
    """There may be more of these than there were."""
    if IS_RECORDING:
        RECORDED[name] = sorted(got)
    unseen.discard(name)
    h.equal(sorted(set(RECORDED[name]) - set(got)), [], name)


def ports(record, table):
    return {
        "top": record["design"]["top"],
        "clocks": record["design"]["clocks"],
        "inputs": list(record["workload"]["inputs"].items()),
        "outputs": table.splitlines()[0],
    }


def summary(name, *work):
    """The digest and ports of a run."""
    result = h.cyclebench("run", *work, *REFERENCE, "--json", "-", "--final", f"{name}.csv")
    if result.returncode != 0:
        return h.describe(result)
    record = json.loads(result.stdout)
    found = {"digest": record["digest"], **ports(record, (h.TMP / f"{name}.csv").read_text())}
    return json.loads(json.dumps(found))


def keys(value, path=""):
    """The path and kind of every value in a record."""
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in keys(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {found for item in value for found in keys(item, f"{path}[]")}
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def waves(text):
    """The full name and width of every signal in a VCD."""
    scope, names = [], set()
    for words in (line.split() for line in text.splitlines()):
        if words[:1] == ["$scope"]:
            scope.append(words[2])
        elif words[:1] == ["$upscope"]:
            scope.pop()
        elif words[:1] == ["$var"]:
            names.add(f"{'.'.join([*scope, ''.join(words[4:-1])])} of {words[2]}")
    return names


def failures(text):
    return re.findall(r"[\w.]+:\d+: stimulus \d+, cycle \d+: .*", text)


def test_catalogue():
    def run(design):
        return design, summary(design, design, "--stimuli", 2, "--cycles", CYCLES[design])

    for design, found in h.in_parallel(run, sorted(CYCLES)):
        same(f"the digest and ports of {design}", found)


def test_options():
    for name, work in VARIANTS.items():
        same(f"the digest and ports: {name}", summary("final", *work))
    for line in COMMANDS:
        extra = REFERENCE if line.startswith("run ") and "--backend" not in line else ()
        first, *rest = line.split()
        result = h.cyclebench(first, *extra, *rest)
        same(f"the status of `cyclebench {line}`", result.returncode)


def test_tasks():
    for suffix in ("v", "sv"):
        for options in ("", "--stimuli 2", "-DFAIL", "-DFAIL --stimuli 2 --first 4"):
            work = (f"tasks.{suffix}", *options.split())
            result = h.cyclebench("run", *work, *REFERENCE, "--log", "log", "--json", "tasks.json")
            metrics = json.loads((h.TMP / "tasks.json").read_text())["metrics"]
            found = {
                "status": result.returncode,
                "printed": (h.TMP / "log").read_text(),
                "failures": failures(result.stderr),
                **{k: metrics[k] for k in ("stimulus_cycles", "failed_stimuli")},
            }
            same(f"the tasks of `{' '.join(work)}`", found)
    result = h.cyclebench("run", "adder.v", "--vectors", "wrong.csv", *REFERENCE)
    same("the failure of an unexpected output", failures(result.stderr))


def test_files():
    for backend in (REFERENCE, ("--backend", "cpu", "--arch", "scalar", "--threads", 1)):
        kept(f"the keys of a record of {backend[1]}", keys(h.record(*UNIT, *backend)))
    text = h.succeed("run", *UNIT, *REFERENCE)
    kept("the lines of a summary", [line.split()[0] for line in text.splitlines()])
    for option in ("--outputs", "--final"):
        for stimuli in (1, 2):
            h.succeed("run", *UNIT, *REFERENCE, "--cycles=5", "--stimuli", stimuli, option, "o.csv")
            same(f"{option} with --stimuli {stimuli}", (h.TMP / "o.csv").read_text())
    h.succeed("run", *UNIT, *REFERENCE, "--vcd", "unit.vcd")
    kept("the signals of --vcd", waves((h.TMP / "unit.vcd").read_text()))
    still = ("unit.v", "--drive", "rst=0", "--drive", "we=0", "--cycles", 9, *REFERENCE)
    for image, output in IMAGES.items():
        same(f"--image {image}", h.column(output, *still, "--image", image))


def test_library():
    build = pathlib.Path(h.PROGRAM).parent
    shutil.copy(FOLDER / "bench.c.txt", h.TMP / "bench.c")  # Linters leave it as it was written.
    words = ["cc", "-std=c11", "-Wall", "-Werror", f"-I{h.ROOT}/harness/include", "bench.c"]
    words += [str(build / "libcyclebench.so.0"), f"-Wl,-rpath,{build}", "-o", "bench"]
    words += ["-fsanitize=address,undefined"] * h.IS_SANITIZED
    subprocess.run(words, cwd=h.TMP, check=True)
    result = subprocess.run(["./bench"], cwd=h.TMP, capture_output=True, text=True, check=False)
    found = [result.returncode, result.stdout, failures(result.stderr)]
    same("a program on the C library", found)


shutil.copytree(FOLDER, h.TMP, dirs_exist_ok=True)
for stem in ("unit", "tasks"):
    shutil.copy(FOLDER / f"{stem}.v", h.TMP / f"{stem}.sv")
for file, content in FILES.items():
    h.write(file, content)

test_options()
test_tasks()
test_files()
test_library()
test_catalogue()
h.equal(unseen, set(), "all that was recorded was compared")
if IS_RECORDING:
    rows = ",\n".join(f"{json.dumps(name)}: {json.dumps(got)}" for name, got in RECORDED.items())
    (FOLDER / "recorded.json").write_text(f"{{\n{rows}\n}}\n")
h.done()
