"""Random Verilog expressions over a list of signals, for the generators of designs.

Operands lean towards what an optimiser rewrites: corner constants, repeated expressions, shared
conditions and widths at word boundaries. No expression gives x unless a signal is x.
"""

import random
from dataclasses import dataclass
from typing import NamedTuple

MAX_WIDTH = 200
CHEAP_WIDTH = 64  # Wider products, quotients and powers are rationed: they compile slowly.
BOUNDARIES = (31, 32, 32, 33, 63, 64, 64, 65, 96, 128)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "===", "!==")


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
    offset: int | None = None  # Of a member, in its struct.

    @property
    def high(self) -> int:
        return self.low + self.width - 1

    @property
    def is_indexable(self) -> bool:
        """By a variable. Icarus cannot do that to a member."""
        return not self.elastic and self.offset is None

    def span(self, low: int, high: int | str) -> str:
        return f"[{low}:{high}]" if self.ascending else f"[{high}:{low}]"

    def declaration(self) -> str:
        span = self.span(self.low, f"W+{self.high}" if self.elastic else self.high)
        return f"{'signed ' * self.signed}{span} {self.name}"


class Expressions(random.Random):
    """Methods take `limit`, the widest result allowed. Below the top, K and P are parameters."""

    def __init__(self, seed: int, top: bool) -> None:
        super().__init__(seed)
        self.top = top
        self.signals: list[Signal] = []
        self.inputs: list[Signal] = []
        self.used: set[str] = set()
        self.seen: list[Expr] = []
        self.conditions: list[str] = []
        self.names = 0

    # Choices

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
        if kind == "select" and (signal := self.pick(4)).width >= 4 and signal.is_indexable:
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
