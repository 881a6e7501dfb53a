"""Requests that read what a person typed or linked."""

import json
from typing import Literal, NotRequired, TypedDict, cast, get_args

from ...core.errors import unknown_name
from ...core.limits import MAX_RECIPE_BYTES
from ...core.work import Work
from ...files import palettes
from ...files.formats import Format
from ...jobs.job import settings_in
from ...recipes.recipe import Recipe
from ...registry import targets
from ...text import target
from ...text.palette import as_triples
from ..images import Images
from . import StepJson, request


class Linked(TypedDict, total=False):
    """As much of a job as a link gives."""

    steps: list[StepJson]
    plane: int
    planes: Literal["each", "pooled"]
    bits: int
    ignore: list[float]
    ignore_below: float
    ignore_above: float
    pixel_size: str
    format: Format
    quality: int
    one_is_black: bool


class KeptReference(TypedDict):
    counts: list[list[int]]
    """A negative one stands for that many empty levels."""
    scale: NotRequired[tuple[float, float]]
    window: NotRequired[tuple[float, float]]


class Reference(TypedDict):
    target: list[list[int]] | KeptReference
    notices: list[str]


@request()
def read_link(_images: Images, link: str, has_recipe: bool) -> Linked:
    settings = settings_in(link)
    if settings.get("format", "png") not in get_args(Format):
        raise unknown_name("format for the page", settings["format"], get_args(Format))
    return cast(Linked, settings | ({"steps": Recipe.from_link(link).to_dict()["steps"]} if has_recipe else {}))


@request()
def read_recipe(_images: Images, data: bytes) -> list[StepJson]:
    return list(Recipe.from_json(data).to_dict()["steps"])


class PaletteRead(TypedDict):
    entries: list[str | int]
    asColors: list[str | int] | None
    """If they are grays that could as well be R, G and B."""


@request()
def read_palette(_images: Images, data: bytes) -> PaletteRead:
    entries = palettes.read_palette(data)
    return {"entries": entries, "asColors": as_triples(entries)}


@request()
def read_target(_images: Images, data: bytes, levels: int | None) -> list[float] | list[list[float]]:
    return list(targets.Target("", "", {}).check("The target", target.read_target(data, levels=levels)))


@request()
def target_of(images: Images, image: int) -> Work[Reference]:
    """The histogram of a reference image, small enough for a link."""
    frame, every = images[image].chain.source, 1
    found = yield from targets.target_of(frame)
    while len(json.dumps(found, separators=(",", ":"))) > MAX_RECIPE_BYTES // 2:
        every *= 4
        found = yield from targets.target_of(frame, every)
    notice = f"The reference's histogram is too large for a link, so each {every} of its levels are kept as one."
    return {"target": found, "notices": [notice] * (every > 1)}
