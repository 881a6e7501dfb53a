"""What a student's program was given, and what it was asked to do with that."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PIL import Image as Pillow
from PIL import ImageOps

from ...core.arrays import frame_of
from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image, color_of, is_color, simplified
from ...files.reading import read
from ...recipes.recipe import Recipe
from ...recipes.step import Step
from ..checking.difference import WHOLE, Window
from ..checking.pairings import Pairing, gray_versions
from ..checking.tables.table import read_table
from ..tasks import Task, task_named

STORED_GRAY = "the gray that the JPEG file itself stores, which is what imread(path, 0) returns"
_SAMPLE: Window = (slice(0, None, 8), slice(0, None, 8))


class Asked(NamedTuple):
    """A task, or steps. With neither, each result gets the task that it fits."""

    task: Task | None = None
    steps: tuple[Step, ...] = ()

    @classmethod
    def of(cls, task: str | None, recipe: Recipe | None) -> "Asked":
        steps = tuple(step for step in recipe.steps if step.enabled) if recipe else ()
        if task is not None and steps:
            raise TonescopeError("Give a task or a recipe, not both. A task accepts several readings; a recipe is one.")
        return cls(None if task is None else task_named(task), steps)

    @property
    def is_open(self) -> bool:
        return not (self.task or self.steps)


@dataclass(frozen=True, eq=False)
class Original:
    frame: Frame
    level_count: int | None = None
    """Of an exercise with few levels."""
    stored_gray: Image | None = None
    """The Y plane of a color JPEG. Where a color is clipped, it is many levels from any gray made of R, G and B."""
    is_jpeg: bool = False
    is_guessed: bool = False
    """Whether it is merely an earlier picture in the same notebook."""

    @cached_property
    def pixels(self) -> Image:
        return simplified(color_of(self.frame.base))

    def versions(self, window: Window) -> Iterator[Image]:
        """All that a program may show of it before it does any work."""
        yield (pixels := np.ascontiguousarray(self.pixels[window]))
        if self.stored_gray is not None:
            yield self.stored_gray[window]
        if pixels.ndim == 3:
            yield pixels[..., ::-1]
            yield from (gray for _, gray, _ in gray_versions(pixels))

    def gave_stored_gray_to(self, result: Image) -> bool:
        """Whether a result is a table of the stored gray, and of no other. Then the others need not be tried."""
        if self.stored_gray is None or self.stored_gray.shape != result.shape or result.dtype != np.uint8:
            return False
        sample = np.ascontiguousarray(result[_SAMPLE])
        grays = (np.ascontiguousarray(each) for each in self.versions(_SAMPLE) if each.ndim == 2)
        stored, *others = (read_table(Pairing(Frame(each), sample, None)).is_exact for each in grays)
        return stored and not any(others)

    def is_shown_by(self, pixels: Image) -> bool:
        def agrees_in(window: Window) -> bool:
            return any(np.array_equal(pixels[window], each) for each in self.versions(window))

        return pixels.shape[:2] == self.pixels.shape[:2] and agrees_in(_SAMPLE) and agrees_in(WHOLE)


def read_original(data: bytes, name: str, level_count: int | None = None) -> Original:
    picture = read(data, name=name)
    is_jpeg = picture.format == "JPEG"
    stored_gray = stored_gray_of(data) if is_jpeg and is_color(picture.pixels) else None
    return Original(frame_of(picture), level_count, stored_gray, is_jpeg)


def stored_gray_of(data: bytes) -> Image | None:
    """Of a file that has been read once already. None, unless it is an ordinary color JPEG."""
    try:
        image = Pillow.open(io.BytesIO(data), formats=["JPEG"])
        if image.mode != "RGB":
            return None
        image.draft("L", None)
        return np.asarray(ImageOps.exif_transpose(image))
    except (OSError, ValueError, SyntaxError, Pillow.DecompressionBombError):
        return None
