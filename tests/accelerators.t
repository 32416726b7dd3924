#!/usr/bin/env python3
"""The catalogue's arrays compute what they claim to, judged by accelerator_models.c.

This file only makes the data and puts it on the ports in the cycles that docs/catalogue.md gives.
Inputs that must not matter are random. The shapes are not square, so that a swap of two shows.
"""

import pathlib
import random
import subprocess

import harness as h
from models import pack, signed

MODELS = pathlib.Path(h.PROGRAM).parent / "tests/accelerator-models"
rng = random.Random(1)


def model(*words, operands=()):
    text = " ".join(str(value) for matrix in operands for row in matrix for value in row)
    found = subprocess.check_output([MODELS, *map(str, words)], input=text, text=True)
    return [int(word) for word in found.split()]


def product(a, b, d):
    return model("multiply", len(a), len(b), len(b[0]), operands=(a, b, d))


def matrix(rows, columns, low=-128, high=127):
    return [[rng.randint(low, high) for _ in range(columns)] for _ in range(rows)]


def noise(count):
    return rng.getrandbits(8 * count)


def words(bus, count):
    return [signed(bus >> 32 * i) for i in range(count)]


def settings(**parameters):
    return [f"--set={name}={value}" for name, value in parameters.items()]


def drive(design, options, cycles):
    """The outputs in each of the cycles, which follow one cycle of reset."""
    table = [{"rst": 1, **cycles[0]}, *({"rst": 0, **inputs} for inputs in cycles)]
    lines = [table[0], *([hex(row[name]) for name in table[0]] for row in table)]
    path = h.write(f"{design}.csv", "".join(",".join(line) + "\n" for line in lines))
    return h.outputs(design, *options, "--vectors", path, "--threads", 1)[1:]


def stays_busy(design, options, port, count):
    """Once random inputs have filled the array, each word of the output keeps changing."""
    trace = h.column(port, design, *options, "--cycles", 400, "--threads", 1)[200:]
    values = [len(set(column)) for column in zip(*(words(bus, count) for bus in trace))]
    h.ok(min(values) > 100, f"{design} stays busy under random inputs", f"{values}")


def test_conv2d(filters, channels, k, height, width):
    options = settings(FILTERS=filters, CHANNELS=channels, K=k, HEIGHT=height, WIDTH=width)
    taps, area, latency = channels * k * k, height * width, 4
    cycles, want = [], {}

    def feed(image, weights=()):
        columns = [pack(column, 8) for column in zip(*weights)]
        for t, pixel in enumerate(image):
            load = 0 <= t - latency < len(columns)
            bus = columns[t - latency] if load else noise(filters)
            cycles.append({"pixel": pack(pixel, 8), "load": load, "weights": bus})

    # Each set of weights is loaded during an image whose features are ignored.
    for high in (-128, 127):
        weights = matrix(filters, taps, high=high)
        feed(matrix(area, channels), weights)
        for image in (matrix(area, channels, high=high), matrix(area, channels)):
            shape = (filters, channels, k, height, width)
            want[len(cycles)] = model("convolve", *shape, operands=(weights, image))
            feed(image)
    feed(matrix(latency, channels))

    trace = drive("conv2d", options, cycles)[latency:]
    got = {
        start: [
            feature
            for row in trace[start : start + area]
            if row["valid"]
            for feature in words(row["features"], filters)
        ]
        for start in want
    }
    h.equal(got, want, f"conv2d convolves with {filters} x {channels} x {k} x {k} weights")
    stays_busy("conv2d", options, "features", filters)


def test_tiled(rows, columns, tile_rows, tile_columns):
    """Products run back to back: while one computes, the next one's D or W shifts in, and the sums
    of the one before shift out. The modes follow each other in every order."""
    options = settings(ROWS=rows, COLUMNS=columns, TILE_ROWS=tile_rows, TILE_COLUMNS=tile_columns)
    m, n, latency = rows * tile_rows, columns * tile_columns, rows + columns - 1
    modes = [0, 0, 0, 1, 1, 1, 0, 1, 0, 0]
    cycles, places, want = [], ([], []), ([], [])
    held = None
    for number, mode in enumerate(modes):
        start, length = len(cycles), m + rng.choice((0, 0, 3))
        high = -128 if number in (1, 4) else 127
        a, b = matrix(length, m, high=high), matrix(length, n, high=high)
        following = matrix(m, n, high=-128 if number == 3 else 127)
        d = matrix(length - m, n) + following[::-1]
        for vectors in zip(a, b, d):
            buses = {name: pack(vector, 8) for name, vector in zip("abd", vectors)}
            cycles.append({"mode": mode, "bank": number % 2, **buses})

        # The output shows sums that shift out only while the mode is output-stationary.
        if held and mode == 1:
            want[1].extend(product(a, held, b))
            places[1].extend(range(start, start + length))
        elif held and modes[number + 1 : number + 2] == [0]:
            want[0].extend(product(list(zip(*a)), b, held))
            places[0].extend(reversed(range(start + length, start + length + m)))
        held = following

    trace = drive("tiled", options, cycles + cycles[:latency])[latency:]
    shape = f"{rows} x {columns} tiles of {tile_rows} x {tile_columns}"
    for mode, name in enumerate(("output-stationary", "weight-stationary")):
        got = [value for t in places[mode] for value in words(trace[t]["c"], n)]
        h.equal(got, want[mode], f"tiled multiplies on {shape}, {name}")
    stays_busy("tiled", options, "c", n)


