#!/usr/bin/env python3
"""The shared library: its exports, its example, and the checks of library.c."""

import hashlib
import pathlib
import re
import subprocess

import harness as h

BUILD = pathlib.Path(h.PROGRAM).parent


def run(*words):
    return subprocess.run(words, cwd=h.TMP, capture_output=True, text=True, check=False)


header = h.ROOT / "harness/include/cyclebench.h"
declared = set(re.findall(r"^\w.*\b(cyclebench_\w+)\(", header.read_text(), re.M))
symbols = run("nm", "-D", "--defined-only", BUILD / "libcyclebench.so").stdout
h.equal(set(re.findall(r" T ([a-z]\w*)", symbols)), declared, "it exports the header and no more")
result = run("g++", "-fsyntax-only", "-Wall", "-Werror", "-x", "c++", header)
h.ok(result.returncode == 0, "the header is C++ too", result.stderr)

texts = ["", "abc", *("x" * n for n in (55, 56, 64, 200)), *map(str, range(14))]
want = "".join(f"{hashlib.sha256(text.encode()).hexdigest()}  {text}\n" for text in texts)
result = run(BUILD / "example-sha256", *texts)
h.ok(result.stdout == want and result.returncode == 0, "the example hashes", h.describe(result))

result = run(BUILD / "tests/library-test")
for verdict, name in re.findall(r"^(ok|not ok) \d+ - (.*)", result.stdout, re.M):
    h.ok(verdict == "ok", name)
h.ok(result.returncode == 0 and "\n1.." in result.stdout, "library.c ends well", h.describe(result))
h.ok(
    ":9: stimulus 3, cycle 4: assertion failed" in result.stderr,
    "failures are shown",
    result.stderr,
)
h.done()
