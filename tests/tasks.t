#!/usr/bin/env python3
"""$display, errors, assertions, $finish and --until, on every front end and backend."""

import json
import re
import subprocess

import harness as h


def printed(*args, **options):
    result = h.cyclebench("run", *args, "--log", "-", **options)
    return result.stdout if result.returncode == 0 else h.describe(result)


def by_icarus(source, bench):
    """What Icarus itself prints, with nothing of ours in between."""
    bench = h.write("bench.v", bench)
    subprocess.run(["iverilog", "-g2012", "-o", h.TMP / "own", source, bench], check=True)
    return subprocess.run(
        ["vvp", "-n", h.TMP / "own"], check=True, capture_output=True
    ).stdout.decode()


FORMATS = r"""
`define SAY(what) $display what
module m(input clk, input [7:0] a, output reg [2:0] n = 0);
  wire signed [7:0] s = a;
  wire [69:0] wide = {a, 62'd5};
  wire [39:0] text = {8'd0, "ok", 8'h40 | a[4:0], "!"};
  integer i;
  task tell(input [3:0] x); if (x[0]) $write("<%0d>", x); endtask
  always @(posedge clk) begin
    n <= n + 1;
    $display("%d|%0d|%5d|%-5d|%05d|%d|%0d|%06d", a, a, a, a, a, s, s, s);
    $display("%h|%0h|%4x|%04X|%1h|%b|%0b|%o|%0o", a, a, a, a, a, a, a, a, a);
    $display("%d %h %0d %d", wide, wide, $signed(wide), a[0],
      " and ", s,, 5, "\t100%% \"q\"\\\101");
    `SAY(("%s|%0s|%8s|%-8s|%c|%s", text, text, text, text, text[15:8], "literal"));
    $displayh(a, " ", wide); $displayb(n); $writeo(a); $display;
    for (i = 0; i < 4; i = i + 1) begin
      if (a[i]) $write("%0d:", i); else $write("-");
      tell(a[i +: 4]);
    end
    case (a[1:0]) 0: $display("zero"); 1, 2: ; default: $display("three"); endcase
    $fwrite(32'h8000_0001, "%0d\n", n);
  end
endmodule
"""
VALUES = [0, 1, 7, 128, 200, 255]
table = h.write("a.csv", "a\n" + "\n".join(map(str, VALUES)))
steps = "".join(f"a = {value}; #1 clk = 1; #1 clk = 0;" for value in VALUES)
want = by_icarus(
    h.write("formats.v", FORMATS),
    f"module t; reg clk = 0; reg [7:0] a; m m(clk, a, ); initial begin {steps} end endmodule",
)
h.equal(want.count("literal"), len(VALUES), "Icarus prints the formats")
h.equal(printed(h.write("formats.v", FORMATS), "--vectors", table), want, "formats, loops, tasks")
for backend in ("reference", "icarus"):
    got = printed("formats.v", "--vectors", table, "--backend", backend)
    h.equal(got, want, f"{backend} prints the same")

RESET = """
module m(input clk, input rst_n, input [3:0] d, output reg [3:0] q);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin q <= 0; $display("reset with %0d at %0t", d, $time); end
    else begin q <= d; $display("q was %0d", q); end
  always @(negedge clk) if (q == 9) $display("fell");
endmodule
"""
table = h.write("reset.csv", "rst_n,d\n0,1\n1,9\n1,3\n0,4\n0,5\n1,6\n")
want = "reset with 1 at 0\n" * 2 + "q was 0\nfell\nq was 9\n" + "reset with 4 at 3\n" * 2
want += "reset with 5 at 4\nq was 0\n"
got = printed(h.write("reset.v", RESET), "--vectors", table)
h.equal(got, want, "$display under an asynchronous reset")
h.equal(printed("reset.v", "--vectors", table, "--backend", "icarus"), want, "... as in Icarus")

# Stimulus k finishes in cycle k + 2, and every fourth fails on the way.
CHECKS = """module leaf(input clk, input [7:0] n, k);
  always @(posedge clk) begin
    if (n == 1 && k == 3) $error("bad %0d", k);
    if (k == 7) never: assert (n != 2);
    assert (n != 3 || k != 11) else $fatal(1, "fatal in %m");
    assert (n < 100) begin if (n == 0 && k == 1) $info("passed"); end
  end
endmodule
module m(input clk, input [7:0] k, output reg [7:0] n = 0, output done);
  leaf u(clk, n, k);
  assign done = n == 5;
  always @(posedge clk) begin
    n <= n + 1;
    if (n == k + 2) begin $write("bye"); $finish; end
  end
endmodule
"""
LENGTHS = [min(4 if k == 11 else k + 3, 20) for k in range(21)]
WORK = ("--drive", "k=index", "--stimuli", 21, "--cycles", 20)


