"""What the TAP tests share: running the program, scratch files, and reporting.

CYCLEBENCH names the program under test. Its cache is build/test-cache unless CYCLEBENCH_CACHE says
otherwise, so that tests neither use nor fill the user's own.
"""

import atexit
import concurrent.futures
import csv
import io
import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
PROGRAM = str(pathlib.Path(os.environ.get("CYCLEBENCH", ROOT / "build/cyclebench")).resolve())
SHARED = ROOT.parent / "shared"
SHARE = pathlib.Path(PROGRAM).parent / "share/cyclebench"
IS_SANITIZED = bool(os.environ.get("CYCLEBENCH_SANITIZED"))
TMP = pathlib.Path(tempfile.mkdtemp(prefix="cyclebench-test-")).resolve()
atexit.register(shutil.rmtree, TMP, ignore_errors=True)
os.environ.setdefault("CYCLEBENCH_CACHE", str(ROOT / "build/test-cache"))
# A sanitizer's report must not look like one of the program's own exit statuses.
os.environ["ASAN_OPTIONS"] = os.environ["UBSAN_OPTIONS"] = "exitcode=99"
# GCC 12's runtime guesses the bounds of a loaded library's thread-local block from its address, and
# its search for leaks crashes where the guess is wrong.
os.environ["ASAN_OPTIONS"] += ":intercept_tls_get_addr=0"

# PoCL and NVRTC keep memory until the process ends.
os.environ["LSAN_OPTIONS"] = f"suppressions={ROOT}/tests/leaks.txt:print_suppressions=0"
# OpenCL compiles slowly, so `check` finds it only in the tests that ask for it, or if this is set.
OPENCL = {"OCL_ICD_VENDORS": os.environ.get("OCL_ICD_VENDORS", "/etc/OpenCL/vendors")}
os.environ.setdefault("OCL_ICD_VENDORS", str(TMP / "no-vendors"))
(TMP / "no-vendors").mkdir()
os.environ.setdefault("POCL_CACHE_DIR", os.environ["CYCLEBENCH_CACHE"] + "/pocl")

RTL_DESIGNS = sorted(
    path.parent.name
    for path in ROOT.glob("designs/*/design.yaml")
    if "\nsources:" in path.read_text()
)

_results = []


def command(*args):
    return [PROGRAM, *map(str, args)]


def cyclebench(*args, env=None, cwd=TMP, timeout=900):
    """Runs the program in the scratch folder, with `env` added to the environment."""
    return subprocess.run(
        command(*args),
        env={**os.environ, **{name: str(value) for name, value in (env or {}).items()}},
        cwd=cwd,
        timeout=timeout,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


def succeed(*args, **options):
    result = cyclebench(*args, **options)
    if result.returncode != 0:
        raise RuntimeError(describe(result))
    return result.stdout


def describe(result):
    return f"{result.args[1:]} ended with {result.returncode}\n{result.stdout}{result.stderr}"


def outputs(*args, **options):
    """Every cycle's outputs, as dictionaries of numbers."""
    text = succeed("run", *args, "--outputs", "-", **options)
    return [{k: int(v, 0) for k, v in row.items()} for row in csv.DictReader(io.StringIO(text))]


def column(name, *args, **options):
    return [row[name] for row in outputs(*args, **options)]


def record(*args, **options):
    return json.loads(succeed("run", *args, "--json", "-", **options))


def digest(*args, **options):
    return record(*args, **options)["digest"]


def metrics(design, keys, *args, **options):
    """Of a run with `keys` set, which are written `a=1 b=2`."""
    return record(design, *setting(keys), *args, **options)["metrics"]


def setting(keys):
    return [f"--set={key}" for key in keys.split()]


def usable(backend):
    """The backend's instruction sets that run here. Sanitizers do not reach into kernels, so under
    them the widest and the narrowest are enough."""
    rows = [line.split() for line in succeed("devices").splitlines()]
    archs = [
        row[2]
        for row in rows
        if row[:1] == [backend] and row[4:6] == ["yes", "rtl"] and row[1] != "estimated"
    ]
    return archs[:1] + archs[1:][-1:] if IS_SANITIZED else archs


def write(name, content, executable=False):
    path = TMP / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    if executable:
        path.chmod(0o755)
    return path


def in_parallel(function, items):
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        yield from pool.map(function, items)


def ok(condition, name, detail=""):
    _results.append(bool(condition))
    print(f"{'ok' if condition else 'not ok'} {len(_results)} - {name}", flush=True)
    if not condition:
        for line in f"{name}\n{detail}".splitlines():
            print(f"# {line}", file=sys.stderr)


def equal(got, want, name):
    ok(got == want, name, f"got:  {got!r:.2000}\nwant: {want!r:.2000}")


def skip(name, why):
    ok(True, f"{name} # SKIP {why}")


def agrees(name, *args, **options):
    """`check` passes, and at least one backend really ran."""
    result = cyclebench("check", *args, **options)
    ok(result.returncode == 0 and " agrees with " in result.stdout, name, describe(result))


def is_assembled(arch, *work):
    """Whether `build` gives the first partition to our assembler."""
    out = TMP / f"assembled-{abs(hash((work, arch)))}"
    succeed("build", *work, "--arch", arch, "--out", out)
    return "ENTER partition0," in (out / "kernel.s").read_text()


def refuses(name, status, message, *args, **options):
    """The program ends with `status`, and says `message` on standard error."""
    result = cyclebench(*args, **options)
    ok(result.returncode == status and message in result.stderr, name, describe(result))


def fits(value, schema):
    """Whether a value follows a schema of results/. Debian's Python has the validator."""
    script = """import json, pathlib, sys, jsonschema
path = pathlib.Path(sys.argv[1])
schema = json.loads(path.read_text())
resolver = jsonschema.RefResolver(path.as_uri(), schema)
jsonschema.validate(json.load(sys.stdin), schema, resolver=resolver)"""
    words = ["/usr/bin/python3", "-c", script, ROOT / "results" / schema]
    return subprocess.run(words, input=json.dumps(value), text=True, check=False).returncode == 0


def done():
    print(f"1..{len(_results)}")
    sys.exit(0 if all(_results) else 1)


def hurry_peers():
    """Where only results matter, Verilator's C++ is built as quickly as it can be."""
    compiler = pathlib.Path(os.environ["CYCLEBENCH_CACHE"]) / "quick/g++"
    if not compiler.exists():
        compiler.parent.mkdir(parents=True, exist_ok=True)
        own = compiler.with_name(TMP.name)
        own.write_text(f'#!/bin/sh\nexec {shutil.which("g++")} "$@" -O0\n')
        own.chmod(0o755)
        own.rename(compiler)
    os.environ["PATH"] = f"{compiler.parent}:{os.environ['PATH']}"


if sys.argv[0].endswith(".t"):
    hurry_peers()
