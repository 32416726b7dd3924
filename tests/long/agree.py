#!/usr/bin/env python3
"""Runs seeded random designs in cyclebench and in Icarus 13, and keeps those that disagree.

    tests/long/agree.py --count 10000
    tests/long/agree.py --shrink 4711

CYCLEBENCH, IVERILOG and VERILATOR name the programs. One seed in four is a design of
random_design.py, and the others are of random_procedural.py. Icarus runs under the bench of
simulators.py, so its side owes nothing to cyclebench. An x from Icarus is the generator's fault.

A design that disagrees gets a folder with its source, its inputs, Icarus's bench, the command, and
a note with the first difference. `--subject verilator` tests the generator instead. About one
design in a hundred differs there, since Verilator gets `>>>` wrong for a constant amount past 32. A
design that is shrunk may gain a latch or an x, so read it before you trust it.
"""

import argparse
import concurrent.futures
import csv
import functools
import io
import os
import pathlib
import random
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import NamedTuple

TESTS = pathlib.Path(__file__).resolve().parent.parent
sys.path.insert(0, str(TESTS))

import random_design  # noqa: E402
import random_procedural  # noqa: E402
import simulators  # noqa: E402
from simulators import Bench, Failure  # noqa: E402

PROGRAM = pathlib.Path(os.environ.get("CYCLEBENCH", TESTS.parent / "build/cyclebench")).resolve()
CYCLES = 40
PORT = re.compile(r"^  (in|out)put (?:signed )?\[(-?\d+):(-?\d+)\] (\w+)", re.M)

Subject = Callable[[pathlib.Path, Bench], list[list[int]]]


class Verdict(NamedTuple):
    kind: str  # Empty if they agree. A design that is shrunk keeps its kind.
    detail: str = ""


def is_procedural(seed: int) -> bool:
    return seed % 4 != 0


def design(seed: int, icarus: int) -> str:
    if is_procedural(seed):
        return random_procedural.generate(seed, icarus)
    return random_design.generate(seed)


def bench_for(seed: int, text: str) -> Bench:
    """An input's values depend only on the seed and its name, so they last while others go."""
    ports = PORT.findall(text.partition("module top")[2])
    widths = {
        way: {name: abs(int(a) - int(b)) + 1 for found, a, b, name in ports if found == way}
        for way in ("in", "out")
    }
    # Verilator sees no edge at the start, so there is no reset in cycle 0.
    rng = random.Random(seed)
    columns = [[int(cycle > 0 and rng.random() < 0.06) for cycle in range(CYCLES)]]
    for name, width in widths["in"].items():
        rng = random.Random(f"{seed} {name}")
        columns.append([rng.getrandbits(width) for _ in range(CYCLES)])
    clocks = random_design.clocks(seed) if "input clk2" in text else {"clk": 10}
    rows = [list(row) for row in zip(*columns)]
    return Bench("top", clocks, {"rst": 1, **widths["in"]}, widths["out"], rows)


def run(backend: str, source: pathlib.Path, bench: Bench) -> list[list[int]]:
    folder = source.parent
    (folder / "inputs.csv").write_text(bench.table())
    words = [str(PROGRAM), "run", source.name, "--top=top", "--vectors=inputs.csv", "--outputs=-"]
    words += [f"--clock={name}:{period}" for name, period in bench.clocks.items()]
    words += [f"--backend={backend}", "--threads=1"]
    (folder / "command").write_text(shlex.join(words) + "\n")
    with tempfile.TemporaryDirectory() as cache:
        text = simulators.call(folder, "env", f"CYCLEBENCH_CACHE={cache}", *words)
    rows = csv.DictReader(io.StringIO(text))
    return [[int(row[name], 0) for name in bench.outputs] for row in rows]


def verilator(tool: simulators.Verilator, source: pathlib.Path, bench: Bench) -> list[list[int]]:
    rows = tool(source, bench, "-D__ICARUS__")
    shutil.rmtree(source.parent / "model")
    return [[int(value, 2) for value in row] for row in rows]


def gist(failure: Failure) -> str:
    """The line that tells the cause, without what changes as a design shrinks."""
    status, _, said = str(failure).partition(": ")
    return f"{status}: " + re.sub(r"\d+", "N", said.partition("\n")[0])[:120]


def judge(seed: int, text: str, subject: Subject, folder: pathlib.Path) -> Verdict:
    source, bench = folder / "design.sv", bench_for(seed, text)
    source.write_text(text)
    try:
        want = simulators.icarus(source, bench)
    except Failure as failure:
        return Verdict(f"Icarus fails: {gist(failure)}", str(failure))
    for cycle, row in enumerate(want):
        for name, value in zip(bench.outputs, row):
            if not value.isdecimal():
                return Verdict("Icarus gives x", f"cycle {cycle}, {name}: {value}")
    try:
        got = subject(source, bench)
    except Failure as failure:
        return Verdict(f"fails: {gist(failure)}", str(failure))
    if len(got) != CYCLES or len(want) != CYCLES:
        return Verdict("ends early", f"{len(got)} cycles, and {len(want)} in Icarus")
    for cycle, (ours, theirs) in enumerate(zip(got, want)):
        for name, our, their in zip(bench.outputs, ours, theirs):
            if our != int(their, 2):
                detail = f"cycle {cycle}, {name}: {our:#x}, and {int(their, 2):#x} in Icarus"
                return Verdict("differs", detail)
    return Verdict("")


def trial(seed: int, icarus: int, subject: Subject, keep: pathlib.Path) -> Verdict:
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        verdict = judge(seed, design(seed, icarus), subject, folder)
        if verdict.kind:
            shutil.rmtree(keep / str(seed), ignore_errors=True)
            (folder / "note").write_text(f"{verdict.kind}\n{verdict.detail}\n")
            shutil.copytree(folder, keep / str(seed), dirs_exist_ok=True)
    return verdict


