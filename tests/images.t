#!/usr/bin/env python3
"""Images in memories: each format, for each stimulus, on every backend, without a rebuild."""

import struct

import harness as h

DESIGN = """module rom #(parameter W = 32) (input [3:0] a, output [W-1:0] y);
  reg [W-1:0] words [0:15];
  assign y = words[a];
endmodule
module m(input clk, input we, output reg [3:0] n = 0,
         output [31:0] y, output [71:0] wide, output [7:0] z);
  reg [7:0] table_ [19:4];
  initial table_[5] = 8'h55;
  always @(posedge clk) begin n <= n + 1; if (we) table_[n + 4] <= n; end
  assign z = table_[n + 4];
  rom a(n, y);
  for (genvar i = 0; i < 1; i++) begin : g  rom #(72) b(n, wide);  end
endmodule
"""
h.write("m.v", DESIGN)
WORK = ("m.v", "--drive", "we=0", "--cycles", 16)
WORDS = [0x11223344, 0xDEADBEEF, 0, 7]
BYTES = struct.pack("<4I", *WORDS)


def loaded(image, name="y", *more):
    return h.column(name, *WORK, "--image", image, *more)


def padded(words, start=0):
    return [0] * start + words + [0] * (16 - start - len(words))


def elf(segments, wide=False, order="<"):
    """Segments are (virtual address, physical address, bytes, size in memory)."""
    address, size, entry = ("Q", 64, 56) if wide else ("I", 52, 32)
    head = b"\x7fELF" + bytes([1 + wide, 1 + (order == ">"), 1]) + bytes(9)
    head += struct.pack(
        f"{order}HHI3{address}I6H", 2, 243, 1, 0, size, 0, 0, size, entry, len(segments), 0, 0, 0
    )
    offset, body = size + entry * len(segments), b""
    for virtual, physical, data, taken in segments:
        place = (offset + len(body), virtual, physical, len(data), taken)
        head += (
            struct.pack(order + "II6Q", 1, 7, *place, 4)
            if wide
            else struct.pack(order + "8I", 1, *place, 7, 4)
        )
        body += data
    return head + body


def intel(kind, address, data):
    record = bytes([len(data), address >> 8, address & 255, kind]) + data
    return f":{record.hex().upper()}{-sum(record) & 255:02X}\r\n"


HIGH = 0x80000008
INTEL = intel(4, 0, b"\x80\x00") + intel(0, 8, BYTES) + intel(1, 0, b"")
for name, content, want in [
    ("plain.hex", "11223344\nDEADBEEF\n0\n7\n", padded(WORDS)),
    (
        "saved.mem",
        "\ufeff// title\r\n@2 1122_3344 /* a\r\nb */ 0xdeadbeef\txxxx 7// end".encode("utf-16-le"),
        padded(WORDS, 2),
    ),
    ("raw.BIN", BYTES[:13], padded(WORDS)),
    ("intel.hex", INTEL, padded(WORDS, 2)),
    (
        "32.elf",
        elf([(HIGH, HIGH, BYTES[:6], 6), (0x1000, HIGH + 6, BYTES[6:], 9999)]),
        padded(WORDS, 2),
    ),
    ("a.out", elf([(HIGH, HIGH, BYTES, 24)], wide=True), padded(WORDS, 2)),
    ("big.elf", elf([(0, 0, struct.pack(">4I", *WORDS), 16)], order=">"), padded(WORDS)),
]:
    h.write(name, content)
    h.equal(loaded(f"a.words={name}"), want, name)
h.equal(loaded(f"m.a.words@{HIGH - 4}=32.elf"), padded(WORDS, 1), "a base address")
h.write("bytes.hex", "@6 aa bb\n@13 cc")
WANT = [0, 0x55, 0xAA, 0xBB] + [0] * 11 + [0xCC]
h.equal(
    loaded("table_=bytes.hex", "z"),
    WANT,
    "an image lies over the initial contents, at declared addresses",
)
h.write("bss.elf", elf([(0, 0, b"\x01", 2)]))
h.equal(loaded("table_=bss.elf", "z")[:2], [1, 0], "a segment's unstored bytes are zeros")

for k in range(19):
    h.write(f"each/p{k}.hex", f"@{k % 16:x} {k + 1 << 64 | k:x}")
MANY = ("--image", "b.words=each", "--image", "a.words=32.elf", "--image", "table_=bytes.hex")
rows = h.outputs(*WORK, *MANY)
h.equal(
    [(row["stimulus"], row["cycle"], row["wide"]) for row in rows if row["wide"]],
    [(k, k % 16, k + 1 << 64 | k) for k in range(19)],
    "a folder has an image for each stimulus",
)
h.equal(
    h.outputs(*WORK, *MANY, "--first", 17, "--stimuli", 1),
    rows[17 * 16 : 18 * 16],
    "one replays alone",
)
h.agrees("every backend loads them", "m.v", "--cycles", 40, *MANY)
h.write("other.hex", "5")
record = h.record(*WORK, "--image", "a.words=other.hex")
h.ok(record["backend"]["cached"], "another image needs no build", str(record))
h.write("w/w.yaml", "image:\n  a.words: ../plain.hex\n")
h.equal(h.column("y", *WORK, "--workload", "w/w.yaml"), padded(WORDS), "in a workload")
h.equal(
    loaded("a.words=other.hex", "y", "--workload", "w/w.yaml"), padded([5]), "a flag replaces that"
)

for name, content, message in [
    (
        "wide.hex",
        "1\n123456789\n",
        "wide.hex:2: '123456789' is not a hexadecimal word of at most 32 bits",
    ),
    ("text.hex", "1\n\nzero\n", "text.hex:3: 'zero'"),
    ("long.hex", "@f 1\n2", "long.hex:2: this word lies outside 'a.words'"),
    ("empty.hex", "// nothing\n", "empty.hex: this holds nothing"),
    ("comment.hex", "1 /* 2\n3", "comment.hex:2: the file ends inside a comment"),
    ("long.bin", bytes(65), "long.bin: 65 bytes at 0x0 do not fit"),
    ("sum.hex", INTEL.replace("4433", "4434"), "sum.hex:2: "),
    ("cut.hex", INTEL[:-13], "cut.hex:2: the file ends before"),
    ("cut.elf", elf([(0, 0, BYTES, 16)])[:-1], "cut.elf: this ELF file is damaged"),
    ("far.elf", elf([(0, 0, BYTES, 16), (4096, 4096, BYTES, 16)]), "16 bytes at 0x1000 do not fit"),
]:
    h.write(name, content)
    h.refuses(f"refuses {name}", 2, message, "run", *WORK, "--image", f"a.words={name}")
h.refuses("a missing file", 2, "gone.hex", "run", *WORK, "--image", "a.words=gone.hex")
h.refuses("an ambiguous name", 2, "could be any of", "run", *WORK, "--image", "words=plain.hex")
h.refuses(
    "an unknown name", 2, "did you mean 'a.words'", "run", *WORK, "--image", "a.wrds=plain.hex"
)
h.refuses("too few images", 2, "stimulus 19 has no image", "run", *WORK, *MANY, "--stimuli", 20)
h.done()
