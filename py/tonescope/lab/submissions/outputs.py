"""One output of a program: a picture, or printed text."""

from typing import NamedTuple

from ...core.encodings import text_of
from ...core.errors import TonescopeError
from ...core.limits import MAX_RECIPE_BYTES
from ...core.pixels import Image
from ...files.picture import Picture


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


def text_output(text: str | bytes, name: str) -> Output:
    if len(text) > 4 * MAX_RECIPE_BYTES:
        raise TonescopeError(f"{name} has over 4 MB of text, which is the limit. Print only the result.")
    return Output(text_of(text, "text", "cp1252"))
