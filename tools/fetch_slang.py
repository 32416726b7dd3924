"""Installs libsvlang and its headers from conda-forge into the folder that is named.

It needs py-rattler and no conda. `./setup` runs it.
"""

import asyncio
import sys
import tempfile
from pathlib import Path

from rattler import VirtualPackage, install, solve

PINNED = [
    "slang-verilog ==11.0",
    "fmt ==12.2.0",
    "libboost-headers ==1.91.0",
    "libstdcxx ==16.2.0",
    "libgcc ==16.2.0",
]


async def fetch(folder: Path) -> None:
    records = await solve(["conda-forge"], PINNED, virtual_packages=VirtualPackage.detect())
    with tempfile.TemporaryDirectory() as cache:
        await install(records, folder, cache_dir=Path(cache), show_progress=False)


if __name__ == "__main__":
    asyncio.run(fetch(Path(sys.argv[1]).resolve()))
