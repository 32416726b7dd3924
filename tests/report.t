#!/usr/bin/env python3
"""Reports of records with known times: the figures, the files, and names that stay text."""

import csv
import html.parser
import re
import xml.etree.ElementTree

import harness as h
from records import series, store


def table(name, folder="out"):
    with (h.TMP / folder / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def cells(name, *columns):
    return [tuple(row[column] for column in columns) for row in table(name)]


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.texts.append(data.replace("\u200b", ""))


# 64,000 stimulus-cycles, unless there is one stimulus.
RECORDS = [
    *series("old", 0.128, design="x", day=1),
    *series("box", 0.064, design="x", day=2),
    *series("box", 0.04, design="x", day=2, threads=2, build=30),
    *series("box", 0.002, design="x", day=2, stimuli=1),
    *series("box", 0.256, design="x", day=2, backend="verilator", build=1),
    *series("box", 0.016, design="y", day=2),
    *series("box", 0.256, design="y", day=2, backend="verilator", build=10),
    *series("box", 0.001, design="y", day=2, backend="fpga", basis="emulated"),
    *series("box", 0.001, design="z", day=2, digest=7),
    *series("box", 0.256, design="z", day=2, backend="verilator"),
    *series("cloud", 0.032, design="x", processor="Q"),
    *series("cloud", 0.008, design="y", processor="Q"),
]
PRICES = """currency: EUR
years: 1
kwh: 0.5
nightly: {stimuli: 1000, cycles: 3_600_000}
machines:
  - {label: box, price: 8766, watts: 200}
  - {label: cloud, name: rented, per_hour: 4}
"""
OPTIONS = store(RECORDS)
h.succeed("report", *OPTIONS, "--out", "out", "--prices", h.write("prices.yaml", PRICES))
h.equal(
    cells("speedups", "work", "speedup", "note"),
    [
        ("x, 64 stimuli", "4.00", ""),
        ("x, 64 stimuli", "6.40", ""),
        ("y, 64 stimuli", "16.0", ""),
        ("y, 64 stimuli", "", "an emulator's time is not the device's"),
        ("z, 64 stimuli", "", "the digests differ"),
        ("geometric mean of 2", "8.00", ""),
    ],
    "speedups, only where the results are the same",
)
h.equal(cells("threads", "speedup", "efficiency, %"), [("1.60", "80.0")], "scaling over threads")
h.equal(
    cells("stimuli", "stimuli", "M stimulus-cycles/s"),
    [("64", "1.60"), ("1", "0.500")],
    "... and stimuli",
)
# One more second of building is won back at 3 us a stimulus-cycle.
h.equal(
    cells("break-even", "finishes first")[::2],
    [("above 333 k stimulus-cycles",), ("always",)],
    "break-even",
)
h.equal(cells("history", "label", "over the first"), [("old", "1.00"), ("box", "2.00")], "history")
# box: the mean of 1.6 and 4 million a second, at 1.1 an hour. cloud: of 2 and 8, at 4.
h.equal(
    cells(
        "value",
        "machine",
        "M stimulus-cycles/s",
        "G stimulus-cycles per EUR",
        "k stimulus-cycles/s per watt",
    ),
    [("box", "2.53", "8.28", "12.6"), ("rented", "4.00", "3.60", "")],
    "throughput per unit of cost and per watt",
)
# box: 2250 s and 900 s, with builds of 30 s and 2 s. cloud: 1800 s and 450 s, with 2 s each.
h.equal(
    cells("nightly", "in all, hours", "cost, EUR"),
    [("0.884", "0.972"), ("0.626", "2.50")],
    "the nightly job, with its builds",
)

names = {path.stem for path in (h.TMP / "out").glob("*.csv")}
h.ok(
    len(names) == 11 and all("basis" in table(name)[0] for name in names),
    "every table shows its basis",
    str(names),
)
files = {path.name for path in (h.TMP / "out").iterdir()}
want = {f"{name}.{kind}" for name in names for kind in ("md", "csv", "tex", "pdf", "svg")}
h.equal(files, want - {"machines.pdf", "machines.svg"} | {"index.html"}, "the files")
h.ok(
    all(path.read_bytes().startswith(b"%PDF") for path in h.TMP.glob("out/*.pdf")),
    "the plots are PDF",
)
page = Page(h.TMP / "out/index.html")
links = [value for name, value in page.attributes if name in ("src", "href", "xlink:href")]
h.ok(
    "svg" in page.tags and all(link.startswith("#") for link in links),
    "the page needs no other file",
)
h.ok(any(text.startswith("(emulated) ") for text in page.texts), "a plot shows what is emulated")

HOSTILE = [
    "=<script>alert(1)</script>&#x41;",
    "\"`touch owned`'; system('touch owned')",
    "%s%n 1_2 $x^2$ \\input{a}|@{b}",
]
records = []
for day, name in enumerate(HOSTILE):
    for design in HOSTILE:
        records += series(name, 1, design=design, day=day + 1) + series(
            name, 2, design=design, day=day + 1, backend="verilator"
        )
FOLDER = "a 'b' `c`"
h.succeed("report", *store(records), "--out", FOLDER, *(f"--label={name}" for name in HOSTILE))
folder = h.TMP / FOLDER
page = Page(folder / "index.html")
h.ok(
    "script" not in page.tags
    and not list(h.TMP.rglob("owned"))
    and all(name in page.texts for name in HOSTILE),
    "names stay text in the page",
)
drawn = [
    text.replace("\u200b", "")
    for text in xml.etree.ElementTree.parse(folder / "speedups.svg").getroot().itertext()
]
h.ok(
    all(name in drawn and f"{name}: cpu" in drawn for name in HOSTILE),
    "... in the plots",
    str([text for text in drawn if text.strip()]),
)
h.equal(
    [row["work"] for row in table("speedups", FOLDER)[:3]],
    ["'" + HOSTILE[0], *HOSTILE[1:]],
    "... in CSV",
)
latex = (folder / "speedups.tex").read_text()
h.ok(
    r"\%s\%n 1\_2 \$x\textasciicircum{}2\$ \textbackslash{}input\{a\}\textbar{}@\{b\}" in latex
    and {len(re.findall(r"(?<!\\)&", line)) for line in latex.splitlines() if line.endswith("\\\\")}
    == {5},
    "... in LaTeX",
    latex,
)
markdown = (folder / "speedups.md").read_text()
h.ok(
    "<" not in markdown
    and {len(re.findall(r"(?<!\\)\|", line)) for line in markdown.splitlines()} == {7},
    "... and in Markdown",
    markdown,
)

OPTIONS = store(RECORDS)
for old, new, message in [
    ("8766", '"8,766"', "p.yaml:6: 'price' needs a number"),
    ("watts", "wats", "p.yaml:6: unknown key 'wats'; did you mean 'watts'"),
    ("label: cloud", "label: clod", "p.yaml:7: the report has no result for the label 'clod'"),
    (", per_hour: 4", "", "p.yaml:7: a machine needs"),
]:
    h.refuses(
        message,
        2,
        message,
        "report",
        *OPTIONS,
        "--out",
        "no",
        "--prices",
        h.write("p.yaml", PRICES.replace(old, new)),
    )
h.refuses(
    "no gnuplot",
    3,
    "apt-get install gnuplot",
    "report",
    *OPTIONS,
    "--out",
    "no",
    env={"PATH": h.TMP},
)
h.done()
