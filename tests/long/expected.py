#!/usr/bin/env python3
"""Holds the expected values in front/*.txt to the simulators that each case names.

    IVERILOG=... VERILATOR=... tests/long/expected.py [WORDS]

It needs Icarus 13 and Verilator 5.052, and does not run cyclebench. For a case with no values yet,
it prints what each simulator gives. A refusal names the simulators that refuse it too.
"""

import pathlib
import re
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parent.parent))

import front_cases
import simulators


def confirm(case: front_cases.Case, folder: pathlib.Path, verilator: simulators.Verilator) -> bool:
    source = folder / f"{case.stem}.sv"
    source.write_text(case.source)
    for name, text in case.files().items():
        (folder / name).write_text(text)
    want, origin, is_right = case.values(), "".join(case.noted("from")), True
    for name, simulate in (("Icarus", simulators.icarus), ("Verilator", verilator)):
        if name not in origin and (want or case.noted("says")):
            continue
        try:
            rows = simulate(source, front_cases.BENCH)
        except simulators.Failure as failure:
            if not case.noted("says"):
                print(f"{case.name}: {name} refuses it: {failure}", flush=True)
                is_right = False
            continue
        got = [int(re.sub("[xz]", "0", row[0]), 2) for row in rows]
        if got != want:
            print(f"{case.name}: {name} gives", flush=True)
            for half in (got[:10], got[10:]):
                print("-- y", *(f"{value:x}" for value in half))
            is_right = False
    return is_right


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        verilator = simulators.Verilator(folder)
        cases = front_cases.cases(" ".join(sys.argv[1:]))
        wrong = sum(not confirm(case, folder, verilator) for case in cases)
    print(f"{len(cases) - wrong} of {len(cases)} cases hold")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
