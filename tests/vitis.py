"""Stands in for `vivado` and `v++` in the tests, by its first argument. The xclbin
describes the kernel as the generated files do, and its bitstream is FAKE_VITIS_LIBRARY's path."""

import configparser
import os
import pathlib
import re
import struct
import sys
import xml.etree.ElementTree as xml

BITSTREAM, METADATA, MEMORIES, CONNECTIONS, UNITS, CLOCKS = 0, 2, 6, 7, 8, 11
REPORT = """
| Name             | LUT         | LUTAsMem  | REG       | BRAM      | URAM     | DSP      |
| User Budget      | 9000 [100%] | 90 [100%] | 90 [100%] | 90 [100%] | 9 [100%] | 9 [100%] |
|   Used Resources | 4321 [ 48%] | 11 [ 12%] | 22 [ 24%] | 33 [ 37%] | 4 [ 44%] | 5 [ 56%] |
"""


def xclbin(kernel, unit, megahertz, library):
    xml.SubElement(
        xml.SubElement(kernel, "instance", name=unit.split(":")[1]), "addrRemap", base="0x1000"
    )
    kernel.extend([*kernel.find("ports"), *kernel.find("args")])
    metadata = (
        b"<project><platform><device><core>%s</core></device></platform></project>"
        % xml.tostring(kernel)
    )
    sections = {
        BITSTREAM: os.fsencode(library) + b"\0",
        METADATA: metadata,
        MEMORIES: struct.pack("<i4xBB6xQQ16s", 1, 1, 1, 1 << 20, 0, b"bank0"),
        CONNECTIONS: struct.pack("<7i", 2, 0, 0, 0, 1, 0, 0),
        UNITS: struct.pack("<i4xIIQ64s", 1, 1, 1, 0x1000, unit.encode()),
        CLOCKS: struct.pack(
            "<hHB5x128sHB5x128s", 2, megahertz, 1, b"DATA_CLK", 500, 2, b"KERNEL_CLK"
        ),
    }
    table, body, start = b"", b"", 456 + 40 * len(sections)
    for kind, data in sections.items():
        table += struct.pack("<I20xQQ", kind, start + len(body), len(data))
        body += data + bytes(-len(data) % 8)
    head = struct.pack(
        "<8si292xQ16xHBBH82x16s16xI4x",
        b"xclbin2",
        -1,
        start + len(body),
        0,
        2,
        1,
        1,
        b"u" * 16,
        len(sections),
    )
    return head + table + body


def package():
    name = re.search(r"-kernel_name (\w+)", pathlib.Path(sys.argv[-1]).read_text())[1]
    assert f"module {name} (" in pathlib.Path("kernel.v").read_text()
    pathlib.Path("kernel.xo").write_bytes(pathlib.Path("kernel.xml").read_bytes())


def link():
    config = configparser.ConfigParser()
    config.read_string(
        "[top]\n" + pathlib.Path(sys.argv[sys.argv.index("--config") + 1]).read_text()
    )
    megahertz = int(config["top"]["kernel_frequency"])
    if megahertz > 400:
        pathlib.Path("v++_kernel.log").write_text(
            "INFO: much\n" * 9999 + "ERROR: design did not meet timing\n"
        )
        sys.exit(1)
    kernel = xml.parse(sys.argv[-1]).find("kernel")
    name, _, instance = config["connectivity"]["nk"].split(":")
    assert name == kernel.get("name")
    data = xclbin(kernel, f"{name}:{instance}", megahertz - 7, os.environ["FAKE_VITIS_LIBRARY"])
    pathlib.Path(sys.argv[sys.argv.index("--output") + 1]).write_bytes(data)
    report = pathlib.Path(config["top"]["report_dir"]) / "link/imp/impl_1_kernel_util_routed.rpt"
    report.parent.mkdir(parents=True)
    report.write_text(REPORT)


link() if sys.argv[1] == "v++" else package()
