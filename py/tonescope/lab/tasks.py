"""The tasks that courses set: a short statement of each, and the readings of it that a teacher accepts."""

from typing import Any, NamedTuple

from ..core.errors import unknown_name


class Reading(NamedTuple):
    """One way to understand a task. On a gray picture, all readings of a task come to the same."""

    words: str
    """How it treats a color picture."""
    steps: tuple[dict[str, Any], ...]


class Task(NamedTuple):
    name: str
    title: str
    statement: str
    noun: str
    """What it asks for, inside a sentence."""
    readings: tuple[Reading, ...] = ()
    """None, if its answer is a list of numbers and never a picture."""


def _on_gray(op: str, **settings: object) -> Reading:
    return Reading("on the gray version", ({"op": "gray"}, {"op": op, **settings}))


def _on_each(op: str) -> Reading:
    return Reading("on each channel", ({"op": op, "channels": "each"},))


def _on_any_channels(op: str) -> tuple[Reading, ...]:
    return (
        _on_gray(op),
        _on_each(op),
        Reading("with one table for all three channels", ({"op": op, "channels": "linked"},)),
        Reading("on a brightness channel", ({"op": op, "channels": "luma"},)),
    )


def _diffusions(kernel: str) -> tuple[Reading, ...]:
    return (
        Reading("from gray to black and white", ({"op": "dither", "kernel": kernel},)),
        Reading("on each channel, to eight colors", ({"op": "dither", "kernel": kernel, "palette": "rgb8"},)),
    )


_ALL = (
    Task(
        "histogram",
        "Histogram",
        "Count the pixels of each level, or of each bin of levels. Print the counts, their shares (the PDF), or "
        "their running sums.",
        "the histogram",
    ),
    Task(
        "stretch",
        "Contrast stretch",
        "Stretch the levels along a straight line, so that the darkest becomes black and the brightest becomes white.",
        "a stretch to the full range",
        _on_any_channels("stretch"),
    ),
    Task(
        "equalize",
        "Histogram equalization",
        "Give each level a new one in proportion to the number of pixels at or below it.",
        "histogram equalization",
        _on_any_channels("equalize"),
    ),
    Task(
        "otsu",
        "Otsu's threshold",
        "Find the level that best separates dark from bright by Otsu's method. Pixels above it become white, and "
        "the others black.",
        "a threshold by Otsu's method",
        (Reading("on the gray version", ({"op": "threshold", "method": "otsu"},)),),
    ),
    Task(
        "multilevel",
        "Multilevel threshold",
        "Find the maxima of the PDF, with a half window of 5 and a threshold of 0.0003, and add 0 and 255. Send each "
        "pixel to the nearest of those levels.",
        "a multilevel threshold",
        (_on_gray("multilevel_threshold"), _on_each("multilevel_threshold")),
    ),
    Task(
        "multilevel-dither",
        "Multilevel threshold with dithering",
        "Send each pixel to the nearest maximum of the histogram, as in the multilevel threshold, and pass its error "
        "on to its neighbors with Floyd and Steinberg's weights.",
        "Floyd–Steinberg dithering to the histogram's maxima",
        (_on_gray("dither", palette="maxima"), Reading("on each channel", ({"op": "dither", "palette": "maxima"},))),
    ),
    Task(
        "hue",
        "Hue threshold",
        "Apply the multilevel threshold to the hue of a color picture, and convert the picture back to RGB.",
        "a multilevel threshold of the hue",
        (
            Reading("keeping saturation and value", ({"op": "threshold_hue"},)),
            Reading("at full saturation and value", ({"op": "threshold_hue", "saturation_value": "max"},)),
        ),
    ),
    Task(
        "eight-colors",
        "Eight colors",
        "Give each pixel the nearest of black, red, green, blue, cyan, magenta, yellow and white.",
        "the nearest of eight colors",
        (Reading("", ({"op": "quantize", "palette": "rgb8"},)),),
    ),
    Task(
        "floyd-steinberg",
        "Floyd–Steinberg dithering",
        "Reduce the picture to black and white, or to eight colors. Pass each pixel's error on to four neighbors, "
        "with the weights 7, 3, 5 and 1 over 16.",
        "Floyd–Steinberg dithering",
        _diffusions("floyd-steinberg"),
    ),
    Task(
        "jarvis",
        "Jarvis–Judice–Ninke dithering",
        "Reduce the picture to black and white, or to eight colors. Pass each pixel's error on to twelve neighbors, "
        "with Jarvis, Judice and Ninke's weights over 48.",
        "Jarvis–Judice–Ninke dithering",
        _diffusions("jarvis-judice-ninke"),
    ),
)
TASKS = {task.name: task for task in _ALL}


def task_named(name: object) -> Task:
    if not isinstance(name, str) or name.strip().lower() not in TASKS:
        raise unknown_name("task", name, TASKS)
    return TASKS[name.strip().lower()]
