"""A job: all that decides what is saved. The page's Download and ZIP, `tonescope run` and the copied script run one."""

import io
import os
from contextlib import closing
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, Literal
from urllib.parse import parse_qsl

from ..core.errors import TonescopeError, brief, unknown_name
from ..core.limits import MAX_PLANES
from ..core.work import Work, as_part, finish
from ..files.formats import Output, format_named
from ..files.ignoring import Values, limit_in, numbers_in
from ..files.metadata import PixelSize
from ..files.reading import Planes, Source
from ..files.writers.replacing import replacing
from ..recipes.recipe import Recipe
from ..recipes.step import running
from ..registry.parameters import number_in, whole_in_text
from .saving import Chosen, Pooled, Run, Saved, choosing, pooled_over, saving_plane, saving_stack
from .stack import Overrides, Stack

_RANGES = {"plane": (0, MAX_PLANES - 1), "bits": (8, 16), "quality": (1, 100)}
_ALL_PLANES = ("each", "pooled")


@dataclass(frozen=True)
class Job:
    """A recipe, with the planes and the depth that it works on, and the kind of file that it makes.

    `plane` is a number, or "all" for a TIFF stack. With `pooled`, steps measure all planes of a channel together.
    `bits` is what a 16-bit file really holds. A job is made for many files, so one that lacks that plane, or does not
    fit that depth, gets a notice and no error. `ignore`, `ignore_below` and `ignore_above` name true values that are
    not data, as in `read`. `pixel_size`, such as "0.5 µm", serves for files that give none.
    """

    recipe: Recipe
    _: KW_ONLY
    plane: int | Literal["all"] | None = None
    pooled: bool = False
    bits: int | None = None
    format: str | None = None
    quality: int | None = None
    one_is_black: bool = False
    ignore: Values = None
    ignore_below: float | None = None
    ignore_above: float | None = None
    pixel_size: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.recipe, Recipe):
            raise TonescopeError(f"A job takes a tonescope.Recipe, not {brief(self.recipe)}.")
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and (name, value) != ("plane", "all"):
                object.__setattr__(self, name, number_in(name, value, low, high, whole=True))
        if self.format is not None:
            object.__setattr__(self, "format", format_named(self.format))
        object.__setattr__(self, "ignore", overrides_of(self).ignored.values or None)

    @classmethod
    def from_link(cls, link: str) -> "Job":
        """All that a link from the page holds."""
        recipe, settings = Recipe.from_link(link), settings_in(link)
        if planes := settings.pop("planes", None):
            settings |= {"plane": "all", "pooled": planes == "pooled"}
        return cls(recipe, **settings)

    def run(self, source: Source, target: str | os.PathLike[str]) -> list[str]:
        """Read a file, and save the result: in `format`, or else by the target's extension. Returns the notices."""
        job, path = replace(self, format=self.format or Path(target).suffix), Path(target)
        with closing(Stack(Planes(source), overrides=overrides_of(job))) as stack, replacing(path) as file:
            chosen = finish(choosing(stack, job.plane, job.bits))
            saved = finish(saving(job, chosen, path.name, file))
            file.write(saved.data)
        return chosen.picture.notices + saved.notices + saved.findings


def overrides_of(job: Job) -> Overrides:
    return Overrides.checked(job.ignore, job.ignore_below, job.ignore_above, job.pixel_size)


def saving(
    job: Job, chosen: Chosen, name: str, file: BinaryIO | None = None, pooled: Pooled | None = None, run: Run = running
) -> Work[Saved]:
    """A stack goes straight to `file`, if that is given. `pooled` is what was measured over more files than this."""
    stack, start = chosen.stack, 0.0
    is_stack = job.plane == "all" and stack.count > 1
    if is_stack and job.format != "tiff":
        raise TonescopeError(
            f"It has {stack.count} planes, which only a TIFF holds. Use --format tiff, or pick a --plane."
        )
    if pooled is None and job.pooled and stack.count > 1:
        pooled, start = (yield from as_part(pooled_over(job.recipe, {stack: chosen.bits}), 0, 0.4)), 0.4

    def recipe_for(plane: int) -> Recipe:
        return pooled.recipes[stack.channel_of(plane)] if pooled else job.recipe

    if is_stack:
        buffer = io.BytesIO()
        saved = yield from as_part(saving_stack(chosen, recipe_for, file or buffer), start, 1)
        saved = saved._replace(data=buffer.getvalue())
    else:
        output = Output(job.format or "png", job.quality, job.recipe.reduces_colors, None, job.one_is_black, name)
        saved = yield from as_part(saving_plane(chosen.picture, recipe_for(chosen.plane), output, run), start, 1)
    return saved._replace(notices=[*(pooled.notices if pooled else ()), *saved.notices])


def settings_in(link: str) -> dict[str, Any]:
    """What a link says besides its recipe."""
    fields, settings = dict(parse_qsl(link.strip().rpartition("#")[2])), dict[str, Any]()
    for name, (low, high) in _RANGES.items():
        if name in fields:
            settings[name] = whole_in_text(f"The link's {name}", fields[name], low, high)
    if "ignore" in fields:
        settings["ignore"] = numbers_in("The link's ignore", fields["ignore"])
    for name in fields.keys() & {"ignore_below", "ignore_above"}:
        settings[name] = limit_in(f"The link's {name}", fields[name])
    if "pixel_size" in fields:
        settings["pixel_size"] = fields["pixel_size"]
        PixelSize.from_text(fields["pixel_size"])  # A bad one is named now, and not when an image is opened.
    if "planes" in fields:
        if fields["planes"] not in _ALL_PLANES:
            raise unknown_name("value of planes", fields["planes"], _ALL_PLANES)
        settings |= {"planes": fields["planes"], "format": "tiff"}
    if "format" in fields:
        settings["format"] = format_named(fields["format"])
    return settings | ({"one_is_black": True} if fields.get("one") == "black" else {})
