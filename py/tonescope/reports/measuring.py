"""A row of areas and values for each file and plane, as ImageJ's Measure gives with "Limit to threshold"."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..core.arrays import frame_of
from ..core.change import Classes
from ..core.errors import TonescopeError
from ..core.histograms.histogram import Histogram
from ..core.placement import Box
from ..core.work import Work, as_part, finish
from ..files.ignoring import Values
from ..files.metadata import PixelSize
from ..files.picture import Picture
from ..jobs.job import Job, overrides_of
from ..jobs.paths import images_in
from ..jobs.saving import Chosen, Pooled, choosing, pooled_over
from ..jobs.stack import Spans, Stack, with_bits
from ..recipes.recipe import Recipe
from ..recipes.step import notices_of, running
from ..registry.parameters import checked_box
from .classes import class_histograms, final_classes, plain_number, statistics_of, values_under
from .inputs import Given, Steps, is_path, job_of, stack_of
from .table import Row, Table

Opener = Callable[[], Stack]
_ONE_PIXEL = PixelSize(1, 1, "px")


def measure(
    images: Given | Iterable[Given],
    recipe: Steps = None,
    *,
    plane: int | Literal["all"] | None = None,
    pooled: bool | None = None,
    region: Box | None = None,
    bits: int | None = None,
    ignore: Values = None,
    ignore_below: float | None = None,
    ignore_above: float | None = None,
    pixel_size: str | None = None,
) -> Table:
    """Measure the area that a threshold selects, and the original's true values there, in each file and plane.

    Parameters
    ----------
    images : path, folder, bytes, Picture or array; or a list of them
        Files are read one plane at a time. In a list, a bad file gets a row with its `error`, and the others go on.
    recipe : Recipe, list of steps, Job or link, optional
        If the steps end in a threshold, a row measures the white pixels. If there are more than two classes, each gets
        a row. Without a threshold, a row measures all the pixels that count.
    plane : int or "all", optional
        The plane to measure, counted from 0. By default, all are measured.
    pooled : bool, optional
        Find one threshold for each channel, from all files and planes together, instead of one for each plane.
    region : (x, y, width, height), optional
        Measure only this rectangle, in pixels of the original.
    bits, ignore, ignore_below, ignore_above, pixel_size : optional
        These say how the files are read, as in `Job`.

    Returns
    -------
    table : Table
        A list of dictionaries, with `file`, `plane` and its axes, `threshold`, `pixels`, `share`, `area`, `unit`,
        `mean`, `std`, `min`, `median` and `max`. Its `to_csv(path)` saves it for a spreadsheet.

    References
    ----------
    .. [1] ImageJ's Analyze > Measure, with "Limit to threshold" set. The statistics are defined as there.

    Examples
    --------
    >>> import tonescope as ts
    >>> (row,) = ts.measure([[10, 20, 200, 210]], [{"op": "threshold"}], pixel_size="0.5 µm")
    >>> row["threshold"], row["pixels"], row["area"], row["unit"], row["mean"]
    (20, 2, 0.5, 'µm²', 205)
    """
    reading = {"ignore": ignore, "ignore_below": ignore_below, "ignore_above": ignore_above, "pixel_size": pixel_size}
    job = job_of(recipe, plane=plane, pooled=False if pooled is False else None, bits=bits, **reading)
    job = replace(job, plane="all" if job.plane is None else job.plane)
    is_one = not _is_several(images)
    named = _named([images] if is_one else list(images))  # type: ignore[arg-type]
    openers = [(name, partial(stack_of, given, name, overrides_of(job))) for name, given in named]
    tables = list(measuring_files(openers, job, region, pools_files=bool(pooled)))
    if is_one and len(tables) == 1 and all(row.get("error") for row in tables[0]):
        raise TonescopeError(str(tables[0][0]["error"]))
    return joined(tables)


def _is_several(images: Any) -> bool:
    """Tell a list of images from one image. A nested list such as [[1, 2], [3, 4]] is one image."""
    if isinstance(images, list | tuple):
        return not (images and isinstance(images[0], list | tuple))
    return isinstance(images, Iterable) and not (
        isinstance(images, str | bytes | bytearray | memoryview | np.ndarray) or hasattr(images, "read")
    )


def _named(images: list[Any]) -> list[tuple[str, Any]]:
    """Give each input its name for the table, and replace each folder by the images in it."""
    if not images:
        raise TonescopeError("There are no images to measure.")
    found: list[tuple[str, Any]] = []
    for number, given in enumerate(images, 1):
        paths = images_in([Path(given)]) if is_path(given) else []
        found += [(str(path), path) for path in paths] or [(f"image {number}" if len(images) > 1 else "image", given)]
    return found


def joined(tables: Sequence[Table]) -> Table:
    return Table((row for table in tables for row in table), (notice for table in tables for notice in table.notices))


def measuring_files(
    openers: Sequence[tuple[str, Opener]], job: Job, region: Box | None, *, pools_files: bool
) -> Iterator[Table]:
    """Give a table for each file, as soon as it is done. A file that fails has one row, with the reason."""
    box = None if region is None else checked_box(region)
    pooled, spans = _pooled_over_files(openers, job) if pools_files else (None, None)
    for name, opener in openers:
        try:
            with closing(opener()) as stack:
                if isinstance(job.plane, int):
                    stack.read(job.plane)  # A table of another plane than was asked for would mislead.
                if spans:
                    finish(stack.reading_all())
                    stack.map_from(spans)
                chosen = finish(choosing(stack, job.plane, job.bits))
                yield finish(measuring_file(name, chosen, job, box, pooled))
        except TonescopeError as error:
            yield Table([{"file": name, "error": str(error)}])


def _pooled_over_files(openers: Sequence[tuple[str, Opener]], job: Job) -> tuple[Pooled | None, Spans | None]:
    bits: dict[Stack, int | None] = {}
    try:
        for _, opener in openers:
            # A bad file stays out of the pool. Measuring it then gives its reason.
            with suppress(TonescopeError), closing(opener()) as stack:
                finish(stack.reading_all())
                bits[stack] = finish(choosing(stack, None, job.bits)).bits
        return (finish(pooled_over(job.recipe, bits)), next(iter(bits)).spans) if bits else (None, None)
    finally:
        for stack in bits:
            stack.close()


def measuring_file(
    name: str, chosen: Chosen, job: Job, region: Box | None, pooled: Pooled | None = None
) -> Work[Table]:
    """Give the rows of one file. `pooled` has the steps as they were frozen over a whole batch, if they were."""
    stack, rows, start = chosen.stack, list[Row](), 0.0
    if pooled is None and job.pooled and stack.count > 1:
        pooled, start = (yield from as_part(pooled_over(job.recipe, {stack: chosen.bits}), 0, 0.4)), 0.4
    warnings = [notice for notice in chosen.picture.notices if notice not in chosen.picture.facts]
    notices = dict.fromkeys([*warnings, *(pooled.notices if pooled else ())])
    planes = range(stack.count) if job.plane == "all" else [chosen.plane]
    for done, plane in enumerate(planes):
        span = [start + (1 - start) * each / len(planes) for each in (done, done + 1)]
        yield span[0]
        place: Row = {"file": name, "plane": plane, **{axis: at + 1 for axis, at in stack.position_of(plane).items()}}
        try:
            recipe = pooled.recipe_for(stack, plane) if pooled else job.recipe
            found, said = yield from as_part(_rows_of(with_bits(stack.read(plane), chosen.bits), recipe, region), *span)
        except TonescopeError as error:
            found, said = [{"error": str(error)}], []
        rows += [place | row for row in found]
        notices |= dict.fromkeys(said)
    return Table(rows, (f"{name}: {notice}" for notice in notices))


def _rows_of(picture: Picture, recipe: Recipe, region: Box | None) -> Work[tuple[list[Row], list[str]]]:
    """Measure one plane. Give a row for each class that is listed, and the steps' notices."""
    original = frame_of(picture)
    result, changes = yield from as_part(running(recipe.steps, original), 0, 0.5)
    values = yield from as_part(values_under(recipe.steps, original), 0.5, 0.6)
    classes = final_classes(recipe.steps, changes)
    # Even without a region there is a box, which leaves out any padding that a resize added.
    box = result.placement.box(original.checked_region(region), result.size)
    histograms = yield from as_part(class_histograms(values, result, classes, box), 0.6, 1)
    size, total = picture.metadata.pixel_size or _ONE_PIXEL, sum(each.total for each in histograms)

    def cells_of(histogram: Histogram) -> Row:
        return {
            "pixels": histogram.total,
            "share": plain_number(histogram.total / total) if total else None,
            "area": plain_number(size.area_of(histogram.total, result.placement)),
            "unit": size.area_unit,
            **statistics_of(histogram),
        }

    rows = [named | cells_of(histograms[index]) for index, named in _listed(classes).items()]
    notices = notices_of(changes)
    if classes and classes.cuts and original.meaning.is_measured and not classes.is_in_values:
        notices.append("An earlier step changed the values, so the threshold is a level of that step's result.")
    return rows, notices


def _listed(classes: Classes | None) -> Mapping[int, Row]:
    """Choose the classes that get a row, by their number, and give the cells that name each.

    Of two classes, only the white one is listed. Of three or more, all are, each with the thresholds on its two sides.
    """
    if classes is None:
        return {0: {}}
    cuts = [plain_number(cut) for cut in classes.cuts]
    if len(classes.shades) == 2:
        return {int(np.argmax(classes.shades)): {"threshold": cuts[0] if cuts else None}}
    bounds = enumerate(zip([None, *cuts], [*cuts, None], strict=True))
    return {index: {"class": index + 1, "threshold": low, "upper_threshold": high} for index, (low, high) in bounds}
