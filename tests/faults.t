#!/usr/bin/env python3
"""Faults that users report of other simulators, against Icarus and against values worked out by
hand. Those of clocks are in clocks.t, and that of $display in tasks.t."""

import harness as h

ARCH = h.usable("cpu")[0]
LOWEST = -(2**31)


def case(name, ports, body, table, want, folder=""):
    stem = folder + name.replace(" ", "_").replace("$", "")
    source = h.write(f"{stem}.v", f"module m({ports});\n{body}\nendmodule\n")
    work = (source, "--vectors", h.write(f"{stem}.csv", table.replace(" ", "\n")))

    def run():
        backends = (("--arch", ARCH), ("--backend", "reference"), ("--backend", "icarus"))
        return [h.column("y", *work, *backend) for backend in backends], [want] * 3, name

    return run


h.write("elsewhere/rom.hex", "12 34\n")
CASES = [
    case(
        "two ports write one address",
        "input clk, p, q, a, b, output [7:0] y",
        "reg [7:0] r [0:1]; assign y = r[1];\n"
        "always @(posedge clk) begin if (p) r[a] <= 1; if (q) r[b] <= 2; end",
        "p,q,a,b 1,1,1,1 1,1,1,0 0,1,1,1 0,0,0,0",
        [0, 2, 1, 2],
    ),
    case(
        "a read out of range",
        "input [3:0] a, output [7:0] y",
        "reg [7:0] r [3:5]; initial begin r[3] = 3; r[4] = 4; r[5] = 5; end assign y = r[a];",
        "a 2 3 5 6 7 11 0",
        [0, 3, 5, 0, 0, 0, 0],
    ),
    case(
        "the most negative value over minus one",
        "input signed [31:0] a, b, output [127:0] y",
        "wire signed [31:0] q = a / b, r = a % b;\n"
        "wire signed [63:0] wide = $signed({a, 32'd0}) / b; assign y = {wide, q, r};",
        f"a,b {LOWEST},-1 -7,2",
        [2**127 | 2**63, (-7 * 2**31 % 2**64) << 64 | (2**32 - 3) << 32 | 2**32 - 1],
    ),
    case(
        "shift amounts wider than 32 bits",
        "input signed [7:0] a, input [69:0] n, output [23:0] y",
        "wire signed [7:0] s = a >>> n; assign y = {a << n, a >> n, s};",
        f"a,n 0x81,1 0x81,{2**32} 0x81,{2**32 + 1} 0x41,{2**64 + 1}",
        [0x0240C0, 0xFF, 0xFF, 0],
    ),
    case(
        "chained shifts",
        "input [31:0] a, input [4:0] i, j, output [127:0] y",
        "wire signed [31:0] s = $signed(a) >>> i >>> j;\n"
        "assign y = {a << i << j, a << 20 << 20, a << i >> i, s};",
        "a,i,j 0x80000003,16,16 0x80000003,1,2",
        [3 << 32 | 0xFFFFFFFF, 24 << 96 | 3 << 32 | 0xF0000000],
    ),
    case(
        "an open-drain output",
        "input low, inout sda, output [1:0] y",
        "assign sda = low ? 1'b0 : 1'bz; assign y = {low, sda};",
        "low,sda 0,1 1,1 0,0 1,0",
        [1, 2, 0, 2],
    ),
    case(
        "$readmemh from another folder",
        "input a, output [7:0] y",
        'reg [7:0] r [0:1]; initial $readmemh("rom.hex", r); assign y = r[a];',
        "a 0 1",
        [0x12, 0x34],
        folder="elsewhere/",
    ),
    case(
        "$readmemh beside a source with tasks",
        "input clk, a, output [7:0] y",
        'reg [7:0] r [0:1]; initial $readmemh("rom.hex", r); assign y = r[a];\n'
        "always @(posedge clk) if (y == 0) $finish;",
        "a 0 1",
        [0x12, 0x34],
        folder="elsewhere/",
    ),
    case(
        "escaped identifiers",
        "input \\a+b , output y",
        "wire \\x[0].y = !\\a+b ; assign y = \\x[0].y ;",
        "a+b 0 1",
        [1, 0],
        folder="a folder/",
    ),
]
for outcome in h.in_parallel(lambda run: run(), CASES):
    h.equal(*outcome)
masked = h.write(
    "masked.v",
    """module m(input clk, input [1:0] a, input [99:0] d, k, output [99:0] y);
reg [99:0] r [0:3]; integer i; assign y = r[a];
always @(posedge clk) for (i = 0; i < 100; i = i + 1) if (k[i]) r[a][i] <= d[i]; endmodule""",
)
h.agrees("a loop that Verilator would not unroll", masked, "--backend", "verilator", "--cycles", 50)
h.done()
