"""What opencl.t and cuda.t share: a design with all that the host and a device must settle
between them, and the cases that they must get right."""

import sys

import harness as h
import random_design

# With the word `all`, a test takes the whole catalogue and more random designs.
IS_THOROUGH = sys.argv[1:] == ["all"]
CATALOGUE = h.RTL_DESIGNS

SOURCE = h.write(
    "m.v",
    """module m(input clk, rst, input [7:0] k, a, input [39:0] w,
         output reg [7:0] n = 3, output reg [39:0] sum, output reg [7:0] got, output reg odd = 1);
  reg [7:0] words [0:15];
  reg [39:0] late;
  initial words[2] = 9;
  always @(posedge clk) begin
    n <= n + 1;
    late <= w * a;
    sum <= rst ? 0 : sum + late / (w | 1) + (w >> a[5:0]);
    got <= words[n[3:0]];
    odd <= odd ^ got[0];
    if (a[0]) words[a[4:1]] <= sum[7:0];
    if (a == 7 && !rst) $display("%0d: %h", n, sum);
    if (n == k + 20) $finish;
  end
endmodule""",
)
for k in range(70):
    h.write(f"images/{k}.hex", f"@{k % 16:x} {k:x}")
WORK = (SOURCE, "--reset", "rst:3", "--drive", "k=index", "--drive", "a=7:1,0..255:9")
WORK += ("--image", "words=images", "--cycles", 75)


def results(*options, **keys):
    """All that a run gives but its times."""
    result = h.cyclebench("run", *options, "--final", "-", **keys)
    said = [
        line
        for line in result.stderr.splitlines()
        if not line.startswith(("backend", "device", "placed", "build", "run"))
    ]
    return result.returncode, result.stdout, said


def gives_the_same(name, device, env=None):
    """Images, choices, text and early ends, in groups that are not full; then every output, and a
    table with a wrong expectation."""
    want = results(*WORK, "--backend", "reference")
    h.ok(want[0] == 0 and len(want[2]) > 100, f"{name}: the design has much to say", str(want))
    h.equal(results(*WORK, *device, env=env), want, f"{name}: each stimulus's end and text")
    options = (*WORK, "--group", 32, "--pipeline", "no", "--outputs", "-")
    got, want = (
        h.succeed("run", *options, *side, env=env) for side in (device, ("--backend", "reference"))
    )
    h.ok(got == want, f"{name}: every output, in groups")


def follows_tables(name, device, env=None):
    """The tables are longer than a lane's window on them."""
    source = h.write(
        "t.v",
        "module t(input clk, input [7:0] a, output reg [7:0] y);\n"
        "always @(posedge clk) y <= a; endmodule",
    )
    for k in range(3):
        rows = [f"{(i * k + 1) % 256},{i and ((i - 1) * k + 1) % 256}" for i in range(2000)]
        rows[1700 + k] = f"{((1700 + k) * k + 1) % 256},0"
        h.write(f"tables/{k}.csv", "a,y\n" + "\n".join(rows))
    got, want = (
        results(source, "--vectors", "tables", *side, env=env)
        for side in (device, ("--backend", "reference"))
    )
    h.ok(
        got == want and got[0] == 1 and "2.csv:1704: " in "".join(got[2]),
        f"{name}: tables and their expectations",
        f"{got}\n{want}",
    )


def random_case(seed):
    path = h.write(f"design{seed}.v", random_design.generate(seed))
    return (path, *random_design.options(seed), "--seed", seed, "--stimuli", 35, "--cycles", 40)


def agree_all(cases, env=None):
    """Each case is a name and the options of a `check`."""
    for name, result in h.in_parallel(
        lambda case: (case[0], h.cyclebench("check", *case[1:], env=env)), cases
    ):
        h.ok(result.returncode == 0 and " agrees with " in result.stdout, name, h.describe(result))
