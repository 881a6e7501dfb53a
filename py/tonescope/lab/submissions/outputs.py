"""A file as the outputs in it: pictures, and printed text."""

import re
from typing import NamedTuple

from ...core.encodings import text_of
from ...core.errors import TonescopeError
from ...core.limits import MAX_RECIPE_BYTES
from ...core.pixels import Image
from ...files.picture import Picture
from ...files.reading import read
from ...files.sniffing import sniff


class Output(NamedTuple):
    content: "Image | str | TonescopeError | None"
    """A picture, text, why it cannot be read; or None, if it is of another kind."""
    part: str = ""
    """Where it is in a notebook."""
    is_jpeg: bool = False
    is_figure: bool = False
    """Whether the notebook says that Matplotlib drew it."""
    code: str = ""
    """Of its cell. It is never run."""

    @property
    def is_as_made(self) -> bool:
        """Whether a notebook has kept the picture as the program computed it."""
        return bool(self.part) and not self.is_figure and "resize" not in self.code

    @classmethod
    def of(cls, picture: Picture) -> "Output":
        return cls(picture.pixels, is_jpeg=picture.format == "JPEG")


def outputs_of(data: bytes, name: str) -> list[Output]:
    from .notebooks import notebook_outputs  # It needs Output.

    if name.lower().endswith(".ipynb") or re.match(r'\s*\{\s*"(cells|metadata|nbformat)', _start_of(data)):
        return notebook_outputs(data, name)
    try:
        sniff(data, name)
    except TonescopeError:
        if not _is_text(data):
            raise
        return [text_output(data, name)]
    return [Output.of(read(data, name=name))]


def text_output(text: str | bytes, name: str) -> Output:
    if len(text) > 4 * MAX_RECIPE_BYTES:
        raise TonescopeError(f"{name} has over 4 MB of text, which is the limit. Print only the result.")
    return Output(text_of(text, "text", "cp1252"))


def _start_of(data: bytes) -> str:
    """Without what UTF-16 and a byte-order mark add."""
    return data[:2048].translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("latin-1")


def _is_text(data: bytes) -> bool:
    start = _start_of(data)
    return bool(start) and not re.search(r"^%PDF|[\x01-\x07\x0e-\x19]", start)