def ends_rightly(label, source, *args, **options):
    files = ("--json", "r.json", "--final", "f.csv", "--outputs", "o.csv", "--log", "log.txt")
    result = h.cyclebench("run", source, *WORK, *files, *args, **options)
    failures = [
        f"{source.name}:3: stimulus 3, cycle 1: bad 3",
        f"{source.name}:4: stimulus 7, cycle 2: assertion failed: n != 2",
        f"{source.name}:5: stimulus 11, cycle 3: fatal in ",
        "3 failures in 3 stimuli",
    ]
    h.ok(
        result.returncode == 1 and all(f in result.stderr for f in failures),
        f"{label}: failures",
        h.describe(result),
    )
    metrics = json.loads((h.TMP / "r.json").read_text())["metrics"]
    lines = [(h.TMP / name).read_text().splitlines() for name in ("f.csv", "o.csv", "log.txt")]
    h.equal(
        (
            [metrics[key] for key in ("stimulus_cycles", "finished_stimuli", "failed_stimuli")],
            [int(row.split(",")[1]) + 1 for row in lines[0][1:]],
            len(lines[1]) - 1,
            lines[2],
        ),
        (
            [sum(LENGTHS), 18, 3],
            LENGTHS,
            sum(LENGTHS),
            ["[0] bye", "[1] info: passed", *(f"[{k}] bye" for k in range(1, 18) if k != 11)],
        ),
        f"{label}: each stimulus ends by itself",
    )
    return result


source = h.write("checks.v", CHECKS)
result = ends_rightly("cpu", source)
h.ok("fatal in m.u\n" in result.stderr, "%m", result.stderr)
for backend in ("reference", "verilator", "icarus"):
    ends_rightly(backend, source, "--backend", backend)
result = h.cyclebench("check", source, *WORK)
verdicts = [line for line in result.stdout.splitlines() if line.startswith("not ok")]
h.ok(
    result.returncode == 1
    and len(verdicts) == 1
    and "assertions" in verdicts[0]
    and "bad 3" in result.stdout,
    "check: the backends agree, and the design fails",
    h.describe(result),
)
h.agrees("check passes where nothing fails", source, "--drive", "k=2", "--cycles", 20)
parts = [h.digest(source, "--drive", "k=index", "--first", k, "--cycles", 20) for k in range(3)]
whole = h.digest(source, "--drive", "k=index", "--stimuli", 3, "--cycles", 9999)
h.equal(
    sum(int(part, 0) for part in parts) % 2**64, int(whole, 0), "the digest stops with the stimulus"
)

for until, cycles in (("done", 6), ("n=9", 10), ("n=0", 1), ("n=200", 20)):
    work = (source, "--drive", "k=99", "--until", until, "--cycles", 20, "--stimuli", 2)
    got = {
        h.record(*work, "--backend", b)["metrics"]["stimulus_cycles"]
        for b in ("cpu", "reference", "verilator", "icarus")
    }
    h.equal(got, {2 * cycles}, f"--until {until}")
h.refuses("--until suggests an output", 2, "did you mean 'done'", "run", source, "--until", "dome")
h.refuses("--until checks its value", 2, "too wide", "run", source, "--until", "done=2")

h.write(
    "lib dir/say.vh", '// a header\nalways @(posedge clk)\n  if (n == 2) $error("in header");\n'
)
source = h.write(
    "bare.v",
    """module m(input clk);
  reg [3:0] n = 0;
  `include "say.vh"
  always @* if (n == 1) $display("never");
`ifndef SYNTHESIS
  always @(posedge clk) if (n == 1) $error;
`endif
  always @(posedge clk) begin n <= n + 1; if (n == 3) $stop; end
endmodule""",
)
for backend in ("cpu", "icarus"):
    result = h.cyclebench("run", source, "-I", "lib dir", "-USYNTHESIS", "--backend", backend)
    said = (
        "lib dir/say.vh:3: stimulus 0, cycle 2: in header",
        "bare.v:6: stimulus 0, cycle 1: $error",
        "bare.v:4: warning: $display is ignored outside clocked blocks",
    )
    h.ok(
        all(text in result.stderr for text in said)
        and "4 cycles in all" in result.stdout
        and "never" not in result.stdout,
        f"{backend}: includes, -U, and a design with no outputs",
        h.describe(result),
    )

