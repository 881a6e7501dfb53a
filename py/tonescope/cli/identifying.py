"""`tonescope identify`."""

import argparse
import json
from pathlib import Path

from ..core.errors import TonescopeError
from ..core.work import finish
from ..files.reading import read
from ..jobs.paths import images_in
from ..lab.checking.marks import marks_csv, unreadable
from .checking import content_of
from .commands import Commands
from .options import RECIPE_HELP, add_table_forms, recipe_from


def add_commands(commands: Commands) -> None:
    check = commands.add_parser("identify", help="say what a student's program did, and whether it is right")
    check.set_defaults(command=_identify)
    check.add_argument("original", type=Path, metavar="ORIGINAL")
    check.add_argument("results", type=Path, nargs="+", metavar="RESULT", help="image files, or folders of them")
    check.add_argument("--recipe", help=f"the steps that were asked for: {RECIPE_HELP}")
    check.add_argument("--levels", type=int, help="the number of levels of an exercise, such as 8 for 3 bits")
    check.add_argument("--recursive", action="store_true", help="take a folder's subfolders too")
    add_table_forms(check)


def _identify(options: argparse.Namespace) -> int:
    # These are slow to load, and no other command needs them.
    from ..lab.submissions.originals import Asked, read_original
    from ..lab.submissions.pictures.readings import judged, named

    original = read_original(*content_of(options.original), options.levels)
    asked, marks = Asked.of(None, recipe_from(options.recipe) if options.recipe else None), []
    for path in images_in(options.results, is_recursive=options.recursive):
        try:
            data, name = content_of(path)
            result = read(data, name=name).pixels
            found = (
                finish(judged(result, [original], asked)).judgement if asked.steps else finish(named(result, original))
            )
            marks.append(found.as_mark(str(path)))
        except TonescopeError as error:
            marks.append(unreadable(str(path), str(error)))
        if not (options.json or options.csv):
            print(f"{path}: {marks[-1]['explanation']}", flush=True)
    if options.json or options.csv:
        print(marks_csv(marks) if options.csv else json.dumps(marks) + "\n", end="")
    return int(any(mark["verdict"] == "unreadable" for mark in marks))
