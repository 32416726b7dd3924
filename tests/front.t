#!/usr/bin/env python3
"""The front end reads Verilog as a simulator does, whatever the suffix of the file.

Each file of front/ holds small designs. `== NAME` starts one, and lines with `--` follow it:

    -- y VALUES     its output in each cycle, in hexadecimal, for the inputs A and B below
    -- from WHAT    what gave those values: Icarus 13, Verilator 5.052 or a model in Python
    -- warning      it must cause a warning

An `x` of Icarus is written as 0. `tests/front.t WORDS` runs only the tests with those in their name.
"""

import csv
import io
import re
import resource
import subprocess
import sys

import harness as h

PORTS = "`define PORTS input clk, input [15:0] a, b, output logic [31:0] y\n"
A = """6c52 91e7 0000 ffff 3a8d c4b1 7f38 05c6 e97b 52a4
       b0d9 2e1e 8863 d7fa 1b95 a64c 8000 4d27 f3b5 0101""".split()
B = """b3e9 4c16 ffff 0000 97d3 2a6c e1b5 58fa 0d47 c68e
       7b21 a49d 3f52 8174 6ecb d508 7fff 19a7 f23e 0301""".split()
SUFFIXES = ("v", "sv")
WANTED = " ".join(sys.argv[1:])
# Seconds of processor time. This is far more than is needed, and far less than work that grows with
# the square of a size would take.
QUICKLY = 30 if h.IS_SANITIZED else 5


def run(*args, **options):
    return h.cyclebench("run", *args, "--backend", "reference", "--outputs", "-", **options)


def values(result):
    return [int(row["y"], 0) for row in csv.DictReader(io.StringIO(result.stdout))]


def gives(name, result, want):
    detail = f"want: {' '.join(map(hex, want))}\n{h.describe(result)}"
    h.ok(result.returncode == 0 and values(result) == want, name, detail)


def refused(name, result, *patterns):
    has_all = all(re.search(pattern, result.stderr, re.M) for pattern in patterns)
    h.ok(result.returncode == 2 and has_all, name, h.describe(result))


def quickly(name, *args):
    """Runs, and tests that it took little time."""

    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    try:
        result = run(*args, timeout=4 * QUICKLY)
        seconds = used() - before
    except subprocess.TimeoutExpired as expired:
        result, seconds = subprocess.CompletedProcess(expired.cmd, -1, "", ""), expired.timeout
    h.ok(seconds < QUICKLY, f"{name}: quickly", f"{seconds:.1f} s")
    return result


def designs():
    for path in sorted((h.ROOT / "tests/front").glob("*.txt")):
        for number, case in enumerate(path.read_text().split("\n== ")[1:]):
            name, _, text = case.partition("\n")
            for suffix in SUFFIXES if WANTED in name else ():
                yield f"{name} (.{suffix})", f"{path.stem}{number}.{suffix}", text


def run_design(design):
    _, file, text = design
    h.write(file, PORTS + text.partition("\n-- ")[0] + "\n")
    return design, run(file, "--top", "t", "--clock", "clk", "--vectors", "inputs.csv")


def test_designs():
    h.write("inputs.csv", "a,b\n" + "".join(f"0x{a},0x{b}\n" for a, b in zip(A, B)))
    for (name, file, text), result in h.in_parallel(run_design, designs()):
        want = " ".join(re.findall(r"^-- y (.*)", text, re.M)).split()
        gives(name, result, [int(value, 16) for value in want])
        if "\n-- warning" in text:
            has_warned = re.search(rf"{file}:\d+.*warning: ", result.stderr)
            h.ok(has_warned, f"{name}: a warning", h.describe(result))


def large_memory_written_with_blocking(name, suffix):
    text = """module t(input clk, input [15:0] a, output reg [31:0] y);
  reg [31:0] m [0:65535];
  always @(posedge clk) begin m[a] = m[a] + a; y <= m[a]; end
endmodule
"""
    result = quickly(name, h.write(f"blocking.{suffix}", text), "--drive=a=60000", "--cycles=4")
    gives(name, result, [0, 60000, 120000, 180000])


def million_words_set_by_a_loop(name, suffix):
    text = """module t(input clk, input [19:0] a, output [31:0] y);
  reg [31:0] cleared [0:1048575], filled [0:1048575];
  integer i;
  initial for (i = 0; i < 1048576; i = i + 1) begin cleared[i] = 0; filled[i] = 3 * i; end
  always @(posedge clk) cleared[a] <= cleared[a] + filled[a];
  assign y = cleared[a];
endmodule
"""
    result = quickly(name, h.write(f"filled.{suffix}", text), "--drive=a=1000000", "--cycles=3")
    gives(name, result, [0, 3_000_000, 6_000_000])


def initial_block_copies_what_it_has_loaded(name, suffix):
    h.write("program.hex", "01020304 a1b2c3d4\n@3ff cafef00d\n")
    text = """module t(input [9:0] a, output [15:0] y);
  reg [31:0] image [0:1023];
  reg [7:0] low [0:1023], high [0:1023];
  integer i;
  initial begin
    $readmemh("program.hex", image);
    for (i = 0; i < 1024; i = i + 1) begin low[i] = image[i][7:0]; high[i] = image[i][31:24]; end
  end
  assign y = {high[a], low[a]};
endmodule
"""
    table = h.write("addresses.csv", "a\n0\n1\n2\n1023\n")
    result = run(h.write(f"copy.{suffix}", text), "--vectors", table)
    gives(name, result, [0x0104, 0xA1D4, 0, 0xCA0D])


