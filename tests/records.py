"""Made-up records with known times, for the tests of the store, `compare` and `report`."""

import json

import harness as h


def record(label, seconds, round_=0, *, design="d", backend="cpu", run=None, probe=1.0, **more):
    """`more` may set stimuli, cycles, threads, digest, basis, processor, day and build."""
    get = {"stimuli": 64, "cycles": 1000, "threads": 1, "day": 1, "build": 2.0, **more}.get
    return {
        "schema": 1,
        "version": "0.1.0",
        "date": f"2026-01-{get('day'):02}T00:00:00Z",
        "label": label,
        "design": {"name": design, "kind": "rtl", "parameters": {}},
        "workload": {
            "name": "random",
            "seed": 1,
            "stimuli": get("stimuli"),
            "cycles": get("cycles"),
        },
        "backend": {"name": backend, "device": "host", "arch": "native", "threads": get("threads")},
        "machine": {
            "processor": get("processor", "P"),
            "architecture": "x86_64",
            "system": "Linux",
            "cores": 4,
            "memory_bytes": 1 << 30,
        },
        "digest": f"0x{get('digest', 1):016x}",
        "basis": get("basis", "measured"),
        "metrics": {
            "run_seconds": seconds,
            "stimulus_cycles": get("stimuli") * get("cycles"),
            "cold_compile_seconds": get("build"),
            "cpu_utilization_percent": 97,
            "probe_before_seconds": probe / 1000,
            "probe_after_seconds": probe / 1000,
        },
        "bench": {"suite": "s", "baseline": "verilator", "run": run or label, "round": round_},
    }


def series(label, seconds, count=12, **more):
    """Samples within 1% of `seconds`, whose median is exactly that."""
    return [record(label, seconds * (1 + 0.01 * (i % 3 - 1)), i, **more) for i in range(count)]


def store(records, name="made.db"):
    """A new store of the records, as the options that name it."""
    (h.TMP / name).unlink(missing_ok=True)
    h.succeed("import", h.write(f"{name}.json", json.dumps(records)), "--store", name)
    return "--store", name


def exported(*options):
    return json.loads(h.succeed("export", *options))
