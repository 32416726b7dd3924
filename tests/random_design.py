#!/usr/bin/env python3
"""Seeded random Verilog-2005 designs, to compare cyclebench with Icarus: random_design.py SEED.

A module grows one statement at a time. Combinational logic reads only earlier signals, so there
are no loops; registers and memories are declared first and written last, so there is feedback.
The top module `top` has `clk`, an active-high `rst`, and data inputs that expect uniform random
bits. One design in three also has `clk2`, with falling edges, gated and divided clocks, inner
resets and latches; `options` gives the flags to run it with.

Where IEEE 1364 gives x and cyclebench gives 0, there is a guarded form under `ifdef __ICARUS__ and
the raw form otherwise, so Icarus sees no x. The same serves where Icarus is wrong.
"""

import random
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

from random_expression import CHEAP_WIDTH, MAX_WIDTH, Expressions, Signal

ZEROED = " `ifdef __ICARUS__ = 0 `endif"  # Ends the declaration of state with no initial value.


def either(raw: str, safe: str, macro: str = "__ICARUS__") -> str:
    return f"`ifdef {macro} {safe} `else {raw} `endif "


def number(index: Signal) -> str:
    """Its value as a signed expression."""
    return index.name if index.signed else f"$signed({{1'b0, {index.name}}})"


