"""Writes the manual page from the program's own help: manual.py PROGRAM FILE"""

import pathlib
import re
import subprocess
import sys


def ask(*words: str) -> str:
    return subprocess.run([sys.argv[1], *words], capture_output=True, text=True, check=True).stdout


def verbatim(text: str) -> str:
    escaped = text.strip().replace("\\", "\\e").replace("-", "\\-")
    return ".nf\n" + "".join(f"\\&{line}\n" for line in escaped.splitlines()) + ".fi\n"


def main() -> None:
    overview = ask("--help")
    page = f'.TH CYCLEBENCH 1 "" "{ask("--version").strip()}"\n'
    page += ".SH NAME\ncyclebench \\- benchmark harness and simulator for hardware designs\n"
    page += ".SH DESCRIPTION\n" + verbatim(overview) + ".SH COMMANDS\n"
    for command in re.findall(r"^  (\w+)  ", overview, re.M):
        page += f".SS {command}\n" + verbatim(ask(command, "--help"))
    page += ".SH SEE ALSO\nThe manual is in share/doc/cyclebench, under the prefix.\n"
    pathlib.Path(sys.argv[2]).write_text(page)


main()
