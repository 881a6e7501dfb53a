"""A recipe on whole pictures and whole files: with their planes, their units and their calibration."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from ..core.change import Change
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import Image, color_of
from ..core.units import PLAIN, Scale, value_text
from ..core.work import Work, as_part
from ..files.formats import Output
from ..files.picture import Picture
from ..files.reading import Planes
from ..files.writing import lost_notices
from ..recipes.recipe import Recipe
from ..recipes.step import Step, running
from ..registry.operations import OPERATIONS


def scale_after(scale: Scale, steps: Sequence[Step]) -> Scale:
    """Once a step has changed the levels, they no longer stand for the file's values."""
    return scale if all(step.keeps_values for step in steps) else PLAIN


def carried(picture: Picture, pixels: Image, steps: Sequence[Step], changes: Sequence[Change | None]) -> Picture:
    """A result, with as much as still holds of what the file said."""
    metadata = picture.metadata
    for change in changes:
        metadata = metadata.moved(change.density) if change and change.density else metadata
    scale = scale_after(picture.scale, steps)
    if scale != picture.scale and not Recipe(steps).reduces_colors:
        metadata = replace(
            metadata, dropped=(*metadata.dropped, "scale of values, which the new levels no longer follow,")
        )
    return replace(picture, pixels=pixels, notices=[], scale=scale, metadata=metadata)


def palette_step(steps: Sequence[Step]) -> int | None:
    """The last step that made colors: after it, pixels are only moved, or laid on a color."""
    acting = [
        index
        for index, step in enumerate(steps)
        if step.enabled and OPERATIONS[step.op].reach != "place" and step.op != "flatten"
    ]
    return acting[-1] if acting else None


def last_palette(steps: Sequence[Step], changes: Sequence[Change | None]) -> Change | None:
    index = palette_step(steps)
    change = None if index is None else changes[index]
    return change if change and change.colors is not None else None


def output_for(output: Output, recipe: Recipe, changes: Sequence[Change | None]) -> Output:
    change = last_palette(recipe.steps, changes)
    return output._replace(indexed=recipe.reduces_colors, palette=change.colors if change else None)


def summary_of(step: Step, change: Change, scale: Scale) -> str | None:
    """What a threshold found: its level, and the pixels in each class."""
    if step.op != "threshold" or change.counts is None:
        return None
    marks, counts = change.transfers[0].marks, change.counts[0]
    classes = [
        int(counts[low + 1 : high + 1].sum()) for low, high in zip((-1, *marks), (*marks, len(counts)), strict=True)
    ]
    names = ["black", *(f"gray {place}" for place in range(1, len(marks))), "white"]
    shares = (
        f"{name} {count:,} ({count / max(sum(classes), 1):.2%})" for name, count in zip(names, classes, strict=True)
    )
    return f"Threshold {', '.join(value_text(mark, scale) for mark in marks)}: {', '.join(shares)}."


def result_of(picture: Picture, recipe: Recipe) -> Work[tuple[Picture, list[Change | None]]]:
    """And what each step did. Its notices are what the steps have to say."""
    frame, changes = yield from running(recipe.steps, Frame(picture.pixels))
    result = carried(picture, (yield from frame.pixels()), recipe.steps, changes)
    for index, (step, change) in enumerate(zip(recipe.steps, changes, strict=True)):
        if change:
            summary = summary_of(step, change, scale_after(picture.scale, recipe.steps[:index]))
            result.notices.extend(filter(None, [*change.notices, summary]))
    return result, changes


def with_bits(picture: Picture, bits: int | None) -> Picture:
    """For a 16-bit file that holds fewer, and does not say so."""
    if bits is None or bits == picture.bits:
        return picture
    if picture.pixels.dtype != np.uint16 or not 8 <= bits <= 16:
        raise TonescopeError(f"Only an image stored in 16 bits can be said to hold 8 to 16, not {bits}.")
    if (top := int(color_of(picture.pixels).max())) >> bits:
        raise TonescopeError(f"The image has a pixel of level {top}, which {bits} bits cannot hold. Choose more.")
    return replace(picture, bits=bits, levels=1 << bits if bits < 16 else None)


class PlanePixels(Sequence[Image]):
    """The planes of some files, each read only when it is asked for."""

    def __init__(self, files: Sequence[Planes]) -> None:
        self._places = [(file, plane) for file in files for plane in range(file.count)]

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: int) -> Image:  # type: ignore[override]
        file, plane = self._places[index]
        try:
            return file.read_alike(plane).pixels
        finally:
            if plane == file.count - 1:
                file.close()  # A time-lapse may have more files than can be open at once.

    def __iter__(self) -> Iterator[Image]:
        return map(self.__getitem__, range(len(self)))


def writing_stack(planes: Planes, recipe: Recipe, file: BinaryIO, bits: int | None = None) -> Work[list[str]]:
    """Each plane through the recipe, into one TIFF. Gives the notices."""
    from ..files.writers.tiff import StackWriter  # The page fetches tifffile only when it is needed.

    writer, notices = StackWriter(file, planes.count), dict[str, None]()
    for plane in range(planes.count):
        yield plane / planes.count
        picture = planes.read_alike(plane)
        work = result_of(with_bits(picture, bits), recipe)
        result, _ = yield from as_part(work, plane / planes.count, (plane + 1) / planes.count)
        planes.check_result(result.pixels)
        said = [f"Plane {plane}: {notice}" if notice.startswith("Threshold") else notice for notice in result.notices]
        result, lost = lost_notices(result, "tiff")
        notices |= dict.fromkeys([*said, *lost])
        writer.add(result)
    writer.close()
    return list(notices)