def cache_sees_a_file_whose_name_is_put_together(name, suffix):
    text = """module t #(parameter STEM = "rom") (input a, output [7:0] y);
  reg [7:0] m [0:1];
  initial $readmemh({"data/", STEM, ".hex"}, m);
  assign y = m[a];
endmodule
"""
    path = h.write(f"named.{suffix}", text)
    for value in (0x17, 0x2A):
        h.write("data/rom.hex", f"00 {value:x}\n")
        gives(f"{name}: {value:#x}", run(path, "--drive=a=1", "--cycles=1"), [value])


def include_cycle_is_refused(name, suffix):
    h.write("ping.vh", '`include "pong.vh"\n')
    h.write("pong.vh", '`include "ping.vh"\n')
    text = '`include "ping.vh"\nmodule t(input a, output y); assign y = a; endmodule\n'
    refused(name, quickly(name, h.write(f"cycle.{suffix}", text)), r"p[io]ng\.vh:1\b")


def endless_recursion_is_refused(name, suffix):
    texts = {
        "function": """module t(input [7:0] a, output [7:0] y);
  function automatic [7:0] f(input [7:0] v); f = f(v + 1) + f(v + 2); endfunction
  assign y = f(a);
endmodule
""",
        "module": """module again #(parameter N = 0) (input a, output y);
  again #(N + 1) u(a, y);
endmodule
module t(input a, output y); again u(a, y); endmodule
""",
    }
    for kind, text in texts.items():
        result = quickly(f"{name}: a {kind}", h.write(f"{kind}.{suffix}", text), "--top=t")
        refused(f"{name}: a {kind}", result, rf"{kind}\.{suffix}:\d+")


def modules_are_found_in_libraries(name, suffix):
    h.write(
        f"lib-{suffix}/outer.{suffix}",
        "module outer(input [7:0] a, output [7:0] y); inner u(a + 8'd1, y); endmodule\n",
    )
    h.write(
        f"lib-{suffix}/inner.{suffix}",
        "module inner(input [7:0] a, output [7:0] y); assign y = ~a; endmodule\n",
    )
    h.write(f"lib-{suffix}/unused.{suffix}", "This is not Verilog.\n")
    top = h.write(
        f"user.{suffix}", "module t(input [7:0] a, output [7:0] y); outer u(a, y); endmodule\n"
    )
    search = f"-y lib-{suffix}\n+libext+.{suffix}\n"
    lists = {
        "-y": search,
        "-v": f"-v lib-{suffix}/outer.{suffix}\n-v lib-{suffix}/inner.{suffix}\n",
        "-I": f"-I lib-{suffix}\n",
        "with the flags of other tools": f"{search}-sv\n-Wno-fatal\n--timescale 1ns/1ps\n",
    }
    for way, words in lists.items():
        files = h.write("files.f", f"{words}{top.name}\n")
        gives(f"{name}: {way}", run("-f", files, "--drive=a=4", "--cycles=1"), [0xFA])


def real_parameter_in_logic_is_refused(name, suffix):
    text = """module t #(parameter GAIN = 2) (input [7:0] a, output [15:0] y);
  assign y = a * GAIN;
endmodule
"""
    result = run(h.write(f"gain.{suffix}", text), "-G", "GAIN=1.5", "--cycles=1")
    refused(name, result, rf"gain\.{suffix}:2\b", "GAIN")


def top_is_found_above_an_unused_instance(name, suffix):
    child = h.write(f"child.{suffix}", "module child(input a, output y); assign y = !a; endmodule")
    text = """module parent(input [3:0] a, output [3:0] y);
  child u(.a(a[0]), .y(implicit));
  assign y = a + 1;
endmodule
"""
    gives(name, run(child, h.write(f"parent.{suffix}", text), "--drive=a=6", "--cycles=1"), [7])


def undeclared_name_is_refused_with_a_suggestion(name, suffix):
    text = """module t(input clk, input [7:0] count, output reg [7:0] y);
  always @(posedge clk) y <= cuont;
endmodule
"""
    result = run(h.write(f"typo.{suffix}", text), "--cycles=1")
    refused(name, result, rf"typo\.{suffix}:2\b", r"\bcount\b", r"y <= cuont;\n.*\^")


test_designs()
for test in (
    large_memory_written_with_blocking,
    million_words_set_by_a_loop,
    initial_block_copies_what_it_has_loaded,
    cache_sees_a_file_whose_name_is_put_together,
    include_cycle_is_refused,
    endless_recursion_is_refused,
    modules_are_found_in_libraries,
    real_parameter_in_logic_is_refused,
    top_is_found_above_an_unused_instance,
    undeclared_name_is_refused_with_a_suggestion,
):
    title = test.__name__.replace("_", " ")
    for ending in SUFFIXES if WANTED in title else ():
        test(f"{title} (.{ending})", ending)
h.done()