def indent(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


class Module(Expressions):
    """One module under construction."""

    def __init__(self, seed: int, name: str, children: Sequence["Module"], domains: bool) -> None:
        super().__init__(seed, name == "top")
        self.name, self.children = name, children
        self.lines: list[str] = []
        self.outputs: list[Signal] = []
        self.wide_budget = 3 if self.top else 0
        self.inputs = [self.signal("i", width) for width in (self.randint(8, 40), 1, 1)]
        self.inputs += [self.signal("i", elastic=not self.top) for _ in range(self.randint(2, 5))]
        self.signals += self.inputs
        self.domains = domains
        self.edges = ["posedge clk"]
        self.resets = ["rst", "rst", self.inputs[1].name, self.inputs[2].name]
        if domains:
            self.edges += ["posedge clk", "negedge clk", "posedge clk2", "negedge clk2"]

    # Wires

    def wire(self, text: str, width: int, signed: bool | None = None) -> Signal:
        wire = Signal(self.fresh("t"), width, self.chance(0.5) if signed is None else signed)
        self.lines.append(f"wire {wire.declaration()} = {text};")
        return wire

    def guarded(self, wire: Signal, raw: str, safe: str) -> Signal:
        self.lines.append(f"wire {wire.declaration()} = {either(raw, safe)};")
        return wire

    def corner(self, width: int, signed: bool | None = None) -> Signal:
        """A wire that takes corner values in some cycles and ordinary ones in the rest."""
        first, second = self.constant(width), self.constant(width)
        return self.wire(
            f"{self.bits(1)} ? {self.bits(width)} : {self.bits(1)} ? {first} : {second}",
            width,
            signed,
        )

    def index(self, low: int, high: int) -> Signal:
        """A wire that falls in the range often, but not always."""
        size = max(1, max(abs(low), high).bit_length() + self.choice((-1, 0, 0, 0, 1)))
        signed = self.chance(0.7 if low < 0 else 0.2)
        if low > 1 and self.chance(0.6):
            offset = self.bits((high - low + 2).bit_length())
            return self.wire(f"{offset} + {low - 1}", high.bit_length() + 1 + signed, signed)
        if self.chance(0.9):
            return self.wire(self.bits(size + signed), size + signed, signed)
        # Icarus 11 keeps only 32 bits of an index, so it gets a small one, also out of range.
        far, near = self.bits(1), self.bits(size)
        gap = self.choice((10, 31 - size, 32, 64))
        return self.guarded(
            Signal(self.fresh("t"), size + gap + 1, signed),
            f"{{{far}, {gap}'d0, {near}}}",
            f"{far} ? 1000 : {near}",
        )

    # Combinational statements

    def assignment(self) -> None:
        wire = self.signal("w", elastic=not self.top)
        self.lines.append(
            f"wire {wire.declaration()} = {self.value(wire.width, self.randint(1, 3))};"
        )
        self.signals.append(wire)

    def corner_value(self) -> None:
        self.signals.append(self.corner(self.width()))

    def arithmetic(self) -> None:
        limit = MAX_WIDTH if self.wide_budget > 0 else CHEAP_WIDTH
        width, signed = self.width(limit), self.choice((True, True, False, None))
        a, b = (self.corner(self.choice((width, self.width(limit))), signed) for _ in range(2))
        operator = self.choice(("*", "/", "/", "%", "%", "**", "**"))
        if operator == "**":
            size = self.randint(1, 4)
            b = self.wire(self.bits(size), size)
        self.wide_budget -= max(width, a.width, b.width) > CHEAP_WIDTH
        x, y = a.name, b.name
        if self.chance(0.3):
            y = self.constant(b.width, b.signed)
        elif self.chance(0.25):
            x = self.constant(a.width, a.signed)
        raw = f"{x} {operator} {y}"
        safe = raw if operator == "*" else f"{y} == 0 ? 1'sb0 : {raw}"
        if operator == "/" and not (a.signed and b.signed):
            # Icarus 11 gives 0 for some unsigned quotients of over 64 bits when the divisor is 1.
            safe = f"{{{y}}} == 1 ? {x} : {safe}"
        if operator == "**":
            # Negative exponents are spelled out, as Icarus 11 gets bases of 1 and all ones wrong.
            safe = f"{y} >= 0 ? {raw} : {x} == 1 ? 2'sd1 : 2'sd0"
            if a.signed:
                safe = f"{y} < 0 && &{x} ? ({y} & 1'b1 ? -2'sd1 : 2'sd1) : {safe}"
        self.signals.append(self.guarded(self.signal("g", width), raw, safe))

    def selection(self) -> None:
        """A bit or part select that may leave the range, wholly or partly."""
        source = self.signal("t", self.width())
        self.lines.append(f"wire {source.declaration()} = {self.bits(source.width)};")
        width, up = self.width(source.width), self.chance(0.5)
        if self.chance(0.2):
            index = place = f"({self.randint(source.low - 2, source.high + 2)})"
            size = 32
        else:
            wire = self.index(source.low, source.high)
            index, place, size = wire.name, number(wire), max(32, wire.width + 2)
        shift = (
            f"({source.high + (1 if up else width)}) - {place}"
            if source.ascending
            else f"{place} + ({(width if up else 1) - source.low})"
        )
        shift = self.wire(shift, size, True).name
        suffix = f" {'+' if up else '-'}: {width}" if width > 1 or self.chance(0.2) else ""
        self.signals.append(
            self.guarded(
                self.signal("g", width),
                f"{source.name}[{index}{suffix}]",
                f"{shift} < 0 || {shift} > {source.width + width} ? 1'b0 : "
                f"{{{source.name}, {width}'d0}} >> {shift}",
            )
        )

    def store(self, target: Signal, operator: str) -> str:
        """A procedural assignment to all of the target, a fixed part or a variable part."""
        left, width, kind = target.name, target.width, self.randrange(10)
        if kind < 2:
            width = self.width(width)
            left = self.part(target, width)
        elif kind < 3 and not target.elastic:
            width, index = self.width(width), self.index(target.low, target.high)
            suffix = f" {self.choice('+-')}: {width}" * (width > 1)
            left += f"[{index.name}{suffix}]"
        right = self.constant(width) if self.chance(0.15) else self.value(width, self.randint(0, 2))
        return f"{left} {operator} {right};"

    def branches(self, action: Callable[[], str], depth: int) -> list[str]:
        """A tree of if, case and casez with actions at its leaves."""

        def arm(head: str) -> list[str]:
            body = self.branches(action, depth - self.randint(1, 2))
            if len(body) == 1 and not body[0].startswith("if"):
                return [f"{head} {body[0]}"]
            return [f"{head} begin", *indent(body), "end"]

        if depth <= 0:
            return [action() for _ in range(self.choice((1, 1, 1, 1, 2)))]
        if self.chance(0.65):
            return arm(f"if ({self.condition()})") + (arm("else") if self.chance(0.6) else [])
        size, wild = self.randint(1, 4), self.chance(0.5)
        arms: list[str] = []
        for _ in range(self.randint(1, 4)):
            labels = [
                f"{size}'b{''.join(self.choices('01?'[: 2 + wild], k=size))}"
                if self.chance(0.9)
                else self.bits(size)
                for _ in range(self.choice((1, 1, 2)))
            ]
            arms += arm(f"{', '.join(labels)}:")
        arms += arm("default:") if self.chance(0.6) else []
        return [f"case{'z' * wild} ({self.bits(size)})", *indent(arms), "endcase"]

    def always(self, event: str, body: list[str]) -> None:
        self.lines += [f"always @{event} begin", *indent(body), "end"]

    def process(self) -> None:
        targets = [self.signal("c") for _ in range(self.randint(1, 2))]
        self.lines += [f"reg {target.declaration()};" for target in targets]
        # The first input is never constant, so the block is sure to wake.
        body = [f"{t.name} = {self.inputs[0].name} ^ {self.value(t.width, 0)};" for t in targets]
        body += self.branches(lambda: self.store(self.choice(targets), "="), 2)
        if self.chance(0.3):
            target, source = self.choice(targets), self.choice(targets)
            body.append(
                f"if ({self.condition()}) {target.name} = {source.name} "
                f"{self.choice('+-^')} {self.value(target.width, 1)};"
            )
        self.always("*", body)
        self.signals += targets

    def table(self) -> None:
        """A dense case of constants, which could be a ROM."""
        target, size = self.signal("c"), self.randint(2, 4)
        labels = [f"{size}'d{label}" for label in range((1 << size) - self.randint(0, 2))]
        self.lines.append(f"reg {target.declaration()};")
        self.always(
            "*",
            [
                f"case ({self.part(self.inputs[0], size)})",
                *(
                    f"  {label}: {target.name} = {self.constant(target.width)};"
                    for label in [*labels, "default"]
                ),
                "endcase",
            ],
        )
        self.signals.append(target)

    def whole(self, signal: Signal) -> str:
        """For a port. There, Icarus takes a signed member as unsigned."""
        if signal.offset is None:
            return signal.name
        return either(signal.name, self.wire(signal.name, signal.width, signal.signed).name)

    def instance(self) -> None:
        child = self.choice(self.children)
        overrides = (
            f".W({self.choice((0, 1, 7, 32))})",
            f".K({self.constant(self.width(40))})",
            f".P({self.constant(self.width(40))})",
        )
        parameters = ", ".join(o for o in overrides if self.chance(0.4))
        ports = [".clk(clk)", ".rst(rst)"]
        # Inputs 0 to 2 wake processes and reset registers: they come straight from inputs.
        ports += [f".{child.inputs[n].name}({self.inputs[n].name})" for n in range(3)]
        for port in child.inputs[3:]:
            actuals = [
                self.constant(self.choice((port.width, self.width()))),
                self.whole(self.pick()),
                f"{{1'b0, {self.value(port.width, 1)}}}",
            ]
            if not port.elastic and self.chance(0.4):
                # Icarus extends casts, negations, muxes and full-range selects by the wrong sign.
                value = self.value(port.width, 1)
                actuals = [either(value, self.wire(value, port.width).name)]
            ports.append(f".{port.name}({self.choice(actuals)})")
        for port in child.outputs:
            if self.chance(0.3):
                ports.append(f".{port.name}()")
                continue
            wire = self.signal("w", port.width if self.chance(0.7) else 0)
            self.lines.append(f"wire {wire.declaration()};")
            self.signals.append(wire)
            ports.append(f".{port.name}({wire.name})")
        head = f"{child.name} #({parameters})" if parameters else child.name
        self.lines.append(f"{head} {self.fresh('u')} ({', '.join(ports)});")

    # State. Each method declares it and returns the function that writes its clocked block.

    def register(self) -> Callable[[], None]:
        reg = self.signal("r", elastic=not self.top)
        start, twin = self.constant(reg.width), self.fresh("r") if self.chance(0.2) else ""
        self.lines.append(f"reg {reg.declaration()}{self.choice((f' = {start}', ZEROED))};")
        self.signals.append(reg)
        if twin:  # The same logic, though not always the same initial value.
            self.lines.append(
                self.lines[-1].replace(reg.name, twin)
                if self.chance(0.6)
                else f"reg {reg.declaration().replace(reg.name, twin)} = "
                f"{self.constant(reg.width)};"
            )
            self.signals.append(replace(reg, name=twin))

        def finish() -> None:
            kind, edge = self.randrange(12), self.choice(self.edges)
            event = f"({edge})"
            if kind == 0:
                body = [f"{reg.name} <= {self.choice((start, reg.name))};"]
            elif kind == 1:
                body = [f"if ({self.condition()}) {reg.name} <= {start};"]
            elif kind < 5:
                body = [f"{reg.name} <= {reg.name} {self.choice('+-^')} {self.value(reg.width)};"]
            else:
                body = self.branches(lambda: self.store(reg, "<="), self.randint(0, 2))
            if self.chance(0.55):
                source = self.choice(self.resets)
                low = source == self.inputs[1].name
                if self.chance(0.5):
                    event = f"({edge} or {'negedge' if low else 'posedge'} {source})"
                value = self.choice((start, self.constant(reg.width)))
                body = [
                    f"if ({'!' * low}{source}) {reg.name} <= {value};",
                    "else begin",
                    *indent(body),
                    "end",
                ]
            self.always(event, body)
            if twin:
                self.always(event, [re.sub(rf"\b{reg.name}\b", twin, line) for line in body])

        return finish

    def memory(self) -> Callable[[], None]:
        # Vector kernels keep up to eight rows in registers, and gather from more.
        word, depth = self.signal("m"), self.choice((1, 2, 3, 5, 8, 9, 12, 16, 17, 33))
        first = self.choice((0, 0, 0, 0, 1, 2, 5, 16, -1, -6))
        last, rom = first + depth - 1, self.chance(0.2)
        span = f"[{first}:{last}]" if self.chance(0.7) else f"[{last}:{first}]"
        self.lines.append(f"reg {word.declaration()} {span};")
        share = 0.8 if rom or self.chance(0.5) else 0
        words = [
            f"{word.name}[{a}] = {self.constant(word.width)};"
            if self.chance(share)
            else f"`ifdef __ICARUS__ {word.name}[{a}] = 0; `endif"
            for a in range(first, last + 1)
        ]
        self.lines += ["initial begin", *indent(words), "end"]
        addresses: list[Signal] = []

        def address() -> Signal:
            if self.chance(0.15):
                return Signal(str(self.randint(first, last)), 32, True)
            if not addresses or self.chance(0.65):
                addresses.append(self.index(first, last))
                return addresses[-1]
            return self.choice(addresses)

        def write() -> str:
            left = f"{word.name}[{address().name}]"
            if word.width < 2 or self.chance(0.5):
                return f"{left} <= {self.value(word.width, 1)};"
            lane = max(self.choice((1, 8, 8, 13)), -(-word.width // 4))
            lanes = [
                (low, min(low + lane - 1, word.high))
                for low in range(word.low, word.high + 1, lane)
            ]
            writes = (
                f"if ({self.bits(1)}) {left}{word.span(low, high)} <= {self.bits(high - low + 1)};"
                for low, high in lanes
            )
            return f"begin {' '.join(writes)} end"

        def finish() -> None:
            if rom:
                return
            ports = [self.branches(write, self.randint(0, 1)) for _ in range(self.randint(1, 3))]
            self.always(f"({self.choice(self.edges)})", [line for port in ports for line in port])

        for _ in range(self.randint(1, 3)):
            at, width = address(), self.choice((word.width, word.width, self.width()))
            raw = f"{word.name}[{at.name}]"
            safe = f"{number(at)} < {first} || {number(at)} > {last} ? 1'sb0 : {raw}"
            data = self.guarded(self.signal("g", width), raw, safe)
            if self.chance(0.4):
                reg = self.signal("r", width)
                enable = f"if ({self.condition()}) " * self.chance(0.5)
                self.lines.append(f"reg {reg.declaration()}{ZEROED};")
                edge = self.choice(self.edges)
                self.always(f"({edge})", [f"{enable}{reg.name} <= {data.name};"])
                data = reg
            self.signals.append(data)
        return finish

    # Clock domains. Whatever runs after a register has changed reads only registers and inputs:
    # Verilog leaves open whether logic in between has caught up by then.

    def sampled(self, width: int) -> str:
        """A register of its own that starts at 0 and keeps changing."""
        name = self.fresh("r")
        self.lines.append(f"reg [{width - 1}:0] {name} = 0;")
        edge = self.choice(self.edges[:5])
        self.always(f"({edge})", [f"{name} <= {name} ^ {self.bits(width)};"])
        return name

    def gated_clock(self) -> None:
        clock, latch, gated = self.choice(("clk", "clk2")), self.fresh("l"), self.fresh("k")
        self.lines += [f"reg {latch}{ZEROED};", f"wire {gated} = {clock} & {latch};"]
        enable = f"{self.part(self.inputs[0], 1)} ^ {self.bits(1)}"
        self.always("*", [f"if (!{clock}) {latch} = {enable};"])
        self.edges.append(f"{self.choice(('posedge', 'negedge'))} {gated}")

    def divided_domain(self) -> None:
        reg, clock = self.signal("r"), self.sampled(1)
        data = self.sampled(reg.width)
        for _ in range(self.randint(0, 2)):
            faster, clock = clock, self.fresh("k")
            self.lines.append(f"reg {clock} = 0;")
            edge = self.choice(("posedge", "negedge"))
            self.always(f"({edge} {faster})", [f"{clock} <= !{clock};"])
        self.lines.append(f"reg {reg.declaration()} = 0;")
        self.always(f"(posedge {clock})", [f"{reg.name} <= {reg.name} + {data};"])
        self.signals.append(reg)

    def inner_reset(self) -> None:
        self.resets += [self.sampled(1)] * 2

    def latch(self) -> None:
        latch, enable = self.signal("l"), self.choice((self.sampled(1), self.inputs[1].name))
        data = self.choice((self.sampled(latch.width), self.inputs[0].name))
        self.lines.append(f"reg {latch.declaration()}{ZEROED};")
        self.always("*", [f"if ({'!' * self.chance(0.5)}{enable}) {latch.name} = {data};"])
        self.signals.append(latch)

    # The whole module

    def observe(self, signal: Signal) -> None:
        width = self.width(signal.width) if self.chance(0.3) else 0
        output = self.signal("o", width or signal.width, signal.elastic)
        self.lines.append(
            f"assign {output.name} = {self.part(signal, width) if width else signal.name};"
        )
        self.outputs.append(output)

    def grow(self, statements: int) -> None:
        pending = [self.register() for _ in range(1 + statements // 6)]
        kinds = (
            self.assignment,
            self.corner_value,
            self.arithmetic,
            self.selection,
            self.process,
            self.table,
            self.instance,
            lambda: pending.append(self.memory()),
        )
        weights = (20, 3, 4, 3, 3, 0.5, 3 * bool(self.children), 2)
        for kind in self.choices(kinds, weights, k=statements):
            kind()
            if self.domains and self.chance(0.2):
                self.choice((self.gated_clock, self.divided_domain, self.inner_reset, self.latch))()
        for finish in pending:
            finish()

    def build(self, statements: int) -> str:
        self.grow(statements)
        inner = self.signals[len(self.inputs) :]
        if self.top:
            observed = [s for s in inner if s.name not in self.used or self.chance(0.6)]
        else:
            observed = self.sample(inner, min(len(inner), self.randint(2, 4)))
        for signal in observed:
            self.observe(signal)
        ports = [
            "input clk",
            "input rst",
            *(f"input {s.declaration()}" for s in self.inputs),
            *(f"output {s.declaration()}" for s in self.outputs),
        ]
        ports += ["input clk2"] * self.domains
        parameters = (
            f"#(parameter W = 0, parameter [7:0] K = {self.constant(8)}, "
            f"parameter P = {self.constant(6)}) "
        )
        head = f"module {self.name} {'' if self.top else parameters}(\n  " + ",\n  ".join(ports)
        return "\n".join([head, ");", *indent(self.lines), "endmodule\n"])


def clocks(seed: int) -> dict[str, int]:
    second = random.Random(seed).choice((10, 20, 5, 4, 14, 30))
    return {"clk": 10, "clk2": second} if seed % 3 == 2 else {"clk": 10}


def options(seed: int) -> list[str]:
    periods = (f"--clock={name}:{period}" for name, period in clocks(seed).items())
    return ["--top=top", "--reset=rst", *periods]


def generate(seed: int) -> str:
    """The Verilog text of one design; a seed always gives the same text."""
    rng = random.Random(seed)
    modules: list[Module] = []
    texts = [f"// Random design {seed}\n"]
    for name in [f"sub{n}" for n in range(rng.randint(0, 2))] + ["top"]:
        module = Module(rng.getrandbits(64), name, list(modules), name == "top" and seed % 3 == 2)
        texts.append(module.build(rng.randint(18, 36) if module.top else rng.randint(2, 6)))
        modules.append(module)
    return "\n".join(texts)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit("usage: random_design.py SEED")
    print(generate(int(sys.argv[1])), end="")
