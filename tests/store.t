#!/usr/bin/env python3
"""The store's versions, and records through `export` and `import`."""

import csv
import io
import json
import shutil
import sqlite3

import harness as h
from records import exported, record, series, store

KEPT = sorted((h.ROOT / "tests/stores").glob("*.db"))
for path in KEPT:
    shutil.copy(path, h.TMP)
    want = json.loads(path.with_suffix(".json").read_text())
    h.equal(exported("--store", path.name), want, f"{path.name} opens whole")
    h.ok(
        "geometric mean" in h.cyclebench("compare", "old", "new", "--store", path.name).stdout,
        "... and compares",
    )
store([record("a", 1)])
version = sqlite3.connect(h.TMP / "made.db").execute("PRAGMA user_version").fetchone()[0]
h.equal(
    [path.stem for path in KEPT],
    [f"version-{n + 1}" for n in range(version)],
    "each version has a kept store",
)

NAMES = [
    "=1+1",
    "'; DROP TABLE records; --",
    'a,"b";c',
    "100%_",
    "12",
    "true",
    "[1]",
    "# x",
    " pad ",
    "-",
    "größe\\",
]
records = [*want, *(record(name, 1.5, design=name + "\n") for name in NAMES)]
records[-1]["later"] = {"a.b": [1, None]}
OPTIONS = store(records)
h.equal(exported(*OPTIONS), records, "JSON comes back as it went in")
h.equal(
    [r["label"] for r in exported(*OPTIONS, "--label", "100%_", "--label", NAMES[1])],
    [NAMES[1], "100%_"],
    "a label is only text to SQL",
)
h.refuses(
    "... and no pattern", 2, "no record has the label '100%'", "export", *OPTIONS, "--label", "100%"
)
h.ok(h.fits(exported(*OPTIONS), "export.schema.json"), "an export follows its schema")

h.succeed("export", "all.csv", *OPTIONS)
text = (h.TMP / "all.csv").read_text()
rows = list(csv.reader(io.StringIO(text)))
h.equal(
    [cell for row in rows for cell in row if cell[:1] in tuple("=+-@")], [], "no cell is a formula"
)
h.equal(
    h.succeed("import", "all.csv", "--store", "csv.db"),
    f"{len(records)} records added, 0 already there\n",
    "CSV imports",
)
h.equal(exported("--store", "csv.db"), records, "... and loses nothing")
saved = io.StringIO()
csv.writer(saved, delimiter=";", quoting=csv.QUOTE_ALL).writerows(
    [[cell.upper() for cell in rows[0]], *rows[1:]]
)
h.write("saved.csv", ("\ufeffResults\r\n" + saved.getvalue()).encode("utf-16-le"))
h.write("pretty.json", json.dumps(records, indent=2, sort_keys=True))
h.write("lines.json", "\n".join(map(json.dumps, records)))
before = (h.TMP / "made.db").read_bytes()
said = h.succeed("import", "all.csv", "saved.csv", "pretty.json", "lines.json", *OPTIONS)
h.ok(
    said.startswith("0 records added") and (h.TMP / "made.db").read_bytes() == before,
    "importing again, in any form, changes nothing",
    said,
)

h.succeed("run", "counter", "--cycles", 5, "--backend", "reference", "--json", "run.json")
h.refuses(
    "a run's record needs a label",
    2,
    "run.json:1: the record has no label",
    "import",
    "run.json",
    *OPTIONS,
)
h.succeed("import", "run.json", "--label", "mine", *OPTIONS)
h.equal(
    exported(*OPTIONS, "--label", "mine")[0]["design"]["name"], "counter", "... and then merges"
)

good = ",\n".join(map(json.dumps, series("fresh", 1, 2)))
for name, old, new, message in [
    ("a later schema", '"schema": 1', '"schema": 2', "needs a later cyclebench"),
    ("a missing field", '"digest"', '"digets"', "needs text as 'digest'"),
    ("no time", '"run_seconds": 1', '"run_seconds": 0', "cannot be the metric 'run_seconds'"),
    ("an infinite time", '"run_seconds": 1', '"run_seconds": 1e999', "cannot be the metric"),
    ("an unknown basis", "measured", "guessed", "the basis 'guessed'"),
    ("a line break in a label", '"label": "x', '"label": "x\\n', "control character"),
    ("broken JSON", "}}", "}", "invalid JSON"),
]:
    h.write("bad.json", f"[{good},\n{json.dumps(record('x', 1)).replace(old, new)}]")
    result = h.cyclebench("import", "bad.json", *OPTIONS)
    h.ok(
        result.returncode == 2
        and result.stderr.startswith("bad.json:3: ")
        and message in result.stderr,
        name,
        h.describe(result),
    )
h.equal(len(exported(*OPTIONS)), len(records) + 1, "a bad file adds nothing")

h.refuses(
    "an export does not replace its store", 2, "the store itself", "export", "made.db", *OPTIONS
)
sqlite3.connect(h.TMP / "foreign.db").execute("CREATE TABLE t (x)")
legacy = h.write("legacy.csv", text.encode().replace(b"measured", b"mesur\xe9", 1))
h.refuses(
    "a table in a code page", 2, "legacy.csv:2: this is not UTF-8", "import", legacy, *OPTIONS
)
sqlite3.connect(h.TMP / "csv.db").execute("PRAGMA user_version = 99")
for name, message in [
    ("foreign.db", "not a store"),
    ("csv.db", "needs a later"),
    ("all.csv", "not a database"),
]:
    before = (h.TMP / name).read_bytes()
    result = h.cyclebench("import", "pretty.json", "--store", name)
    is_whole = (h.TMP / name).read_bytes() == before
    h.ok(
        result.returncode == 2 and message in result.stderr and is_whole,
        f"{name} is refused, and left alone",
        h.describe(result),
    )
h.succeed("import", "pretty.json", "--store", ":memory:")
h.equal(len(exported("--store", ":memory:")), len(records), "any name is a file")
h.done()
