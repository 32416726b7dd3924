#!/usr/bin/env python3
"""Seeded random designs with many instances of a few modules: random_hierarchy.py SEED.

Every module has the same kinds of signal, so any of them can take any place in a parent:

    a, b -> x, y    forwards: x and y may follow a and b at once
    take -> give    backwards: give may follow take, and all that goes forwards, at once
    q               from registers only
    mode, flag      broadcast unchanged from the top module's inputs

A parent wires x and y only to later children, and give only to earlier ones, while q may go
anywhere. So paths can be long, but there is no loop. Some modules pack their signals into one input
and one output, which makes loops of words where there are none of bits.

Every leaf keeps a hash of all that it sees, and its x depends on that. A parent passes on every x
that no child reads, so the outputs of `top` depend on all instances. `top` has `clk`, an
active-high `rst`, and data inputs that expect uniform random bits. The leaves' logic comes from
random_design.py, and like it leaves no x for Icarus to see.
"""

import random
import re
import sys
from typing import NamedTuple

from random_design import Module, indent
from random_expression import Signal

LEAST_LEAVES, MOST_LEAVES = 8, 150
MODE_WIDTH = 12
LONGEST_PATH = 20  # Leaves between registers, in each direction. Icarus follows every glitch.
BUS_WIDTH = 400  # A parent folds what it passes on into this many bits.
INPUTS, OUTPUTS = ("a", "b", "take"), ("x", "y", "give", "q")
OPTIONS = ["--top=top", "--reset=rst"]


class Field(NamedTuple):
    """Some bits of a net that is declared from bit 0."""

    net: str
    low: int
    width: int

    def __str__(self) -> str:
        return f"{self.net}[{self.low + self.width - 1}:{self.low}]"

    def part(self, low: int, width: int) -> "Field":
        return Field(self.net, self.low + low, width)


class Block(NamedTuple):
    """A finished module, as its parent sees it."""

    name: str
    text: str
    widths: dict[str, int]  # of INPUTS and OUTPUTS
    packed: bool
    leaves: int
    forth: int  # the most leaves on a combinational path to x or y
    back: int  # and to give


def join(parts: list) -> str:
    """A concatenation with the first part lowest."""
    return str(parts[0]) if len(parts) == 1 else f"{{{', '.join(map(str, reversed(parts)))}}}"


def fold(fields: list[Field], width: int) -> str:
    """That many bits, which depend on every bit of the fields."""
    terms = []
    for field in fields:
        for low in range(0, field.width, width):
            piece = field.part(low, min(width, field.width - low))
            terms.append(f"{'^+-'[len(terms) % 3]} {piece}")
    return f"({width}'d0 {' '.join(terms)})"


def stretch(field: Field, width: int) -> list[Field]:
    """Repeats or cuts a field to that width."""
    return [field.part(0, min(field.width, width - low)) for low in range(0, width, field.width)]


def module(name: str, widths: dict[str, int], packed: bool, lines: list[str]) -> str:
    """K numbers an instance and START is an initial value. random_design.py needs W and P."""
    ports = ["input clk", "input rst", f"input [{MODE_WIDTH - 1}:0] mode", "input [0:0] flag"]
    head = []
    if packed:
        ports.append(f"input [{sum(widths[s] for s in INPUTS) - 1}:0] in")
        ports.append(f"output [{sum(widths[s] for s in OUTPUTS) - 1}:0] out")
        head += [f"wire [{widths[s] - 1}:0] {s};" for s in INPUTS + OUTPUTS]
        head += [f"assign {join(INPUTS)} = in;", f"assign out = {join(OUTPUTS)};"]
    else:
        ports += [f"input [{widths[s] - 1}:0] {s}" for s in INPUTS]
        ports += [f"output [{widths[s] - 1}:0] {s}" for s in OUTPUTS]
    parameters = "parameter [7:0] K = 1, parameter [7:0] START = 0, parameter W = 0, P = 6'd37"
    first = f"module {name} #({parameters}) (\n  " + ",\n  ".join(ports)
    return "\n".join([first, ");", *indent(head + lines), "endmodule\n"])