def test_sparse(rows, columns, multipliers, block):
    options = settings(ROWS=rows, COLUMNS=columns, MULTIPLIERS=multipliers, BLOCK=block)
    m, n, latency, batch = rows * block, columns * block, 4, 3
    index_bits = block.bit_length() - 1
    cycles, places, want = [], [], []

    # From no entries to as many as fit, which are crowded into few rows or spread over all.
    for count in [*range(multipliers + 1), *[multipliers] * 10]:
        high = rng.choice((-128, 127, 127))
        w = [[0] * n for _ in range(m)]
        chains = [[] for _ in range(columns)]
        for r in range(rows):
            for c, chain in enumerate(chains):
                used = rng.sample(range(block), rng.randint(-(-count // block), block))
                cells = rng.sample([(i, j) for i in used for j in range(block)], count)
                for i, j in sorted(cells, key=lambda cell, used=used: used.index(cell[0])):
                    weight = w[r * block + i][c * block + j] = rng.randint(-128, high)
                    chain.append((i << index_bits | j) << 8 | weight & 0xFF)
                chain += [0] * (multipliers - count)
        for entries in zip(*chains):
            cycles.append({"load": 1, "entries": pack(entries, 8 + 2 * index_bits), "x": noise(n)})

        x = matrix(n, batch, high=high)
        want += product(w, x, matrix(m, batch, 0, 0))
        places.append(len(cycles))
        cycles += [{"load": 0, "entries": noise(columns), "x": pack(v, 8)} for v in zip(*x)]

    trace = drive("sparse", options, cycles + cycles[:latency])[latency:]
    y = [words(row["y"], m) for row in trace]
    got = [value for t in places for row in zip(*y[t : t + batch]) for value in row]
    h.equal(got, want, f"sparse multiplies on {rows} x {columns} engines of {multipliers}")
    stays_busy("sparse", options, "y", m)


def test_accelerator(cores, rows, columns, tile_rows, tile_columns):
    options = settings(CORES=cores, ROWS=rows, COLUMNS=columns)
    options += settings(TILE_ROWS=tile_rows, TILE_COLUMNS=tile_columns)
    m, n, seed, least = rows * tile_rows, columns * tile_columns, 0xC0FFEE42, 20
    work = ("--drive", f"seed={seed}", "--cycles", 2000 + 5000 * cores, "--threads", 1)
    trace = h.outputs("accelerator", *options, *work)
    answers = [row for before, row in zip(trace, trace[1:]) if row["results"] > before["results"]]
    got = [[row["result"] for row in answers if row["result_core"] == k] for k in range(cores)]
    want = [model("firmware", m, n, seed + k, max(len(got[k]), least)) for k in range(cores)]
    h.equal(got, want, f"each of accelerator's {cores} cores gets its answers from {m} x {n} sums")
    busy = [row["busy"] for row in trace[2000:]]
    h.ok(sum(busy) > 0.95 * len(busy), "... and the array is busy", f"{sum(busy)} of {len(busy)}")


test_conv2d(filters=2, channels=3, k=3, height=5, width=7)
test_tiled(rows=3, columns=2, tile_rows=2, tile_columns=4)
test_sparse(rows=2, columns=3, multipliers=8, block=4)
test_accelerator(cores=3, rows=2, columns=3, tile_rows=2, tile_columns=1)
if not h.IS_SANITIZED:
    test_conv2d(filters=1, channels=1, k=4, height=4, width=8)
    test_tiled(rows=1, columns=3, tile_rows=3, tile_columns=1)
    test_sparse(rows=1, columns=1, multipliers=16, block=8)
for design, setting, limit in (
    ("conv2d", "K=17", "K_must_be"),
    ("sparse", "MULTIPLIERS=12", "MULTIPLIERS_must_be"),
    ("sparse", "BLOCK=6", "BLOCK_must_be"),
    ("accelerator", "CORES=65", "CORES_must_be"),
):
    h.refuses(f"{design} refuses {setting}", 2, limit, "run", design, "--set", setting)
h.done()
