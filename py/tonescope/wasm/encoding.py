"""WebAssembly's binary format, as far as one function on one imported memory needs it."""

import struct
from enum import IntEnum

import numpy as np


class Type(IntEnum):
    """In the order in which Python and NumPy promote them: a plain float gives way to a float32."""

    BOOL = 0
    INT = 1
    FLOAT = 2
    FLOAT32 = 3
    QUAD = 4


BOOL, INT, FLOAT, FLOAT32, QUAD = Type
# i32, i64, f64, f32, v128. An address is an i32 too.
VALUE_TYPES = {BOOL: b"\x7f", INT: b"\x7e", FLOAT: b"\x7c", FLOAT32: b"\x7d", QUAD: b"\x7b"}

LOOP, IF, ELSE, END, VOID = b"\x03", b"\x04", b"\x05", b"\x0b", b"\x40"
BRANCH_IF, RETURN, SELECT = b"\x0d", b"\x0f", b"\x1b"
GET, SET = b"\x20", b"\x21"
NOT, BELOW_UNSIGNED, TO_32_BITS, TO_64_BITS = b"\x45", b"\x54", b"\xa7", b"\xac"
ADD_ADDRESSES, SCALE_ADDRESS = b"\x6a", b"\x6c"


def _by_type(whole: str, double: str = "", single: str = "", quad: str = "") -> dict[Type, bytes]:
    return {
        kind: bytes.fromhex(code)
        for kind, code in {INT: whole, FLOAT: double, FLOAT32: single, QUAD: quad}.items()
        if code
    }


ARITHMETIC = {
    "+": _by_type("7c", "a0", "92", "fde401"),
    "-": _by_type("7d", "a1", "93", "fde501"),
    "*": _by_type("7e", "a2", "94", "fde601"),
    "/": _by_type("", "a3", "95", "fde701"),
    "quotient": _by_type("7f"),
    "remainder": _by_type("81"),
    "&": _by_type("83"),
    "|": _by_type("84"),
    "^": _by_type("85"),
    "<<": _by_type("86"),
    ">>": _by_type("87"),
}
COMPARISONS = {
    "==": _by_type("51", "61", "5b"),
    "!=": _by_type("52", "62", "5c"),
    "<": _by_type("53", "63", "5d"),
    ">": _by_type("55", "64", "5e"),
    "<=": _by_type("57", "65", "5f"),
    ">=": _by_type("59", "66", "60"),
}
OF_FLOATS = {
    "abs": _by_type("", "99", "8b"),
    "negate": _by_type("", "9a", "8c"),
    "floor": _by_type("", "9c", "8e"),
    "truncate": _by_type("", "9d", "8f"),
    "sqrt": _by_type("", "9f", "91"),
}
# By the type converted from.
CONVERSIONS = {
    BOOL: _by_type("ad", "b8", "b3", "b3fd13"),
    INT: _by_type("", "b9", "b4", "b4fd13"),
    FLOAT: _by_type("", "", "b6", "b6fd13"),
    FLOAT32: _by_type("", "bb", "", "fd13"),
}
# Only SIMD has a min and a max of floats that are Python's, and need no branch.
TO_VECTOR, FROM_VECTOR = _by_type("", "fd14", "fd13"), _by_type("", "fd2100", "fd1f00")
SPREAD, SET_LANE, GET_LANE = b"\xfd\x11", b"\xfd\x1c", b"\xfd\x1b"
LANES_TO_FLOATS, LANES_TO_INTS = b"\xfd\xfa\1", b"\xfd\xf8\1"
SHUFFLE, VECTOR, AND_VECTORS = b"\xfd\x0d", b"\xfd\x0c", b"\xfd\x4e"
# By the number of bytes: loading the start of a vector, and loading and storing one lane of it.
LOAD_START = {4: b"\xfd\x5c", 8: b"\xfd\x5d"}
LOAD_LANE, STORE_LANE = {4: b"\xfd\x56", 8: b"\xfd\x57"}, {4: b"\xfd\x5a", 8: b"\xfd\x5b"}
IN_VECTORS = {
    "min": _by_type("", "fdf601", "fdea01", "fdea01"),
    "max": _by_type("", "fdf701", "fdeb01", "fdeb01"),
}
# The type of an item, and the instructions that load and store it.
ITEMS = {
    np.dtype("uint8"): (INT, b"\x31", b"\x3c"),
    np.dtype("uint16"): (INT, b"\x33", b"\x3d"),
    np.dtype("int32"): (INT, b"\x34", b"\x3e"),
    np.dtype("uint32"): (INT, b"\x35", b"\x3e"),
    np.dtype("int64"): (INT, b"\x29", b"\x37"),
    np.dtype("float64"): (FLOAT, b"\x2b", b"\x39"),
    np.dtype("float32"): (FLOAT32, b"\x2a", b"\x38"),
}


def unsigned(number: int) -> bytes:
    """LEB128: seven bits to a byte, lowest first."""
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + unsigned(number >> 7)


def signed(number: int) -> bytes:
    return bytes([number & 127]) if -64 <= number < 64 else bytes([number & 127 | 128]) + signed(number >> 7)


def constant(kind: Type, value: float) -> bytes:
    if kind == QUAD:
        return VECTOR + struct.pack("<f", value) * 4
    if kind >= FLOAT:
        return b"\x44" + struct.pack("<d", value) if kind == FLOAT else b"\x43" + struct.pack("<f", value)
    return (b"\x42" if kind == INT else b"\x41") + signed(int(value))


# Rounds an f64 below 2⁵¹ to an i64, half to even, much sooner than the instruction for that: once 1.5·2⁵² is added,
# the lowest bits are the whole part.
_SHIFT = 1.5 * 2**52
ROUND = constant(FLOAT, _SHIFT) + b"\xa0\xbd" + constant(INT, *struct.unpack("<q", struct.pack("<d", _SHIFT))) + b"\x7d"
# The same for a quad below 2²², but truncating: each lane's lowest two bytes are then those of its whole part.
TRUNCATE_LANES = b"\xfd\x69" + constant(QUAD, 1.5 * 2**23) + ARITHMETIC["+"][QUAD]


def module(variables: list[Type], body: bytes) -> bytes:
    """A module whose function `run` takes an address, as variable 0, and returns an i32."""

    def sized(data: bytes) -> bytes:
        return unsigned(len(data)) + data

    declared = unsigned(len(variables)) + b"".join(b"\1" + VALUE_TYPES[kind] for kind in variables)
    sections = {
        0: sized(b"dylink.0"),  # Marks it as a library, which Pyodide can load.
        1: b"\1\x60\1\x7f\1\x7f",  # One signature, from i32 to i32.
        2: b"\1" + sized(b"env") + sized(b"memory") + b"\2\0\0",  # One import: a memory of any size.
        3: b"\1\0",  # One function, of that signature.
        7: b"\1" + sized(b"run") + b"\0\0",  # Its export.
        10: b"\1" + sized(declared + body + END),
    }
    return b"\0asm\1\0\0\0" + b"".join(bytes([number]) + sized(content) for number, content in sections.items())
