"""Requests for files to download."""

from typing import Literal, TypedDict

from ...core.colors.presets import hex_of
from ...core.errors import TonescopeError
from ...core.histograms.plot import plot_histogram
from ...core.work import Work
from ...files.formats import EXTENSIONS, Format, Output
from ...files.naming import output_name
from ...files.writing import encode
from ...jobs.job import Job, saving
from ...jobs.saving import Run, saving_plane
from ...recipes.cube import cubing
from ...recipes.recipe import Recipe
from ...recipes.step import last_palette, running
from ...text.palette import palette_as_text
from ...text.reports import histogram_csv
from ..images import Images
from ..scene import Scene, Side, View
from ..script import python_script
from . import StepJson, Urgency, request


class SavedFile(TypedDict):
    name: str
    data: bytes
    notices: list[str]


@request(Urgency.BACKGROUND)
def export(images: Images, image: int, link: str, is_unseen: bool = False) -> Work[SavedFile]:
    """The job comes as its link, so that Download cannot differ from `tonescope run`.

    The notices of reading the file are on screen already, unless it `is_unseen`, as in a batch.
    """
    source, job = images[image], Job.from_link(link)
    chosen = yield from source.as_read_by(job)
    run: Run = (lambda steps, _: source.chain.running(steps)) if chosen is source.chosen else running
    saved = yield from saving(job, chosen, source.name, run=run)
    known = [*chosen.picture.facts, *([] if is_unseen else source.picture.notices)]
    new = [each for each in chosen.picture.notices if each not in known]
    is_stack = job.plane == "all" and chosen.stack.count > 1
    return {
        "data": saved.data,
        "notices": [f"All {chosen.stack.count:,} planes were saved."] * is_stack + new + saved.notices,
        "name": output_name(source.name, EXTENSIONS[job.format or "png"], set(), "-tonescope"),
    }


@request(Urgency.BACKGROUND)
def shown_png(images: Images, image: int, link: str) -> Work[bytes]:
    """The result of the plane on screen, even where the job saves all planes."""
    source, job = images[image], Job.from_link(link)
    chain, output = source.chain_for(is_pooled=job.pooled), Output("png", indexed=job.recipe.reduces_colors)
    return (yield from saving_plane(source.picture, job.recipe, output, lambda steps, _: chain.running(steps))).data


@request(Urgency.BACKGROUND)
def cube(images: Images, image: int | None, steps: list[StepJson], size: int) -> Work[SavedFile]:
    source = None if image is None else images[image]
    text = yield from cubing(Recipe(steps).steps, source.chain.source if source else None, size)
    return {
        "data": text.encode(),
        "notices": [],
        "name": output_name(source.name if source else "tonescope", "cube", set()),
    }


@request(Urgency.BACKGROUND)
def palette_file(images: Images, image: int, steps: list[StepJson], format: Literal["gpl", "hex"]) -> Work[SavedFile]:
    """The palette of the whole recipe's result, in its own order."""
    source, recipe = images[image], Recipe(steps)
    palette = last_palette(recipe.steps, (yield from source.chain.running(recipe.steps))[1])
    if palette is None or palette.colors is None:
        raise TonescopeError("The result has no palette. End the steps with Quantize or Dither, and save it again.")
    name = output_name(source.name, format, set(), "-palette")
    text = palette_as_text(hex_of(palette.colors), format, name.removesuffix(f".{format}"))
    return {"data": text.encode(), "notices": [], "name": name}


@request()
def output_names(_images: Images, names: list[str], format: Format) -> list[str]:
    taken: set[str] = set()
    return [output_name(name, EXTENSIONS[format], taken) for name in names]


@request()
def histogram_file(images: Images, view: View, side: Side, format: Literal["csv", "png"]) -> Work[SavedFile]:
    scene = Scene(images, view)
    histogram = yield from scene.histogram((yield from scene.frame(side)), side)
    data = histogram_csv(histogram).encode() if format == "csv" else encode(plot_histogram(histogram)).data
    return {"data": data, "notices": [], "name": output_name(scene.source.name, format, set(), f"-histogram-{side}")}


@request()
def script(images: Images, image: int | None, link: str) -> Work[str]:
    return python_script(Job.from_link(link), None if image is None else images[image])
