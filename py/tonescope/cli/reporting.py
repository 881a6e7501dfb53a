"""`tonescope measure` and `tonescope figure`."""

import argparse
import json
import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..core.arrays import frame_of
from ..core.errors import TonescopeError
from ..core.work import finish
from ..jobs.batch import stack_at, writing_to
from ..jobs.job import Job, overrides_of
from ..jobs.paths import STANDARD, check_outputs, images_in
from ..jobs.saving import choosing
from ..recipes.recipe import Recipe
from ..reports.figure import FIGURE_FORMATS, drawing_figure
from ..reports.inputs import Look
from ..reports.measuring import joined, measuring_files
from ..reports.table import for_excel, shown
from .commands import Commands
from .options import (
    RECIPE_HELP,
    add_images,
    add_reading,
    add_region,
    add_table_forms,
    files_among,
    job_from,
    with_flags,
)
from .terminal import table_text


def add_commands(commands: Commands) -> None:
    measure = commands.add_parser(
        "measure", help="make a table of areas and true values, with a row for each file and plane"
    )
    measure.set_defaults(command=_measure)
    add_images(measure)
    measure.add_argument("--recipe", help=f"steps that end in a threshold select the pixels to measure; {RECIPE_HELP}")
    measure.add_argument("--pooled", action="store_true", help="find one threshold from all images and planes together")
    add_region(measure)
    measure.add_argument(
        "-o", "--output", type=Path, metavar="FILE.csv", help="save the table as CSV, instead of printing it"
    )
    add_table_forms(measure)

    figure = commands.add_parser("figure", help="draw the original, the result and their histograms, for a report")
    figure.set_defaults(command=_figure)
    figure.add_argument("image", type=Path, metavar="IMAGE")
    figure.add_argument("--recipe", help=RECIPE_HELP)
    figure.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="ending in .svg, .pdf or .png")
    figure.add_argument("--no-pictures", action="store_true", help="draw the histograms alone")
    figure.add_argument("--bins", type=int, help="the number of bins (default: at most 256)")
    figure.add_argument("--shares", action="store_true", help="show shares of all pixels instead of counts")
    figure.add_argument("--cumulative", action="store_true", help="add the bars up from the left")
    figure.add_argument("--log", action="store_true", help="use a logarithmic scale for the heights")
    figure.add_argument("--compare", type=Path, metavar="IMAGE", help="lay this image's histogram over the last one")
    figure.add_argument("--pooled", action="store_true", help="let the steps measure all planes of the stack together")
    add_region(figure)
    add_reading(figure)


def _job(options: argparse.Namespace) -> Job:
    return with_flags(job_from(options.recipe) if options.recipe else Job(Recipe()), options)[0]


def _measure(options: argparse.Namespace) -> int:
    job, paths = _job(options), images_in(options.images, is_recursive=options.recursive)
    check_outputs(filter(None, [options.output]), [*paths, *files_among([options.recipe or ""])])
    if options.output not in (None, STANDARD) and options.output.suffix.lower() not in (".csv", ".txt", ""):
        raise TonescopeError(f"The table is saved as CSV, so {options.output} should end in .csv.")
    job = replace(job, plane="all") if options.pooled and job.plane is None else job
    openers, tables = [(str(path), partial(stack_at, path, overrides_of(job))) for path in paths], []
    for path, table in zip(
        paths, measuring_files(openers, job, options.region, pools_files=options.pooled), strict=True
    ):
        tables.append(table)
        errors = dict.fromkeys(f"failed: {row['error']}" for row in table if row.get("error"))
        print(f"[{len(tables)}/{len(paths)}] {path}", *errors, sep="\n  ", file=sys.stderr)
    whole = joined(tables)
    print(*whole.notices, sep="\n", end="\n" * bool(whole.notices), file=sys.stderr)
    if job.plane is None and whole.columns[2] not in ("class", "threshold"):
        print("Only the first plane of a stack was measured. --plane all measures every plane.", file=sys.stderr)
    if options.output:
        with writing_to(options.output) as file:
            file.write(for_excel(whole.to_csv()))
    elif options.json:
        print(json.dumps(whole))
    elif options.csv or not sys.stdout.isatty():
        print(whole.to_csv(), end="")
    else:
        print(table_text([{name: shown(cell) for name, cell in row.items()} for row in whole]), end="")
    return int("error" in whole.columns)


def _figure(options: argparse.Namespace) -> int:
    job, kind, other = _job(options), options.output.suffix[1:].lower(), None
    if kind not in FIGURE_FORMATS:
        raise TonescopeError(f"A figure is saved as SVG, PDF or PNG, so {options.output} should end in one of those.")
    if options.plane == "all":
        raise TonescopeError("A figure shows one plane. Give --plane a number.")
    check_outputs([options.output], files_among([str(options.image), options.recipe or "", str(options.compare)]))
    look = Look(not options.no_pictures, options.bins, options.shares, options.cumulative, options.log, options.region)
    if options.compare:
        with closing(stack_at(options.compare, overrides_of(job))) as second:
            other = second.name, frame_of(second.read())
    with closing(stack_at(options.image, overrides_of(job))) as stack:
        stack.read(options.plane)  # Unlike a link's, a plane that is asked for by a flag must be there.
        chosen = finish(choosing(stack, job.plane, job.bits))
        job = replace(job, pooled=job.pooled or options.pooled)
        sheet, notices = finish(drawing_figure(stack.name, chosen, job, look, other))
    data, more = sheet.encoded(kind)
    with writing_to(options.output) as file:
        file.write(data)
    print(f"{options.image} -> {options.output}", *chosen.picture.notices, *notices, *more, sep="\n  ", file=sys.stderr)
    return 0
