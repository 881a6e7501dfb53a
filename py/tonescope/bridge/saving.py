"""Requests for files to download."""

import io
from typing import Literal, TypedDict

from ..core.plot import plot_histogram
from ..core.work import Work, as_part
from ..files.formats import EXTENSIONS, Format, Output
from ..files.naming import output_name
from ..files.writing import encode, encoding
from ..jobs.stacks import PlanePixels, carried, output_for, writing_stack
from ..recipes.cube import cubing
from ..recipes.pooling import fitting
from ..recipes.recipe import Recipe
from ..text.reports import histogram_csv
from .images import Images
from .requests import StepJson, Urgency, request
from .scene import Scene, Side, View
from .script import python_script


class SavedFile(TypedDict):
    name: str
    data: bytes
    notices: list[str]


@request(Urgency.BACKGROUND)
def export(
    images: Images, image: int, steps: list[StepJson], format: Format, quality: int | None, one_is_black: bool = False
) -> Work[SavedFile]:
    source, recipe = images[image], Recipe(steps)
    stage = yield from as_part(source.chain.full(recipe.steps), 0, 0.5)
    pixels, changes = (yield from as_part(stage.frame.pixels(), 0.5, 0.55)), source.chain.changes(recipe.steps)
    name = output_name(source.name, EXTENSIONS[format], set(), "-tonescope")
    output = output_for(Output(format, quality, one_is_black=one_is_black, name=source.name), recipe, changes)
    data, notices = yield from as_part(
        encoding(carried(source.picture, pixels, recipe.steps, changes), output), 0.55, 1
    )
    if stage.frame.depth < source.chain.source.depth:
        notices.append("A step reduced the 16-bit image to 8 bits, so the file has 8 bits.")
    return {"data": data, "notices": notices, "name": name}


@request(Urgency.BACKGROUND)
def export_stack(images: Images, image: int, steps: list[StepJson], is_pooled: bool) -> Work[SavedFile]:
    """Every plane, as a TIFF."""
    source, recipe, file = images[image], Recipe(steps), io.BytesIO()
    planes, picture = source.file, source.picture
    assert planes is not None
    yield from as_part(planes.surveying(), 0, 0.1)
    if is_pooled:
        recipe = Recipe((yield from as_part(fitting(recipe.steps, PlanePixels([planes])), 0.1, 0.4)))
    bits = picture.bits if picture.pixels.itemsize > 1 and 8 <= picture.bits <= 16 else None
    notices = yield from as_part(writing_stack(planes, recipe, file, bits), 0.4 if is_pooled else 0.1, 1)
    notices = [f"All {planes.count:,} planes were saved.", *(each for each in notices if not each.startswith("Plane "))]
    return {"data": file.getvalue(), "notices": notices, "name": output_name(source.name, "tif", set(), "-tonescope")}


@request(Urgency.BACKGROUND)
def cube(images: Images, image: int | None, steps: list[StepJson]) -> Work[SavedFile]:
    source = None if image is None else images[image]
    text = yield from cubing(
        Recipe(steps).steps, source.chain.source if source else None, source.shown_levels if source else None
    )
    return {
        "data": text.encode(),
        "notices": [],
        "name": output_name(source.name if source else "tonescope", "cube", set()),
    }


@request()
def output_names(_images: Images, names: list[str], format: Format) -> list[str]:
    taken: set[str] = set()
    return [output_name(name, EXTENSIONS[format], taken) for name in names]


@request()
def histogram_file(images: Images, view: View, side: Side, format: Literal["csv", "png"]) -> Work[SavedFile]:
    seen = Scene(images, view)
    histogram = yield from seen.histogram((yield from seen.frame(side)), side)
    data = histogram_csv(histogram).encode() if format == "csv" else encode(plot_histogram(histogram)).data
    return {"data": data, "notices": [], "name": output_name(seen.source.name, format, set(), f"-histogram-{side}")}


@request()
def script(
    images: Images,
    image: int | None,
    steps: list[StepJson],
    format: Format,
    quality: int | None,
    one_is_black: bool = False,
    plane: int = 0,
) -> Work[str]:
    output = Output(format, quality, one_is_black=one_is_black)
    if image is None:
        return python_script(Recipe(steps), "photo.png", 256, output)
    opened, recipe = images[image], Recipe(steps)
    if format in ("raw", "c"):
        yield from opened.chain.full(recipe.steps)
        output = output_for(output, recipe, opened.chain.changes(recipe.steps))
    source = opened.picture.pixels.tolist() if opened.picture.format == "typed" else opened.name
    return python_script(recipe, source, opened.chain.source.depth, output, plane)
