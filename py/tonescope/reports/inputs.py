"""What `measure` and `figure` may be given: files, pictures or arrays; and steps in any of their forms."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from ..core.pixels import ImageLike
from ..core.placement import Box
from ..files.picture import Picture
from ..files.reading import Planes, Source
from ..files.results import made_from
from ..jobs.job import Job
from ..jobs.stack import Overrides, Stack
from ..recipes.recipe import Recipe

Given: TypeAlias = Source | Picture | ImageLike
Steps: TypeAlias = Recipe | Job | str | Iterable[Mapping[str, Any]] | None


class Look(NamedTuple):
    """The options of `figure`."""

    pictures: bool = True
    bins: int | None = None
    shares: bool = False
    cumulative: bool = False
    log: bool = False
    region: Box | None = None


def job_of(steps: Steps, **settings: Any) -> Job:
    """Turn steps in any of their forms into a job. A setting that is not None overrides that of a given job or link."""
    if isinstance(steps, str):
        steps = Recipe.from_json(steps) if steps.lstrip().startswith("{") else Job.from_link(steps)
    job = steps if isinstance(steps, Job) else Job(steps if isinstance(steps, Recipe) else Recipe(steps or ()))
    return replace(job, **{name: value for name, value in settings.items() if value is not None})


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def stack_of(given: Any, name: str, overrides: Overrides) -> Stack:
    """Open a path, bytes, a file, a `Picture` or an array as a stack.

    Anything but a path is called `name` in messages.
    """
    if is_path(given) or isinstance(given, bytes | bytearray | memoryview) or hasattr(given, "readinto"):
        return Stack(Planes(given, None if is_path(given) else name), overrides=overrides)
    return Stack(given if isinstance(given, Picture) else made_from(None, given)[0], name, overrides=overrides)
