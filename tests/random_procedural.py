#!/usr/bin/env python3
"""Seeded random SystemVerilog designs with procedural code: random_procedural.py SEED [ICARUS].

They have the ports of random_design.py's, and one clock. ICARUS is the version that must be able to
run the design, 13 unless it is given. For 11 there are fewer forms.

Any simulator must give one result, with no x. These rules see to that:

- What a clocked block writes with `=` is read only by that block, and by the top module's outputs.
- A combinational block first assigns all that it writes, and so does a function or task.
- A latch reads a single vector, so its enable and its data change together.
- A variable's index is in range, or Icarus gets a guard, as in random_design.py.

Where Icarus lacks a form, it gets an equivalent under `ifdef PLAIN. Lines that end with `// keep`
uphold the rules, so a design that is shrunk keeps them.
"""

import contextlib
import itertools
import random
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from random_design import ZEROED, Module, either, indent
from random_expression import Expr, Signal

KEEP = " // keep"
HEAD = "`ifdef __ICARUS__\n`ifndef VERILATOR\n`define PLAIN\n`endif\n`endif\n"
ALL_SIGNED = re.compile(r"default|(-?\d+('sh\w+)?(, |$))+")
Lines = list[str]


def plain(raw: str, equivalent: str) -> str:
    if not raw or not equivalent:
        return f"`{'ifndef' if raw else 'ifdef'} PLAIN {raw or equivalent} `endif "
    return either(raw, equivalent, "PLAIN")


def block(head: str, body: Lines, label: str = "") -> Lines:
    return [f"{head} begin{f' : {label}' * bool(label)}".lstrip(), *indent(body), "end"]


class Array(NamedTuple):
    word: Signal  # It has the name of the array.
    ranges: list[range]
    packed: bool = False

    def words(self) -> Lines:
        places = itertools.product(*self.ranges)
        return [self.word.name + "".join(f"[{n}]" for n in place) for place in places]


class Target(NamedTuple):
    """What the code at hand may assign, and with which operators."""

    place: Signal | Array
    operators: tuple[str, ...] = ("=",)


class Routine(NamedTuple):
    name: str
    arguments: list[tuple[str, Signal]]  # With their directions.
    width: int  # Of the result, or 0 if a call is a statement.
    automatic: bool
    text: str


