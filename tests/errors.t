#!/usr/bin/env python3
"""Bad input is exit status 2 with `file:line: cause`; a missing tool is 3 with how to get it."""

import shutil

import harness as h


def rejects(name, line, cause, text, *options):
    result = h.cyclebench("run", h.write("bad.v", text), "--cycles", 1, *options)
    said = result.stderr.startswith(f"bad.v:{line}: ") and cause in result.stderr
    h.ok(result.returncode == 2 and said and not result.stdout, name, h.describe(result))


def rejects_body(name, cause, body):
    head = "module m(input clk, a, b, output reg y);\nwire w;\n"
    rejects(name, 3, cause, f"{head}{body}\nendmodule\n")


rejects_body("a syntax error", "syntax error", "assign w = ;")
rejects_body("a missing module", "'nand3' has no definition", "nand3 u(a, b, w);")
rejects_body("a missing include", "nowhere.vh", '`include "nowhere.vh"')
rejects_body("a missing image", "no.hex", 'reg r [0:1]; initial $readmemh("no.hex", r);')
rejects_body("an undefined macro", "NOPE", "assign w = `NOPE;")
rejects_body("both edges in one block", "edge", "always @(posedge a, negedge a) y <= !y;")
rejects_body("an unknown hierarchical name", "'u' is not declared", "always @* y = u.x;")
rejects_body("two drivers", "more than one driver", "assign w = a & b, w = a | b; always @* y = w;")
rejects_body(
    "two blocks that race",
    "more than one driver",
    "always @(posedge clk) if (a) y <= 1; always @(posedge clk) if (b) y <= 0;",
)
rejects_body("a loop", "loop", "assign w = !w & a; always @* y = w;")
rejects_body("a loop names its signals", "'w'", "assign w = !w & a; always @* y = w;")
rejects_body("an open latch that feeds itself", "never settle", "always @* if (a) y = !y;")
rejects_body("a gate of two unknowns", "--clock", "assign w = a & b; always @(posedge w) y <= !y;")
rejects_body(
    "a z in a register",
    "cannot hold z",
    "reg r; always @(posedge clk) r <= a ? b : 1'bz; "
    "assign w = r, w = a ? 1'bz : b; always @* y = w;",
)
rejects_body(
    "a memory past the limit",
    "256 MiB",
    "reg [63:0] r [0:99999999]; always @(posedge clk) begin r[a] <= b; y <= r[b]; end",
)
rejects_body("a value past the limit", "limit is 131072", "always @* y = ^{140000{a}};")
rejects_body("a product past the limit", "4096 bits", "always @* y = ^({5000{a}} * {5000{b}});")
rejects_body("a net past the limit", "10000000 bits", "wire [9999999:0] v = {10000000{a}};")
rejects_body("a vast memory", "256 MiB", "localparam N = 31; reg [7:0] r [0:(1 << N) - 1];")
rejects_body("a module inside itself", "instantiates itself", "m u(clk, a, b, w);")
SUB = "module m(input a, output y); s #(29) u(a, y); endmodule\n"
SUB += "module s #(parameter N = 1) (input a, output y);\n"
rejects(
    "a vast memory by a parameter",
    3,
    "256 MiB",
    SUB + "reg r [0:2**N-1]; assign y = r[a]; endmodule",
)
rejects(
    "recursion without an end",
    *(3, "256 deep", SUB + "if (N > 0) s #(N + 1) u(a, y); endmodule", "--top", "m"),
)
UNUSED = """module m #(parameter N = 1 << 30) (input a, output y); reg r [0:N-1]; assign y = r[a];
`ifndef SYNTHESIS
reg [99:0] model [0:999999999];
`endif
endmodule"""
h.equal(
    h.column("y", h.write("u.v", UNUSED), "--top=m", "-GN=2", "--cycles=1"),
    [0],
    "what is not elaborated has no limit",
)
rejects("no endmodule", 2, "syntax error", "module m(input a, output y);\nassign y = a;\n")
rejects("no outputs", 2, "no outputs", "// a bench\nmodule m; reg a; endmodule\n")
TWO = "module s(input a, output y); assign y = a; endmodule\nmodule t(input a, output y);\n"
rejects("two tops", 2, "--top", TWO + "assign y = a; endmodule\n")
rejects("an unknown port", 3, "port 'q'", TWO + "s u(.q(a), .y(y)); endmodule\n")

