"""Arguments that several commands share."""

import argparse
import os
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ..files.reading import load_bytes
from ..jobs.batch import standard_input
from ..recipes.recipe import Recipe

Commands: TypeAlias = Any
"""What `add_subparsers` gives. Its class is private."""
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
    command.add_argument("--plane", type=_plane, metavar="N|all", help="of a stack, from 0 on (default: the first)")
    command.add_argument("--bits", type=int, choices=range(8, 17), metavar="N", help="what a 16-bit file really holds")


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