source = h.write(
    "loud.v",
    "module m(input clk, output y); assign y = 1; "
    'always @(posedge clk) begin $error("no"); $display("%0d", $time); end endmodule',
)
result = h.cyclebench("run", source, "--stimuli", 40, "--cycles", 5000, "--log", "-")
want = "".join(f"[{k}] {n}\n" for k in range(40) for n in range(5000))
h.ok(result.stdout == want, "much text comes whole and in order", result.stdout[:200])
h.ok(
    result.stderr.count("cycle ") == 20 and "200000 failures in 40 stimuli" in result.stderr,
    "a flood of failures is counted",
    result.stderr,
)

source = h.write(
    "odd.v",
    "module m(input clk, output reg y); "
    'always @(posedge clk) begin y <= 1; $display("%d", $fgetc(0)); end endmodule',
)
result = h.cyclebench("run", source, "--cycles", 2)
h.ok(
    result.returncode == 0 and "1: warning: this task or assertion is ignored" in result.stderr,
    "an argument that is no logic",
    h.describe(result),
)
source = h.write(
    "banner.v",
    'module m(input a, output y); assign y = a; initial $display("%02d %-4s", 1, "x"); endmodule',
)
h.equal(printed(source, "--cycles", 1), "", "an initial block prints nothing, whatever its format")
text = "module m(input clk, a, output y); assign y = a;\n"
text += "assert property (@(posedge clk) a |=> a); endmodule"
result = h.cyclebench("run", h.write("sva.sv", text), "--cycles", 1, "--backend", "reference")
said = "sva.sv:2: warning: concurrent" in result.stderr
h.ok(
    result.returncode == 0 and said,
    "a concurrent assertion is ignored, with a warning",
    h.describe(result),
)

# The peers compile the sources as they are, and their drivers make the same of the tasks as we do.
PEERS = ("icarus", "verilator")


def everything(*args):
    result = h.cyclebench("run", *args, "--log", "log.txt")
    failures = [line for line in result.stderr.splitlines() if ": stimulus " in line]
    text = (h.TMP / "log.txt").read_text() if result.returncode < 2 else result.stderr
    return result.returncode, text, failures


h.write(
    "lib dir/macros.vh",
    """`define CHECK(x) assert (x)
`define TWICE(x) begin \\
  $display("once"); \\
  \\
  if (x) $error("twice %0d", n); \\
  end
""",
)
source = h.write(
    "varied.v",
    """`include "macros.vh"
`timescale 1us / 1ns
module leaf(input clk, input [3:0] n);
  always @(posedge clk) begin : named
    if (n == 1) $display("%m: always @* 100%% at %0t, %0d and %t", $time, $stime, $realtime);
  end
endmodule
module m(input clk, input [1:0] k, output reg [3:0] n = 0);
  genvar i;
  for (i = 0; i < 1; i = i + 1) begin : g
    leaf u(clk, n);
  end
  // synthesis translate_off
  initial $display("Unable to open, says an initial block");
  // synthesis translate_on
  always @(posedge clk) begin
    n <= n + 1;
    if (n == 2) begin $display($time, " ", n); $warning("w%0d", n); $info; $display("then"); end
    if (n == 3) $fdisplay(32'h8000_0002, "to %s", "stderr");
    if (n == 3) $display($sformatf("%m at %0t", $time));
    `CHECK(n !=
           4);
    if (n == 5) `TWICE(k ==
                       0)
    assert (n != 6) else $display("its own else");
    if (n == 8) begin if (k == 0) $error("goes on"); else if (k == 1) $fatal(1, "ends"); end
    if (n == 9) begin if (k[0]) $stop; else $finish; $display("the cycle goes on"); end
  end
  always @(posedge clk) unique case (n) 7: $display("seven"); endcase
endmodule
""",
)
work = (source, "-I", "lib dir", "--drive", "k=index", "--stimuli", 4, "--cycles", 20)
want = everything(*work)
h.ok(
    "m.g[0].u: always @* 100% at 1, 1 and 1" in want[1] and len(want[2]) == 7,
    "time, scopes, macros and endings",
    want,
)
for peer in PEERS:
    h.equal(everything(*work, "--backend", peer), want, f"... as in {peer}")