def end_of(lines: list[str], start: int) -> int:
    """Where the statement or module that starts on that line ends, going by indentation."""
    depth, end = len(lines[start]) - len(lines[start].lstrip()), start + 1
    while end < len(lines) and lines[end].startswith((" " * (depth + 1), ");")):
        end += 1
    return end + (end < len(lines) and lines[end].startswith(" " * depth + "end"))


def smaller(lines: list[str], at: int, is_fine: bool) -> Iterator[list[str]]:
    """Texts with less at that line: no variable, no statement, only its inside, or a constant."""
    line, end = lines[at], end_of(lines, at)
    if line.endswith(random_procedural.KEEP) or re.match(r"\s*(end|input|`\w+( \w+)?$)", line):
        return
    before, after = lines[:at], lines[end:]
    if declared := re.match(r"\s*(?:reg|logic|int|byte|longint|\w+_t) .*?\b([a-z]\d+)\b", line):
        name = re.compile(rf"\b{declared[1]}\b")
        last = lines.index("endmodule", at)
        event = re.compile(rf"( or|,) {name.pattern}(\[\d+\])*")
        rest = [event.sub("", s) if "always @" in s else s for s in lines[end:last]]
        uses = [s for s in rest if name.search(s)]
        if all(re.search(rf"{name.pattern}(\[\w+\])* = ", s) and "begin" not in s for s in uses):
            yield before + [s for s in rest if s not in uses] + lines[last:]
        return
    if port := re.match(r"  assign (o\d+) =", line):
        head = re.compile(rf",\n  output [^\n]* {port[1]}\b(?!.*\nmodule )", re.S)
        yield head.sub("", "\n".join(before)).split("\n") + after
    elif not line.startswith("  output"):
        yield before + after
    if end > at + 2 and re.match(r"\s*(if|else|begin|`)", line):
        yield before + [inner[2:] for inner in lines[at + 1 : end - 1]] + after
    if is_fine and "`" not in line and not re.match(r"\s*(for|while|always|end)", line):
        opened: list[int] = []
        groups = []
        for place, character in enumerate(line):
            if character == "(":
                opened.append(place)
            elif character == ")" and opened:
                groups.append((opened.pop(), place))
        for first, last in sorted(groups):
            for value in ("1'b0", "1'b1") if last - first > 8 else ():
                yield [*before, line[: first + 1] + value + line[last:], *lines[at + 1 :]]


def sweep(lines: list[str], is_fine: bool, holds: Callable[[list[str]], bool]) -> list[str]:
    """Works from the outermost statements inwards, and from the last to the first."""
    for depth in range(0, 40, 2):
        at = len(lines)
        while (at := min(at, len(lines)) - 1) >= 0:
            if re.match(rf" {{{depth}}}\S", lines[at]):
                if fewer := next(filter(holds, smaller(lines, at, is_fine)), None):
                    lines, at = fewer, at + is_fine
    return lines


def shrink(seed: int, text: str, subject: Subject, folder: pathlib.Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    kind = judge(seed, text, subject, folder).kind
    if not kind:
        print(f"{seed} agrees")
        return

    def holds(lines: list[str]) -> bool:
        is_kept = judge(seed, "\n".join([*lines, ""]), subject, folder).kind == kind
        if is_kept:  # For whoever does not wait for the end.
            shutil.copy(folder / "design.sv", folder / "smallest.sv")
        return is_kept

    lines = text.splitlines()
    for is_fine in (False, True):
        while (fewer := sweep(lines, is_fine, holds)) != lines:
            lines = fewer
    verdict = judge(seed, "\n".join([*lines, ""]), subject, folder)
    (folder / "note").write_text(f"{verdict.kind}\n{verdict.detail}\n")
    print(f"{folder / 'design.sv'} has {len(lines)} lines: {verdict.kind}\n{verdict.detail}")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--subject", default="reference", help="a backend, or verilator")
    parser.add_argument("--keep", type=pathlib.Path, default=TESTS.parent / "build/disagree")
    parser.add_argument("--shrink", type=int, metavar="SEED", help="into KEEP/SEED/small")
    return parser.parse_args()


def main(scratch: pathlib.Path) -> int:
    options, icarus = arguments(), simulators.icarus_version()
    options.keep = options.keep.resolve()
    if icarus < 13:
        print(f"With Icarus {icarus} there are fewer forms; set IVERILOG to 13.", file=sys.stderr)
    subject: Subject = functools.partial(run, options.subject)
    seeds: list[int] = list(range(options.first, options.first + options.count))
    if options.subject == "verilator":
        # Verilator has results of its own for the writes out of range in random_design.py.
        subject = functools.partial(verilator, simulators.Verilator(scratch))
        seeds = [seed for seed in seeds if is_procedural(seed)]
    if (seed := options.shrink) is not None:
        shrink(seed, design(seed, icarus), subject, options.keep / str(seed) / "small")
        return 0
    attempt = functools.partial(trial, icarus=icarus, subject=subject, keep=options.keep)
    wrong = 0
    with concurrent.futures.ProcessPoolExecutor(options.jobs) as pool:
        for seed, verdict in zip(seeds, pool.map(attempt, seeds)):
            if verdict.kind:
                wrong += 1
                where = f": {verdict.detail}" * verdict.detail.startswith("cycle")
                print(f"{seed}: {verdict.kind}{where}", flush=True)
    print(f"{len(seeds) - wrong} of {len(seeds)} designs agree with Icarus {icarus}")
    if wrong:
        print(f"The others are in {options.keep}")
    return 1 if wrong else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(pathlib.Path(temporary)))
