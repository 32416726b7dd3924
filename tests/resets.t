#!/usr/bin/env python3
"""A kernel that has dropped resets, or turned short memories into registers, gives the reference's
outputs however long each reset lasts."""

import harness as h

DESIGN = """
module m(input clk, rst, other_n, input [7:0] a, input [3:0] at, output [63:0] y, output [47:0] z);
    reg [7:0] same = 5, differs = 4, async_same = 9, async_differs = 1, late = 0, both = 0;
    reg [7:0] count = 0, counted = 0;
    reg d1 = 0, d2 = 0, d3 = 0, d4 = 0, d5 = 0, d6 = 0, d7 = 0, d8 = 0, d9 = 0, enable = 0;
    always @(posedge clk) begin
        enable <= !rst && a[0];
        if (rst) same <= 5; else if (enable) same <= a;
        if (rst) differs <= 5; else if (enable) differs <= a;
        // These have no reset, so they move on during one and would wake the registers below.
        count <= count + 1;
        {d9, d8, d7, d6, d5, d4, d3, d2, d1} <= {d8, d7, d6, d5, d4, d3, d2, d1, 1'b1};
        if (rst) late <= 0; else if (d9) late <= late + a;
        if (rst) counted <= 0; else if (count == 2) counted <= a | 1;
        if (rst || !other_n) both <= 0; else if (enable) both <= both + a;
    end
    always @(posedge clk or posedge rst)
        if (rst) begin async_same <= 9; async_differs <= 2; end
        else if (enable) begin async_same <= a; async_differs <= async_differs ^ a; end
    assign y = {same, differs, async_same, async_differs, late, counted, both, count};

    // Addresses out of range, two ports, a partial write, and initial values.
    reg [39:0] wide [2:6];
    reg flags [0:2];
    reg [6:0] one [0:0];
    initial begin wide[3] = 40'h123456789a; flags[2] = 1; end
    always @(posedge clk) begin
        if (a[1]) wide[at] <= {5{a}};
        if (a[2]) wide[a[7:5]][35:28] <= count;
        if (!rst) flags[at[1:0]] <= a[3];
        one[at[0]] <= a[6:0];
    end
    assign z = {wide[a[2:0]], flags[a[5:4]], one[a[7]]};
endmodule
"""

work = (h.write("m.v", DESIGN), "--backend=cpu", "--stimuli=19", "--cycles=60", "--threads=1")
for first, second in ((0, 0), (1, 4), (2, 1), (5, 0), (30, 40)):
    resets = (f"--reset=rst=1:{first}", f"--reset=other_n=0:{second}")
    h.agrees(f"resets of {first} and {second} cycles", *work, *resets)

record = h.record(*work, "--reset=rst=1:7", "--reset=other_n=0:3")
h.ok(record["backend"]["cached"], "the length of a reset needs no new kernel", record)
h.agrees("the same input as a reset of the other level", *work, "--reset=rst=0:9")
h.agrees("... and as no reset", *work, "--drive=rst=0:9,1:1", "--drive=other_n=1")
h.done()