class Leaf(Module):
    """Random logic between the signals of a block. `take` comes into scope after x and y."""

    def __init__(self, seed: int, name: str, features: set[str]) -> None:
        super().__init__(seed, name, [], False)
        self.features = features
        a, b = (self.choice((self.width(40), self.width(40), self.width(100))) for _ in range(2))
        b, back = self.choice((a, b)), self.choice((1, 1, self.width(70)))
        self.widths = {"a": a, "x": a, "b": b, "y": b, "take": back, "give": back}
        self.widths["q"] = self.choice((a, self.width(70)))
        self.hash = Field("hash", 0, self.choice((8, 13, 16, 32, 32, 33, 64, 71)))
        # The first input wakes processes, so it is one that is never tied to a constant.
        self.inputs = [
            Signal("mode", MODE_WIDTH),
            Signal("flag", 1),
            Signal("a", a),
            Signal("b", b),
        ]
        self.signals = [*self.inputs, Signal("hash", self.hash.width)]
        self.resets = ["rst"] * 5 + ["flag"]

    def statements(self, count: int) -> None:
        kinds = (self.assignment, self.arithmetic, self.selection, self.process, self.table)
        for kind in self.choices(kinds, (12, 1, 1, 2, 2), k=count):
            kind()

    def field(self, signal: Signal) -> Field:
        return Field(self.wire(signal.name, signal.width, False).name, 0, signal.width)

    def drive(self, output: str, source: str, registered: bool) -> None:
        """The output takes in the whole of its source, some random logic, and the hash."""
        width = self.widths[output]
        noise = self.wire(self.value(width, 1), width, False).name
        value = f"({source} {self.choice('+-^')} {noise}) ^ {join(stretch(self.hash, width))}"
        if registered:
            self.lines.append(f"reg [{width - 1}:0] {output}_r{' = START' * self.chance(0.5)};")
            enable = f"if ({self.bits(1)} || mode[0]) " * self.chance(0.3)
            reset = f"if (rst) {output}_r <= {self.constant(width)}; else " * self.chance(0.5)
            self.always("(posedge clk)", [f"{reset}{enable}{output}_r <= {value};"])
            value = f"{output}_r"
        self.lines.append(f"assign {output} = {value};")

    def block(self) -> Block:
        width = self.hash.width
        self.lines.append(f"reg [{width - 1}:0] hash = START;")
        pending = [self.register() for _ in range(self.randint(0, 2))]
        if "memory" in self.features and self.chance(0.7):
            pending.append(self.memory())
        self.statements(self.randint(0, 2))
        odds = self.choice((0, 0.5, 0.5, 1))
        late_x, late_y, late_give = self.chance(odds), self.chance(odds), self.chance(0.35)
        self.drive("x", "a", late_x)
        self.drive("y", self.choice(("b", "b", "(a ^ b)")), late_y)

        self.inputs.append(Signal("take", self.widths["take"]))
        self.signals.append(self.inputs[-1])
        self.statements(self.randint(0, 1))
        self.drive("give", "take", late_give)
        self.drive("q", "a", True)

        if "gate" in self.features and self.chance(0.7):
            self.lines += ["reg open;", "wire gated = clk & open;"]
            self.always("*", [f"if (!clk) open = mode[1] ^ {self.bits(1)};"])
            self.edges = ["posedge gated"]
            pending.append(self.register())
        elif "negedge" in self.features and self.chance(0.7):
            self.edges = ["negedge clk"]
            pending.append(self.register())
        for finish in reversed(pending):
            finish()
            self.edges.append("posedge clk")

        seen = fold([self.field(s) for s in self.signals[2:] if s.name != "hash"], width)
        step = (
            f"hash <= ({{hash[{width - 4}:0], hash[{width - 1}:{width - 3}]}} ^ mode) + K + {seen};"
        )
        reset = self.choice(("", "", " or posedge rst", None))
        if reset is not None:
            step = f"if (rst) hash <= {self.choice(('START', self.constant(width)))}; else {step}"
        self.always(f"(posedge clk{reset or ''})", [step])
        if "display" in self.features:
            say = '$display("%m: %0d %h", K, a);'
            self.always("(posedge clk)", [f"if (!rst && hash[5:0] == mode[5:0]) {say}"])
        packed = self.chance(0.2)
        text = module(self.name, self.widths, packed, self.lines)
        forth, back = int(not (late_x and late_y)), int(not late_give)
        return Block(self.name, text, self.widths, packed, 1, forth, back)


