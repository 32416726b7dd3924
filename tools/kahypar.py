#!/usr/bin/python3
"""Cuts a weighted hypergraph in hMETIS's format with Mt-KaHyPar, and prints each vertex's part.
`./setup` unpacks the mtkahypar wheel beside the built copy of this file."""

import argparse
import importlib
import os
import pathlib
import sys

IMBALANCE = 0.03


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("parts", type=int)
    options = parser.parse_args()

    sys.path.insert(0, str(pathlib.Path(__file__).with_name("mtkahypar")))
    library = importlib.import_module("mtkahypar")
    solver = library.initialize(len(os.sched_getaffinity(0)), False)
    # With this preset the cut does not depend on the number of cores.
    context = solver.context_from_preset(library.PresetType.DETERMINISTIC)
    context.set_partitioning_parameters(options.parts, IMBALANCE, library.Objective.KM1)
    context.logging = False
    graph = solver.hypergraph_from_file(options.file, context, library.FileFormat.HMETIS)
    print(*graph.partition(context).get_partition(), sep="\n")


if __name__ == "__main__":
    main()
