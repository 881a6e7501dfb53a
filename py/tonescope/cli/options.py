"""Arguments that several commands share."""

import argparse
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from ..core.errors import TonescopeError
from ..files.ignoring import limit_in, numbers_in
from ..files.reading import load_bytes
from ..jobs.batch import standard_input
from ..jobs.job import Job
from ..recipes.recipe import Recipe
from ..registry.parameters import checked_box

RECIPE_HELP = "a JSON file, JSON text, or a link from the page"


def _plane(text: str) -> int | Literal["all"]:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError("give a number from 0 on, or all")
    return "all" if text == "all" else int(text)


def add_images(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "images",
        type=Path,
        nargs="+",
        metavar="IMAGE",
        help="files, folders, patterns such as *.jpg, or - for standard input",
    )
    command.add_argument("--recursive", action="store_true", help="take a folder's subfolders too")
    add_reading(command)


def add_reading(command: argparse.ArgumentParser) -> None:
    """How a file is read."""
    command.add_argument("--plane", type=_plane, metavar="N|all", help="of a stack, from 0 on (default: the first)")
    command.add_argument("--bits", type=int, choices=range(8, 17), metavar="N", help="what a 16-bit file really holds")
    command.add_argument(
        "--ignore",
        type=partial(_typed, numbers_in),
        action="extend",
        metavar="VALUE,...",
        help="true values that are not data, such as 0 or -9999; their pixels become transparent and are not counted",
    )
    for side in ("below", "above"):
        command.add_argument(
            f"--ignore-{side}",
            type=partial(_typed, limit_in),
            metavar="VALUE",
            help=f"the same for all values {side} this",
        )
    command.add_argument("--pixel-size", metavar="SIZE", help="such as 0.5um, for files that give none")


def add_region(command: argparse.ArgumentParser) -> None:
    about = "count only this rectangle, in pixels of the original"
    command.add_argument("--region", type=partial(_typed, _region), metavar="X,Y,WIDTH,HEIGHT", help=about)


def _region(name: str, text: str) -> object:
    return checked_box(numbers_in(name, text))


def _typed(parse: Callable[[str, str], object], text: str) -> object:
    try:
        return parse("It", text)
    except TonescopeError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def with_flags(job: Job, options: argparse.Namespace) -> tuple[Job, tuple[str, ...]]:
    """The job with the settings that were given as flags, which win over a link's; and their names."""
    names = ("plane", "bits", "quality", "ignore", "ignore_below", "ignore_above", "pixel_size")
    flags = {name: value for name in names if (value := getattr(options, name, None)) is not None}
    return replace(job, **flags), tuple(flags)


def add_table_forms(command: argparse.ArgumentParser) -> None:
    form = command.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--csv", action="store_true", help="print CSV")


def is_link(given: str) -> bool:
    return ("recipe=" in given or "://" in given) and not _is_json(given)


def _is_json(given: str) -> bool:
    return given.lstrip("\ufeff \t\r\n").startswith(("{", "[")) and not os.path.exists(given)


def recipe_from(given: str) -> Recipe:
    if given == "-":
        return Recipe.from_json(standard_input())
    if is_link(given):
        return Recipe.from_link(given)
    return Recipe.from_json(given if _is_json(given) else load_bytes(given)[0])


def job_from(given: str) -> Job:
    """A link holds a whole job, and any other recipe only its steps."""
    return Job.from_link(given) if is_link(given) else Job(recipe_from(given))


def files_among(arguments: list[str]) -> list[Path]:
    return [Path(each) for each in arguments if os.path.isfile(each)]
