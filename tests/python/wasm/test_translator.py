"""Compiled equals uncompiled, on generated programs; and what is not taken is refused by its line."""

import itertools
import linecache
import math
import random
import re
import textwrap

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from tonescope.wasm import Floats, Ints, Singles, loop, put_quads, quad, quads_at, wholes
from tonescope.wasm.loops import LoopFault
from tonescope.wasm.translator import TranslationError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=250)
NAMES = {"math": math, "np": np, "quad": quad, "wholes": wholes, "Ints": Ints, "Floats": Floats, "Singles": Singles}
NAMES |= {"quads_at": quads_at, "put_quads": put_quads}
SERIAL = itertools.count()


def program(body, parameters="a: Ints, out: Ints", helpers=""):
    """Its first line is line 2."""
    source = f"def run({parameters}) -> None:\n{textwrap.indent(body, '    ')}\n{helpers}"
    name, names = f"program{next(SERIAL)}.py", dict(NAMES)
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    exec(compile(source, name, "exec"), names)
    return loop(names["run"])


def agree(function, *arrays):
    ours, theirs = ([array.copy() for array in arrays] for _ in range(2))
    function.uncompiled(*theirs)
    before = loop.compiled_runs
    function(*ours)
    assert loop.compiled_runs == before + 1
    for compiled, plain in zip(ours, theirs, strict=True):
        assert_array_equal(compiled, plain, strict=True)


LEAVES = {
    "i": ["a[at]", "b[at]", "at", "a[at]", "b[at]", "(-9)", "(-2)", "(-1)", "0", "1", "3", "4"],
    "f": ["x[at]", "y[at]", "0.5", "(-2.5)", "0.1"],
    "s": ["u[at]", "v[at]", "np.float32(0.1)"],
    "c": ["(a[at] < b[at])", "(x[at] >= 0.5)", "True"],
}
"""Of ints, floats, float32 values and conditions."""
SHARED = "{T} + {T};{T} - {T};{T} * {T};-{T};abs({T});min({T}, {T});max({T}, {T}, {T});{T} if {c} else {T};"
FORMS = {
    "i": SHARED + "{i} // {i};{i} % {i};{i} >> ({i} & 127);{i} >> 2;{i} << ({i} & 3);{i} & {i};{i} | {i};{i} ^ {i}"
    ";{i} + {c};int({f});round({f});math.floor({f});int({s});round({s});math.floor({s})",
    "f": SHARED + "{f} / {f};{i} / {i};{f} * {i};float({i});float({s});math.sqrt(abs({f}))",
    "s": SHARED + "{s} / {s};{s} * {f};{i} - {s};np.float32({f});np.float32({i})",
    "c": "{i} <= {i};{i} == {i};{f} < {f};{f} != {i};{s} > {s};not {c};{c} and {c};{c} or {c} or {c}",
}


def expression(chance, kind, depth):
    """Three levels of them stay far within 64 bits."""
    if not depth or chance.random() < 0.2:
        return chance.choice(LEAVES[kind])
    form = chance.choice(FORMS[kind].split(";")).replace("T", kind)
    return f"({re.sub('{(.)}', lambda part: expression(chance, part[1], depth - 1), form)})"


@pytest.mark.parametrize(("kind", "dtype"), [("i", "i8"), ("c", "i8"), ("f", "f8"), ("s", "f4")])
def test_expressions(kind, dtype, monkeypatch):
    chance, output, agreed = random.Random(kind), {"i8": "Ints", "f8": "Floats", "f4": "Singles"}[dtype], 0
    while agreed < 250:
        text = expression(chance, kind, 3)
        function = program(
            f"for at in range(len(out)):\n    out[at] = {f'int({text})' if kind == 'c' else text}",
            f"a: Ints, b: Ints, x: Floats, y: Floats, u: Singles, v: Singles, out: {output}",
        )
        a, b, x, y = np.reshape([chance.randint(-40, 40) for _ in range(4 * chance.randrange(12))], (4, -1))
        x, y = x / 2, y * 73 / 97
        arrays = [a.astype("i4"), b.astype("i8"), x, y, x.astype("f4"), y.astype("f4"), np.zeros(len(a), dtype)]
        monkeypatch.setattr(loop, "checks_everything", agreed % 2 == 0)
        try:
            with np.errstate(all="raise"):
                agree(function, *arrays)
        except (ZeroDivisionError, FloatingPointError):  # From Python's own run, which comes first.
            continue
        except TranslationError as error:  # A constant zero that Python's run happened not to reach.
            if "zero" not in str(error):
                raise
        else:
            agreed += 1


@pytest.mark.parametrize("symbol", ["//", "%", ">>"])
def test_every_sign_in_divisions_and_shifts(symbol):
    right = [1, 2, 3, 8, 63, 64, 200] + ([0] if symbol == ">>" else [-1, -2, -3, -8])
    pairs = np.array(list(itertools.product([-(2**40), -9, -8, -1, 0, 1, 8, 9, 2**40], right)))
    agree(program(f"for at in range(len(out)):\n    out[at] = a[2 * at] {symbol} a[2 * at + 1]"), pairs, pairs[:, 0])
    for known in right:
        agree(program(f"for at in range(len(out)):\n    out[at] = a[at] {symbol} {known}"), pairs, pairs)


