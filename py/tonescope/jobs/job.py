"""A job is everything that decides what is saved: the steps, how the file is read, and the format.

The page's Download and its ZIP, `tonescope run` and the copied script all run a job, and so give the same file.
"""

from __future__ import annotations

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
    """A recipe, together with how to read a file for it and how to save the result. `run` does what Download does.

    A job is made for many files. So if one of them lacks the job's `plane`, or has pixels too bright for its `bits`,
    that file is read as it is and gets a notice, instead of an error.

    Parameters
    ----------
    recipe : Recipe
        The steps to run.
    plane : int or "all", optional
        The plane of a stack to work on, counted from 0. "all" works on every plane, and saves a TIFF stack. By default
        it is the first plane.
    pooled : bool, default False
        Let steps such as Stretch measure all planes of a channel together, so that all get the same change.
    bits : int from 8 to 16, optional
        How many bits a 16-bit file really holds, such as 12 from a camera that does not say so.
    format : str, optional
        One of the formats of `write`. By default, the extension of the target decides.
    quality, one_is_black : optional
        These are as in `write`.
    ignore, ignore_below, ignore_above : optional
        True values that are not data, as in `read`.
    pixel_size : str, optional
        The size of a pixel, such as "0.5 µm", for files that do not give their own.

    Examples
    --------
    >>> import tonescope as ts
    >>> notices = ts.write("scan.png", [[10, 20, 200, 210]])
    >>> job = ts.Job(ts.Recipe([{"op": "invert"}]), format="tiff")
    >>> notices = job.run("scan.png", "negative.tif")
    >>> ts.read("negative.tif").pixels.tolist()
    [[245, 235, 55, 45]]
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
    def from_link(cls, link: str) -> Job:
        """Read the whole job from a link that was copied on the page.

        Parameters
        ----------
        link : str
            The link, or only its part from "#" on.

        Returns
        -------
        job : Job
            It has the link's steps, and also its plane, format and other settings.

        Examples
        --------
        >>> import tonescope as ts
        >>> link = ts.Recipe([{"op": "equalize"}]).to_link() + "&format=jpeg&quality=80"
        >>> job = ts.Job.from_link(link)
        >>> job.format, job.quality
        ('jpeg', 80)
        """
        recipe, settings = Recipe.from_link(link), settings_in(link)
        if planes := settings.pop("planes", None):
            settings |= {"plane": "all", "pooled": planes == "pooled"}
        return cls(recipe, **settings)

    def run(self, source: Source, target: str | os.PathLike[str]) -> list[str]:
        """Read a file, run the steps on it, and save the result.

        Parameters
        ----------
        source : path, bytes or binary file
            The image file to read.
        target : str or Path
            Where to save the result. Its extension decides the format, unless the job has a `format`.

        Returns
        -------
        notices : list of str
            What a person should know about the reading, the steps and the saving, and what a threshold found.

        Examples
        --------
        >>> import tonescope as ts
        >>> notices = ts.write("scan.png", [[10, 20, 200, 210]])
        >>> ts.Job(ts.Recipe([{"op": "threshold"}])).run("scan.png", "mask.png")
        ['Threshold 20: black 2 (50.00%), white 2 (50.00%).']
        """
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
    """Run the job on one file, as far as the bytes to save.

    A stack is written straight to `file` if that is given, so that it is never in memory whole. `pooled` has the steps
    as they were frozen over a whole batch. Without it, a pooled job measures the planes of this file alone.
    """
    stack, start = chosen.stack, 0.0
    is_stack = job.plane == "all" and stack.count > 1
    if is_stack and job.format != "tiff":
        raise TonescopeError(
            f"It has {stack.count} planes, which only a TIFF holds. Use --format tiff, or pick a --plane."
        )
    if pooled is None and job.pooled and stack.count > 1:
        pooled, start = (yield from as_part(pooled_over(job.recipe, {stack: chosen.bits}), 0, 0.4)), 0.4

    def recipe_for(plane: int) -> Recipe:
        return pooled.recipe_for(stack, plane) if pooled else job.recipe

    if is_stack:
        buffer = io.BytesIO()
        saved = yield from as_part(saving_stack(chosen, recipe_for, file or buffer), start, 1)
        saved = saved._replace(data=buffer.getvalue())
    else:
        output = Output(job.format or "png", job.quality, job.recipe.reduces_colors, None, job.one_is_black, name)
        saved = yield from as_part(saving_plane(chosen.picture, recipe_for(chosen.plane), output, run), start, 1)
    return saved._replace(notices=[*(pooled.notices if pooled else ()), *saved.notices])


def settings_in(link: str) -> dict[str, Any]:
    """Read a link's settings other than its recipe. For "#recipe=…&bits=12", that gives {"bits": 12}."""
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
        PixelSize.from_text(fields["pixel_size"])  # This refuses a bad size now, before any image is opened.
    if "planes" in fields:
        if fields["planes"] not in _ALL_PLANES:
            raise unknown_name("value of planes", fields["planes"], _ALL_PLANES)
        settings |= {"planes": fields["planes"], "format": "tiff"}
    if "format" in fields:
        settings["format"] = format_named(fields["format"])
    return settings | ({"one_is_black": True} if fields.get("one") == "black" else {})
