"""`tonescope identify`."""

import argparse
import json
from pathlib import Path

from ..core.arrays import frame_of
from ..core.errors import TonescopeError
from ..core.work import finish
from ..files.picture import Picture
from ..files.reading import read
from ..jobs.batch import standard_input
from ..jobs.paths import STANDARD, images_in
from ..lab.checking.marks import mark_of, marks_csv, unreadable
from .options import RECIPE_HELP, Commands, add_table_forms, recipe_from


def add_commands(commands: Commands) -> None:
    check = commands.add_parser("identify", help="say what a student's program did, and whether it is right")
    check.set_defaults(command=_identify)
    check.add_argument("original", type=Path, metavar="ORIGINAL")
    check.add_argument("results", type=Path, nargs="+", metavar="RESULT", help="image files, or folders of them")
    check.add_argument("--recipe", help=f"the steps that were asked for: {RECIPE_HELP}")
    check.add_argument("--levels", type=int, help="the number of levels of an exercise, such as 8 for 3 bits")
    check.add_argument("--recursive", action="store_true", help="take a folder's subfolders too")
    add_table_forms(check)


def _picture(path: Path) -> Picture:
    return read(standard_input() if path == STANDARD else path)


def _identify(options: argparse.Namespace) -> int:
    from ..lab.checking.verdict import checking  # Slow to load, and no other command needs it.

    original, recipe = frame_of(_picture(options.original)), recipe_from(options.recipe) if options.recipe else None
    marks = []
    for path in images_in(options.results, is_recursive=options.recursive):
        try:
            marks.append(mark_of(str(path), finish(checking(original, _picture(path).pixels, options.levels, recipe))))
        except TonescopeError as error:
            marks.append(unreadable(str(path), str(error)))
        if not (options.json or options.csv):
            print(f"{path}: {marks[-1]['explanation']}", flush=True)
    if options.json or options.csv:
        print(marks_csv(marks) if options.csv else json.dumps(marks) + "\n", end="")
    return int(any(mark["verdict"] == "unreadable" for mark in marks))
