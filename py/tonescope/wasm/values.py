"""Numbers and arrays as instructions, with the meaning that Python gives them.

A value is a `Code` if only the running loop knows it. Anything else is known during translation, and stays
the Python object that it is.
"""

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import encoding as wasm
from .encoding import BOOL, FLOAT, FLOAT32, INT, QUAD, Type

_TYPES = {bool: BOOL, int: INT, float: FLOAT, np.float32: FLOAT32}
_SYMBOLS = "+ - * / // % & | ^ << >> == != < > <= >="
_NAMES = "add sub mul truediv floordiv mod and_ or_ xor lshift rshift eq ne lt gt le ge"
_IN_PYTHON = {symbol: getattr(operator, name) for symbol, name in zip(_SYMBOLS.split(), _NAMES.split(), strict=True)}
NEAR = 2048
"""Items. No array may start closer than that to address 0."""


class Unsupported(Exception):
    """Python that a pixel loop may not use."""


@dataclass(eq=False, repr=False)
class Code:
    """Instructions that leave one number on the stack."""

    type: Type
    instructions: bytes
    is_plain: bool = False
    """Whether it only reads a variable or a constant."""
    parts: "tuple[Code, int] | None" = None
    """For a sum with a constant: its two terms."""


@dataclass(eq=False, repr=False)
class Variable(Code):
    index: bytes = b""


@dataclass(eq=False, repr=False)
class Buffer:
    dtype: np.dtype[Any]
    address: Variable
    length: Variable
    origin: int
    """The place of the argument that it is, or is a part of."""


@dataclass(eq=False, repr=False)
class Part:
    """`buffer[start:]`, before it has a name."""

    buffer: Buffer
    start: object


def type_of(value: object) -> Type:
    if not isinstance(value, Code) and type(value) not in _TYPES:
        raise Unsupported(f"a {type(value).__name__} is not a number")
    return value.type if isinstance(value, Code) else _TYPES[type(value)]


def converted(value: Any, kind: Type) -> Code:
    if not isinstance(value, Code):
        type_of(value)
        return Code(kind, wasm.constant(kind, value), is_plain=True)
    return value if value.type == kind else Code(kind, value.instructions + wasm.CONVERSIONS[value.type][kind])


def whole(value: Code, rounding: str | None) -> Code:
    """As an int: by "floor", by "truncate", or else to the nearest."""
    if value.type < FLOAT:
        return converted(value, INT)
    rounded = Code(value.type, value.instructions + (wasm.OF_FLOATS[rounding][value.type] if rounding else b""))
    return Code(INT, converted(rounded, FLOAT).instructions + wasm.ROUND)


def exactly(kind: Type, value: object) -> bytes:
    if type_of(value) != kind:
        raise Unsupported(f"this must be of type {kind.name.lower()}, but is {type_of(value).name.lower()}")
    return converted(value, kind).instructions


def _instruction(table: dict[str, dict[Type, bytes]], name: str, kind: Type) -> bytes:
    if kind not in table[name]:
        raise Unsupported(f"{name} is not done on type {kind.name.lower()}")
    return table[name][kind]