Links = dict[str, tuple[int, str]]  # for each input of a child: which child drives it, and by what


def chain(_: random.Random, count: int) -> list[Links]:
    """b and y stay open, so a chain of chains is a mesh."""
    return [{"a": (i - 1, "x"), "take": (i + 1, "give")} for i in range(count)]


def ladder(_: random.Random, count: int) -> list[Links]:
    return [{"a": (i - 1, "x"), "b": (i - 1, "y"), "take": (i + 1, "give")} for i in range(count)]


def ring(rng: random.Random, count: int) -> list[Links]:
    step = rng.choice((1, -1, 3))
    links = ladder(rng, count)
    for i, link in enumerate(links):
        link["b"] = ((i + step) % count, "q")
    links[0]["take"], links[-1]["take"] = (1, "give"), (0, "q")
    return links


def mesh(rng: random.Random, count: int) -> list[Links]:
    columns, torus = max(2, round(count**0.5) + rng.randint(-1, 1)), rng.random() < 0.3
    links: list[Links] = [{"b": (i - columns, "y")} for i in range(count)]
    for i, link in enumerate(links):
        if i % columns:
            link["a"] = (i - 1, "x")
        if (i + 1) % columns:
            link["take"] = (i + 1, "give")
        elif torus:
            link["take"] = (i + 1 - columns, "q")
    return links


