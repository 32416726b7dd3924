#!/usr/bin/env python3
"""How far the batch kernels are from what the core can do. It is a benchmark, for x86-64.

    tests/floors.py [DESIGN...]

It single-steps a run to count the instructions of a step, which is one cycle of one vector of
lanes. Then it times four loops that each do one part of that work, with nothing to wait for:
issuing instructions of the same lengths, the vector operations, the loads, and the stores. The
slowest of them is the floor.
"""

import collections
import ctypes
import os
import pathlib
import re
import signal
import subprocess
import sys
import time

import harness as h

DESIGNS = sys.argv[1:] or ["picorv32", "vexriscv", "ibex", "rocket", "gemm"]
ARCH = h.usable("cpu")[0]
VECTOR, LANES = {"avx512": ("%zmm", 16), "avx2": ("%ymm", 8)}[ARCH]
BURSTS, BURST, CYCLES = 20, 25_000, 10_000
PEEKUSER, CONT, SINGLESTEP, ATTACH = 3, 7, 9, 16
RIP, ANY_THREAD = 128, 0x40000000
LOOP = """.section .note.GNU-stack, "", @progbits
.text
.globl loop
loop: 1:
{}
dec %rsi
jnz 1b
vzeroupper
ret
"""

libc = ctypes.CDLL(None, use_errno=True)
libc.ptrace.restype, libc.ptrace.argtypes = ctypes.c_long, [ctypes.c_long] * 4


def ptrace(request, thread):
    if libc.ptrace(request, thread, 0, 0) < 0:
        sys.exit(f"ptrace: {os.strerror(ctypes.get_errno())}")


def trace(work):
    """The kernel's file, and how often each offset in it was executed."""
    process = subprocess.Popen(h.command("run", *work, "--stimuli=1000000"))
    time.sleep(1)
    folder = pathlib.Path(f"/proc/{process.pid}")
    base, library = re.search(r"(\w+)-.* (/.*kernel\.so)", (folder / "maps").read_text()).groups()
    busiest = max(folder.glob("task/*/stat"), key=lambda stat: int(stat.read_text().split()[13]))
    thread, counts = int(busiest.parent.name), collections.Counter()
    ptrace(ATTACH, thread)
    for _ in range(BURSTS):
        for _ in range(BURST):
            os.waitpid(thread, ANY_THREAD)
            counts[libc.ptrace(PEEKUSER, thread, RIP, 0) - int(base, 16)] += 1
            ptrace(SINGLESTEP, thread)
        os.waitpid(thread, ANY_THREAD)
        ptrace(CONT, thread)
        time.sleep(0.01)
        libc.tgkill(process.pid, thread, signal.SIGSTOP)
    os.waitpid(thread, ANY_THREAD)
    process.kill()
    os.waitpid(thread, ANY_THREAD)
    process.wait()
    return library, counts


def executed(library, counts):
    """The length, mnemonic and operands of each instruction that ran, and its runs in a step."""
    text = subprocess.check_output(["objdump", "-d", "--insn-width=15", library], text=True)
    steps = counts[int(re.search(r"(\w+) <partition0>:", text)[1], 16)]
    for at, code, name, operands in re.findall(r"^ *(\w+):\t([\w ]+)\t(\S+) *(\S*)", text, re.M):
        if counts[int(at, 16)]:
            yield len(code.split()), name, operands, counts[int(at, 16)] / steps


def imitate(instructions):
    """The four loops, and the bytes of state that a step touches, without its memories."""
    loops, places = {part: [] for part in ("issue", "vector", "loads", "stores")}, {}
    owed = 0.5
    for length, name, operands, runs in instructions:
        place = name != "lea" and re.search(r"[-\w]*\([^)]*\)", operands)
        each = LANES if re.search("gather|scatter", name) else 1
        is_whole = VECTOR in operands and each == 1 and not re.search("cast|1to", name + operands)
        times, owed = divmod(owed + runs, 1)
        loops["issue"] += [f".nops {length}, {min(length, 11)}"] * int(times)
        if name[0] == "v" and not (re.match("vmov|vp?broadcast", name) and "{" not in operands):
            is_store = name.startswith("vmov") and place
            loops["vector"] += [f"vpaddd {VECTOR}0, {VECTOR}1, {VECTOR}2"] * int(
                times * (not is_store)
            )
        if place:
            at = places.setdefault(place[0], (len(places), is_whole))[0]
            move, reg = ("vmovups", f"{VECTOR}0") if is_whole else ("mov", "%eax")
            where = f"{at * 4 * LANES}(%rdi)" if is_whole else f"{at * 4}(%rdi)"
            if re.search(r"\)(\{.*\})?$", operands) and not re.match("cmp|test", name):
                loops["stores"] += [f"{move} {reg}, {where}"] * int(times * each)
            else:
                loops["loads"] += [f"{move} {where}, {reg}"] * int(times * each)
    return loops, sum(4 * LANES if is_whole else 4 for _, is_whole in places.values())


def least_nanoseconds(name, lines):
    library, rounds = h.TMP / f"{name}.so", 10_000_000 // len(lines)
    source = h.write(f"{name}.s", LOOP.format("\n".join(lines)))
    subprocess.run(["cc", "-shared", source, "-o", library], check=True)
    loop, memory = ctypes.CDLL(str(library)).loop, ctypes.create_string_buffer(1 << 22)
    times = []
    for _ in range(200):
        start = time.perf_counter()
        loop(ctypes.c_void_p(ctypes.addressof(memory) + 63 & -64), ctypes.c_long(rounds))
        times.append(time.perf_counter() - start)
    return 1e9 * min(times) / rounds


print(f"A step of {LANES} lanes on {ARCH}: counts, and their nanoseconds\n")
print("| Design | State, KB | Instructions | Vector | Loads | Stores | Step, ns | Over the floor |")
print("|---" * 8 + "|")
for design in DESIGNS:
    work = (design, "--threads=1", f"--cycles={CYCLES}")
    runs = [h.record(*work, f"--stimuli={8 * LANES}")["metrics"]["run_seconds"] for _ in range(15)]
    step = 1e9 * min(runs) / (8 * CYCLES)
    loops, state = imitate(executed(*trace(work)))
    floors = {part: least_nanoseconds(design + part, lines) for part, lines in loops.items()}
    cells = " | ".join(f"{len(loops[part]):,}: {floor:.0f}" for part, floor in floors.items())
    distance = step / max(floors.values())
    print(f"| {design} | {state / 1e3:.0f} | {cells} | {step:.0f} | {distance:.1f}x |", flush=True)
