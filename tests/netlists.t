#!/usr/bin/env python3
"""A Yosys netlist in JSON runs like the Verilog that it came from."""

import subprocess

import harness as h

h.write(
    "m.v",
    """module mac #(parameter W = 4) (input clk, rst, en, input [W-1:0] a, b,
  output reg [W-1:0] y = 3);
  always @(posedge clk or posedge rst) if (rst) y <= 1; else if (en) y <= y + a * b - (a < b);
endmodule
module unused(input a, output y); assign y = a; endmodule
module m(input clk, rst, en, input [7:0] a, b, output [7:0] y,
  output reg [7:0] q = 0, output reg [1:0] z);
  reg [7:0] words [0:3];
  integer i;
  initial for (i = 0; i < 4; i = i + 1) words[i] = i;
  mac #(8) u(clk, rst, en, a, b, y);
  always @(posedge clk) begin if (en) words[a[1:0]] <= b; q <= words[b[1:0]]; end
  always @* case (a[2:0]) 0, 5: z = b[1:0]; 1: z = 2; 2: z = q[3:2]; default: z = 0; endcase
endmodule""",
)
WORK = ("--drive", "rst=0:20,1:1", "--stimuli", 3, "--cycles", 200)
want = h.digest("m.v", "--top", "m", *WORK)
FLOWS = {
    "plain": "hierarchy -top m; proc",
    "prep": "prep -top m",
    "coarse": "synth -top m -run :fine",
    "gates": "synth -flatten -top m",
    "luts": "synth -flatten -top m -lut 4",
}
for name, flow in FLOWS.items():
    script = f"read_verilog m.v; {flow}; write_json {name}.json"
    subprocess.run(["yosys", "-q", "-p", script], cwd=h.TMP, check=True)
    h.equal(h.digest(f"{name}.json", *WORK), want, flow)
h.equal(h.digest("coarse.json", *WORK, "--backend", "icarus"), want, "a peer takes one too")

text = (h.TMP / "prep.json").read_text()
h.equal(
    h.digest(h.write("my net; list.JSON", "\ufeff" + text.replace("\n", "\r\n")), *WORK),
    want,
    "as an editor saves it",
)
h.refuses(
    "cut short", 2, "bad.json:30: ", "run", h.write("bad.json", "\n".join(text.split("\n")[:30]))
)
h.refuses(
    "other JSON", 2, "bad.json:1: this has no modules", "run", h.write("bad.json", '{"a": [1]}')
)
h.refuses(
    "a bad port",
    2,
    "bad.json: Yosys cannot read",
    "run",
    h.write("bad.json", text.replace('"input"', '"in"')),
)
h.done()
