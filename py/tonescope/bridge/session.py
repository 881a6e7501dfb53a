"""Every request that the page can make, one method each."""

from typing import Any

import numpy as np

from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.limits import MAX_RECIPE_BYTES
from ..core.plot import plot_histogram
from ..core.work import Work, as_part
from ..files.naming import output_name
from ..files.writing import EXTENSIONS, encode, encoding
from ..lab.difference import difference_map
from ..lab.identify import identifying
from ..lab.verdict import verdict
from ..lab.working import show_working
from ..ops.match import Target, target_of
from ..recipe import Recipe
from ..text.palette import read_palette
from ..text.reports import histogram_csv
from ..text.target import read_target
from .charts import ChartSettings, chart_json, charted
from .display import picture, shown_span
from .images import array_json
from .script import python_script
from .views import Json, Views

_LAB_PICTURE_SIDE = 768


class Session(Views):
    def read_link(self, link: str) -> list[Any]:
        return list(Recipe.from_link(link).to_dict()["steps"])

    def read_recipe(self, data: bytes) -> list[Any]:
        return list(Recipe.from_json(data).to_dict()["steps"])

    def read_palette(self, data: bytes) -> list[str | int]:
        return read_palette(data)

    def read_target(self, data: bytes, levels: int | None) -> Any:
        return Target("", "", {}).check("The target", read_target(data, levels=levels))

    def target_of(self, image: int) -> Work[Json]:
        """The histogram of a reference image, small enough for a link."""
        frame = self._image(image).chain.source
        target, notices = (yield from target_of(frame)).tolist(), []
        if len(str(target)) > MAX_RECIPE_BYTES // 2:
            target = (yield from target_of((yield from frame.in_8_bits()))).tolist()
            notices.append("The reference's 16-bit histogram is too large for a link, so it is kept at 256 levels.")
        return {"target": target, "notices": notices}

    def export(self, image: int, steps: list[Any], format: str, quality: int | None) -> Work[Json]:
        source, recipe = self._image(image), Recipe(steps)
        stage = yield from as_part(source.chain.full(recipe.steps), 0, 0.5)
        pixels = yield from as_part(stage.frame.pixels(), 0.5, 0.55)
        work = encoding(pixels, format, quality, recipe.reduces_colors, source.picture.profile)
        data, notices = yield from as_part(work, 0.55, 1)
        if stage.frame.depth < source.chain.source.depth:
            notices.append("A step reduced the 16-bit image to 8 bits, so the file has 8 bits.")
        return {
            "data": data,
            "notices": notices,
            "name": output_name(source.name, EXTENSIONS[format], set(), "-tonescope"),
        }

    def output_names(self, names: list[str], format: str) -> list[str]:
        taken: set[str] = set()
        return [output_name(name, EXTENSIONS[format], taken) for name in names]

    def histogram_file(self, view: Json, side: str, format: str) -> Work[Json]:
        seen = self._view(view)
        histogram = yield from charted((yield from seen.frame(side)), seen.chart, seen.source.levels)
        data = histogram_csv(histogram).encode() if format == "csv" else encode(plot_histogram(histogram)).data
        return {"data": data, "notices": [], "name": output_name(seen.source.name, format, set(), f"-histogram-{side}")}

    def script(self, image: int | None, steps: list[Any], format: str, quality: int | None) -> str:
        if image is None:
            return python_script(Recipe(steps), "photo.png", 256, format, quality)
        opened = self._image(image)
        source = opened.picture.pixels.tolist() if opened.picture.format == "typed" else opened.name
        return python_script(Recipe(steps), source, opened.chain.source.depth, format, quality)

    def working(self, image: int, steps: list[Any], index: int, channel: int) -> Work[Json]:
        checked = Recipe(steps).steps
        stage = yield from self._image(image).chain.full(checked[:index])
        return (yield from show_working(stage.frame, checked[index], channel))

    def portray(self, image: int, levels: int | None) -> Work[Json]:
        """A student's result, with its histogram."""
        frame = self._image(image).chain.source
        return {
            "picture": (yield from _small(frame, levels)),
            "chart": chart_json((yield from charted(frame, ChartSettings(), levels))),
        }

    def check(self, image: int, result: int) -> Work[Json]:
        source = self._image(image)
        original, actual = source.picture.pixels, self._image(result).picture.pixels
        if source.levels is not None and actual.max() >= source.levels and actual.max() not in (255, 65535):
            raise TonescopeError(
                f"The result has level {actual.max()}, but the exercise has only 0 to {source.levels - 1}."
            )
        candidates = yield from identifying(original, actual, source.levels)
        found = verdict(candidates[0], original, actual, source.levels)
        error, first = found.difference, None
        if error.first:
            x, y = error.first
            first = {
                "x": x,
                "y": y,
                "yours": np.ravel(actual[y, x]).tolist(),
                "expected": np.ravel(found.expected[y, x]).tolist(),
            }
        return {
            "sentence": found.sentence,
            "against": found.against,
            "fits": candidates[0].fits,
            "differingPixels": error.pixels,
            "largestError": error.largest_error,
            "psnr": error.psnr if error.pixels else None,
            "first": first,
            "map": (yield from _small(Frame(difference_map(actual, found.expected)), None)),
            "candidates": [
                {
                    "description": each.description,
                    "differingPixels": each.differing_pixels,
                    "steps": each.recipe.to_dict()["steps"],
                }
                for each in candidates
            ],
        }

    def run_code(self, code: str, shape: list[int], dtype: str, data: bytes) -> Json | None:
        from ..lab.student import run_code  # It imports the finished package.

        result = run_code(code, np.frombuffer(data, dtype).reshape(shape))
        return None if result is None else array_json(result)


def _small(frame: Frame, levels: int | None) -> Work[Json]:
    span = yield from shown_span(frame, levels, brighten=True)
    return (yield from picture(frame, span, _LAB_PICTURE_SIDE / max(frame.size)))
