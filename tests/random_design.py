#!/usr/bin/env python3
"""Seeded random Verilog-2005 designs, to compare cyclebench with Icarus: random_design.py SEED.

A module grows one statement at a time. Combinational logic reads only earlier signals, so there
are no loops; registers and memories are declared first and written last, so there is feedback.
Operands lean towards what an optimiser rewrites: corner constants, repeated expressions, shared
conditions and widths at word boundaries. The top module `top` has `clk`, an active-high `rst`,
and data inputs that expect uniform random bits. One design in three also has `clk2`, with falling
edges, gated and divided clocks, inner resets and latches; `options` gives the flags to run it with.

Where IEEE 1364 gives x and cyclebench gives 0, the operation has a wire of its own, with a guarded
form under `ifdef __ICARUS__ and the raw form otherwise. Once uninitialised state is zeroed,
Icarus therefore sees no x. Forms that Yosys or Icarus get wrong are named where they are avoided.
"""

import random
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

MAX_WIDTH = 200
CHEAP_WIDTH = 64  # Wider products, quotients and powers are rationed: they compile slowly.
BOUNDARIES = (31, 32, 32, 33, 63, 64, 64, 65, 96, 128)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "===", "!==")


def indent(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


class Expr(NamedTuple):
    text: str
    width: int  # self-determined


@dataclass(frozen=True)
class Signal:
    name: str
    width: int
    signed: bool = False
    low: int = 0
    ascending: bool = False
    elastic: bool = False  # The module's parameter W adds to the width.

    @property
    def high(self) -> int:
        return self.low + self.width - 1

    def span(self, low: int, high: int | str) -> str:
        return f"[{low}:{high}]" if self.ascending else f"[{high}:{low}]"

    def declaration(self) -> str:
        span = self.span(self.low, f"W+{self.high}" if self.elastic else self.high)
        return f"{'signed ' * self.signed}{span} {self.name}"


class Module(random.Random):
    """One module under construction. Expression methods take `limit`, the widest result allowed."""

    def __init__(self, seed: int, name: str, children: list["Module"], domains: bool) -> None:
        super().__init__(seed)
        self.name, self.children, self.top = name, children, name == "top"
        self.lines: list[str] = []
        self.signals: list[Signal] = []
        self.outputs: list[Signal] = []
        self.used: set[str] = set()
        self.seen: list[Expr] = []
        self.conditions: list[str] = []
        self.names = 0
        self.wide_budget = 3 if self.top else 0
        self.inputs = [self.signal("i", width) for width in (self.randint(8, 40), 1, 1)]
        self.inputs += [self.signal("i", elastic=not self.top) for _ in range(self.randint(2, 5))]
        self.signals += self.inputs
        self.domains = domains
        self.edges = ["posedge clk"]
        self.resets = ["rst", "rst", self.inputs[1].name, self.inputs[2].name]
        if domains:
            self.edges += ["posedge clk", "negedge clk", "posedge clk2", "negedge clk2"]

    # Choices and declarations

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def width(self, limit: int = MAX_WIDTH) -> int:
        small, boundary = self.randint(2, 9), self.choice(BOUNDARIES)
        widths = (1, small, self.randint(10, 30), boundary, self.randint(1, MAX_WIDTH))
        width = self.choices(widths, (3, 7, 3, 6, 2))[0]
        return width if width <= limit else self.choice((limit, self.randint(1, limit)))

    def fresh(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def signal(self, prefix: str, width: int = 0, elastic: bool = False) -> Signal:
        low = self.choice((1, 3, 8, 31, -2, -9)) if self.chance(0.2) else 0
        return Signal(
            self.fresh(prefix),
            width or self.width(),
            self.chance(0.45),
            low,
            self.chance(0.15),
            elastic and self.chance(0.5),
        )

    def wire(self, text: str, width: int, signed: bool | None = None) -> Signal:
        wire = Signal(self.fresh("t"), width, self.chance(0.5) if signed is None else signed)
        self.lines.append(f"wire {wire.declaration()} = {text};")
        return wire

    def guarded(self, wire: Signal, raw: str, safe: str) -> Signal:
        self.lines += [
            f"wire {wire.declaration()};",
            "`ifdef __ICARUS__",
            f"assign {wire.name} = {safe};",
            "`else",
            f"assign {wire.name} = {raw};",
            "`endif",
        ]
        return wire

    def pick(self, least: int = 1) -> Signal:
        """A readable signal, at least that wide if there is one. Inputs keep values lively."""
        pool = self.choices((self.signals, self.signals[-6:], self.inputs), (4, 2, 4))[0]
        signal = self.choice([s for s in pool if s.width >= least] or pool)
        self.used.add(signal.name)
        return signal

    # Expressions

    def constant(self, width: int, signed: bool | None = None) -> str:
        ones, bit = (1 << width) - 1, 1 << self.randrange(width)
        corners = (0, 1, ones, bit, bit - 1, -bit, ~bit, ones // 2, ones // 2 + 1, 2, 3)
        value = self.choice(corners) if self.chance(0.7) else self.getrandbits(width)
        signed = self.chance(0.5) if signed is None else signed
        return f"{width}'{'s' * signed}h{value & ones:x}"

    def part(self, signal: Signal, width: int) -> str:
        low = self.choice(
            (signal.low, signal.high - width + 1, self.randint(signal.low, signal.high - width + 1))
        )
        high = low + width - 1
        if width == 1:
            return f"{signal.name}[{low}]"
        indexed = (f"[{low} +: {width}]", f"[{high} -: {width}]")
        return signal.name + (self.choice(indexed) if self.chance(0.3) else signal.span(low, high))

    def bits(self, width: int) -> str:
        """Exactly that many unsigned bits, taken straight from signals."""
        signal = self.choice(self.inputs) if self.chance(0.4) else self.pick(width)
        if signal.width >= width:
            return self.part(signal, width)
        return f"{{{self.part(signal, signal.width)}, {self.bits(width - signal.width)}}}"

    def leaf(self, limit: int) -> Expr:
        signal = self.pick(self.choice((1, limit // 2)))
        if signal.width <= limit and self.chance(0.8):
            return Expr(signal.name, signal.width)
        width = min(signal.width, self.choice((limit, self.width(limit))))
        text = self.part(signal, width)
        return Expr(f"$signed({text})" if signal.signed else text, width)

    def operand(self, limit: int, depth: int) -> Expr:
        if self.chance(0.7):
            return self.expr(limit, depth)
        if not self.top and self.chance(0.4):
            return Expr(self.choice(("K", "P")), min(limit, 8))
        if limit >= 32 and self.chance(0.2):
            return Expr(f"({'-' * self.chance(0.3)}32'sd{self.randrange(10)})", 32)
        width = self.choice((limit, self.width(limit)))
        return Expr(self.constant(width), width)

    def pair(self, limit: int, depth: int) -> tuple[Expr, Expr]:
        a = self.expr(limit, depth)
        b = a if self.chance(0.06) else self.operand(self.choice((limit, a.width)), depth)
        if self.chance(0.15):  # One unsigned leaf makes a whole context unsigned, so force some.
            a, b = (Expr(f"$signed({e.text})", e.width) for e in (a, b))
        return (a, b) if self.chance(0.7) else (b, a)

    def amount(self, width: int) -> str:
        """A shift amount: small, near the width, or with bits that a 32-bit word would lose."""
        near = max(0, self.choice((width, width, 32, 64)) + self.randint(-2, 1))
        # Without the braces, Icarus 11 takes a full-range select of a signed vector as negative.
        low = f"{{{self.bits(self.randint(1, width.bit_length()))}}}"
        gap = self.choice((31, 32, 40, 64))
        return self.choices(
            (
                str(self.randrange(width)),
                str(near),
                low,
                f"$signed({low})",
                f"(32'd{near} - {self.bits(2)})",
                f"{{{self.bits(1)}, {gap}'d0, {low}}}",
                f"{gap + 2}'h{(1 << gap) + self.randrange(3):x}",
                self.pick().name,
            ),
            (8, 2, 8, 1, 2, 3, 0.5, 0.5),
        )[0]

    def predicate(self, depth: int) -> str:
        kind = self.randrange(10)
        if kind < 3:
            a, b = self.pair(self.choice((2, 4, self.width())), depth)
            return f"({a.text} {self.choice(COMPARISONS)} {b.text})"
        if kind < 5:  # Wide operands that are equal or differ in one bit.
            a = self.expr(self.width(), depth)
            flip = f"$signed({{1'b0, {self.bits(1)}}}) << {self.randrange(a.width)}"
            other = f"({a.text} {self.choice('^+-')} ({flip}))"
            return f"({a.text} {self.choice(COMPARISONS)} {other})"
        if kind < 6:
            return f"({self.condition(depth)} {self.choice(('&&', '||'))} {self.condition(depth)})"
        if kind < 8:
            operator = self.choice(("&", "|", "^", "~&", "~|", "~^", "!"))
            return f"({operator}{self.expr(self.choice((3, self.width())), depth).text})"
        return self.bits(1)

    def condition(self, depth: int = 1) -> str:
        if self.conditions and self.chance(0.35):
            return self.choice(("{}", "{}", "(!{})")).format(self.choice(self.conditions[-5:]))
        if depth < 0 or self.chance(0.15):
            return self.leaf(self.choice((1, 2, 3, self.width()))).text
        text = self.predicate(depth - 1)
        if len(text) < 120:
            self.conditions.append(text)
        return text

    def expr(self, limit: int, depth: int) -> Expr:
        if depth <= 0 or self.chance(0.12):
            return self.leaf(limit)
        known = [e for e in self.seen if limit // 3 <= e.width <= limit]
        if known and self.chance(0.12):
            return self.choice(known)
        result = self.operation(limit, depth - 1)
        if len(result.text) < 120 and "*" not in result.text:
            self.seen.append(result)
        return result

    def operation(self, limit: int, depth: int) -> Expr:
        kind = self.choices(
            ("binary", "mux", "shift", "unary", "concat", "test", "select"),
            (9, 4, 4, 3, 3, 2 if limit > 1 else 15, 1),
        )[0]
        if kind in ("binary", "mux"):
            a, b = self.pair(limit, depth)
            operators = ["+", "+", "-", "-", "&", "|", "^", "~^"] + ["*"] * (limit <= CHEAP_WIDTH)
            text = (
                f"{self.condition(depth)} ? {a.text} : {b.text}"
                if kind == "mux"
                else f"{a.text} {self.choice(operators)} {b.text}"
            )
            return Expr(f"({text})", max(a.width, b.width))
        if kind == "shift":
            a, operator = self.operand(limit, depth), self.choice(("<<", ">>", "<<<", ">>>", ">>>"))
            return Expr(f"({a.text} {operator} {self.amount(a.width)})", a.width)
        if kind == "unary":
            a = self.expr(limit, depth)
            form = self.choice(
                (
                    "(-{})",
                    "(~{})",
                    "(-{})",
                    "(~{})",
                    "(+{})",
                    "$signed({})",
                    "$signed({})",
                    "$unsigned({})",
                )
            )
            return Expr(form.format(a.text), a.width)
        if kind == "concat" and limit > 1:
            parts = [self.expr(self.randint(1, limit - 1), depth)]
            while (room := limit - sum(p.width for p in parts)) and self.chance(1.2 / len(parts)):
                width = self.width(room)
                parts.append(
                    Expr(self.constant(width), width)
                    if self.chance(0.35)
                    else self.expr(width, depth - 1)
                )
            self.shuffle(parts)
            text, width = ", ".join(p.text for p in parts), sum(p.width for p in parts)
            count = self.randint(1, limit // width)
            return Expr(f"{{{count}{{{text}}}}}" if count > 1 else f"{{{text}}}", count * width)
        if kind == "select" and (signal := self.pick(4)).width >= 4 and not signal.elastic:
            size = self.randint(1, signal.width.bit_length() - 1)  # The index stays in range.
            width = self.width(min(limit, signal.width - (1 << size) + 1))
            index = self.bits(size)
            if signal.low:
                index = f"$signed({{1'b0, {index}}}) + ({signal.low})"
            return Expr(f"{signal.name}[{index}{f' +: {width}' * (width > 1)}]", width)
        return Expr(self.predicate(depth), 1)

    def value(self, width: int, depth: int = 2) -> str:
        """The right-hand side for a target of that width, which may truncate or extend it."""
        return self.expr(self.width() if self.chance(0.2) else width, depth).text

    def corner(self, width: int, signed: bool | None = None) -> Signal:
        """A wire that takes corner values in some cycles and ordinary ones in the rest."""
        first, second = self.constant(width), self.constant(width)
        return self.wire(
            f"{self.bits(1)} ? {self.bits(width)} : {self.bits(1)} ? {first} : {second}",
            width,
            signed,
        )

    def index(self, low: int, high: int, signed: bool | None = None, wide: bool = True) -> Signal:
        """A wire that falls in the range often, but not always. `wide` allows over 32 bits."""
        size = max(1, max(abs(low), high).bit_length() + self.choice((-1, 0, 0, 0, 1)))
        if signed is None:
            signed = self.chance(0.7 if low < 0 else 0.2)
        if low > 1 and self.chance(0.6):
            offset = self.bits((high - low + 2).bit_length())
            return self.wire(f"{offset} + {low - 1}", high.bit_length() + 1 + signed, signed)
        if self.chance(0.9):
            return self.wire(self.bits(size + signed), size + signed, signed)
        # Icarus 11 keeps only 32 bits of an index, so it gets a small one, also out of range.
        far, near = self.bits(1), self.bits(size)
        gap = self.choice((10, 31 - size, 32, 64) if wide else (10, 31 - size))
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
            index = number = f"({self.randint(source.low - 2, source.high + 2)})"
            # Bare, such a select is a literal x, which no case label or `===` would match.
            size, gate = 32, " ^ 1'b0"
        else:
            # Yosys 0.23 misplaces a negative bound against an unsigned index of over 32 bits.
            wire = self.index(source.low, source.high, True if source.low < 0 else None)
            index, size, gate = wire.name, max(32, wire.width + 2), ""
            number = index if wire.signed else f"$signed({{1'b0, {index}}})"
        shift = (
            f"({source.high + (1 if up else width)}) - {number}"
            if source.ascending
            else f"{number} + ({(width if up else 1) - source.low})"
        )
        shift = self.wire(shift, size, True).name
        suffix = f" {'+' if up else '-'}: {width}" if width > 1 or self.chance(0.2) else ""
        self.signals.append(
            self.guarded(
                self.signal("g", width),
                f"{source.name}[{index}{suffix}]{gate}",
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
            # In a write to a variable part, Yosys 0.23 keeps only 32 bits of the index, does not
            # extend the right-hand side, and gets an unsigned index of -: wrong when it is small.
            width, sign = self.width(width), self.choice("+-")
            index = self.index(target.low, target.high, True if sign == "-" else None, wide=False)
            suffix = f" {sign}: {width}" * (width > 1)
            right = self.choice((self.constant(width), self.bits(width)))
            return f"{left}[{index.name}{suffix}] {operator} {right};"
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
        """A dense case of constants, which Yosys turns into a ROM."""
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
        # Other expressions are avoided: Yosys 0.23 aborts on a cast of a whole wire, and Icarus 11
        # extends casts, negations, muxes and full-range selects by the wrong sign.
        for port in child.inputs[3:]:
            actuals = (
                self.constant(self.choice((port.width, self.width()))),
                self.pick().name,
                f"{{1'b0, {self.value(port.width, 1)}}}",
            )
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
        self.lines.append(f"reg {reg.declaration()}{f' = {start}' * self.chance(0.5)};")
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
                low = source.startswith("i") and self.chance(0.5)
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
        first = self.choice((0, 0, 0, 1, 2, 5, 16))
        last, rom = first + depth - 1, self.chance(0.2)
        span = f"[{first}:{last}]" if self.chance(0.7) else f"[{last}:{first}]"
        self.lines.append(f"reg {word.declaration()} {span};")
        if rom or self.chance(0.5):
            words = [a for a in range(first, last + 1) if a == first or self.chance(0.8)]
            self.lines += [
                "initial begin",
                *(f"  {word.name}[{a}] = {self.constant(word.width)};" for a in words),
                "end",
            ]
        addresses: list[str] = []

        def address(fixed: float = 0.15) -> str:
            if self.chance(fixed):
                return str(self.randint(first, last))
            if not addresses or self.chance(0.65):
                # Yosys 0.23 reads a signed address as unsigned.
                addresses.append(self.index(first, last, signed=False).name)
                return addresses[-1]
            return self.choice(addresses)

        def write(fixed: float = 0.15) -> str:
            left = f"{word.name}[{address(fixed)}]"
            # Yosys 0.23 writes a part of an ascending word as if the word were descending.
            if word.width < 2 or word.ascending or self.chance(0.5):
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
            # One port has a variable address. Otherwise Yosys 0.23 turns the memory into registers
            # and drops the high bits of read addresses.
            ports = [self.branches(lambda: write(0), self.randint(0, 1))]
            ports += [self.branches(write, self.randint(0, 1)) for _ in range(self.randint(0, 2))]
            self.shuffle(ports)
            self.always(f"({self.choice(self.edges)})", [line for port in ports for line in port])

        for _ in range(self.randint(1, 3)):
            at, width = address(), self.choice((word.width, word.width, self.width()))
            raw = f"{word.name}[{at}]"
            data = self.guarded(
                self.signal("g", width), raw, f"{at} < {first} || {at} > {last} ? 1'sb0 : {raw}"
            )
            if self.chance(0.4):
                reg = self.signal("r", width)
                enable = f"if ({self.condition()}) " * self.chance(0.5)
                self.lines.append(f"reg {reg.declaration()};")
                edge = self.choice(self.edges)
                self.always(f"({edge})", [f"{enable}{reg.name} <= {data.name};"])
                data = reg
            self.signals.append(data)
        return finish

    # The whole module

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
        self.lines += [f"reg {latch};", f"wire {gated} = {clock} & {latch};"]
        self.always("*", [f"if (!{clock}) {latch} = {self.bits(1)};"])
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
        self.lines.append(f"reg {latch.declaration()};")
        self.always("*", [f"if ({'!' * self.chance(0.5)}{enable}) {latch.name} = {data};"])
        self.signals.append(latch)

    def observe(self, signal: Signal) -> None:
        width = self.width(signal.width) if self.chance(0.3) else 0
        output = self.signal("o", width or signal.width, signal.elastic)
        self.lines.append(
            f"assign {output.name} = {self.part(signal, width) if width else signal.name};"
        )
        self.outputs.append(output)

    def build(self, statements: int) -> str:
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


def options(seed: int) -> list[str]:
    second = f"--clock=clk2:{random.Random(seed).choice((10, 20, 5, 4, 14, 30))}"
    return ["--top=top", "--reset=rst", "--clock=clk:10", *[second] * (seed % 3 == 2)]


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
