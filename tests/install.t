#!/usr/bin/env python3
"""A clone of the last commit is installed, packaged and deleted. Then the guides run."""

import os
import re
import shutil
import subprocess

import harness as h

if h.IS_SANITIZED or not (h.ROOT / ".git").exists():
    h.skip("installing", "it builds its own program, from a git repository")
    h.done()

CLONE, HOME = h.TMP / "clone", h.TMP / "home"
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []} if os.getuid() == 0 else {}
HOME.mkdir()
HOME.chmod(0o777)
h.TMP.chmod(0o755)


def run(name, *words, **options):
    result = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    h.ok(result.returncode == 0, name, h.describe(result))
    return result.stdout


def as_user(name, prefix, script):
    env = {"PATH": f"{prefix}/bin:/usr/bin:/bin", "HOME": str(HOME), "PREFIX": str(prefix)}
    return run(name, "bash", "-ec", script, cwd=HOME, env=env, **NOBODY)


sections = (h.ROOT / "docs/guides.md").read_text().split("\n## ")[2:]
guides = {s.split("\n")[0]: re.search(r"```sh\n(.*?)```", s, re.S)[1] for s in sections}
h.equal(len(guides), 4, "four guides")

run("a clone", "git", "-c", "safe.directory=*", "clone", "-q", h.ROOT.as_uri(), CLONE)
(CLONE / "build").mkdir()
run("slang, as ./setup fetched it", "cp", "-a", h.ROOT / "build/slang", CLONE / "build")
script = """cmake -S . -B build -DCMAKE_BUILD_TYPE=Quick -DBUILD_TESTING=OFF
cmake --build build --parallel "$(nproc)"
cmake --install build --prefix ../first
cd build && cpack && dpkg-deb --extract cyclebench_*.deb ../../unpacked"""
run("it is built, installed and packaged", "bash", "-ec", script, cwd=CLONE)
text = run("the guide: Add a backend", "bash", "-ec", guides.pop("Add a backend"), cwd=CLONE)
h.ok("ok 1 - mine agrees with cpu" in text, "and the new backend runs", text)
shutil.rmtree(CLONE)
moved = (h.TMP / "first").rename(h.TMP / "moved here")
packaged = h.TMP / "unpacked/usr"

want = h.digest("gemm", "--set=N=4")
for name, prefix in ("a moved tree", moved), ("the package", packaged):
    script = """cyclebench run gemm --set N=4
cyclebench bench smoke --label a --filter design=counter --budget 0.1
cyclebench report --out out && grep -c '<svg' out/index.html"""
    h.ok(want in as_user(f"{name}: run, bench and report", prefix, script), "with our digest")
as_user("a stack finds its runtime and headers", moved, "cyclebench run tensor")
for name, script in guides.items():
    as_user(f"the guide: {name}", packaged, script)

shutil.copy(h.ROOT / "examples/sha256.c", HOME)
(HOME / "CMakeLists.txt").write_text("""cmake_minimum_required(VERSION 3.18)
project(user C)
find_package(cyclebench 0.1 REQUIRED)
add_executable(hash sha256.c)
target_link_libraries(hash cyclebench::cyclebench)""")
script = """export PKG_CONFIG_PATH=$PREFIX/lib/pkgconfig
cc sha256.c $(pkg-config --cflags --libs cyclebench)
LD_LIBRARY_PATH=$PREFIX/lib ./a.out abc
cmake -B made >&2 && cmake --build made >&2 && made/hash abc"""
text = as_user("the library, by pkg-config and by CMake", packaged, script)
h.equal(text.count("ba7816bf8f01cfea"), 2, "both programs hash")

page = (packaged / "share/man/man1/cyclebench.1").read_text()
h.ok(".SS bench" in page and "\\-\\-stimuli" in page, "the man page has commands and options")
script = """. "$PREFIX/share/bash-completion/completions/cyclebench"
try() { COMP_WORDS=(cyclebench "$@") COMP_CWORD=$#; _cyclebench cyclebench; echo ${COMPREPLY[*]}; }
try comp; try run vex; try run --stim; try bench smo
try run --backend veri; try run --workload crc"""
words = as_user("completion", packaged, script).split()
h.equal(words, ["compare", "vexriscv", "--stimuli", "smoke", "verilator", "crc32"], "its words")
h.done()
