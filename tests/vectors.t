#!/usr/bin/env python3
"""Tables of inputs, as people save them."""

import harness as h

SOURCE = h.write(
    "m.v",
    "module m(input clk, input [7:0] a, input [39:0] big, input c,\n"
    "output reg r, output [47:0] y);\n"
    "assign y = {big, a}; always @(posedge clk) r <= c; endmodule\n",
)
WANT = [0x0000000002_01, 0xFFFFFFFFFF_FF, 0x0000000010_0A]
CLEAN = "a,big\n1,2\n255,1099511627775\n10,16\n"


def values(content, *options):
    return h.column("y", SOURCE, "--vectors", h.write("t.csv", content), *options)


for backend in ("cpu", "reference", "icarus", "verilator"):
    h.equal(values(CLEAN, "--backend", backend, "--stimuli", 2), WANT * 2, f"a table on {backend}")

for name, content in {
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "carriage returns alone": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.strip(),
    "semicolons, as Excel announces them": "sep=;\n" + CLEAN.replace(",", ";"),
    "columns of spaces": CLEAN.replace(",", "   "),
    "quotes and padding": '"A" , "BIG"\n "1" ,\u00a02\n"255","1099511627775"\n10 , 16 \n',
    "a title, comments and empty rows": "Test of a and more\n\n" + CLEAN + ",\n# end\n\n",
    "empty columns around": "".join(f",{line},,\n" for line in CLEAN.split()),
    "whole numbers from a data frame": "a,big\n1.0,2.0\n255.0,1099511627775.0\n10.0,16.0\n",
    "other notations": "big,a\n0b10,8'd1\n0xFF_FFFF_FFFF,-1\n'h10,0o12\n",
}.items():
    h.equal(values(content), WANT, name)

for name, message, content in [
    ("a value too wide", "t.csv:3: '256' for the 8-bit input 'a' is too wide", "a\n1\n256\n"),
    ("a spreadsheet's error", "t.csv:2: '#DIV/0!'", "a,big\n#DIV/0!,2\n"),
    ("thousands", "t.csv:2: '1.000'", "big\n1.000\n"),
    ("a fraction", "t.csv:2: '1.5'", "a\n1.5\n"),
    ("a decimal comma", "t.csv:2: '1,5'", "a;big\n1,5;2\n"),
    ("an empty cell", "t.csv:2: ''", "a,big\n,2\n"),
    ("a short row", "t.csv:3: the header has 2 columns", "a,big\n1,2\n3\n"),
    ("an unknown column", "t.csv:1: no port is called 'bog'; did you mean 'big'", "a,bog\n1,2\n"),
    ("an unknown only column", "t.csv:1: no port is called 'bog'", "bog\n1\n"),
    ("a repeated column", "t.csv:1: 'A' has two columns", "a,A\n1,2\n"),
    ("a column for the clock", "t.csv:1: 'clk' is a clock", "clk,a\n0,1\n"),
    ("no header", "t.csv:1: expected a header", "1,2\n"),
    ("no rows", "t.csv: a table needs", "a\n"),
    ("a binary file", "t.csv:1: this is not text", b"PK\x03\x04\x00\x00"),
]:
    h.refuses(name, 2, message, "run", SOURCE, "--vectors", h.write("t.csv", content))

h.equal(values(CLEAN, "--cycles", 2), WANT[:2], "--cycles takes the first rows")
TABLE = ("run", SOURCE, "--vectors", "t.csv")
h.refuses("but not more than there are", 2, "has 3 rows", *TABLE, "--cycles", 4)
h.refuses("an input with two sources", 2, "also a column", *TABLE, "--drive", "a=1")
free = h.column("r", SOURCE, "--cycles", 3)
h.equal(h.column("r", SOURCE, "--vectors", "t.csv"), free, "other inputs stay random")

ROWS = 5000  # More than one window of the packed file.
for k in range(1, 19):
    h.write(f"many/s{k}.csv", "a,big\n" + "".join(f"{k},{row}\n" for row in range(ROWS)))
want = [row << 8 | k for k in range(1, 19) for row in range(ROWS)]
h.equal(h.column("y", SOURCE, "--vectors", "many"), want, "a folder, in the order of its numbers")
alone = h.column("y", SOURCE, "--vectors", "many", "--first", 9, "--stimuli", 1)
h.equal(alone, want[9 * ROWS : 10 * ROWS], "one of its stimuli alone")
FOLDER = ("run", SOURCE, "--vectors", "many")
h.refuses("more stimuli than tables", 2, "stimulus 18 has no table", *FOLDER, "--stimuli", 19)
h.write("many/s19.csv", "a,big\n1,1\n")
h.refuses("tables of different lengths", 2, "many/s19.csv: the table has 1 rows", *FOLDER)
h.done()