result = h.cyclebench("check", *work, "--backend", ",".join(PEERS))
h.ok(
    all(re.search(rf"\nok \d+ - {peer} agrees", result.stdout) for peer in PEERS)
    and re.findall(r"varied.v:(\d+): warning", result.stderr) == ["14"],
    "... and in check",
    h.describe(result),
)

source = h.write(
    "first.v",
    """module m(input clk, output reg [3:0] y, z, w); reg [3:0] r = 3;
  always @* y = 5;
  always @( * ) z = r;
  always /* posedge */ @(r) w = r;
endmodule""",
)
got = h.outputs(source, "--cycles", 1, "--backend", "icarus")[0]
h.equal([got[name] for name in "yzw"], [5, 3, 3], "icarus runs combinational blocks at the start")

source = h.write(
    "other.v",
    """module m(input clk, output y); assign y = 1;
`ifdef VERILATOR
  always @(posedge clk) $error("only in Verilator");
`elsif __ICARUS__
  always @(posedge clk) $finish;
`endif
endmodule""",
)
for peer, line in zip(PEERS, (5, 3)):
    result = h.cyclebench("run", source, "--cycles", 3, "--stimuli", 3, "--backend", peer)
    h.ok(
        result.returncode == 0 and result.stderr.count(f"reached a task at other.v:{line} ") == 1,
        f"{peer}: warns of a task that only it has",
        h.describe(result),
    )

IGNORED = """module m(input clk, output reg [3:0] n = 0);
  always @* if (n == 1) $display("in logic");
  always @* assert (n != 2);
  always @(posedge clk) n <= n + 1;
"""
source = h.write(
    "ignored.v",
    IGNORED
    + """  always @* if (n == 3) $finish;
  always @(posedge clk) begin
    $strobe("late");
    $display("%0d", n);
    assert (n != 15);
  end
endmodule""",
)
want = everything(source, "--cycles", 6)
h.equal(everything(source, "--cycles", 6, "--backend", "icarus"), want, "icarus: ignored tasks")
result = h.cyclebench("run", source, "--cycles", 6, "--backend", "verilator", "--log", "-")
h.ok(
    result.returncode == 0 and "\n5\n" in result.stdout and "may include" in result.stderr,
    "verilator: ignored tasks end nothing, but may print",
    h.describe(result),
)
source = h.write("quiet.v", IGNORED + "endmodule")
for peer in (*PEERS, "cxxrtl") if (h.SHARE / "pyosys").is_dir() else PEERS:
    got = everything(source, "--cycles", 6, "--backend", peer)
    h.equal(got, (0, "", []), f"{peer}: a design whose tasks are all ignored")

source = h.write(
    "kinds.v",
    'module m(input clk, a); always @(posedge clk) if (a) $error("no"); else $fatal(1, "no");\n'
    "endmodule",
)
work = (source, "--drive", "a=0", "--cycles", 3)
h.equal(everything(*work, "--backend", "icarus"), everything(*work), "icarus: two kinds on a line")
h.refuses("... but verilator refuses", 3, "a line of its own", "run", *work, "--backend=verilator")
source = h.write(
    "pair.v",
    "module m(input clk, a); always @(posedge clk) begin assert (a); assert (!a); end endmodule",
)
for peer in PEERS:
    got = everything(source, "--cycles", 1, "--backend", peer)
    want = ["pair.v:1: stimulus 0, cycle 0: one of the checks on this line failed"]
    h.equal(got, (1, "", want), f"{peer}: names no condition where a line has two")
source = h.write(
    "unreadable.sv",
    """\ufeffmodule m(input clk, output logic [1:0] n = 0);
  late: assert property (@(posedge clk) n == 0 |->
                         ##[1:$] n == 1) else begin $error("late"); $stop; end
  always @(posedge clk) begin
    n <= n + 1;
    case (n)
      1: assert (n == 0);
      default: named: assert (n != 2);
    endcase
  end
endmodule""",
)
want = everything(source, "--cycles", 4)
for peer in PEERS:
    got = everything(source, "--cycles", 4, "--backend", peer)
    h.equal(got, want, f"{peer}: a byte-order mark, labels and properties")
h.done()