STATEMENTS = """
total, other = 0, 1
recent = [0] * 3
for at in range(len(a) - 1, -1, -2):
    total, other = other, total + a[at]
    if a[at] > 100:
        halve(recent, a[at])
    elif a[at] % 2 == 0 and at > 0:
        recent[2] += clipped(a[at] - a[at - 1])
    tail = out[at:]
    tail[0] += (recent[0] + recent[1] + recent[2] + total) % 100
    for offset, weight in ((0, 2), (1, 3)):
        if at + offset < len(out):
            out[at + offset] ^= weight
"""
HELPERS = """
def halve(values, amount):
    while amount > 3:
        amount //= 2
        values[1] += amount
    values[0] = values[1]

def clipped(value):
    "A docstring."
    value = max(value, -5)
    return min(value, 5)
"""


@seeded
@given(st.lists(st.integers(0, 255), max_size=9), st.sampled_from(["u1", "u2", "i4", "u4", "i8"]))
def test_statements_calls_lists_and_parts(values, dtype):
    agree(WITH_STATEMENTS, np.array([values], dtype), np.zeros((len(values), 1), dtype))


WITH_STATEMENTS = program(STATEMENTS, helpers=HELPERS)
WITH_QUADS = program(
    "four = quad([a[lane] for lane in range(4)])\n"
    "result = wholes(np.minimum(np.maximum((7 - four) / 3 * four + np.float32(a[0]), four * -9.5), 0.1 + four))\n"
    "for lane in range(4):\n    out[lane] = result[lane]"
)


@seeded
@given(st.lists(st.integers(-70000, 70000), min_size=4, max_size=4))
def test_quads(values):
    agree(WITH_QUADS, np.array(values), np.zeros(4, int))


@pytest.mark.parametrize("is_checked", [False, True])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize(("source", "target"), list(itertools.product([np.uint8, np.uint16], repeat=2)))
def test_interleaved_quads_touch_only_their_own_items(source, target, channels, is_checked, monkeypatch):
    monkeypatch.setattr(loop, "checks_everything", is_checked)
    factor = 0.9 * np.iinfo(target).max / np.iinfo(source).max
    body = f"four = quads_at(a, 1, {channels})\n"
    body += f"put_quads(out, 3, [four[{channels - 1} - each] * {factor} + each for each in range({channels})])"
    values = np.random.default_rng(1).integers(0, np.iinfo(source).max, 20, source)
    agree(program(body), values, np.full(24, 77, target))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("four = quads_at(a, 1, 1)", "index"),
        ("put_quads(out, -1, quads_at(a, 0, 1))", "index"),
        ("four = quads_at(a, 0, 1); put_quads(out, 0, [four[0] * 99])", "fit uint8"),
    ],
)
def test_interleaved_quads_are_checked_too(line, message):
    with pytest.raises(LoopFault, match=message):
        program(line)(np.arange(4, dtype=np.uint8), np.zeros(4, np.uint8))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("out[0] = a[0] ** 2", "Pow"),
        ("print(a[0])", "print"),
        ("out[0] = sum(a)", "sum"),
        ("out[0] = int(0 < a[0] < 9)", "Compare"),
        ("out[0] = a[0] / 2", "must be of type int"),
        ("out[0] = int(a[0] * 0.5 // 2)", "must be of type int"),
        ("first = 0.5", "must be of type int"),
        ("out[0] = missing", "missing"),
        ("out[0] = a[1:3][0]", "Slice"),
        ("if a[0]: out[0] = 1", "must be of type bool"),
        ("if False: import os", "Import"),
        ("for at in range(9): break", "Break"),
        ("for at in a: out[0] = at", "iterable"),
        ("for first in range(2): out[0] = 1", "in use"),
        ("for at in range(len(a)): at += 1", "only a variable"),
        ("if a[0] > 0: return", "Return"),
        ("out[0] = max(a[0], 2, key=abs)", "keyword"),
        ("out[0] = {1: 2}[1]", "Dict"),
    ],
)
def test_what_is_not_taken_is_refused_by_its_line_before_anything_runs(lines, message):
    out = np.zeros(4, int)
    with pytest.raises(TranslationError, match=rf"line 4: .*{message}"):
        program(f"out[3] = 1\nfirst = a[0]\n{lines}\nout[2] = 1")(np.arange(4), out)
    assert not out.any()


def test_a_name_ends_with_its_branch():
    with pytest.raises(TranslationError, match="line 4: inner has no value"):
        program("if a[0] > 0:\n    inner = 1\nout[0] = inner")(np.arange(4), np.arange(4))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("out[len(out)] = 1", "index"),
        ("out[0] = a[a[0] - 1]", "index"),
        ("out[0] = a[1] + 255", "fit uint8"),
        ("out[0] = a[1] // a[0]", "zero"),
        ("out[0] = int(a[1] / a[0])", "zero"),
        ("out[0] = a[1] >> -a[1]", "negative shift"),
        ("rest = a[9:]", "start"),
        ("assert len(a) == 5", "assertion"),
    ],
)
def test_a_failed_check_names_its_line(line, message):
    with pytest.raises(LoopFault, match=f"line 3: .*{message}"):
        program(f"out[0] = 0\n{line}")(np.arange(4), np.zeros(4, np.uint8))


@pytest.mark.parametrize("out", [np.zeros(8, int)[::2], np.zeros(4), np.zeros(4, ">u2"), np.frombuffer(bytes(4), "u1")])
def test_an_array_of_the_wrong_kind_is_refused(out):
    with pytest.raises(LoopFault):
        program("out[0] = a[0]")(np.arange(4), out)


@pytest.mark.parametrize("number", [63, 64, -64, -65, 8191, 8192, -8193])
def test_a_constant_where_its_encoding_takes_another_byte(number):
    agree(program(f"out[0] = a[0] * {number}"), np.array([3]), np.array([0]))