class Function:
    """The variables of the function that is being written, and the operations that need some of their own."""

    def __init__(self, *, is_checked: bool) -> None:
        self.is_checked = is_checked
        self.variables: list[Type] = []
        self.written: set[int] = set()
        self.place = ""
        """The line that is being translated."""
        self.faults: list[str] = []
        """A run that fails returns its fault's index here, plus one."""

    def variable(self, kind: Type) -> Variable:
        self.variables.append(kind)
        index = wasm.unsigned(len(self.variables))
        return Variable(kind, wasm.GET + index, is_plain=True, index=index)

    def kept(self, value: object) -> tuple[bytes, Variable]:
        """Instructions that compute a value once, and the variable that then holds it."""
        variable = self.variable(type_of(value))
        return exactly(variable.type, value) + wasm.SET + variable.index, variable

    def in_variables(self, value: Any) -> tuple[bytes, Any]:
        """The same as `kept`, also for a list and for a part of an array."""
        if isinstance(value, Part):
            return self._part(value.buffer, value.start)
        if not isinstance(value, list):
            return (b"", value) if isinstance(value, Buffer) else self.kept(value)
        items = [self.in_variables(item) for item in value]
        return b"".join(setup for setup, _ in items), [settled for _, settled in items]

    def settled(self, value: Any) -> tuple[bytes, Any]:
        """The same as `in_variables`, for a value that will not change. What is known of it stays known."""
        if isinstance(value, Code) and value.parts:
            setup, term = self.kept(value.parts[0])
            return setup, self.binary("+", term, value.parts[1])
        return self.in_variables(value) if isinstance(value, Code | Part) else (b"", value)

    def require(self, condition: object, fault: str) -> bytes:
        """A trap would end Pyodide, so a failed check returns instead."""
        self.faults.append(f"{self.place}: {fault}")
        failure = wasm.constant(BOOL, len(self.faults)) + wasm.RETURN
        return exactly(BOOL, condition) + wasm.NOT + wasm.IF + wasm.VOID + failure + wasm.END

    def guarded(self, value: object, symbol: str, limit: object, fault: str) -> Code:
        setup, settled = self.kept(value)
        return Code(
            settled.type, setup + self.require(self.binary(symbol, settled, limit), fault) + settled.instructions
        )

    def binary(self, symbol: str, left: Any, right: Any) -> Any:
        if not isinstance(left, Code) and not isinstance(right, Code):
            return _IN_PYTHON[symbol](left, right)
        kind = max(type_of(left), type_of(right), FLOAT if symbol == "/" else INT)
        if symbol in "+-" and kind == INT and type(right) is int:
            term, added = left.parts or (left, 0)
            added = _IN_PYTHON[symbol](added, right)
            total = converted(term, INT).instructions + wasm.constant(INT, added) + wasm.ARITHMETIC["+"][INT]
            return Code(INT, total, parts=(converted(term, INT), added))
        if symbol == "*" and type(right) is int and left.parts:
            return self.binary("+", self.binary("*", left.parts[0], right), left.parts[1] * right)
        if symbol in ("//", "%"):
            return self._floored(symbol, left, right)
        if symbol == "/" and right == 1:
            return converted(left, kind)
        if symbol == "/" and self.is_checked and kind == FLOAT:
            right = self.guarded(right, "!=", 0, "division by zero")
        if symbol in ("<<", ">>") and (isinstance(right, Code) or not 0 <= right < 64):
            right = self.extreme("min", self.guarded(right, ">=", 0, "negative shift count"), 63)
        operands = [converted(value, kind).instructions for value in (left, right)]
        if symbol in wasm.ARITHMETIC:
            return Code(kind, b"".join(operands) + _instruction(wasm.ARITHMETIC, symbol, kind))
        return Code(BOOL, b"".join(operands) + wasm.COMPARISONS[symbol][kind])

    def _floored(self, symbol: str, left: Any, right: Any) -> Code:
        """WebAssembly divides toward zero, and Python downward."""
        dividend = Code(INT, exactly(INT, left))
        if type(right) is int and right > 0 and right.bit_count() == 1:
            shortcut = (">>", dividend, right.bit_length() - 1) if symbol == "//" else ("&", dividend, right - 1)
            return Code(INT, self.binary(*shortcut).instructions)
        (first, a), (second, b) = self.kept(dividend), self.kept(self.guarded(right, "!=", 0, "division by zero"))
        third, rest = self.kept(self.binary("remainder", a, b))
        overshot = self.binary("&", self.binary("!=", rest, 0), self.binary("<", self.binary("^", rest, b), 0))
        if symbol == "//":
            result = self.binary("-", self.binary("quotient", a, b), overshot)
        else:
            result = self.binary("+", rest, self.binary("*", b, overshot))
        return Code(INT, first + second + third + result.instructions)

    def of_one(self, name: str, value: Code) -> Code:
        """`name` is in `OF_FLOATS`."""
        if value.type >= FLOAT:
            return Code(value.type, value.instructions + wasm.OF_FLOATS[name][value.type])
        setup, settled = self.kept(converted(value, INT))
        negative = self.binary("-", 0, settled)
        return Code(INT, setup + (self.extreme("max", settled, negative) if name == "abs" else negative).instructions)

    def extreme(self, name: str, left: object, right: object) -> Code:
        """`min` or `max`."""
        kind = type_of(left)
        operands = [exactly(kind, value) for value in (left, right)]
        if kind == QUAD:
            return Code(kind, b"".join(operands) + wasm.IN_VECTORS[name][kind])
        if kind >= FLOAT:
            vectors = b"".join(operand + wasm.TO_VECTOR[kind] for operand in operands)
            return Code(kind, vectors + wasm.IN_VECTORS[name][kind] + wasm.FROM_VECTOR[kind])
        (first, a), (second, b) = self.kept(left), self.kept(right)
        return Code(kind, first + second + choice(self.binary("<" if name == "min" else ">", b, a), b, a).instructions)

    def lanes(self, four: Code) -> list[Code]:
        """A quad's values, truncated. The first computes them all."""
        setup, settled = self.kept(Code(QUAD, exactly(QUAD, four) + wasm.LANES_TO_INTS))
        reads = [settled.instructions + wasm.GET_LANE + bytes([lane]) + wasm.TO_64_BITS for lane in range(4)]
        return [Code(INT, code) for code in (setup + reads[0], *reads[1:])]

    def span(self, buffer: Buffer, start: object, count: int) -> tuple[bytes, Variable]:
        """Instructions that find where so many items begin, and the variable that then holds that address."""
        setup, first = self.kept(Code(INT, exactly(INT, start)))
        if self.is_checked:
            setup += self.require(self.binary(">=", first, 0), "index out of range")
            setup += self.require(
                self.binary("<=", self.binary("+", first, count), buffer.length), "index out of range"
            )
        code, address = self.kept(Code(BOOL, _address(buffer, first)))
        return setup + code, address

    def range_checked(self, buffer: Buffer, value: object) -> object:
        """The value, checked against the buffer's type if everything is checked."""
        if self.is_checked and wasm.ITEMS[buffer.dtype][0] == INT:
            limits = np.iinfo(buffer.dtype)
            for symbol, limit in ((">=", limits.min), ("<=", limits.max)):
                value = self.guarded(value, symbol, limit, f"the value does not fit {buffer.dtype}")
        return value

    def _access(self, buffer: Buffer, index: Any) -> tuple[bytes, bytes]:
        """An item's address, and what follows the instruction that loads or stores it."""
        setup, offset = b"", 0
        if self.is_checked:
            setup, index = self.kept(Code(INT, exactly(INT, index)))
            is_inside = Code(BOOL, index.instructions + buffer.length.instructions + wasm.BELOW_UNSIGNED)
            setup += self.require(is_inside, "index out of range")
        elif isinstance(index, Code) and index.parts and 0 <= index.parts[1] <= NEAR:
            # Neighbors share one address, and differ in the instruction's own offset.
            index, offset = index.parts[0], index.parts[1] * buffer.dtype.itemsize
        return setup + _address(buffer, index), b"\0" + wasm.unsigned(offset)

    def _part(self, buffer: Buffer, start: object) -> tuple[bytes, Buffer]:
        """`buffer[start:]`."""
        setup, first = self.kept(
            self.guarded(self.guarded(start, ">=", 0, "negative start"), "<=", buffer.length, "start out of range")
        )
        code, (address, length) = self.in_variables(
            [Code(BOOL, _address(buffer, first)), self.binary("-", buffer.length, first)]
        )
        return setup + code, Buffer(buffer.dtype, address, length, buffer.origin)

    def load(self, buffer: Buffer, index: object) -> Code:
        kind, load, _ = wasm.ITEMS[buffer.dtype]
        address, offset = self._access(buffer, index)
        return Code(kind, address + load + offset)

    def store(self, buffer: Buffer, index: object, value: object) -> bytes:
        kind, _, store = wasm.ITEMS[buffer.dtype]
        self.written.add(buffer.origin)
        setup, settled = self.kept(self.range_checked(buffer, value))  # Python computes the value before the index.
        address, offset = self._access(buffer, index)
        return setup + address + exactly(kind, settled) + store + offset

    def update(self, buffer: Buffer, index: Any, symbol: str, value: object) -> bytes:
        """`buffer[index] += value`, or the like, which computes the index once."""
        setup, place = self.settled(index)
        return setup + self.store(buffer, place, self.binary(symbol, self.load(buffer, place), value))


