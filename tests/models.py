"""What the catalogue's designs must compute, written without reference to how they do it.

The firmware's models share only its contract: the random stream, the order of draws from it, and
the hash that makes an answer. The work itself is left to the standard library where that has it.
"""

import itertools
import math
import struct
import zlib

MASK = 0xFFFFFFFF


def signed(value, bits=32):
    """The low bits of value as a two's complement number."""
    value &= (1 << bits) - 1
    return value - (value >> (bits - 1) << bits)


def pack(values, bits):
    """A vector as one number, with element 0 in the low bits."""
    return sum((value & ((1 << bits) - 1)) << (bits * i) for i, value in enumerate(values))


def matrix_product(a, b):
    return [[sum(x * y for x, y in zip(row, column)) for column in zip(*b)] for row in a]


def sha256_blocks(message):
    """The padded message as blocks of 16 words."""
    padding = b"\x80" + bytes(-(len(message) + 9) % 64) + struct.pack(">Q", 8 * len(message))
    return list(struct.iter_unpack(">16I", message + padding))


def divide(a, b):
    """The quotient and remainder of RISC-V: rounded towards zero, and defined for b = 0."""
    if b == 0:
        return -1, a
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return quotient, a - quotient * b


def fold(start, values):
    """The firmware's hash of a list of values."""
    for value in values:
        start = ((start << 5 | start >> 27) + value) & MASK
    return start


class Firmware:
    """One run of designs/common/firmware. Each program is a method that returns its next answer."""

    # In the order of task_id, from 1.
    PROGRAMS = ("sort", "crc32", "primes", "collatz", "matmul", "search", "selftest")

    def __init__(self, seed, m_extension=True):
        self.m_extension = m_extension
        self.stream = (seed ^ 0x9E3779B9) or 0x9E3779B9
        self.draw()
        self.draw()

    def draw(self):
        self.stream ^= self.stream << 13 & MASK
        self.stream ^= self.stream >> 17
        self.stream ^= self.stream << 5 & MASK
        return self.stream

    def answers(self, task_id, count):
        """The next count answers."""
        found = []
        while len(found) < count:
            chosen = task_id or self.draw() >> 29
            if chosen:
                found.append(getattr(self, self.PROGRAMS[chosen - 1])())
        return found

    def sort(self):
        count = 12 + self.draw() % 8
        return fold(0, sorted(signed(self.draw(), 16) for _ in range(count)))

    def crc32(self):
        length = 16 + self.draw() % 16
        data = b"".join(struct.pack("<I", self.draw()) for _ in range(0, length, 4))
        return zlib.crc32(data[:length])

    def primes(self):
        start = 3 + 2 * (self.draw() * 1000 >> 32)
        prime = next(n for n in itertools.count(start) if all(n % d for d in range(2, n)))
        a, b = ((self.draw() >> 17) + 1 for _ in range(2))
        return fold(prime, [a * b // math.gcd(a, b)])

    def collatz(self):
        terms = [(self.draw() >> 16) + 1]
        while (n := terms[-1]) != 1:
            terms.append(3 * n + 1 if n % 2 else n // 2)
        return fold(max(terms), [len(terms) - 1])

    def matmul(self):
        n = 3 + self.draw() % 2
        words = [[self.draw() for _ in range(n)] for _ in range(n)]
        weights = [[signed(word, 8) for word in row] for row in words]
        samples = [[word >> 20 for word in row] for row in words]
        elements = [element for row in matrix_product(weights, samples) for element in row]
        total = sum(elements)
        gain = self.draw()
        scaled = [total * signed(gain) >> 32, total * gain >> 32]
        return fold(0, [*elements, *divide(total, n * n), *scaled])

    def letters(self, count):
        bits = self.draw()
        return "".join("abcd"[bits >> 2 * i & 3] for i in range(count))

    def search(self):
        pattern = self.letters(2 + self.draw() % 2)
        text = "".join(self.letters(16) for _ in range(3))
        return fold(len(pattern), [at for at in range(len(text)) if text.startswith(pattern, at)])

    def selftest(self):
        edges = (0, 1, 31, 0x8000, 0x7FFFFFFF, 0x80000000, 0x80000001, MASK)
        a, b, choice = self.draw(), self.draw(), self.draw()
        pairs = [
            (0x80000000, MASK),
            (a, 0),
            (edges[choice & 7], edges[choice >> 3 & 7]),
            (a, signed(b) >> (choice >> 27) & MASK),
        ]
        return fold(0, [value for pair in pairs for value in self.exercise(*pair)])

    def exercise(self, a, b):
        """The results of the instructions in exercise.S, in their order there."""
        sa, sb, shift = signed(a), signed(b), b % 32
        yield from (a + b, a - b, a << shift, sa < sb, a < b)
        yield from (a ^ b, a >> shift, sa >> shift, a | b, a & b)

        if self.m_extension:
            yield from (a * b, sa * sb >> 32, sa * b >> 32, a * b >> 32)
            (div, rem), (divu, remu) = divide(sa, sb), divide(a, b)
            yield from (div, divu, rem, remu)

        imm = -1000
        yield from (a + imm, sa < imm, a < (imm & MASK), a ^ imm, a | imm, a & imm)
        yield from (a << 13, a >> 13, sa >> 13)

        taken = (a == b, a != b, sa < sb, sa >= sb, a < b, a >= b)
        yield pack([not branch for branch in reversed(taken)], 1)

        memory = struct.pack("<BBH", a & 0xFF, b & 0xFF, b & 0xFFFF)
        for form, offset in (("<b", 3), ("<B", 3), ("<h", 0), ("<H", 0), ("<I", 0)):
            yield struct.unpack_from(form, memory, offset)[0]

        yield from (a - b, ~b, 0xABCDE000 + 8 + 12)