def tree(rng: random.Random, count: int) -> list[Links]:
    """One that spreads from its root, or one that gathers towards it."""
    if rng.random() < 0.4:
        return [
            {"a": ((i - 1) // 2, "yx"[i % 2]), "take": (2 * i + 1, "give")} for i in range(count)
        ]
    last = count - 1
    return [
        {
            "a": (last - 2 * n - 1, "x"),
            "b": (last - 2 * n - 2, "x"),
            "take": (last - (n - 1) // 2, "give"),
        }
        for n in reversed(range(count))
    ]


def butterfly(_: random.Random, count: int) -> list[Links]:
    bits = max(1, count.bit_length() - 3)
    rows = 1 << bits
    return [
        {
            "a": (i - rows, "x"),
            "b": ((i - rows) ^ (1 << i // rows % bits), "y"),
            "take": (i + rows, "give"),
        }
        for i in range(count)
    ]


def tangle(rng: random.Random, count: int) -> list[Links]:
    def source(low: int, high: int, outputs: tuple[str, ...]) -> tuple[int, str]:
        if rng.random() < 0.25:
            return rng.randrange(count), "q"
        return rng.randint(low, high), rng.choice(outputs)

    return [
        {
            "a": source(max(-1, i - 4), i - 1, ("x", "y")),
            "b": source(-1, i - 1, ("x", "y")),
            "take": source(i + 1, count, ("give",)),
        }
        for i in range(count)
    ]


def apart(_: random.Random, count: int) -> list[Links]:
    return [{} for _ in range(count)]


SHAPES = (chain, chain, ladder, ring, mesh, mesh, tree, butterfly, tangle, apart)


class Parent(random.Random):
    """Children in some shape. Inputs that the shape leaves open come from fields of the parent's
    inputs, and outputs that it leaves open go to fields of the parent's outputs."""

    def __init__(self, seed: int, name: str, features: set[str]) -> None:
        super().__init__(seed)
        self.name, self.features = name, features
        self.declarations: list[str] = []
        self.lines: list[str] = []
        self.header = self.choice((0, 0, 1, 3, 7))  # bits below the first field of each bus
        self.widths = dict.fromkeys(INPUTS, self.header)
        self.passed: dict[str, list[Field]] = {output: [] for output in OUTPUTS}
        self.forth = self.back = 0
        self.glue = self.choice((0, 0, 0.15, 1))
        self.numbering = self.choice(("K", "START")) if "numbers" in features else ""

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def net(self, width: int, kind: str = "wire", start: str = "") -> Field:
        name = f"n{len(self.declarations)}"
        self.declarations.append(f"{kind} [{width - 1}:0] {name}{start};")
        return Field(name, 0, width)

    def wire(self, width: int, value: str) -> Field:
        wire = self.net(width)
        self.lines.append(f"assign {wire.net} = {value};")
        return wire

    def register(self, width: int, value: str) -> Field:
        reg = self.net(width, "reg", f" = {self.randrange(2)}" * self.chance(0.5))
        reset = f"if (rst) {reg.net} <= 0; else " * self.chance(0.5)
        self.lines.append(f"always @(posedge clk) {reset}{reg.net} <= {value};")
        return reg

    def claim(self, bus: str, width: int) -> Field:
        """The next field of an input. Once that is wide enough, fields overlap."""
        if self.widths[bus] >= max(width, BUS_WIDTH):
            return Field(bus, self.randint(0, self.widths[bus] - width), width)
        self.widths[bus] += width
        return Field(bus, self.widths[bus] - width, width)

    def outside(self, bus: str, width: int, style: str, index: int) -> str:
        """What drives an input that the shape leaves open."""
        if style == "constant":
            return f"{width}'d{5 % (1 << width)}"
        if style == "index":
            return f"{width}'d{index % (1 << width)}"
        if style == "broadcast":
            return join(stretch(Field("mode", 0, MODE_WIDTH), width))
        if style == "pieces" and width > 2:
            low = self.randint(1, width - 2)
            return join([self.claim(bus, low), "1'b1", self.claim(bus, width - low - 1)])
        return str(self.claim(bus, width))

    def inside(self, source: Field, width: int, glue: int, cut: bool) -> str:
        """What drives an input from another child's output."""
        value = fold([source], width) if source.width > width else join(stretch(source, width))
        glued = self.chance(self.glue)
        if cut or (glued and glue == 0):
            return self.register(width, value).net
        if glued:
            other = join(stretch(Field("mode", 2, 7), width))
            value = f"{value} + {other}" if glue == 1 else f"flag ? {value} : ~{value}"
            return self.wire(width, value).net
        return self.wire(width, value).net if source.width > width else value

    def instance(self, child: Block, name: str, number: str, signals: dict[str, str]) -> str:
        if child.packed:
            signals = {
                "in": join([signals[s] for s in INPUTS]),
                "out": join([signals[s] for s in OUTPUTS]),
            }
        ports = [f".{s}({s})" for s in ("clk", "rst", "mode", "flag")]
        ports += [f".{port}({actual})" for port, actual in signals.items()]
        # Only leaves are numbered, and only up to 8: each number makes a body of its own.
        parameters = f" #(.{self.numbering}({number}))" * bool(self.numbering and child.leaves == 1)
        return f"{child.name}{parameters} {name} ({', '.join(ports)});"

    def listed(self, children: list[Block]) -> None:
        """One statement for each child."""
        count = len(children)
        links = [
            {port: link for port, link in child.items() if 0 <= link[0] < count}
            for child in self.choice(SHAPES)(self, count)
        ]
        cuts: set[tuple[int, str]] = set()

        def longest(order: range, ports: tuple[str, ...], lengths: list[int]) -> int:
            """The longest path in one direction, after cutting those that are too long."""
            for i in order:
                before = [0]
                for port, (source, output) in links[i].items():
                    if port in ports and output != "q":
                        if lengths[source] + lengths[i] > LONGEST_PATH:
                            cuts.add((i, port))
                        else:
                            before.append(lengths[source])
                lengths[i] += max(before) if lengths[i] else 0
            return max(lengths)

        self.forth = longest(range(count), ("a", "b"), [child.forth for child in children])
        self.back = longest(range(count)[::-1], ("take",), [child.back for child in children])
        read = {link for child in links for link in child.values()}
        outputs: dict[tuple[int, str], Field] = {}
        for port in OUTPUTS:
            widths = [child.widths[port] for child in children]
            bus = self.net(self.header + sum(widths)) if self.chance(0.4) else None
            for i, width in enumerate(widths):
                low = self.header + sum(widths[:i])
                outputs[i, port] = bus.part(low, width) if bus else self.net(width)

        styles = ("field",) * 5 + ("pieces", "constant", "index", "broadcast")
        style = {
            "a": self.choice(styles[:6]),
            "b": self.choice(styles),
            "take": self.choice(styles),
        }
        glue = {port: self.randrange(3) for port in INPUTS}
        dropped = {port for port in OUTPUTS[1:] if self.chance(0.3)}
        for i, child in enumerate(children):
            signals = {}
            for port in INPUTS:
                width = child.widths[port]
                if port in links[i]:
                    source = outputs[links[i][port]]
                    signals[port] = self.inside(source, width, glue[port], (i, port) in cuts)
                else:
                    chosen = style[port] if self.chance(0.95) else self.choice(styles)
                    signals[port] = self.outside(port, width, chosen, i)
            for port in OUTPUTS:
                signals[port] = str(outputs[i, port])
                if (i, port) not in read and port not in dropped:
                    self.passed[port].append(outputs[i, port])
                elif (i, port) not in read and not child.packed:
                    signals[port] = ""
            self.lines.append(self.instance(child, f"u{i}", str(i % 8), signals))

    def generated(self, child: Block, count: int) -> None:
        """A chain that a generate loop makes, with a packed bus for each signal."""
        w = child.widths
        forth, back = max(w["a"], w["x"]), max(w["take"], w["give"])
        sizes = {"x": forth, "y": w["y"], "give": back, "q": w["q"], "b": w["b"]}
        buses = {s: self.net(size * (count + (s in ("x", "give")))) for s, size in sizes.items()}

        def slot(bus: str, index: str, width: int) -> str:
            return f"{buses[bus].net}[{sizes[bus]} * {index} +: {width}]"

        def link(target: str, value: str, width: int, length: int) -> list[str]:
            if length * count <= LONGEST_PATH:
                return [f"  assign {target} = {value};"]
            reg = f"{target.partition('[')[0]}_r"
            return [
                f"  reg [{width - 1}:0] {reg};",
                f"  always @(posedge clk) {reg} <= {value};",
                f"  assign {target} = {reg};",
            ]

        self.forth, self.back = (
            length * count if length * count <= LONGEST_PATH else length
            for length in (child.forth, child.back)
        )
        onwards = fold([Field("next", 0, w["x"])], w["a"])
        signals = {
            "a": slot("x", "i", w["a"]),
            "b": slot("b", "i", w["b"]),
            "take": slot("give", "(i + 1)", w["take"]),
            "x": "next",
            "y": slot("y", "i", w["y"]),
            "give": "previous",
            "q": slot("q", "i", w["q"]),
        }
        self.lines += [
            f"assign {slot('x', '0', forth)} = {self.claim('a', forth)};",
            f"assign {slot('give', str(count), back)} = {self.claim('take', back)};",
            f"assign {buses['b']} = {join([self.claim('b', w['b']) for _ in range(count)])};",
            f"generate for (i = 0; i < {count}; i = i + 1) begin : link",
            f"  wire [{w['x'] - 1}:0] next;",
            f"  wire [{w['give'] - 1}:0] previous;",
            f"  {self.instance(child, 'u', 'i % 8', signals)}",
            *link(slot("x", "(i + 1)", forth), onwards, w["a"], child.forth),
            *link(slot("give", "i", back), "previous", w["give"], child.back),
            "end endgenerate",
        ]
        self.passed["x"].append(buses["x"].part(forth * count, w["a"]))
        self.passed["give"].append(buses["give"].part(0, w["give"]))
        self.passed["y"].append(buses["y"])
        self.passed["q"].append(buses["q"])

    def register_loop(self, source: Field) -> Field:
        """A delay line of like registers that are in no module of their own."""
        width, count = min(source.width, self.choice((1, 8, 19, 32, 70))), self.randint(4, 24)
        taps = self.net(width * (count + 1))
        tap = f"{taps.net}[{width} * i +: {width}]"
        value = self.choice((tap, f"r + {tap}", f"flag ? {tap} : r ^ mode", f"{tap} + i"))
        self.lines += [
            f"assign {taps.part(0, width)} = {fold([source], width)};",
            f"generate for (i = 0; i < {count}; i = i + 1) begin : {taps.net}_line",
            f"  reg [{width - 1}:0] r{self.choice(('', ' = i'))};",
            f"  always @(posedge clk) {'if (rst) r <= 0; else ' * self.chance(0.5)}r <= {value};",
            f"  assign {taps.net}[{width} * (i + 1) +: {width}] = r;",
            "end endgenerate",
        ]
        return self.choice((taps, taps.part(width * count, width)))

    def block(self, kinds: list[Block], count: int) -> Block:
        self.declarations.append("genvar i;")
        children = [self.choice(kinds) for _ in range(count)]
        if self.chance(0.6):
            children = [children[0] if self.chance(0.95) else child for child in children]
        if self.chance(0.2):
            children = children[:1] * count
            self.generated(children[0], count)
        else:
            self.listed(children)
        if self.name == "top" and "loops" in self.features:
            for _ in range(self.randint(1, 2)):
                self.passed["q"].append(self.register_loop(self.choice(self.passed["x"])))

        # A parent's own parent may read only x, so that takes in the rest, a cycle late.
        rest = [field for port in OUTPUTS[1:] for field in self.passed[port]]
        if rest and self.chance(0.4):
            width = self.choice((5, 32, 47))
            self.passed["x"].append(self.register(width, fold(rest, width)))
        for port, fields in self.passed.items():
            if not fields:
                fields.append(self.register(3, "mode[4:2]"))
            if sum(field.width for field in fields) > BUS_WIDTH:
                width = self.choice((32, 64, 97, BUS_WIDTH))
                fields = [self.wire(width, fold(fields, width))]
            if port != "give" and self.chance(0.15):
                fields = [self.register(sum(field.width for field in fields), join(fields))]
            self.widths[port] = self.header + sum(field.width for field in fields)
            header = [f"{self.header}'d1"] * bool(self.header)
            self.lines.append(f"assign {port} = {join(header + fields)};")

        widths = {port: max(1, width) for port, width in self.widths.items()}
        packed = self.name != "top" and self.chance(0.15)
        text = module(self.name, widths, packed, self.declarations + self.lines)
        leaves = sum(child.leaves for child in children)
        return Block(self.name, text, widths, packed, leaves, self.forth, self.back)


def renamed(block: Block, rng: random.Random) -> Block:
    """A copy under another name, perhaps with another initial value."""
    name = f"{block.name}_copy"
    text = re.sub(rf"\b{block.name}\b", name, block.text, count=1)
    return block._replace(name=name, text=text.replace("START = 0", f"START = {rng.randrange(2)}"))


def generate(seed: int) -> str:
    """The Verilog text of one design; a seed always gives the same text."""
    rng = random.Random(seed)
    odds = {"memory": 0.4, "numbers": 0.35, "copies": 0.35, "loops": 0.4}
    odds |= {"gate": 0.12, "negedge": 0.12, "display": 0.15}
    features = {feature for feature, chance in odds.items() if rng.random() < chance}

    def with_copy(blocks: list[Block]) -> list[Block]:
        return blocks + [renamed(blocks[0], rng)] * ("copies" in features)

    leaves = range(rng.choice((1, 2, 2, 3)))
    kinds = with_copy([Leaf(rng.getrandbits(64), f"leaf{n}", features).block() for n in leaves])
    blocks = list(kinds)
    wanted = round(LEAST_LEAVES * (MOST_LEAVES / LEAST_LEAVES) ** rng.random())
    levels = rng.choice((0, 1, 1, 1, 2, 2))
    size = 1  # the leaves in each of `kinds`
    for level in range(levels):
        share = (wanted / size) ** (1 / (levels - level + 1))
        count = max(2, round(share * rng.uniform(0.7, 1.4)))
        names = [f"group{level}{letter}" for letter in "ab"[: rng.choice((1, 1, 2))]]
        kinds = with_copy(
            [Parent(rng.getrandbits(64), name, features).block(kinds, count) for name in names]
        )
        blocks += kinds
        size *= count
    count = max(2, wanted // size, -(-LEAST_LEAVES // size))
    top = Parent(rng.getrandbits(64), "top", features).block(kinds, count)
    title = (
        f"// Random hierarchy {seed}: {', '.join([f'{top.leaves} leaves', *sorted(features)])}\n"
    )
    return "\n".join([title, *(block.text for block in [*blocks, top])])


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit("usage: random_hierarchy.py SEED")
    print(generate(int(sys.argv[1])), end="")