class Procedural(Module):
    """The lists are those of the scope at hand: `scope` saves them and puts them back."""

    def __init__(self, seed: int, name: str, children: Sequence[Module], modern: bool) -> None:
        super().__init__(seed, name, children, False)
        self.modern = modern
        self.edges += ["posedge clk", "posedge clk", "negedge clk"]
        self.waker = self.inputs[0]
        self.arrays: list[Array] = []
        self.routines: list[Routine] = []
        self.targets: list[Target] = []
        self.counters: list[Signal] = []
        self.exits: list[Callable[[], str]] = []  # Statements that leave the code at hand.
        self.jumps: Lines = []  # Those that leave the innermost loop.
        self.function: Lines = []  # The function at hand, and the blocks that are open in it.
        self.pending: list[Callable[[], None]] = []
        self.depth = 0  # Of generate blocks.

    @contextlib.contextmanager
    def scope(self, more: Sequence[Signal] = (), closed: bool = False) -> Iterator[None]:
        """In a closed scope, only `more` can be read."""
        names = "signals inputs seen conditions arrays routines targets counters exits jumps"
        names += " function"
        saved = {name: getattr(self, name) for name in names.split()}
        for name, value in saved.items():
            setattr(self, name, [] if closed and name != "routines" else list(value))
        if closed:
            self.routines = [routine for routine in self.routines if not routine.text]
        self.signals += more
        self.inputs += more
        yield
        vars(self).update(saved)

    def enter(self, label: str, is_one_scope: bool) -> None:
        """Icarus 13 crashes if a jump in a function leaves more than two scopes."""
        if self.function:
            self.exits, self.jumps = self.exits * (is_one_scope and len(self.function) == 1), []
            self.function.append(label)

    # Variables

    def variable(self, prefix: str, start: str = "") -> list[Signal]:
        """Declares a vector, an integer or a struct, and returns it and its members."""
        kind = self.choices(("vector", "integer", "struct"), (6, 1, 2))[0]
        name = self.fresh(prefix)
        if kind == "integer":
            word, width = self.choice(list({"int": 32, "byte": 8, "longint": 64}.items()))
            self.lines.append(f"{word} {name}{start};")
            return [Signal(name, width, True)]
        if kind == "struct" and self.modern:
            fields = [
                Signal(self.fresh("f"), self.width(40), self.chance(0.3))
                for _ in range(self.randint(2, 4))
            ]
            members = " ".join(f"logic {field.declaration()};" for field in fields)
            self.lines.append(f"typedef struct packed {{ {members} }} {name}_t;")
            self.lines.append(f"{name}_t {name}{start};")
            signals = [Signal(name, offset := sum(field.width for field in fields))]
            for field in fields:
                offset -= field.width
                signals.append(replace(field, name=f"{name}.{field.name}", offset=offset))
            return signals
        signal = replace(self.signal(prefix), name=name)
        self.lines.append(f"{self.choice(('reg', 'logic'))} {signal.declaration()}{start};")
        return [signal]

    def array(self, start: bool) -> Array:
        """Declares one. With `start`, it has values at the start."""
        word = self.signal("m", self.width(70))
        if self.modern and self.chance(0.25):
            word, low = Signal(word.name, max(2, word.width)), self.choice((0, 0, 1, 4))
            array = Array(word, [range(low, low + self.choice((2, 4, 8)))], True)
            span = f"[{array.ranges[0][-1]}:{low}]"
            self.lines.append(f"logic {span}{word.declaration()}{ZEROED * start};")
            return array
        sizes = self.choice(([2], [3], [4], [5], [8], [12], [16], [33], [2, 3], [4, 2]))
        lows = [self.choice((0, 0, 0, 1, 3)) for _ in sizes]
        array = Array(word, [range(low, low + size) for low, size in zip(lows, sizes)])
        spans = (self.choice((f"[{r[0]}:{r[-1]}]", f"[{r[-1]}:{r[0]}]")) for r in array.ranges)
        self.lines.append(f"reg {word.declaration()} {''.join(spans)};")
        if start:
            self.lines.append(f"initial {self.fill(array, '=', self.constant(word.width))}{KEEP}")
        return array

    def fill(self, array: Array, operator: str, value: str) -> str:
        heads, left = "", array.word.name
        for places in array.ranges:
            k = self.fresh("k")
            heads += f"for (int {k} = {places[0]}; {k} <= {places[-1]}; {k}++) "
            left, value = f"{left}[{k}]", f"{value} {self.choice('+^')} {k}"
        return f"{heads}{left} {operator} {value};"

    def position(self, places: range, inside: bool) -> tuple[str, str]:
        """An index, and the condition that it is in range if it might not be."""
        if self.chance(0.15) or len(places) == 1:
            return str(self.choice(places)), ""
        size = len(places).bit_length() - 1
        if self.counters and self.chance(0.5):
            text = f"{self.choice(self.counters).name}[{size - 1}:0]"
        else:
            size += not inside and self.chance(0.4)
            text = f"{{{self.bits(size)}}}"
        if places[0]:
            text = f"$signed({{1'b0, {text}}}) + ({places[0]})"
        return text, f"{text} <= {places[-1]}" * (1 << size > len(places))

    def element(self, array: Array) -> tuple[str, str]:
        indices = [self.position(places, array.packed) for places in array.ranges]
        text = array.word.name + "".join(f"[{index}]" for index, _ in indices)
        return text, " && ".join(test for _, test in indices if test)

    # Expressions

    def part(self, signal: Signal, width: int) -> str:
        if signal.offset is None:
            return super().part(signal, width)
        low = self.randint(0, signal.width - width)
        member = f"{signal.name}[{low + width - 1}:{low}]"
        if self.chance(0.3):
            member = f"{signal.name}[{low} +: {width}]"
        return plain(member, f"{signal.name.split('.')[0]}[{signal.offset + low} +: {width}]")

    def leaf(self, limit: int) -> Expr:
        # Icarus can abort on an array of two dimensions in a continuous assignment.
        arrays = [array for array in self.arrays if self.targets or len(array.ranges) == 1]
        if not arrays or self.chance(0.8):
            return super().leaf(limit)
        array = self.choice(arrays)
        word, (text, test) = array.word, self.element(array)
        if word.width > limit:
            text = self.part(replace(word, name=text), limit) if not array.packed else text
            word = word if array.packed else Signal("", limit)
        if test:
            text = either(text, f"({test} ? {text} : {word.width}'{'s' * word.signed}d0)")
        return Expr(text, word.width) if word.width <= limit else super().leaf(limit)

    def operation(self, limit: int, depth: int) -> Expr:
        functions = [routine for routine in self.routines if 0 < routine.width <= limit]
        if functions and self.chance(0.15):
            function = self.choice(functions)
            with self.scope():
                if not function.automatic:  # A call in an argument could overwrite the others.
                    self.routines, self.seen, self.conditions = [], [], []
                values = [self.value(signal.width, 1) for _, signal in function.arguments]
            return Expr(f"{function.name}({', '.join(values)})", function.width)
        if self.modern and self.chance(0.04):
            width = self.width(limit)
            return Expr(f"{width}'({self.value(width, depth)})", width)
        if self.chance(0.02):
            size = self.randint(2, 5)
            subject = f"{{{self.bits(size)}}}"
            members, test = self.members(subject, size)
            return Expr(f"({plain(f'{subject} inside {{{members}}}', test)})", 1)
        return super().operation(limit, depth)

    def members(self, subject: str, size: int) -> tuple[str, str]:
        """A set for `inside`, and the same test in plain operators."""
        members, tests = [], []
        for _ in range(self.randint(1, 2)):
            low, high = (f"{size}'d{n}" for n in sorted(self.sample(range(1 << size), 2)))
            pattern = "".join(self.choices("01?", k=size))
            mask, bits = pattern.replace("0", "1").replace("?", "0"), pattern.replace("?", "0")
            member, test = self.choice(
                (
                    (low, f"{subject} == {low}"),
                    (f"[{low}:{high}]", f"{subject} >= {low} && {subject} <= {high}"),
                    (f"{size}'b{pattern}", f"({subject} & {size}'b{mask}) == {size}'b{bits}"),
                )
            )
            members.append(member)
            tests.append(test)
        return ", ".join(members), " || ".join(tests)

    # Statements

    def store(self, target: Signal, operator: str) -> str:
        left, width, kind = target.name, target.width, self.randrange(10)
        if kind < 2:
            width = self.width(width)
            left = self.part(target, width)
        elif kind < 4 and width > 2 and target.is_indexable:
            width = self.width(width - 1)
            up = self.chance(0.5)
            first = target.low + (0 if up else width - 1)
            index, _ = self.position(range(first, first + target.width - width + 1), True)
            left += f"[{index} {'+' if up else '-'}: {width}]" if width > 1 else f"[{index}]"
        right = self.constant(width) if self.chance(0.1) else self.value(width, self.randint(0, 2))
        return f"{left} {operator} {right};"

    def assign(self) -> Lines:
        place, operators = self.choice(self.choice((self.targets, self.targets[-3:])))
        operator = self.choice(operators)
        if isinstance(place, Array):
            left, test = self.element(place)
            word = replace(place.word, name=left)
            whole = f"{left} {operator} {self.value(word.width, 1)};"
            text = whole if place.packed or self.chance(0.6) else self.store(word, operator)
            # Verilator drops the upper bits of an index, and Icarus lets one run into the next row.
            macro = "VERILATOR" if len(place.ranges) == 1 else "__ICARUS__"
            return [f"`ifdef {macro} if ({test}) `endif {text}" if test else text]
        kind, name = self.randrange(12), place.name
        if kind < 3 and operator == "=" and place in self.signals:
            sign = self.choice(("+", "-", "^", "|", "&", "<<", ">>", ">>>"))
            right = f"{{{self.bits(2)}}}" if sign[0] in "<>" else self.value(place.width, 1)
            short, long = f"{name} {sign}= {right};", f"{name} = {name} {sign} {right};"
            step = self.choice((f"{name}++;", f"--{name};"))
            if not self.modern or place.offset is not None:  # Icarus takes a member as unsigned.
                return [plain(short, long)]
            if place.width == 1:  # It cuts the amount of a shift to the width on the left.
                short = plain(short, long)
            return [self.choice((short, short, step))]
        if kind == 3 and (other := self.other_variable([place], operator)):
            return [f"{{{name}, {other.name}}} {operator} {self.value(place.width + other.width)};"]
        return [self.store(place, operator)]

    def other_variable(self, taken: list[Signal], operator: str = "=") -> Signal | None:
        """A target that shares no bits with those."""
        roots = {signal.name.split(".")[0] for signal in taken}
        free = [
            place
            for place, operators in self.targets
            if isinstance(place, Signal) and operator in operators
            if place.name.split(".")[0] not in roots
        ]
        return self.choice(free) if free else None

    def call(self) -> Lines:
        tasks = [routine for routine in self.routines if not routine.width]
        if not tasks:
            return self.assign()
        task = self.choice(self.choice((tasks, tasks[-1:])))
        taken: list[Signal] = []
        values, copies, declared, before, after = [], [], "", "", ""
        for direction, argument in task.arguments:
            if direction == "input":
                values.append(self.value(argument.width, 1))
                copies.append(values[-1])
                continue
            variable, copy = self.other_variable(taken), self.fresh("v")
            if variable is None or variable not in self.signals:
                return self.assign()
            taken.append(variable)
            values.append(variable.name)
            copies.append(copy)
            declared += f"logic {replace(argument, name=copy).declaration()}; "
            before += f"{copy} = {variable.name}; "
            after += f"{variable.name} = {copy}; "
        direct, copied = (f"{task.name}({', '.join(words)}); " for words in (values, copies))
        if not taken:
            return [direct]
        # Verilator extends a signed output with zeros.
        return [either(direct, f"begin {declared}{before}{copied}{after}end", "VERILATOR")]

    def leave(self) -> Lines:
        ways = [*self.jumps, *self.jumps, *(way() for way in self.exits)]
        if not ways:
            return self.assign()
        last = self.assign() if self.chance(0.4) else []
        return block(f"if ({self.condition()})", [*last, self.choice(ways)])

    def decision(self, depth: int) -> Lines:
        word = self.choice(("", "", "", "unique", "unique0", "priority"))
        # Icarus lacks these, and Verilator takes no branch of a `unique if` if two could be taken.
        word = f"`ifndef __ICARUS__ {word} `endif " * bool(word)
        lines = block(f"{word}if ({self.condition()})", self.body(depth))
        for _ in range(self.choice((0, 0, 0, 1, 2))):
            lines += block(f"else if ({self.condition()})", self.body(depth - 1))
        return lines + (block("else", self.body(depth)) if self.chance(0.5) else [])

    def label(self, kind: str, size: int) -> str:
        if kind == "reverse":
            return self.bits(1)
        if self.chance(0.12):
            return self.bits(self.choice((size, size, size + 1)))
        if kind == "case" and self.chance(0.3):
            return self.choice((str(self.randint(-2, 1 << size)), self.constant(size)))
        digits = {"case": "01" * 9 + "xz", "casez": "01?01z" * 3 + "x", "casex": "01x01?01z"}[kind]
        return f"{size}'b{''.join(self.choices(digits, k=size))}"

    def case(self, depth: int) -> Lines:
        kind = self.choice(("case", "case", "casez", "casex", "reverse", "inside"))
        size = self.randint(1 + (kind == "inside"), 4)
        subject = f"{{{self.bits(size)}}}"
        labels = []
        for _ in range(self.randint(1, 4)):
            if kind == "inside":
                labels.append(plain(*self.members(subject, size)))
            else:
                labels.append(", ".join(self.label(kind, size) for _ in range(self.randint(1, 2))))
        if self.chance(0.5):
            labels.insert(self.choice((len(labels), self.randint(0, len(labels)))), "default")
        if kind != "inside" and self.chance(0.33):
            subject = f"$signed({subject})"
        if subject[0] != "$" or not all(map(ALL_SIGNED.fullmatch, labels)):
            # Verilator extends a label by its sign although the comparison is unsigned.
            labels = [
                either(label, label.replace("'s", "'"), "VERILATOR") if "'s" in label else label
                for label in labels
            ]
        head = {
            "reverse": "case (1'b1)",
            "inside": plain(f"case ({subject}) inside", "case (1'b1)"),
        }.get(kind, f"{kind} ({subject})")
        words = ("unique ", "unique0 ", "priority ", "(* full_case, parallel_case *) ")
        arms = [line for label in labels for line in block(f"{label}:", self.body(depth - 1))]
        return [self.choice(words) * self.chance(0.4) + head, *indent(arms), "endcase"]

    def loop(self, depth: int) -> Lines:
        """Its block declares the counter, so that the code after the loop can read it too."""
        k, count, label = self.fresh("k"), self.randint(1, 4), self.fresh("b")
        test = f" && {self.condition(0)}" * self.chance(0.3)
        bound, whole, inner = f"{{{self.bits(2)}}}", self.fresh("b"), self.fresh("b")
        # Icarus 13 hangs or crashes if `break` or `continue` leaves a named block.
        stop = plain("break;", f"disable {whole};")
        # It also hangs on a count that is x, as it is before the first inputs.
        known = plain(bound, f"^{bound} === 1'bx ? 2'd0 : {bound}")
        forms = [
            (f"for ({k} = 0; {k} < {count}{test}; {k} = {k} + 1)", "", ""),
            (f"for ({k} = {count}; {k} >= 0; {k} -= 2)", "", ""),
            (f"for ({k} = 0; {k} < {bound}; {k}++)", "", ""),
            (f"for (int {k} = 1; {k} < {1 << count}; {k} = {k} * 2)", "", ""),
            (f"while ({k} < {count}{test})", f"{k}++;", ""),
            (f"repeat ({self.choice((count, known))})", f"{k}++;", ""),
            ("do", f"{k}++;", f" while ({k} < {count}{test});"),
            ("forever", f"{k}++; if ({k} > {count}) {stop}", ""),
        ]
        head, step, tail = self.choice(forms)
        declares, counter = "(int " in head, Signal(k, 32, True)
        has_jumps = head == "forever" or self.chance(0.6) and not (self.function and declares)
        is_named = has_jumps and self.chance(0.3)
        with self.scope([counter]):
            self.counters.append(counter)
            self.enter(label, not has_jumps and not declares)
            with self.scope():
                self.jumps = [stop, plain("continue;", f"disable {inner};")] * has_jumps
                self.exits += [lambda: f"disable {inner};"] * is_named
                if self.chance(0.4) and not (self.function and (has_jumps or declares)):
                    self.exits.append(lambda: f"disable {label};")
                body = self.body(depth)
                if self.chance(0.6):
                    at = self.choice((0, len(body)))
                    body[at:at] = self.leave()
            lines = block(head, [step + KEEP] * bool(step) + body, inner * is_named)
            lines[-1] += tail
            if has_jumps:
                name = "" if is_named else " " + plain("", f": {inner}")
                lines[0] = plain("", f"begin : {whole}") + lines[0] + name
                lines[-1] += " " + plain("", "end")
            lines += self.assign() if self.chance(0.3) else []
        return block("", [f"integer {k}; {k} = 0;{KEEP}", *lines], label)

    def local(self, depth: int) -> Lines:
        """A named block with a temporary."""
        signal, label = self.signal("v"), self.fresh("b")
        start = f"logic {signal.declaration()}; {signal.name} = {self.value(signal.width)};{KEEP}"
        with self.scope([signal]):
            self.enter(label, True)
            self.targets.append(Target(signal))
            self.exits.append(lambda: f"disable {label};")
            body = self.body(depth, 2)
            self.targets.pop()
            return block("", [start, *body, *self.assign()], label)

    def body(self, depth: int, least: int = 1) -> Lines:
        lines = []
        for _ in range(least + self.choice((0, 0, 1))):
            if depth > 0 and self.chance(0.6):
                nested = self.choices(
                    (self.decision, self.case, self.loop, self.local), (3, 3, 3, 1)
                )
                lines += nested[0](depth - 1)
            else:
                lines += self.choices((self.assign, self.call, self.leave), (7, 2, 1))[0]()
        return lines

    # Functions and tasks

    def routine(self, kind: str, closed: bool = True) -> None:
        """One that is not closed belongs to the block at hand, and shares its variables."""
        name, automatic = self.fresh(kind[0] + "n"), self.chance(0.5)
        directions = ["input"] * self.randint(1, 2)
        if kind == "task":
            directions += self.choices(("output", "inout"), k=self.randint(closed, 2))
            self.shuffle(directions)
        arguments = [(direction, self.signal("a", self.width(70))) for direction in directions]
        result = replace(self.signal("a", self.width(70)), name=name)
        inputs = [signal for direction, signal in arguments if direction != "output"]
        own = [signal for direction, signal in arguments if direction == "output"]
        own += [self.signal("v", self.width(70))] * (kind == "function")
        lines = [f"logic {own[-1].declaration()};"] if kind == "function" else []
        with self.scope(inputs, closed):
            if kind != "task":
                self.routines = [routine for routine in self.routines if routine.width]
            if kind == "function":
                self.targets = []
            if kind == "void":  # Icarus takes no `<=` in a function.
                self.targets = [Target(place) for place, ways in self.targets if "=" in ways]
            lines += [f"{signal.name} = {self.value(signal.width, 1)};{KEEP}" for signal in own]
            self.signals += own
            self.inputs += own
            self.targets += [Target(signal) for signal in [*inputs, *own]]
            self.jumps, self.exits, self.function = [], [], [name] * (kind != "task")
            if kind == "function":
                self.exits.append(lambda: f"return {self.value(result.width, 1)};")
            elif self.modern:
                self.exits.append(lambda: "return;")
            lines += self.body(self.randint(1, 2))
            if kind == "function":
                form = self.choice(("return", f"{name} ="))
                lines.append(f"{form} {own[0].name} ^ {self.value(result.width, 1)};{KEEP}")
        word = "task" if kind == "task" else "function"
        what = {"task": name, "void": f"void {name}", "function": result.declaration()}[kind]
        ports = ", ".join(f"{direction} {signal.declaration()}" for direction, signal in arguments)
        # Icarus takes turns between two blocks that are in one task, which mixes static variables.
        lifetime = (
            "automatic " if automatic else plain("", "automatic") * (kind == "task" and closed)
        )
        self.lines += [f"{word} {lifetime}{what}({ports});", *indent(lines), f"end{word}"]
        width, text = result.width * (kind == "function"), "" if closed else "\n".join(lines)
        self.routines.append(Routine(name, arguments, width, automatic, text))

    def own_routines(self) -> None:
        for kind in ("function", "void", "task"):
            if self.chance(0.35 if kind == "task" else 0.15) and (self.modern or kind != "void"):
                self.routine(kind, closed=False)

    # Blocks

    def events(self, body: Lines) -> str:
        """A complete sensitivity list. The first input is in it, so the block is sure to wake."""
        text = "\n".join([*body, *(routine.text for routine in self.routines)])
        names: dict[str, Lines] = {
            re.sub(r"\.f\d+$", "", signal.name): [] for signal in self.signals
        }
        names |= {array.word.name: [] if array.packed else array.words() for array in self.arrays}
        found = [self.waker.name]
        for name, words in names.items():
            if name != self.waker.name and re.search(rf"\b{re.escape(name)}\b", text):
                found += words or [name]
        return f"always @({self.choice((' or ', ', ')).join(found)})"

    def process(self) -> None:
        variables = [self.variable("c") for _ in range(self.randint(1, 3))]
        scratch = [self.array(False)] if self.chance(0.25) else []
        seed = self.waker.name
        body = [f"{v[0].name} = {seed} ^ {self.value(v[0].width, 1)};{KEEP}" for v in variables]
        body += [self.fill(array, "=", self.bits(array.word.width)) + KEEP for array in scratch]
        signals = [signal for variable in variables for signal in variable]
        with self.scope(signals):
            self.arrays += scratch * 2
            self.targets = [*map(Target, scratch), *map(Target, signals)]
            self.own_routines()
            body += self.body(3, 2)
            routines = self.routines
        with self.scope():
            self.routines = routines
            head = self.events(body)
        # Icarus adds a task's arguments to `@*`, and neither form sees what a task reads.
        if not re.search(r"\b[tv]n\d", "".join(body)) and self.chance(0.7):
            has_calls = re.search(r"\bfn\d", "".join(body))
            head = self.choice([plain("always_comb", head)] + ["always @*"] * (not has_calls))
        self.lines += block(head, body)
        self.signals += signals
        self.arrays += scratch

    def latch(self) -> None:
        source = self.waker if self.chance(0.5) else Signal(self.sampled(24), 24)
        variables = [self.variable("l", ZEROED) for _ in range(self.randint(1, 2))]
        signals, operator = [signal for v in variables for signal in v], self.choice(("=", "<="))
        with self.scope([source], closed=True):
            self.targets = [Target(signal, (operator,)) for signal in signals]
            body = self.choice((self.decision, self.case))(2)
        head = f"always @({' or '.join(sorted({source.name, self.waker.name}))})"
        self.lines += block(self.choice((head, plain("always_latch", head))), body)
        self.signals += signals

    def clocked(self) -> None:
        """Declares state now. Its block comes last, so that there is feedback."""

        def state(prefix: str) -> list[Signal]:
            return self.variable(prefix, self.choice((ZEROED, f" = {self.constant(40)}")))

        public = [state("r") for _ in range(self.randint(1, 2))]
        memories = [self.array(True)] if self.chance(0.4) else []
        signals = [signal for variable in public for signal in variable]
        self.signals += signals
        self.arrays += memories

        def finish() -> None:
            private = [state("p") for _ in range(self.randint(0, 2))]
            own = [self.array(True)] if self.chance(0.4) else []
            edge, mixed = self.choice(self.edges), (("=",), ("=", "=", "<="))
            with self.scope([signal for variable in private for signal in variable] + signals):
                self.arrays += own * 3
                self.targets = [Target(array, ("<=",)) for array in memories]
                self.targets += [Target(signal, ("<=",)) for signal in signals]
                self.targets += [Target(array, self.choice(mixed)) for array in own]
                for variable in private:
                    operators = self.choice(mixed)
                    self.targets += [Target(signal, operators) for signal in variable]
                self.shuffle(self.targets)
                self.own_routines()
                body = self.body(3, 2)
                # What the block keeps to itself shows in a register of its own.
                seen = [variable[0].name for variable in private]
                seen += [self.element(array._replace(packed=True))[0] for array in own]
            shown = Signal(self.fresh("r"), self.choice((16, 33, 70)))
            if seen:
                self.lines.append(f"reg {shown.declaration()} = 0;")
                body.append(f"{shown.name} <= {shown.name} * 3 + ({' ^ '.join(seen)});")
                self.signals.append(shown)
            if self.chance(0.5):
                reset = [f"{v[0].name} <= {self.constant(v[0].width)};" for v in public]
                reset += [self.fill(a, "<=", "1") for a in memories if self.chance(0.5)]
                body = block("if (rst)", reset) + block("else", body)
                edge += " or posedge rst" * self.chance(0.4)
            word = "always_ff" if self.chance(0.3 * (not own + memories)) else "always"
            self.lines += block(f"{word} @({edge})", body)
            if self.top and not self.depth:
                for variable in private:
                    self.observe(variable[0])

        self.pending.append(finish)

    def constants(self) -> None:
        """An initial block computes a table."""
        table, variable = self.array(False), self.variable("s")
        body = [f"{variable[0].name} = {self.constant(variable[0].width)};{KEEP}"]
        body.append(self.fill(table, "=", self.constant(table.word.width)) + KEEP)
        with self.scope(variable, closed=True):
            self.arrays = [table]
            self.targets = [*map(Target, variable), Target(table), Target(table)]
            body += self.loop(2) + self.body(2)
        self.lines += ["initial begin" + KEEP, *indent(body), "end"]
        self.arrays.append(table)
        self.signals.append(variable[0])

    # Hierarchy

    def instance(self) -> None:
        super().instance()
        child, name = re.findall(r"^(\w+) .*?\b(u\d+) \(", self.lines[-1])[0]
        if self.chance(0.2) and ".K(" not in self.lines[-1] and not self.depth:
            self.lines.append(f"defparam {name}.K = {self.constant(8)};")
        inner = [s for c in self.children if c.name == child for s in c.signals[len(c.inputs) :]]
        inner = [signal for signal in inner if not signal.elastic and "." not in signal.name]
        if inner and self.chance(0.4):
            signal = self.choice(inner)
            self.signals.append(replace(signal, name=f"{name}.{signal.name}"))

    def generated(self, left: str, width: int, first: Lines, more: list[Signal]) -> Lines:
        """The inside of a generate block, which drives `left`."""
        saved = self.lines, self.pending
        self.lines, self.pending, self.depth = first, [], self.depth + 1
        with self.scope(more):
            known = len(self.signals)
            self.grow(self.randint(1, 2))
            made = [signal.name for signal in self.signals[known:]]
            self.lines.append(f"assign {left} = {' ^ '.join([*made, self.value(width, 1)])};")
        lines, self.depth = self.lines, self.depth - 1
        self.lines, self.pending = saved
        return lines

    def generate(self) -> None:
        width, count, label = self.width(40), self.randint(1, 3), self.fresh("g")
        if self.chance(0.6):
            wire, step = Signal(self.fresh("w"), width * count), Signal(self.fresh("n"), 8)
            g = f"{label}_i"
            first = [f"localparam {step.declaration()} = {g} * {self.randint(1, 99)} + 1;"]
            body = self.generated(f"{wire.name}[{g} * {width} +: {width}]", width, first, [step])
            lines = block(f"for (genvar {g} = 0; {g} < {count}; {g}++)", body, label)
        else:
            wire, subject = self.signal("w", width), "K % 3" if not self.top else str(count)
            one, two = (self.generated(wire.name, width, [], []) for _ in range(2))
            lines = block(f"if ({subject} == 1)", one, label) + block("else", two, label)
            if self.chance(0.4):
                arms = block("0, 2:", one, label) + block("default:", two, label)
                lines = [f"case ({subject})", *indent(arms), "endcase"]
        self.lines += [f"wire {wire.declaration()};", *lines]
        self.signals.append(wire)

    def grow(self, statements: int) -> None:
        if not self.depth:
            for kind in self.choices(("function", "task"), k=self.randint(0, 3)):
                self.routine(kind)
            self.clocked()
        kinds = {
            self.assignment: 3,
            self.process: 5,
            self.clocked: 3,
            self.latch: 1,
            self.constants: 0.7,
            self.instance: 3 * bool(self.children),
            self.generate: 1.5 / (1 + 2 * self.depth) * (self.depth < 2),
        }
        for add in self.choices(list(kinds), list(kinds.values()), k=statements):
            add()
        for finish in self.pending:
            finish()


def generate(seed: int, icarus: int = 13) -> str:
    """The text of one design; the same arguments always give the same text."""
    rng = random.Random(seed)
    modules: list[Module] = []
    texts = [f"// Random procedural design {seed}\n{HEAD}"]
    for name in [f"sub{n}" for n in range(rng.randint(0, 2))] + ["top"]:
        module = Procedural(rng.getrandbits(64), name, list(modules), icarus >= 13)
        texts.append(module.build(rng.randint(3, 7) if module.top else rng.randint(1, 2)))
        modules.append(module)
    return "\n".join(texts)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not all(word.isdecimal() for word in sys.argv[1:]):
        sys.exit("usage: random_procedural.py SEED [ICARUS]")
    print(generate(*map(int, sys.argv[1:])), end="")
