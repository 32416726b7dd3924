#!/usr/bin/python3
"""The few options of the `yosys` command that cyclebench uses, over the pyosys wheel, which has a
current Yosys but no command. `./setup` unpacks the wheel beside the built copy of this
file."""

import argparse
import importlib
import os
import pathlib
import sys


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-V", dest="version", action="store_true", help="print the version")
    parser.add_argument("-q", action="store_true", help="print only warnings and errors, as always")
    parser.add_argument("-l", dest="log", type=pathlib.Path, help="write the log here")
    parser.add_argument("-s", dest="script", help="the script to run")
    options = parser.parse_args()
    if not options.version and not (options.log and options.script):
        parser.error("-l and -s are both needed")

    sys.path.insert(0, str(pathlib.Path(__file__).with_name("pyosys")))
    yosys = importlib.import_module("pyosys.libyosys")
    if options.version:
        print(yosys.Globals.yosys_version_str)
        return

    # The library logs to standard output. On an error it prints to standard error and exits.
    with options.log.open("wb") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
    yosys.run_pass(f"script {options.script}", yosys.Design())
    yosys.log_flush()
    with options.log.open("rb") as log:
        sys.stderr.buffer.writelines(line for line in log if b"Warning: " in line)
    sys.stderr.flush()
    os._exit(0)  # Freeing a large design takes as long as some of its passes.


if __name__ == "__main__":
    main()
