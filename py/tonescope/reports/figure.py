"""A figure for a report: the original, the result and their histograms."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from ..core.arrays import frame_of
from ..core.change import Change
from ..core.frame import Frame
from ..core.placement import Box
from ..core.work import Work, as_part, finish
from ..files.ignoring import Values
from ..jobs.job import Job, overrides_of
from ..jobs.saving import Chosen, choosing, pooled_over
from ..recipes.recipe import Recipe
from ..recipes.step import RunOnImage, Step, notices_of, running
from ..registry.parameters import checked_box, number_in
from .inputs import Given, Look, Steps, is_path, job_of, stack_of

if TYPE_CHECKING:
    from ..core.figures.sheet import Sheet

FIGURE_FORMATS = ("svg", "pdf", "png")


def figure(
    image: Given,
    recipe: Steps = None,
    *,
    pictures: bool = True,
    bins: int | None = None,
    shares: bool = False,
    cumulative: bool = False,
    log: bool = False,
    compare: Given | None = None,
    region: Box | None = None,
    name: str | None = None,
    plane: int | None = None,
    pooled: bool | None = None,
    bits: int | None = None,
    ignore: Values = None,
    ignore_below: float | None = None,
    ignore_above: float | None = None,
    pixel_size: str | None = None,
) -> Sheet:
    """Draw a figure for a report: an image, its result after some steps, and both histograms, with axes in true values.

    Parameters
    ----------
    image : path, bytes, Picture or array
        The original.
    recipe : Recipe, list of steps, Job or link, optional
        The threshold that the steps find, or the curve that they apply, is marked on the original's histogram. Without
        steps, the figure has only the image and its histogram.
    pictures : bool, default True
        False leaves the pictures out, and draws the histograms alone.
    bins : int, optional
        The number of bins. By default there are at most 256, which all hold equally many values.
    shares : bool, default False
        Show each bin's share of all pixels, instead of its count.
    cumulative : bool, default False
        Add the bins up from the left.
    log : bool, default False
        Use a logarithmic scale for the heights, on which rare values can be seen.
    compare : path, bytes, Picture or array, optional
        A second image. Its histogram is laid over the last one, and the measures of `tonescope.compare` are printed
        below.
    region : (x, y, width, height), optional
        Count only this rectangle of the original, which is outlined in the pictures.
    name : str, optional
        What the original's title calls the image. By default it is the file's name.
    plane, pooled, bits, ignore, ignore_below, ignore_above, pixel_size : optional
        These are as in `Job`. A known pixel size gives the pictures a scale bar.

    Returns
    -------
    figure : matplotlib.figure.Figure
        Its `savefig` writes SVG and PDF with real text, and PNG at 300 dots per inch. It draws itself in a notebook.

    Examples
    --------
    >>> import tonescope as ts
    >>> drawn = ts.figure([[10, 20], [200, 210]], [{"op": "threshold"}], pictures=False)
    >>> [text.get_text() for text in drawn.legends[0].get_texts()]
    ['Gray', 'Threshold: 20']
    >>> drawn.savefig("threshold.svg")
    """
    reading = {"ignore": ignore, "ignore_below": ignore_below, "ignore_above": ignore_above, "pixel_size": pixel_size}
    job = job_of(recipe, plane=plane, pooled=pooled, bits=bits, **reading)
    look, other = Look(pictures, bins, shares, cumulative, log, region), None
    if compare is not None:
        with closing(stack_of(compare, "", overrides_of(job))) as second:
            other = second.name if is_path(compare) else "", frame_of(second.read())
    with closing(stack_of(image, name or "", overrides_of(job))) as stack:
        if plane is not None:
            stack.read(plane)  # Unlike a link's, a plane that is asked for by number must be there.
        title = name or (stack.name if is_path(image) else "")
        return finish(drawing_figure(title, finish(choosing(stack, job.plane, job.bits)), job, look, other))[0]


def drawing_figure(
    name: str,
    chosen: Chosen,
    job: Job,
    look: Look,
    other: tuple[str, Frame] | None,
    known: tuple[Frame, RunOnImage] | None = None,
) -> Work[tuple[Sheet, list[str]]]:
    """Draw the figure, and give it with the steps' notices.

    `other` is the name and frame of a second image to compare with. The page passes its own frame of the picture and
    its own way to run steps as `known`, so that the result on screen is not computed again.
    """
    from .panels import Subject, draw_panels  # Only now, as it imports matplotlib.

    if look.bins is not None:
        number_in("bins", look.bins, 1, 65536, whole=True)
    original, run = known or (frame_of(chosen.picture), None)
    if typed := next((step.parameters.get("levels") for step in job.recipe.steps if step.enabled), None):
        # A step with levels=8 is an exercise in 3 bits, so the original is drawn with 7 as white.
        original = original.made_from(original, original.meaning._replace(levels=(yield from original.levels(typed))))
    run = run or partial(_running, original, chosen, job)
    box = None if look.region is None else original.checked_region(checked_box(look.region))
    steps, title = job.recipe.steps, ", ".join(filter(None, [name, chosen.stack.name_of(chosen.plane)]))
    result, changes = yield from as_part(run(steps), 0, 0.7)
    subject = Subject(title, original, result, steps, changes, chosen.picture.metadata)
    return (yield from as_part(draw_panels(subject, look._replace(region=box), other), 0.7, 1)), notices_of(changes)


def _running(
    original: Frame, chosen: Chosen, job: Job, steps: Sequence[Step]
) -> Work[tuple[Frame, list[Change | None]]]:
    stack = chosen.stack
    if job.pooled and stack.count > 1:
        steps = (yield from pooled_over(Recipe(steps), {stack: chosen.bits})).recipe_for(stack, chosen.plane).steps
    return (yield from running(steps, original))
