#!/usr/bin/env python3
"""The front end reads Verilog as a simulator does, whatever the suffix of the file.

Most designs are in front/, as front_cases.py describes. Here are those that need options, several
files or a large size. `tests/front.t WORDS` runs only the tests with those in their name.
"""

import csv
import io
import os
import random
import re
import resource
import signal
import subprocess
import sys

import front_cases
import harness as h

SUFFIXES = ("v", "sv")
WANTED = " ".join(sys.argv[1:])
REFERENCE = ("--backend", "reference", "--threads", 1)
# Seconds of processor time, for a large design and for a refusal. The first is far more than is
# needed, and far less than work that grows with the square of a size would take.
QUICKLY, AT_ONCE = (30, 30) if h.IS_SANITIZED else (5, 2)
WORD = 2**32 - 1
os.environ["CYCLEBENCH_CACHE"] = str(h.TMP / "cache")


def run(*args, **options):
    return h.cyclebench("run", *args, *REFERENCE, "--outputs", "-", **options)


def has_values(result, want):
    rows = csv.DictReader(io.StringIO(result.stdout))
    return result.returncode == 0 and [int(row["y"], 0) for row in rows] == want


def gives(name, result, want):
    h.ok(has_values(result, want), name, f"want: {' '.join(map(hex, want))}\n{h.describe(result)}")


def points_into(result, file, source):
    """It is refused with the place of a line that is marked `// here`, that line, and a caret."""
    places = (
        rf"{re.escape(file)}:{number}\b.*\n.*{re.escape(line.strip())}\n[ \t|~]*\^"
        for number, line in enumerate(source.splitlines(), 1)
        if line.endswith("// here")
    )
    is_shown = any(re.search(place, result.stderr) for place in places)
    return result.returncode == 2 and not result.stdout and is_shown


def refused(name, result, path, *patterns):
    """The patterns must be in the message itself, and not only in the line that it shows."""
    source = path.read_text()
    message = re.sub(r".*// here\n", "", result.stderr)
    has_all = all(re.search(pattern, message) for pattern in patterns)
    h.ok(points_into(result, path.name, source) and has_all, name, h.describe(result))


def within(limit, name, *args):
    """Runs, and tests that it took little time. A run that hangs is ended, with its children."""

    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    words, before = h.command("run", *args, *REFERENCE, "--outputs", "-"), used()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "errors": "replace"}
    with subprocess.Popen(words, cwd=h.TMP, start_new_session=True, **pipes) as process:
        try:
            said = process.communicate(timeout=6 * limit)
            seconds = used() - before
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            said, seconds = ("", ""), 6 * limit
    h.ok(seconds < limit, f"{name}: in under {limit} s", f"{seconds:.1f} s")
    return subprocess.CompletedProcess(words, process.returncode, *said)


def run_case(job):
    case, suffix = job
    path = h.write(f"{case.stem}.{suffix}", case.source)
    return case, path, run(path.name, "--top", "t", "--clock", "clk", "--vectors", "inputs.csv")


def test_cases():
    cases = front_cases.cases(WANTED)
    h.write("inputs.csv", front_cases.BENCH.table())
    for case in cases:
        for file, text in case.files().items():
            h.write(file, text)
    jobs = [(case, suffix) for case in cases for suffix in SUFFIXES]
    for case, path, result in h.in_parallel(run_case, jobs):
        name = f"{case.name} ({path.suffix})"
        if case.noted("says") or case.noted("or refused") and result.returncode != 0:
            refused(name, result, path, *case.noted("says"))
        else:
            gives(name, result, case.values())
        if case.noted("warning"):
            has_warned = re.search(rf"{path.name}:\d+.*warning: ", result.stderr)
            h.ok(has_warned, f"{name}: a warning", h.describe(result))


# Memories and initial blocks


