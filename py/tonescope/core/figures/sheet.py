"""A matplotlib figure that saves itself as a journal wants it, and leaves matplotlib's global settings alone."""

import io
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

FONT_SIZE = 8
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False, "fontsize": FONT_SIZE}
"""For text that may hold a file's name, in which a dollar sign or an underscore is no mathematics."""
_DOTS_PER_INCH = 300
_ON_SCREEN_DOTS_PER_INCH = 110
# Text stays text, which can be edited and searched. Journals refuse the fonts of type 3 that are the default.
_SAVING: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "tonescope"}


class Sheet(Figure):
    def __init__(self, width: float = 7, height: float = 2.7) -> None:
        """The size is in inches. Seven is the width of two columns in a journal."""
        super().__init__((width, height), _DOTS_PER_INCH, facecolor="white", layout="constrained")

    def savefig(self, *target: Any, **options: Any) -> None:
        with rc_context(_SAVING):
            super().savefig(*target, **options)

    def encoded(self, kind: str, dots_per_inch: float = _DOTS_PER_INCH) -> tuple[bytes, list[str]]:
        """Give the bytes of an "svg", "pdf" or "png" file, and any notices.

        It has no date, so equal figures give equal bytes.
        """
        file = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", "Glyph .* missing")
            self.savefig(file, format=kind, dpi=dots_per_inch, metadata=undated)
        lacks_letters = kind != "svg" and any("Glyph" in str(each.message) for each in caught)
        notice = "The figure's font lacks some letters of the name, which show as boxes. An SVG keeps them."
        return file.getvalue(), [notice] * lacks_letters

    def _repr_png_(self) -> bytes:
        return self.encoded("png", _ON_SCREEN_DOTS_PER_INCH)[0]


def printable(text: str) -> str:
    """Make a name safe to draw.

    A control character would make an SVG unreadable, and a long name would run off the sheet.
    """
    plain = "".join(each if each.isprintable() else "?" for each in text)
    return plain if len(plain) <= 46 else f"{plain[:25]}…{plain[-20:]}"


def set_title(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", **LITERAL | {"fontsize": FONT_SIZE + 1})
