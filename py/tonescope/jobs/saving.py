"""Running a recipe on one plane of a file, or on all of them, and encoding the result."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO, Literal, NamedTuple, TypeAlias

from ..core.arrays import frame_of
from ..core.change import Change
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.work import Work, as_part
from ..files.formats import Output
from ..files.metadata.axes import imagej_order
from ..files.picture import Picture
from ..files.results import picture_of
from ..files.writing import encoding, lost_notices
from ..recipes.pooling import check_freezable, pooling
from ..recipes.recipe import Recipe
from ..recipes.step import Step, last_palette, notices_of, running
from .stack import Stack, channels_of, holds_raw_counts, with_bits

Run: TypeAlias = Callable[[Sequence[Step], Frame], Work[tuple[Frame, list[Change | None]]]]


class Pooled(NamedTuple):
    """Steps that were measured on many planes together."""

    recipes: Mapping[int, Recipe]
    """The frozen recipe for each channel, by the channel's number."""
    notices: list[str]

    def recipe_for(self, stack: Stack, plane: int) -> Recipe:
        if (channel := stack.channel_of(plane)) not in self.recipes:
            raise TonescopeError(
                f"{stack.name} could not be read whole, and no other file has a channel {channel + 1}, "
                "so nothing was pooled for that channel. Measure this file by itself."
            )
        return self.recipes[channel]


class Chosen(NamedTuple):
    """The plane and the depth that are really used in one file, and the picture that was read with them."""

    stack: Stack
    plane: int
    bits: int | None
    picture: Picture


class Saved(NamedTuple):
    data: bytes
    """The file's bytes. It is empty for a stack, if that was written straight to a file."""
    notices: list[str]
    findings: list[str]
    """What the steps measured, in words, such as the threshold that was found."""


def choosing(stack: Stack, wanted: int | Literal["all"] | None, bits: int | None) -> Work[Chosen]:
    """Read the wanted plane at the wanted depth. If the file cannot have either, use its own instead, with a notice."""
    plane, notices = 0 if wanted == "all" else wanted, list[str]()
    if plane and plane >= stack.count:
        notices += [f"There is no plane {plane} among its {stack.count}, so the first is used."] * (stack.count > 1)
        plane = 0
    if stack.is_deep and (bits or (stack.is_mapped and stack.count > 1)):
        with suppress(TonescopeError):  # If the stack is too large or damaged, this plane is read by itself.
            yield from stack.reading_all()
    picture = stack.read(plane)
    if bits and not holds_raw_counts(picture):
        bits = None
    elif bits and (stack.highest or 0) >> bits:
        notices.append(
            f"It has a pixel of level {stack.highest}, which {bits} bits cannot hold, so its own depth is used."
        )
        bits = None
    return Chosen(stack, plane or 0, bits, replace(with_bits(picture, bits), notices=picture.notices + notices))


def pooled_over(recipe: Recipe, bits: Mapping[Stack, int | None]) -> Work[Pooled]:
    """Freeze a recipe on all planes of some stacks, one channel at a time. `bits` has each stack with its depth."""
    check_freezable(recipe.steps)
    channels, recipes, notices = (yield from as_part(channels_of(bits), 0, 0.3)), {}, dict[str, None]()
    for index, (channel, planes) in enumerate(channels.items()):
        start, end = (0.3 + 0.7 * done / len(channels) for done in (index, index + 1))
        steps, said = yield from as_part(pooling(recipe.steps, planes), start, end)
        recipes[channel], notices = Recipe(steps), notices | dict.fromkeys(said)
    return Pooled(recipes, list(notices))


def saving_plane(picture: Picture, recipe: Recipe, output: Output, run: Run = running) -> Work[Saved]:
    """Run a recipe on a picture, and encode the result.

    The page passes a `run` that has the result on screen already.
    """
    result, changes = yield from as_part(_result(picture, recipe, run), 0, 0.55)
    palette = last_palette(recipe.steps, changes)
    output = output._replace(palette=palette.colors if palette else None)
    data, lost = yield from as_part(encoding(result, output), 0.55, 1)
    return Saved(data, result.notices + lost, _findings(changes))


def _result(picture: Picture, recipe: Recipe, run: Run = running) -> Work[tuple[Picture, list[Change | None]]]:
    """Run a recipe on a picture.

    The new picture's notices are those of the steps, and no longer those of the reading.
    """
    frame, changes = yield from as_part(run(recipe.steps, frame_of(picture)), 0, 0.9)
    result = yield from as_part(picture_of(frame, picture, is_scale_missed=not recipe.reduces_colors), 0.9, 1)
    said = notices_of(changes)
    if result.pixels.itemsize < picture.pixels.itemsize:
        said.append(f"A step reduced the {min(picture.bits, 16)}-bit image to 8 bits, so the file has 8 bits.")
    return replace(result, notices=said), changes


def _findings(changes: Sequence[Change | None]) -> list[str]:
    return [change.finding for change in changes if change and change.finding]


def saving_stack(
    chosen: Chosen, recipe_for: Callable[[int], Recipe], file: BinaryIO, *, as_floats: bool = False
) -> Work[Saved]:
    """Run a recipe on every plane, and write the results to `file` as a TIFF stack, one plane at a time.

    A TIFF has one scale for all planes. If the results turn out to differ in scale, this starts again `as_floats`.
    """
    from ..files.writers.tiff import StackWriter  # The page fetches tifffile only when it is needed.

    stack = chosen.stack
    yield from as_part(stack.reading_all(), 0, 0.1)
    writer, scales = StackWriter(file, stack.count, as_floats=as_floats), set()
    notices, findings = dict[str, None](), []
    for done, plane in enumerate(imagej_order(stack.axes)):
        start, end = (0.1 + 0.9 * each / stack.count for each in (done, done + 1))
        yield start
        work = _result(with_bits(stack.read_alike(plane), chosen.bits), recipe_for(plane))
        result, changes = yield from as_part(work, start, end)
        stack.check_size(result.pixels.nbytes * (4 // result.pixels.itemsize if as_floats else 1))
        scales.add(result.scale)
        if len(scales) > 1 and not as_floats:
            writer.close()
            file.truncate(file.seek(0))
            saved = yield from saving_stack(chosen, recipe_for, file, as_floats=True)
            note = "The planes differ in scale, and a TIFF has only one. So it holds their true values, as floats."
            return saved._replace(notices=[*saved.notices, note])
        kept, lost = lost_notices(result, "tiff")
        notices |= dict.fromkeys([*result.notices, *lost, *writer.add(kept)])
        findings += [f"Plane {plane}: {finding}" for finding in _findings(changes)]
    writer.close()
    return Saved(b"", list(notices), findings)
