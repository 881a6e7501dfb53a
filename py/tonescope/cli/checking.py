"""`tonescope check`."""

import argparse
import json
import sys
from pathlib import Path

from ..core.errors import TonescopeError
from ..core.work import finish
from ..files.reading import load_bytes
from ..jobs.batch import standard_input
from ..jobs.paths import STANDARD, find_images
from ..lab.checking.marks import Graded, graded_csv
from ..lab.tasks import TASKS
from ..registry.parameters import number_in
from .commands import Commands
from .options import RECIPE_HELP, add_table_forms, recipe_from

# A document cannot be judged, but it gets a row, so that no student is passed over in silence.
_HANDED_IN = ("ipynb", "txt", "csv", "tsv", "out", "log", "pdf", "docx", "zip")


def add_commands(commands: Commands) -> None:
    check = commands.add_parser("check", help="judge what students hand in: pictures, notebooks and printed numbers")
    check.set_defaults(command=_check)
    check.add_argument("files", type=Path, nargs="+", metavar="FILE", help="files, folders, or - for standard input")
    check.add_argument(
        "--original", type=Path, metavar="IMAGE", help="what the programs were given, unless each file shows it"
    )
    asked = check.add_mutually_exclusive_group()
    asked.add_argument("--task", metavar="NAME", help=f"one of {', '.join(TASKS)} (default: the task that fits)")
    asked.add_argument("--recipe", metavar="R", help=f"the only steps that are accepted: {RECIPE_HELP}")
    check.add_argument("--levels", type=int, help="the number of levels of an exercise, such as 8 for 3 bits")
    check.add_argument("--recursive", action="store_true", help="take a folder's subfolders too")
    add_table_forms(check)


def _check(options: argparse.Namespace) -> int:
    # These are slow to load, and no other command needs them.
    from ..lab.submissions.answers import reporting
    from ..lab.submissions.opening import outputs_of
    from ..lab.submissions.originals import Asked, read_original

    asked = Asked.of(options.task, recipe_from(options.recipe) if options.recipe else None)
    levels = None if options.levels is None else number_in("--levels", options.levels, 2, 65536, whole=True)
    original = read_original(*content_of(options.original), levels) if options.original else None
    is_table, rows = options.json or options.csv, list[Graded]()
    for path in _handed_in(options):
        try:
            report = finish(reporting(outputs_of(*content_of(path)), original, asked))
            own, left_out = [answer.row(str(path)) for answer in report.answers], report.left_out_words
        except TonescopeError as error:
            own, left_out = [Graded(file=str(path), part="", task="", verdict="unreadable", reason=str(error))], ""
        rows += own
        for row in [] if is_table else own:
            print(f"{', '.join(filter(None, [row['file'], row['part']]))}: {row['reason']}", flush=True)
        if left_out:
            print(f"{path}: {left_out}", file=sys.stderr if is_table else sys.stdout)
    if is_table:
        print(graded_csv(rows) if options.csv else json.dumps(rows) + "\n", end="")
    return int(any(row["verdict"] == "unreadable" for row in rows))


def content_of(path: Path) -> tuple[bytes, str]:
    return load_bytes(standard_input() if path == STANDARD else path)


def _handed_in(options: argparse.Namespace) -> list[Path]:
    """The original may lie in the same folder, and is nobody's result."""
    paths = [path for path, _ in find_images(options.files, is_recursive=options.recursive, also=_HANDED_IN)]
    original = options.original.resolve() if options.original else None
    return [path for path in paths if path in options.files or path.resolve() != original]
