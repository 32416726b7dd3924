"""Runs a design in Icarus or Verilator under a bench of its own, with no help from cyclebench.

The bench follows the cycle of docs/semantics.md. IVERILOG and VERILATOR name the programs, if they
are not those on the PATH.
"""

import os
import pathlib
import re
import shutil
import subprocess
from typing import NamedTuple

IVERILOG = shutil.which(os.environ.get("IVERILOG", "iverilog")) or "iverilog"
VERILATOR = shutil.which(os.environ.get("VERILATOR", "verilator")) or "verilator"
SECONDS = 120
NOISE = re.compile(r"warning|Padding|Pruning|qualities are ignored", re.I)
MARK = "outputs:"

Row = list[str]  # The outputs of a cycle in binary, where a digit may be x or z.


class Failure(Exception):
    """A program ended badly. The text is what it said."""


class Bench(NamedTuple):
    top: str
    clocks: dict[str, int]  # Periods. The first defines the cycle.
    inputs: dict[str, int]  # Widths.
    outputs: dict[str, int]
    rows: list[list[int]]  # The inputs of each cycle.

    def table(self) -> str:
        lines = [",".join(self.inputs), *(",".join(map(hex, row)) for row in self.rows)]
        return "\n".join(lines) + "\n"

    def literal(self, row: list[int]) -> str:
        return "{" + ", ".join(f"{w}'h{v:x}" for w, v in zip(self.inputs.values(), row)) + "}"

    def text(self) -> str:
        """In Icarus the inputs start as x, so that the first row wakes all that reads them."""
        width, first = sum(self.inputs.values()), self.literal(self.rows[0])
        ports = [f".{name}(clocks[{n}])" for n, name in enumerate(self.clocks)]
        ports += [f".{name}({name})" for name in self.outputs]
        high = width
        for name, size in self.inputs.items():
            ports.append(f".{name}(inputs[{high - 1}:{high - size}])")
            high -= size
        levels = ", ".join(f"now / {period} % 2 == 1" for period in reversed(self.clocks.values()))
        shown = ", ".join([f'"{MARK}{" %b" * len(self.outputs)}"', *self.outputs])
        return "\n".join(
            [
                "module bench;",
                f"  reg [{len(self.clocks) - 1}:0] clocks = 0;",
                f"  reg [{width - 1}:0] inputs `ifdef VERILATOR = {first} `endif;",
                f"  reg [{width - 1}:0] rows [0:{len(self.rows) - 1}];",
                *(f"  wire [{size - 1}:0] {name};" for name, size in self.outputs.items()),
                "  integer cycle, now = 0;",
                f"  {self.top} {self.top} ({', '.join(ports)});",
                "  initial begin",
                *(f"    rows[{n}] = {self.literal(row)};" for n, row in enumerate(self.rows)),
                f"    #100 for (cycle = 0; cycle < {len(self.rows)}; cycle = cycle + 1) begin",
                "      inputs = rows[cycle];",
                f"      #1 $display({shown});",
                f"      repeat ({2 * next(iter(self.clocks.values()))}) begin",
                "        now = now + 1;",
                f"        clocks = {{{levels}}};",
                "        #1;",
                "      end",
                "    end",
                "    $finish;",
                "  end",
                "endmodule\n",
            ]
        )


def call(folder: pathlib.Path, *words: object) -> str:
    try:
        result = subprocess.run(
            [str(word) for word in words],
            cwd=folder,
            timeout=SECONDS,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(str(error)) from None
    if result.returncode != 0:
        said = (result.stderr or result.stdout).splitlines()
        causes = [line for line in said if not NOISE.search(line)]
        raise Failure(f"status {result.returncode}: " + "\n".join(causes or said))
    return result.stdout


def rows_in(text: str) -> list[Row]:
    return [line.split()[1:] for line in text.splitlines() if line.startswith(MARK)]


def icarus_version() -> int:
    """The major version, or 0 if there is no Icarus."""
    try:
        found = re.search(r"version (\d+)", call(pathlib.Path(), IVERILOG, "-V"))
    except Failure:
        return 0
    return int(found[1]) if found else 0


def icarus(source: pathlib.Path, bench: Bench) -> list[Row]:
    """Works in the folder of the source."""
    folder = source.parent
    (folder / "bench.sv").write_text(bench.text())
    call(folder, IVERILOG, "-g2012", "-s", "bench", "-o", "bench.vvp", source.name, "bench.sv")
    return rows_in(call(folder, pathlib.Path(IVERILOG).with_name("vvp"), "-n", "bench.vvp"))


class Verilator:
    """Compiles Verilator's library and headers once, into `folder`, for many small designs."""

    def __init__(self, folder: pathlib.Path) -> None:
        root = call(folder, VERILATOR, "--getenv", "VERILATOR_ROOT").strip()
        self.folder = folder
        self.compiler = ["g++", "-std=c++20", "-w", "-DVL_TIME_CONTEXT", f"-I{root}/include"]
        parts = ("verilated", "verilated_timing", "verilated_threads")
        (folder / "library.cpp").write_text("".join(f'#include "{part}.cpp"\n' for part in parts))
        (folder / "head.h").write_text('#include "verilated.h"\n#include "verilated_timing.h"\n')
        call(folder, *self.compiler, "-c", "library.cpp", f"-I{root}/include/vltstd")
        call(folder, *self.compiler, "head.h")

    def __call__(self, source: pathlib.Path, bench: Bench, *options: str) -> list[Row]:
        folder, model = source.parent, source.parent / "model"
        shutil.rmtree(model, ignore_errors=True)
        (folder / "bench.sv").write_text(bench.text())
        flags = "--cc --main --timing --no-assert --x-assign 0 --x-initial 0 -Wno-fatal -Wno-lint"
        flags += " -Wno-style -Wno-BLKANDNBLK -Wno-NOLATCH -O0 --top-module bench --Mdir model"
        call(folder, VERILATOR, *flags.split(), *options, source.name, "bench.sv")
        parts = "".join(f'#include "{path.name}"\n' for path in model.glob("*.cpp"))
        (model / "all.cc").write_text(parts)
        ready = ("-include", self.folder / "head.h", self.folder / "library.o")
        call(model, *self.compiler, *ready, "all.cc", "-pthread", "-o", "bench")
        return rows_in(call(folder, model / "bench"))