def large_memory_written_with_blocking(name, suffix):
    text = """module t(input clk, input [15:0] a, output reg [31:0] y);
  reg [31:0] m [0:65535];
  always @(posedge clk) begin m[a] = m[a] + a; y <= m[a]; end
endmodule
"""
    result = within(
        QUICKLY, name, h.write(f"blocking.{suffix}", text), "--drive=a=60000", "--cycles=4"
    )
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
    result = within(
        QUICKLY, name, h.write(f"filled.{suffix}", text), "--drive=a=1000000", "--cycles=3"
    )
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


def million_words_are_loaded(name, suffix):
    h.write("million.hex", "".join(f"{n * 0x9E3779B1 & WORD:x}\n" for n in range(1 << 20)))
    text = """module t(input clk, input [19:0] a, output [31:0] y);
  reg [31:0] m [0:1048575];
  initial $readmemh("million.hex", m);
  always @(posedge clk) m[a] <= ~m[a];
  assign y = m[a];
endmodule
"""
    path, word = h.write(f"loaded.{suffix}", text), 1_000_003 * 0x9E3779B1 & WORD
    gives(name, within(QUICKLY, name, path, "--drive=a=1000003", "--cycles=2"), [word, word ^ WORD])


# Large designs. A shape gives the body of a module, some inputs, and the outputs by a model.


