"""Requests for files to download."""

from typing import Literal, TypedDict

from ..core.plot import plot_histogram
from ..core.work import Work, as_part
from ..files.naming import output_name
from ..files.writing import EXTENSIONS, Format, encode, encoding
from ..recipe import Recipe
from ..text.reports import histogram_csv
from .charts import charted
from .images import Images
from .requests import StepJson, Urgency, request
from .script import python_script
from .views import Side, View, Viewed


class SavedFile(TypedDict):
    name: str
    data: bytes
    notices: list[str]


@request(Urgency.BACKGROUND)
def export(images: Images, image: int, steps: list[StepJson], format: Format, quality: int | None) -> Work[SavedFile]:
    source, recipe = images[image], Recipe(steps)
    stage = yield from as_part(source.chain.full(recipe.steps), 0, 0.5)
    pixels = yield from as_part(stage.frame.pixels(), 0.5, 0.55)
    work = encoding(pixels, format, quality, recipe.reduces_colors, source.picture.profile)
    data, notices = yield from as_part(work, 0.55, 1)
    if stage.frame.depth < source.chain.source.depth:
        notices.append("A step reduced the 16-bit image to 8 bits, so the file has 8 bits.")
    return {"data": data, "notices": notices, "name": output_name(source.name, EXTENSIONS[format], set(), "-tonescope")}


@request()
def output_names(_images: Images, names: list[str], format: Format) -> list[str]:
    taken: set[str] = set()
    return [output_name(name, EXTENSIONS[format], taken) for name in names]


@request()
def histogram_file(images: Images, view: View, side: Side, format: Literal["csv", "png"]) -> Work[SavedFile]:
    seen = Viewed(images, view)
    histogram = yield from charted((yield from seen.frame(side)), seen.chart, seen.source.levels)
    data = histogram_csv(histogram).encode() if format == "csv" else encode(plot_histogram(histogram)).data
    return {"data": data, "notices": [], "name": output_name(seen.source.name, format, set(), f"-histogram-{side}")}


@request()
def script(images: Images, image: int | None, steps: list[StepJson], format: Format, quality: int | None) -> str:
    if image is None:
        return python_script(Recipe(steps), "photo.png", 256, format, quality)
    opened = images[image]
    source = opened.picture.pixels.tolist() if opened.picture.format == "typed" else opened.name
    return python_script(Recipe(steps), source, opened.chain.source.depth, format, quality)