def _address(buffer: Buffer, index: object) -> bytes:
    # An address has no sign, so the heap above 2 GB is no different.
    scaled = exactly(INT, index) + wasm.TO_32_BITS + wasm.constant(BOOL, buffer.dtype.itemsize) + wasm.SCALE_ADDRESS
    return buffer.address.instructions + scaled + wasm.ADD_ADDRESSES


def packed(values: list[object]) -> Code:
    """Four ints as a quad."""
    first, *others = (exactly(INT, value) + wasm.TO_32_BITS for value in values)
    rest = (code + wasm.SET_LANE + bytes([lane]) for lane, code in zip((1, 2, 3), others, strict=True))
    return Code(QUAD, first + wasm.SPREAD + b"".join(rest) + wasm.LANES_TO_FLOATS)


def copy(value: Any, variable: Any) -> bytes:
    if not isinstance(variable, Variable):
        raise Unsupported("only a variable or an item can be given a new value")
    return exactly(variable.type, value) + wasm.SET + variable.index


def choice(condition: Code, chosen: object, other: object) -> Code:
    """`chosen if condition else other`. Between plain values it needs no branch, which noisy pixels would mislead."""
    kind = type_of(chosen)
    test, first, second = exactly(BOOL, condition), exactly(kind, chosen), exactly(kind, other)
    if not all(converted(value, kind).is_plain for value in (chosen, other)):
        return Code(kind, test + wasm.IF + wasm.VALUE_TYPES[kind] + first + wasm.ELSE + second + wasm.END)
    return Code(kind, first + second + test + wasm.SELECT)