def table_of_constants(rng, count=10_000):
    table = [rng.getrandbits(32) for _ in range(count)]
    arms = "".join(f"{n}: y <= 32'd{value};\n" for n, value in enumerate(table))
    body = f"always @(posedge clk) case (a)\n{arms}default: y <= 7;\nendcase"
    return (
        body,
        [0, count // 2, count - 1, count, 0],
        [0, table[0], table[count // 2], table[-1], 7],
    )


def table_of_sums(rng, count=3000):
    table = [rng.getrandbits(31) for _ in range(count)]
    arms = "".join(f"{n}: y <= a + 32'd{value};\n" for n, value in enumerate(table))
    body = f"always @(posedge clk) case (a)\n{arms}default: y <= 7;\nendcase"
    return body, [1, count - 1, count, 0], [0, 1 + table[1], count - 1 + table[-1], 7]


def registers_in_one_block(_, count=2000):
    lines = [f"reg [31:0] r{n};" for n in range(count)]
    lines += ["always @(posedge clk) if (a[31]) begin", *(f"r{n} <= {n};" for n in range(count))]
    lines += ["end else case (a[15:0])", *(f"{n}: r{n} <= a;" for n in range(count)), "endcase"]
    lines += ["always @* case (a[15:0])", *(f"{n}: y = r{n};" for n in range(count))]
    lines += ["default: y = 0;", "endcase"]
    inputs = [1 << 31, 0x50000 + count - 1, 9, count - 1]
    return "\n".join(lines), inputs, [0, count - 1, 9, inputs[1]]


def registers_in_their_own_blocks(rng, count=5000):
    taps, state = [rng.randrange(count) for _ in range(count)], list(range(count))
    lines = [f"reg [31:0] r{n} = {n};" for n in range(count)]
    for n, tap in enumerate(taps):
        lines.append(f"always @(posedge clk) r{n} <= r{(n - 1) % count} + r{tap} ^ a;")
    inputs, want = [rng.getrandbits(32) for _ in range(6)], []
    for a in inputs:
        want.append(state[0])
        state = [(state[n - 1] + state[tap] ^ a) & WORD for n, tap in enumerate(taps)]
    return "\n".join([*lines, "always @* y = r0;"]), inputs, want


def chain_of_instances(_, count=5000):
    body = f"""wire [31:0] w [0:{count}];
assign w[0] = a;
for (genvar i = 0; i < {count}; i = i + 1) begin : g link u(clk, w[i], w[i + 1]); end
always @* y = w[{count}];
endmodule
module link(input clk, input [31:0] d, output [31:0] q);
reg [31:0] r = 1;
always @(posedge clk) r <= d;
assign q = d + r;"""
    inputs, want, state = [5, 77, 1234], [], [1] * count
    for value in inputs:
        for n in range(count):
            state[n], value = value, value + state[n] & WORD
        want.append(value)
    return body, inputs, want


def chain_of_wires(rng, count=20_000):
    shifts, inputs = [rng.randint(1, 9) for _ in range(count)], [1, 0xDEADBEEF]
    lines, want = ["wire [31:0] w0 = a;"], inputs
    for n, shift in enumerate(shifts):
        lines.append(f"wire [31:0] w{n + 1} = (w{n} + a) ^ (w{n} >> {shift});")
        want = [(w + a & WORD) ^ w >> shift for w, a in zip(want, inputs)]
    return "\n".join([*lines, f"always @* y = w{count};"]), inputs, want


def chain_of_conditions(_, count=500):
    """The tree of this one statement is as deep as the chain is long."""
    arms = "".join(f"if (a == {3 * n}) y = {n * n};\nelse " for n in range(count))
    return f"always @* {arms}y = 1;", [6, 7, 3 * count - 3], [4, 1, (count - 1) ** 2]


def netlist_of_gates(rng, count=50_000):
    """The model has one bit for each cycle."""
    inputs = [rng.getrandbits(32) for _ in range(4)]
    nets = [sum((a >> n & 1) << cycle for cycle, a in enumerate(inputs)) for n in range(32)]
    lines = [f"wire n{n} = a[{n}];" for n in range(32)]
    for n in range(32, count):
        p, q, kind = n - rng.randint(1, 32), rng.randrange(n), rng.choice(("nand", "xor", "xor"))
        lines.append(f"wire n{n}; {kind} g{n}(n{n}, n{p}, n{q});")
        nets.append(nets[p] ^ nets[q] if kind == "xor" else ~(nets[p] & nets[q]))
    lines.append(f"always @* y = {{{', '.join(f'n{count - 1 - n}' for n in range(32))}}};")
    want = [sum((net >> cycle & 1) << n for n, net in enumerate(nets[-32:])) for cycle in range(4)]
    return "\n".join(lines), inputs, want


def large_design(name, suffix):
    for shape in (
        table_of_constants,
        table_of_sums,
        registers_in_one_block,
        registers_in_their_own_blocks,
        chain_of_instances,
        chain_of_wires,
        chain_of_conditions,
        netlist_of_gates,
    ):
        body, inputs, want = shape(random.Random(1))
        text = f"module t(input clk, input [31:0] a, output reg [31:0] y);\n{body}\nendmodule\n"
        table = h.write("large.csv", "".join(f"{line}\n" for line in ["a", *inputs]))
        work = (h.write(f"large.{suffix}", text), "--top=t", "--clock=clk", "--vectors", table)
        title = f"{name}: {shape.__name__.replace('_', ' ')}"
        gives(title, within(QUICKLY, title, *work), want)


def many_ports(name, suffix, count=3000):
    ports = "".join(f"input [7:0] i{n}, output [7:0] o{n},\n" for n in range(count))
    body = "".join(f"assign o{n} = i{n} + {n % 100};\n" for n in range(count))
    text = f"module t({ports}output [7:0] y);\n{body}assign y = o{count - 1};\nendmodule\n"
    work = (h.write(f"ports.{suffix}", text), f"--drive=i{count - 1}=5", "--cycles=1")
    gives(name, within(QUICKLY, name, *work), [5 + (count - 1) % 100])


# Limits


def small_module(body):
    return f"module t(input clk, input [7:0] a, output [7:0] y);\n{body}\nendmodule\n"


def nested(depth):
    """Modules that go that many levels below the top."""
    return f"""level #({depth}) u(a, y);
endmodule
module level #(parameter N = 1) (input [7:0] a, output [7:0] y); // here
  if (N > 1) begin : deeper level #(N - 1) u(a + 8'd1, y); end // here
  else assign y = a;"""


def design_within_the_limits(name, suffix):
    for kind, want, body in [
        ("a value", 0x60, "wire [131071:0] v = {16384{a}} >> a; assign y = v[131063:131056];"),
        (
            "a net in parts",
            0x03,
            "wire [262143:0] v; assign v[262143 -: 8] = a, y = v[262143 -: 8];",
        ),
        ("a product", 0x09, "wire [4095:0] v = {512{a}} * {512{a}}; assign y = v[7:0];"),
        ("nesting", 0xFC, nested(250)),
    ]:
        result = run(h.write(f"within.{suffix}", small_module(body)), "--drive=a=3", "--cycles=1")
        gives(f"{name}: {kind}", result, [want])


def design_past_a_limit(name, suffix):
    store = "always @(posedge clk) m[{4{a}}] <= a; assign y = m[{4{~a}}];"
    for kind, says, body in [
        ("a value", "131,?072", "assign y = ^{17500{a}}; // here"),
        ("a vast value", ".", "assign y = ^{2000000000{a}}; // here"),
        ("a net", "131,?072|262,?144", "wire [9999999:0] v = a; // here\nassign y = ^v; // here"),
        ("a product", "4,?096", "assign y = ^({600{a}} * {600{~a}}); // here"),
        ("a quotient", "4,?096", "assign y = ^({600{a}} / {600{~a}}); // here"),
        ("a memory", "256 MiB", f"reg [63:0] m [0:99999999]; // here\n{store}"),
        (
            "a vast memory",
            ".",
            "reg [7:0] m [0:65535][0:65535][0:65535]; // here\nassign y = m[a][a][a];",
        ),
        (
            "memories together",
            "256 MiB",
            "wire [7:0] q [0:4]; assign y = q[0] ^ q[1] ^ q[2] ^ q[3] ^ q[4];\n"
            "for (genvar i = 0; i < 5; i = i + 1) begin : g bank u(clk, a + i, q[i]); end // here\n"
            "endmodule\nmodule bank(input clk, input [7:0] a, output [7:0] y);\n"
            f"reg [31:0] m [0:16777215]; // here\n{store}",
        ),
        ("nesting", "256", nested(300)),
    ]:
        path, title = h.write(f"past.{suffix}", small_module(body)), f"{name}: {kind}"
        refused(title, within(AT_ONCE, title, path, "--top=t", "--cycles=1"), path, says)


def too_many_operations(name, suffix):
    """Each module has two of the next, so there are 2^40 products in a short text."""
    ports = "(input [7:0] a, output [7:0] y);"
    text = f"module m40{ports} assign y = a * a + 1; endmodule // here\n"
    for n in range(40):
        pair = f"wire [7:0] w; m{n + 1} u(a, w), v(w, y);"
        text += f"module m{n}{ports} {pair} endmodule // here\n"
    path = h.write(f"doubling.{suffix}", text)
    refused(name, within(AT_ONCE, name, path, "--top=m0", "--cycles=1"), path)


def include_cycle_is_refused(name, suffix):
    ping = h.write("ping.vh", '`include "pong.vh" // here\n')
    pong = h.write("pong.vh", '`include "ping.vh" // here\n')
    path = h.write(f"cycle.{suffix}", '`include "ping.vh"\n' + small_module("assign y = a;"))
    result = within(AT_ONCE, name, path)
    refused(name, result, ping if "ping.vh:1" in result.stderr else pong)


def what_has_no_end_is_refused(name, suffix):
    function = "function automatic [7:0] f(input [7:0] v); f = f(v + 1) + f(v + 2); endfunction"
    again = "module again #(parameter N = 0) (input [7:0] a, output [7:0] y); // here"
    for kind, body in {
        "a function": f"{function} // here\nassign y = f(a); // here",
        "a constant function": f"{function} // here\nlocalparam P = f(1); // here\nassign y = P;",
        "a module": f"again u(a, y);\nendmodule\n{again}\nagain #(N + 1) u(a, y); // here",
        "a module that doubles": f"again u(a, y);\nendmodule\n{again}\nwire [7:0] w;\n"
        "again #(N + 1) u(a, w), v(w, y); // here",
        "a macro": "`define AGAIN (1 + `AGAIN) // here\nassign y = `AGAIN; // here",
        "a generate loop": "for (genvar i = 0; i >= 0; i = i + 1) begin : g wire w; end // here\n"
        "assign y = a;",
        "a loop": "reg [7:0] r; assign y = r;\n"
        "always @* begin r = a; while (1) r = r * r + a; end // here",
        "a loop whose variable wraps": "reg [7:0] r; reg [2:0] i; assign y = r;\n"
        "always @* begin r = 0; for (i = 0; i < 8; i = i + 1) r = r + a[i]; end // here",
        "an initial block": "reg [7:0] r = 0; assign y = r + a;\n"
        "initial while (r != 1) r = r + 2; // here",
    }.items():
        path, title = h.write(f"endless.{suffix}", small_module(body)), f"{name}: {kind}"
        refused(title, within(AT_ONCE, title, path, "--top=t", "--cycles=1"), path)


# Projects


def project(suffix, inverse="~a"):
    """Its top module gives ~(a + 1) through two others."""
    head = "(input [7:0] a, output [7:0] y);"
    h.write(f"{suffix}/top.{suffix}", f"module t{head} outer u(a, y); endmodule\n")
    for folder in ("lib", "rtl"):
        outer = f"module outer{head} inner u(a + 8'd1, y); endmodule\n"
        h.write(f"{suffix}/{folder}/outer.{suffix}", outer)
        inner = f"module inner{head} assign y = {inverse}; endmodule\n"
        h.write(f"{suffix}/{folder}/inner.{suffix}", inner)
    h.write(f"{suffix}/lib/unused.{suffix}", "This is not Verilog.\n")
    h.write(f"{suffix}/rtl/notes.txt", "Nor is this.\n")
    spare = f"module spare{head} nowhere u(a, y); endmodule\n"
    h.write(f"{suffix}/cells.{suffix}", outer + inner + spare)
    h.write(f"{suffix}/odd/outer.cell", outer)
    h.write(f"{suffix}/odd/inner.cell", inner)
    return {"cwd": h.TMP / suffix}


ONCE = ("--drive=a=4", "--cycles=1")


def modules_are_found_in_libraries(name, suffix):
    search = f"-y lib +libext+.{suffix}"
    for way, words in {
        "-y": search,
        "-y with no +libext+": "-y lib",
        "+libext+ with several": "+libext+.other+.cell -y odd",
        "-v": f"-v cells.{suffix}",
        "-I": "-I lib",
        "+incdir+": "+incdir+lib",
        "flags of Verilator": f"{search} -sv -Wall -Wno-fatal -Wno-WIDTH --timescale 1ns/1ps",
        "flags of Icarus": f"{search} -g2012 -Wall -Wno-timescale",
        "-timescale=": f"{search} -timescale=1ns/1ps",
    }.items():
        there, words = project(suffix), [*words.split(), f"top.{suffix}"]
        gives(f"{name}: {way}", run(*words, *ONCE, **there), [0xFA])
        h.write(f"{suffix}/files.f", re.sub(r" (?=[-+]|top)", "\n", " ".join(words)) + "\n")
        gives(f"{name}: {way}, in a list", run("-f", "files.f", *ONCE, **there), [0xFA])
    h.write(f"{suffix}/files.f", f"{search}\ntop.{suffix}\n")
    gives(f"{name}: from the folder of a list", run("-F", f"{suffix}/files.f", *ONCE), [0xFA])


def source_wins_over_a_library(name, suffix):
    there = project(suffix)
    own = "module inner(input [7:0] a, output [7:0] y); assign y = a; endmodule\n"
    files = (f"top.{suffix}", h.write(f"{suffix}/own.{suffix}", own))
    for way in (("-y", "lib"), ("-v", f"cells.{suffix}")):
        gives(f"{name}: {way[0]}", run(*way, *files, *ONCE, **there), [5])


def sources_are_globs_and_folders(name, suffix):
    there = project(suffix)
    for way, word in {"a glob": f"rtl/*.{suffix}", "a folder": "rtl"}.items():
        design = h.write(f"{suffix}/design.yaml", f'sources: [top.{suffix}, "{word}"]\n')
        gives(f"{name}: {way}", run(design, *ONCE), [0xFA])
    h.write(f"{suffix}/files.f", f"top.{suffix}\nrtl/*.{suffix}\n")
    gives(f"{name}: a glob in a list", run("-f", "files.f", *ONCE, **there), [0xFA])
    result = run(h.write(f"{suffix}/design.yaml", f'sources: [top.{suffix}, "none/*.v"]\n'), *ONCE)
    is_refused = result.returncode == 2 and "none/*.v" in result.stderr
    h.ok(is_refused, f"{name}: a glob that matches nothing", h.describe(result))


def cache_sees_a_changed_module(name, suffix):
    design = h.write(f"{suffix}/design.yaml", f"sources: [top.{suffix}, rtl]\n")
    for way, words in {
        "-y": ("-y", "lib", f"top.{suffix}"),
        "-v": ("-v", f"cells.{suffix}", f"top.{suffix}"),
        "-I": ("-I", "lib", f"top.{suffix}"),
        "a folder": (design,),
    }.items():
        for inverse, want in (("~a", 0xFA), ("-a", 0xFB)):
            gives(
                f"{name}: {way}, {inverse}", run(*words, *ONCE, **project(suffix, inverse)), [want]
            )


def cache_sees_a_file_whose_name_is_put_together(name, suffix):
    text = """`define HEADER(stem) `"data/stem.vh`"
`include `HEADER(step)
module t #(parameter STEM = "rom") (input a, output [7:0] y);
  reg [7:0] m [0:1];
  initial $readmemh({"data/", STEM, ".hex"}, m);
  assign y = m[a] + `STEP;
endmodule
"""
    path = h.write(f"named.{suffix}", text)
    for value, step in ((0x17, 1), (0x2A, 1), (0x2A, 2)):
        h.write("data/rom.hex", f"00 {value:x}\n")
        h.write("data/step.vh", f"`define STEP {step}\n")
        gives(f"{name}: {value} + {step}", run(path, "--drive=a=1", "--cycles=1"), [value + step])


def macros_reach_later_files(name, suffix):
    first = h.write(f"macros.{suffix}", "`define STEP 3\n")
    body = "`ifdef SYNTHESIS\nassign y = a + `STEP + `MORE;\n`endif"
    gives(name, run(first, h.write(f"later.{suffix}", small_module(body)), "-DMORE=2", *ONCE), [9])


def source_from_another_system(name, suffix):
    text = small_module("// caf\xe9\n`define STEP 1 + \\\n  2\nassign y = a + `STEP;")
    for kind, content in {
        "Latin-1, CRLF and no last line end": text.strip().replace("\n", "\r\n").encode("latin-1"),
        "a byte-order mark": text.encode("utf-8-sig"),
    }.items():
        gives(f"{name}: {kind}", run(h.write(f"foreign.{suffix}", content), *ONCE), [7])


def later_keywords_are_names_in_verilog(name, suffix):
    body = "wire [7:0] logic = a + 1, bit = logic + 1, do = bit + 1;\nassign y = do;"
    if suffix == "v":
        gives(name, run(h.write("keywords.v", small_module(body)), *ONCE), [7])


def parameters_come_from_the_command(name, suffix):
    text = """module t #(parameter real GAIN = 1.0, parameter MODE = "none",
    parameter [39:0] WIDE = 0) (input [7:0] a, output [15:0] y);
  localparam integer STEP = GAIN * 4;
  assign y = (MODE == "double" ? 2 * a : a) + STEP + WIDE[39:32];
endmodule
"""
    given = ("-GGAIN=2.5", '-GMODE="double"', "-GWIDE=40'h20_0000_0000")
    gives(name, run(h.write(f"given.{suffix}", text), *given, *ONCE), [8 + 10 + 0x20])


def real_parameter_in_logic_is_right_or_refused(name, suffix):
    text = """module t #(parameter GAIN = 2) (input [7:0] a, output [15:0] y); // here
  assign y = a * GAIN; // here
endmodule
"""
    path = h.write(f"gain.{suffix}", text)
    result = run(path, "-G", "GAIN=1.5", *ONCE)
    if result.returncode == 0:
        gives(name, result, [6])
    else:
        refused(name, result, path, "GAIN")


def top_is_found_above_an_unused_instance(name, suffix):
    child = h.write(f"child.{suffix}", "module child(input a, output y); assign y = !a; endmodule")
    text = small_module("child u(.a(a[0]), .y(implicit));\nassign y = a + 1;")
    gives(name, run(child, h.write(f"parent.{suffix}", text), *ONCE), [5])


def caret_is_under_the_name(name, suffix):
    header = h.write("body.vh", "  // A header.\n  assign y = a + missing; // here\n")
    result = run(h.write(f"including.{suffix}", small_module('`include "body.vh"')), *ONCE)
    shown = re.search(r"^(.*)missing; // here\n([ |~]*)\^", result.stderr, re.M)
    refused(f"{name}: the header's line", result, header)
    h.ok(shown and len(shown[1]) == len(shown[2]), name, h.describe(result))


def scopes_keep_their_names(name, suffix):
    text = """module bank(input clk, input [7:0] a, output [7:0] q);
  reg [7:0] m [0:7];
  wire [7:0] word = m[a[2:0]];
  assign q = word + 1;
  always @(posedge clk) begin m[a[5:3]] <= a; $display("in %m"); end
endmodule
module t(input clk, input [7:0] a, output [15:0] y);
  bank first(clk, a, y[7:0]), second(clk, a, y[15:8]);
endmodule
"""
    image = h.write("bank.hex", "10 11 12 13 14 15 16 17\n")
    work = (h.write(f"scopes.{suffix}", text), f"--image=second.m={image}", *ONCE)
    result = run(*work, "--vcd", f"{suffix}.vcd")
    gives(f"{name}: an image", result, [0x1501])
    said = set(re.findall(r"^in (.*)", result.stderr, re.M))
    h.equal(said, {"t.first", "t.second"}, f"{name}: %m")
    waves = (h.TMP / f"{suffix}.vcd").read_text() if result.returncode == 0 else ""
    has_word = re.search(r"\$scope module second \$end\n(\$var .*\n)*\$var .* word\b", waves)
    h.ok(has_word, f"{name}: waves", waves)


def yosys_is_not_needed(name, suffix):
    path = h.write(f"alone.{suffix}", small_module("assign y = a + 2;"))
    gives(name, run(path, *ONCE, env={"CYCLEBENCH_YOSYS": "false"}), [6])


test_cases()
for test in (
    large_memory_written_with_blocking,
    million_words_set_by_a_loop,
    initial_block_copies_what_it_has_loaded,
    million_words_are_loaded,
    large_design,
    many_ports,
    design_within_the_limits,
    design_past_a_limit,
    too_many_operations,
    include_cycle_is_refused,
    what_has_no_end_is_refused,
    modules_are_found_in_libraries,
    source_wins_over_a_library,
    sources_are_globs_and_folders,
    cache_sees_a_changed_module,
    cache_sees_a_file_whose_name_is_put_together,
    macros_reach_later_files,
    source_from_another_system,
    later_keywords_are_names_in_verilog,
    parameters_come_from_the_command,
    real_parameter_in_logic_is_right_or_refused,
    top_is_found_above_an_unused_instance,
    caret_is_under_the_name,
    scopes_keep_their_names,
    yosys_is_not_needed,
):
    title = test.__name__.replace("_", " ")
    for ending in SUFFIXES if WANTED in title else ():
        test(f"{title} (.{ending})", ending)
h.done()
