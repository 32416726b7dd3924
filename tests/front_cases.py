"""The small designs in front/*.txt. `== NAME` starts one, and lines with `--` follow it:

    -- y VALUES        its output in each cycle, in hexadecimal, for the inputs A and B below
    -- from WHAT       what gave those values: Icarus 13, Verilator 5.052 or a model in Python
    -- warning         it must cause a warning
    -- says PATTERN    it must be refused, and the message must match
    -- or refused      it may be refused instead of giving those values
    -- file NAME TEXT  a file that it reads

An `x` of Icarus is written as 0. A refusal must point into a line that ends with `// here`.
long/expected.py holds the values to the simulators that are named.
"""

import pathlib
import re
from typing import NamedTuple

from simulators import Bench

PORTS = "`define PORTS input clk, input [15:0] a, b, output logic [31:0] y\n"
A = """6c52 91e7 0000 ffff 3a8d c4b1 7f38 05c6 e97b 52a4
       b0d9 2e1e 8863 d7fa 1b95 a64c 8000 4d27 f3b5 0101""".split()
B = """b3e9 4c16 ffff 0000 97d3 2a6c e1b5 58fa 0d47 c68e
       7b21 a49d 3f52 8174 6ecb d508 7fff 19a7 f23e 0301""".split()
ROWS = [[int(a, 16), int(b, 16)] for a, b in zip(A, B)]
BENCH = Bench("t", {"clk": 2}, {"a": 16, "b": 16}, {"y": 32}, ROWS)


class Case(NamedTuple):
    name: str
    stem: str  # For a file of its own.
    source: str
    notes: str

    def noted(self, key: str) -> list[str]:
        return re.findall(rf"^-- {key}\b ?(.*)", self.notes, re.M)

    def values(self) -> list[int]:
        return [int(value, 16) for line in self.noted("y") for value in line.split()]

    def files(self) -> dict[str, str]:
        return dict(line.replace("\\n", "\n").split(" ", 1) for line in self.noted("file"))


def cases(words: str = "") -> list[Case]:
    """Those with the words in their name."""
    found = []
    for path in sorted(pathlib.Path(__file__).with_name("front").glob("*.txt")):
        for number, case in enumerate(path.read_text().split("\n== ")[1:]):
            name, _, text = case.partition("\n")
            source, mark, notes = text.partition("\n-- ")
            found.append(Case(name, f"{path.stem}{number}", f"{PORTS}{source}\n", mark + notes))
    return [case for case in found if words in case.name]
