"""The `tonescope` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .batch import images_in, plan_outputs, run_all, same_file
from .core.errors import TonescopeError
from .core.histogram import CHANNELS, Histogram
from .core.plot import plot_histogram
from .core.work import finish
from .files.reading import load_bytes, read
from .files.writing import FORMATS, write
from .lab.marks import mark_of, marks_csv, unreadable
from .lab.verdict import checking
from .ops.histogram import histogram
from .recipe import Recipe
from .text.reports import histogram_csv, histogram_json


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tonescope", description="Read and reshape the histograms of images.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    measure = commands.add_parser("histogram", help="print an image's statistics or counts")
    measure.set_defaults(command=_histogram)
    measure.add_argument("image", type=Path, metavar="IMAGE")
    form = measure.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print counts and statistics as JSON")
    form.add_argument("--csv", action="store_true", help="print the counts as CSV")
    measure.add_argument("--plot", type=Path, metavar="FILE", help="also draw the histogram into an image file")
    measure.add_argument("--bins", type=int, help="the number of bins (default: one per level)")
    measure.add_argument("--channel", choices=CHANNELS, default="all")

    run = commands.add_parser("run", help="run a recipe on images")
    run.set_defaults(command=_run)
    run.add_argument("recipe", metavar="RECIPE", help="a JSON file, JSON text, or a link from the page")
    run.add_argument("images", type=Path, nargs="+", metavar="IMAGE", help="image files, or folders of them")
    run.add_argument("-o", "--output", required=True, metavar="FILE_OR_FOLDER")
    run.add_argument("--format", choices=FORMATS, help="default: the output file's extension, or png in a folder")
    run.add_argument("--quality", type=int, help="1 to 100, for JPEG and WebP")
    run.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="images at a time (default: all cores)")

    check = commands.add_parser("identify", help="say what a student's program did, and whether it is right")
    check.set_defaults(command=_identify)
    check.add_argument("original", type=Path, metavar="ORIGINAL")
    check.add_argument("results", type=Path, nargs="+", metavar="RESULT", help="image files, or folders of them")
    check.add_argument("--recipe", help="the steps that were asked for: a JSON file, JSON text, or a link")
    check.add_argument("--levels", type=int, help="the number of levels of an exercise, such as 8 for 3 bits")
    form = check.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the table as JSON")
    form.add_argument("--csv", action="store_true", help="print the table as CSV")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        return int(options.command(options))
    except TonescopeError as error:
        print(f"tonescope: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130


def _histogram(options: argparse.Namespace) -> int:
    picture = read(options.image)
    for notice in picture.notices:
        print(f"{options.image.name}: {notice}", file=sys.stderr)
    result = histogram(picture.pixels, bins=options.bins, channel=options.channel)
    if options.plot:
        if same_file(options.plot, options.image):
            raise TonescopeError(f"The plot would overwrite the input {options.image}. Choose another name.")
        write(options.plot, plot_histogram(result))
    if options.json:
        print(json.dumps(histogram_json(result) | {"pdf": result.pdf.tolist(), "notices": picture.notices}))
    else:
        print(histogram_csv(result) if options.csv else _summary(result, picture.pixels.shape), end="")
    return 0


def _summary(result: Histogram, shape: tuple[int, ...]) -> str:
    lines = [
        f"{shape[1]} x {shape[0]}, {result.levels} levels, {result.total} pixels counted",
        " " * 12 + "".join(f"{name:>12}" for name in result.channels),
        *(
            f"{name:<12}" + "".join(f"{value:>12.6g}" for value in values)
            for name, values in result.statistics().items()
        ),
    ]
    return "\n".join(lines) + "\n"


def _recipe(given: str) -> Recipe:
    if given.lstrip("\ufeff \t\r\n").startswith(("{", "[")) and not os.path.exists(given):
        return Recipe.from_json(given)
    if "recipe=" in given or "://" in given:
        return Recipe.from_link(given)
    return Recipe.from_json(load_bytes(given)[0])


def _run(options: argparse.Namespace) -> int:
    recipe = _recipe(options.recipe)
    jobs = plan_outputs(options.images, options.output, options.format)
    failed = []
    for done, outcome in enumerate(run_all(recipe, jobs, options.quality, options.jobs), 1):
        ending = f"failed: {outcome.error}" if outcome.error else f"-> {outcome.job.target}"
        print(f"[{done}/{len(jobs)}] {outcome.job.source} {ending}", *outcome.notices, sep="\n  ", file=sys.stderr)
        if outcome.error:
            failed.append(str(outcome.job.source))
    if failed:
        print(f"tonescope: {len(failed)} of {len(jobs)} failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _identify(options: argparse.Namespace) -> int:
    original, recipe = read(options.original).pixels, _recipe(options.recipe) if options.recipe else None
    marks = []
    for path in images_in(options.results):
        try:
            marks.append(mark_of(str(path), finish(checking(original, read(path).pixels, options.levels, recipe))[0]))
        except TonescopeError as error:
            marks.append(unreadable(str(path), str(error)))
        if not (options.json or options.csv):
            print(f"{path}: {marks[-1]['explanation']}", flush=True)
    if options.json or options.csv:
        print(marks_csv(marks) if options.csv else json.dumps(marks) + "\n", end="")
    return int(any(mark["verdict"] == "unreadable" for mark in marks))