GOOD = h.write("good.v", "module m(input [3:0] data, output [3:0] y); assign y = data; endmodule\n")
for name, message, *args in [
    ("a missing file", "gone.v: cannot read: No such file", "run", "gone.v"),
    ("an empty file", "no top module", "run", h.write("empty.v", "")),
    ("an unknown design", "did you mean 'picorv32'", "run", "picorv"),
    ("an unknown workload", "did you mean 'random'", "run", GOOD, "--workload", "randon"),
    ("no design", "name a design", "run"),
    ("an unknown top", "no module 'nope'", "run", GOOD, "--top", "nope"),
    ("an unknown parameter", "no parameter 'SIZE'", "run", "gemm", "--set", "SIZE=2"),
    ("a word for a number", "not a number", "run", "gemm", "--set", "N=big"),
    ("an unknown input", "no input 'date'; did you mean 'data'", "run", GOOD, "--drive", "date=1"),
    ("an unknown reset", "no input 'rst'", "run", GOOD, "--reset", "rst"),
    ("an unknown clock", "no input 'clk'", "run", GOOD, "--clock", "clk"),
    ("a driven clock", "is a clock", "run", "counter", "--drive", "clk=1"),
    ("a period with a unit", "no unit", "run", "counter", "--clock", "clk:10ns"),
    ("a clock too fast", "fastest first", "run", "counter", "--clock=clk:999", "--clock=load:1"),
    ("a long pattern", "round", "run", "counter", "--clock=clk:100", "--clock=load:100.001"),
    ("a wide value", "4-bit input 'data' is too wide", "run", GOOD, "--drive", "data=16"),
    ("a wide reset", "wider than one bit", "run", GOOD, "--reset", "data"),
    ("an unknown option", "did you mean 'stimuli'", "run", GOOD, "--stimulus", "3"),
    ("another command's option", "has no option --outputs", "check", GOOD, "--outputs", "x"),
    ("a missing value", "--cycles needs a value", "run", GOOD, "--cycles"),
    ("no stimuli", "from 1 to", "run", GOOD, "--stimuli", "0"),
    ("too many stimuli", "from 1 to 1073741824", "run", GOOD, "--stimuli", "99999999999"),
    ("negative cycles", "whole number", "run", GOOD, "--cycles=-1"),
    ("an unknown backend", "did you mean 'verilator'", "run", GOOD, "--backend", "verilater"),
    ("an unknown arch", "has no 'sse9'", "run", GOOD, "--arch", "sse9"),
    ("an unknown command", "did you mean 'check'", "chek"),
    ("a bad result path", "no/x.csv: cannot write", "run", GOOD, "--outputs", "no/x.csv"),
    ("a full disk", "No space left", "run", GOOD, "--outputs", "/dev/full"),
    ("a list that names itself", "nested", "run", "-f", h.write("self.f", "-f self.f\n")),
]:
    h.refuses(name, 2, message, *args)

for name, message, text in [
    ("a misspelt key", "d.yaml:2: unknown key 'cycels'; did you mean 'cycles'", "cycels: 3"),
    ("a repeated key", "d.yaml:2: 'sources' is already set on line 1", "sources: good.v"),
    ("broken YAML", "d.yaml:2: invalid YAML", "top: a: b"),
    ("an unknown input in YAML", "d.yaml:3: m has no input 'x'", "drive:\n  x: 1"),
    ("an alias", "d.yaml:3: YAML aliases", "top: &a m\nclock: *a"),
    ("deep YAML", "nested more than", "top: " + "[" * 1000),
    ("a package that is an option", "d.yaml:2: '--pre'", "package: {name: --pre}"),
]:
    h.refuses(name, 2, message, "run", h.write("d.yaml", f"sources: good.v\n{text}\n"))

kept = h.write("kept.csv", "earlier results\n")
h.cyclebench("run", GOOD, "--outputs", kept, "--json", "no/x.json")
h.ok(
    kept.read_text() == "earlier results\n" and not list(h.TMP.glob("*.partial*")),
    "a failed run leaves an earlier result as it was",
)

tools = h.TMP / "tools"
tools.mkdir()
h.refuses("no compiler", 3, "apt-get install gcc", "run", GOOD, env={"PATH": tools})
(tools / "cc").symlink_to(shutil.which("cc"))
h.ok(h.digest(GOOD, "--backend", "reference", env={"PATH": tools}), "Verilog needs no Yosys")
for backend, package in (("verilator", "verilator"), ("icarus", "iverilog")):
    args = ("run", GOOD, "--backend", backend)
    h.refuses(f"no {backend}", 3, f"apt-get install {package}", *args, env={"PATH": tools})
h.ok("apt-get install iverilog" in h.succeed("devices", env={"PATH": tools}), "devices says why")
h.refuses("a broken compiler", 3, "failed", "run", GOOD, env={"CYCLEBENCH_CC": "false"})
h.refuses("no cache", 3, "CYCLEBENCH_CACHE", "run", GOOD, env={"CYCLEBENCH_CACHE": GOOD})
h.refuses("a backend for flows", 3, "does not run RTL", "run", GOOD, "--backend", "mql")
h.refuses("an unknown device", 3, "no device 'gpu0'", "run", GOOD, "--device", "gpu0")
pinned = "package: {name: nothing, version: '1', sha256: ab}\nsources: good.v\n"
h.refuses(
    "a package that cannot be had",
    *(3, "cannot fetch nothing 1", "run", h.write("p.yaml", pinned)),
    env={"PIP_NO_INDEX": 1},
)
h.done()
