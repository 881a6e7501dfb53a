"""Names for output files."""

import re
import unicodedata


def output_name(source: str, extension: str, taken: set[str], suffix: str = "") -> str:
    """A plain file name after `source` that is not yet in `taken`, to which it is added."""
    base = re.sub(r"[/\\\x00-\x1f]", "_", source)
    before, _, ending = base.rpartition(".")
    # DICOM files are named like 1.2.840.99.1, and slices like scan.001: the last number is no extension.
    stem = (before if before and not ending.isdecimal() else base).lstrip(".") or "image"
    name, number = f"{stem}{suffix}.{extension}", 1
    while folded(name) in taken:
        number += 1
        name = f"{stem}{suffix}-{number}.{extension}"
    taken.add(folded(name))
    return name


def folded(name: str) -> str:
    """Many file systems tell names apart neither by case nor by how an accent is encoded."""
    return unicodedata.normalize("NFC", name).casefold()


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A key that sorts names as people number them: f2 before f10."""
    parts = re.split(r"([0-9]{1,300})", folded(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name
