"""The lists of numbers in a program's printed output, as C++, MATLAB, Java or NumPy write them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ....core.pixels import Array

_NUMBER = re.compile(r"(?<![\w.])(?:[-+]?(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?|-?(?i:nan|inf)\b)")
_GAP = re.compile(r"\.\.|…")
_MARK = re.compile(r"->|=>|[:=→]")
_WORD = re.compile(r"[^\W\d_]+")
_BRACKETED = re.compile(r"\[(?:[^\[\]]++|\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\])*+\]")
# Numbers that tell how a list is stored or laid out, and are not in it.
_NOISE = re.compile(
    r"\x1b\[[\d;]*m|dtype[=:] ?[\w.']+|shape=\([\d, ]*\)|\b(?:np|numpy)\.\w+(?=\()|<[A-Za-z][^<>\n]{0,200}>|Length: \d+"
    r"|^[ \t]*\d+ ?[×x] ?\d+ [\w ]*(?:vector|matrix|array)[ \t]*$",
    re.MULTILINE,
)
_COLUMNS = re.compile(r"\n\n?[ \t]*Columns? (\d+)(?: (?:through|and) \d+)?:?[ \t]*\n\n?")
_FACTOR = re.compile(r"[ \t]*(1(?:\.0+)?e[-+]\d{1,2})[ \t]*\*[ \t]*")
_MOST_COLUMNS, _LEAST_RECORDS = 8, 3
_WHOLE_LINE = 150
"""So many numbers on one line are a list of their own."""
Row = list[str]


@dataclass(frozen=True, eq=False)
class Printed:
    values: Array
    slack: Array
    """How far each value may be from the number that was rounded to print it."""
    heading: str
    levels: Array | None = None
    """The labels beside the values."""
    is_shortened: bool = False
    """Whether `...` stands for some of its values."""
    rows: int = 1
    """How many it has, if it was printed as a matrix."""
    splits: Sequence[Sequence["Printed"]] = field(default_factory=tuple)
    """The ways in which it may really be several lists."""

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.values == np.floor(self.values)).all())


def printed_lists(text: str) -> list[Printed]:
    """In the order in which they start."""
    text = _with_plain_numbers(_NOISE.sub(" ", text.replace("−", "-")))
    text = re.sub(r"\n\s*\n", "\n\n", f"\n{text}\n")
    text = _COLUMNS.sub(lambda found: "\n" if found[1] == "1" else " ", text)
    if text.count("\n\n") > max(_MOST_COLUMNS, 0.45 * text.count("\n")):  # Double spacing, which parts no lists.
        text = text.replace("\n\n", "\n")
    bracketed: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        if len(_NUMBER.findall(found[0])) <= 3 or _MARK.search(found[0]) or len(_words(found[0])) > 3:
            return found[0]
        bracketed.append(found[0])
        return "\n\0\n"

    lines = _BRACKETED.sub(set_aside, text.replace("\0", "")).split("\n")
    lines = [part for line in lines for part in _pairs_apart(line)]
    found, taken = _records(lines)
    found += _flows(lines, taken, iter(bracketed))
    return [each for _, each in sorted(found, key=lambda each: each[0])]


def _with_plain_numbers(text: str) -> str:
    """Java's printf follows the computer's language, with decimal commas or thousands parted by commas."""
    groups = re.findall(r"(?<![\d,.])\d+(?:,\d+)+", text)
    if sum(bool(re.fullmatch(r"0,\d{2,}", each)) for each in groups) > max(2, len(groups) / 2):
        return re.sub(r"(?<=\d),(?=\d)", ".", text)
    is_grouped = all(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", each) for each in groups)
    if groups and is_grouped and len(_NUMBER.findall(text)) > sum(each.count(",") + 1 for each in groups) + 2:
        return re.sub(r"(?<=\d),(?=\d)", "", text)
    return text


def _words(line: str) -> list[str]:
    return [each.lower().removesuffix("s") for each in _WORD.findall(_NUMBER.sub(" ", line))]


def _pairs_apart(line: str) -> list[str]:
    """A dictionary, or labels and values on one line, as a line for each pair."""
    marks, numbers = list(_MARK.finditer(line)), list(_NUMBER.finditer(line))
    if len(marks) < 2 or len(numbers) < 4:
        return [line]
    between = [(one, other, line[one.end() : other.start()]) for one, other in pairwise(numbers)]
    pairs = [(one, other) for one, other, gap in between if re.fullmatch(r"[\]) '\"]*(->|=>|[:=→])[ (]*", gap)]
    if len(pairs) < 2 or len(numbers) - 2 * len(pairs) > (len(pairs) > 4):
        return [line]
    return [line[: pairs[0][0].start()] if len(pairs) > 16 else "", *(f"{one[0]}: {other[0]}" for one, other in pairs)]


def _records(lines: list[str]) -> tuple[list[tuple[int, Printed]], set[int]]:
    """From lines that are worded alike, such as `Level 3: 74 pixels`; and which lines those are."""
    groups: dict[object, list[tuple[int, Row]]] = defaultdict(list)
    for at, line in enumerate(lines):
        numbers = _NUMBER.findall(line)
        if 0 < len(numbers) <= _MOST_COLUMNS and ((words := _words(line)) or _MARK.search(line)):
            groups[len(numbers), *words].append((at, numbers))
    found, taken = [], set[int]()
    for group in (each for each in groups.values() if len(each) >= _LEAST_RECORDS or _is_two_bins(each)):
        taken |= {at for at, _ in group}
        # The same labels again, or a heading, start another list.
        cuts = [
            place
            for place, ((before, _), (at, row)) in enumerate(pairwise(group), 1)
            if (row[0] == group[0][1][0] != group[place - 1][1][0] and len(row) > 1)
            or (at - before < 5 and any(_is_heading(line) for line in lines[before + 1 : at]))
        ]
        for start, end in pairwise([0, *cuts, len(group)]):
            at, rows = group[start][0], [row for _, row in group[start:end]]
            heading = f"{_heading_above(lines, at)} {_NUMBER.sub('', lines[at])}"
            has_gap = any(_GAP.search(line) and not _words(line) for line in lines[at : group[end - 1][0]])
            found += [(at, replace(each, is_shortened=has_gap)) for each in _columns(rows, heading, is_labelled=True)]
    return found, taken


def _is_two_bins(group: list[tuple[int, Row]]) -> bool:
    return [row[0] for _, row in group if len(row) > 1] in (["0", "1"], ["1", "2"])


def _is_heading(line: str) -> bool:
    return bool(_words(line)) and not _NUMBER.search(line)


def _heading_above(lines: list[str], at: int) -> str:
    above = next((line for line in reversed(lines[max(at - 5, 0) : at]) if line.strip(" \t(,")), "")
    return above if _words(above) and len(_NUMBER.findall(above)) <= 2 else ""


def _flows(lines: list[str], taken: set[int], bracketed: Iterator[str]) -> Iterator[tuple[int, Printed]]:
    """From brackets, and from lines of bare numbers, which may follow a heading."""
    rows: list[Row] = []
    start, heading, factor, has_gap = 0, "", 1.0, False
    for at, line in enumerate([*lines, ""]):
        head, tail = ("", "") if at in taken else _head_and_tail(line)
        numbers, scaling = _NUMBER.findall(tail), _FACTOR.fullmatch(line)
        is_gap = bool(_GAP.search(tail)) and bool(numbers or not head)
        is_apart = bool(rows) and max(len(numbers), len(rows[-1])) >= _WHOLE_LINE and len(rows[-1]) > _MOST_COLUMNS
        if rows and (_words(head) or scaling or is_apart or not (numbers or is_gap)):
            yield from ((start, each) for each in _block(rows, heading, factor, has_gap=has_gap))
            rows, factor, has_gap = [], 1.0, False
        if scaling:
            factor = float(scaling[1])
        elif line == "\0":
            inner = next(bracketed)
            parts = [row for each in re.split(r"[\];]", inner) if (row := _NUMBER.findall(each))]
            yield from ((at, each) for each in _block(parts, _heading_above(lines, at), 1, has_gap="..." in inner))
        elif numbers:
            if not rows:
                start, heading = at, head if _words(head) else _heading_above(lines, at)
            rows.append(numbers)
        has_gap |= is_gap and bool(rows)
        if _words(head) and len(numbers) == 1:  # A number with a name of its own.
            yield start, _list(rows.pop(), heading, factor)
            has_gap = False


def _head_and_tail(line: str) -> tuple[str, str]:
    """What names the numbers, and the numbers."""
    masked = _NUMBER.sub(lambda found: "#" * len(found[0]), line)
    ends = [each.end() for pattern in (_WORD, _MARK) for each in pattern.finditer(masked)]
    # Words may also follow a list, as in "21 12 17 74 (total 124)".
    spans = list(pairwise([0, *sorted(ends), len(line)]))
    start, end = max(spans, key=lambda span: len(_NUMBER.findall(line[span[0] : span[1]])))
    if len(_NUMBER.findall(line[start:end])) < 3:
        start, end = spans[-1]
    return line[:start], line[start:end]


def _block(rows: list[Row], heading: str, factor: float, *, has_gap: bool) -> list[Printed]:
    flat, width = [each for row in rows for each in row], len(rows[0])
    is_matrix = len(rows) > 1 and all(len(row) == width for row in rows)
    whole = replace(_list(flat, heading, factor), is_shortened=has_gap, rows=len(rows) if is_matrix else 1)
    if len(flat) >= 16 and len(flat) % 2 == 0 and _counts_up(whole.values[::2]) and not (is_matrix and width > 2):
        rows, width, is_matrix = [flat[at : at + 2] for at in range(0, len(flat), 2)], 2, True
    if has_gap:
        return [whole]
    splits: list[list[Printed]] = []
    if is_matrix and 1 < width <= _MOST_COLUMNS and len(rows) >= _LEAST_RECORDS:
        first = whole.values[::width]
        is_labelled = _counts_up(first) or ((np.diff(first) > 0).all() and (np.diff(whole.values) < 0).any())
        columns = _columns(rows, heading, is_labelled=bool(is_labelled), factor=factor)
        if is_labelled and len(rows) > _MOST_COLUMNS:
            return columns
        splits.append(columns)
    if 1 < len(rows) <= _MOST_COLUMNS and min(map(len, rows)) > 2:
        splits.append([_list(row, heading, factor) for row in rows])
    if len(flat) > 256 and len(flat) % 256 == 0 and len(flat) <= 256 * _MOST_COLUMNS:
        splits.append([_list(flat[at : at + 256], heading, factor) for at in range(0, len(flat), 256)])
    # The rows of a small matrix, such as a kernel or a corner of the picture, are not worth trying.
    return [replace(whole, splits=[each for each in splits if len(each[0].values) >= _MOST_COLUMNS or len(each) <= 3])]


def _counts_up(values: Array) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _columns(rows: list[Row], heading: str, *, is_labelled: bool, factor: float = 1) -> list[Printed]:
    columns = [_list(list(column), heading, factor) for column in zip(*rows, strict=True)]
    # A column that never changes is part of the wording, as in "Bin 3 of 16".
    *fixed, last = columns
    first, *others = [*(each for each in fixed if (each.values != each.values[0]).any()), last]
    is_level = first.is_whole and 0 <= first.values.min() <= first.values.max() <= 65536
    if not (is_labelled and others and is_level and len(set(first.values.tolist())) == len(rows)):
        return [first, *others]
    order = np.argsort(first.values)
    others = [each for each in others[:-1] if not _is_edge(each.values)] + others[-1:]
    levels = first.values[order].astype(np.intp)
    return [replace(each, values=each.values[order], slack=each.slack[order], levels=levels) for each in others]


def _is_edge(values: Array) -> bool:
    """Whether these are the first or last levels of bins."""
    steps = np.diff(values)[:-1]
    return bool(len(steps) and steps.min() > 1 and np.ptp(steps) <= 1)


def _list(numbers: Row, heading: str, factor: float) -> Printed:
    values = np.array([float(each) for each in numbers])
    finite = np.where(np.abs(values) < 1e30, values, 0)
    mantissas = [re.split("[eE]", each.lstrip("+-")) for each in numbers]
    decimals = max(len(each[0].partition(".")[2]) - int((*each, "0")[1]) for each in mantissas)
    digits = max(len(each[0].replace(".", "").lstrip("0")) for each in mantissas)
    # Trailing zeros are often dropped, so the longest numbers show the precision: in decimals, or in digits.
    by_digits = 10 ** (np.floor(np.log10(np.abs(finite).clip(1e-30))) + 1 - digits)
    slack = np.maximum(10.0 ** -min(max(decimals, 0), 30), by_digits) / 2
    scaled = np.where(finite == values, finite * factor, np.nan)
    return Printed(scaled.round(9) if factor > 1 else scaled, slack * factor, heading.strip())
