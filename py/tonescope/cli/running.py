"""`tonescope run` and `tonescope cube`."""

import argparse
import os
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import parse_qsl

from ..core.errors import TonescopeError
from ..files.formats import FORMATS
from ..jobs.batch import Settings, Steps, planes_at, pooled, run_all, writing_to
from ..jobs.paths import STANDARD, plan_outputs, same_file
from ..recipes.cube import CUBE_SIZE
from .options import RECIPE_HELP, Commands, add_images, recipe_from


def add_commands(commands: Commands) -> None:
    run = commands.add_parser("run", help="run a recipe on images")
    run.set_defaults(command=_run)
    run.add_argument("recipe", metavar="RECIPE", help=RECIPE_HELP)
    add_batch_arguments(run)

    cube = commands.add_parser("cube", help="save a recipe of tone steps as a .cube lookup table")
    cube.set_defaults(command=_cube)
    cube.add_argument("recipe", metavar="RECIPE", help=RECIPE_HELP)
    cube.add_argument("image", type=Path, nargs="?", metavar="IMAGE", help="for steps that measure one")
    cube.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    cube.add_argument("--size", type=int, default=CUBE_SIZE, help="points along each side (default: %(default)s)")


def add_batch_arguments(command: argparse.ArgumentParser) -> None:
    add_images(command)
    command.add_argument("-o", "--output", required=True, metavar="FILE_OR_FOLDER", help="or - for standard output")
    command.add_argument("--format", choices=FORMATS, help="default: the output's extension, a link's format, or png")
    command.add_argument("--quality", type=int, help="1 to 100, for JPEG and WebP")
    command.add_argument("--one-is-black", action="store_true", help="in raw and c of 1 bit, as printers expect")
    command.add_argument("--pooled", action="store_true", help="measure once, on all images and planes together")
    command.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="images at a time (default: all cores)")


def _run(options: argparse.Namespace) -> int:
    linked = dict(parse_qsl(options.recipe.partition("#")[2])) if "recipe=" in options.recipe else {}
    options.one_is_black |= linked.get("one") == "black"
    return run_batch(recipe_from(options.recipe), options, linked.get("format", "png"))


def run_batch(steps: Steps, options: argparse.Namespace, usual_format: str = "png") -> int:
    jobs = plan_outputs(
        options.images, options.output, options.format, "tiff" if options.plane == "all" else usual_format
    )
    if jobs[0].target == STANDARD and sys.stdout.isatty() and jobs[0].format != "c":
        raise TonescopeError("An image would garble the terminal. Pipe it on, or give a file after -o.")
    settings = Settings(options.quality, options.plane, options.bits, options.one_is_black)
    if options.pooled:
        steps, settings = pooled(steps, jobs, settings)
        if settings.plane is None and jobs[0].format == "tiff":
            settings = settings._replace(plane="all")
    failed = []
    for done, outcome in enumerate(run_all(steps, jobs, settings, options.jobs), 1):
        ending = f"failed: {outcome.error}" if outcome.error else f"-> {outcome.job.target}"
        print(f"[{done}/{len(jobs)}] {outcome.job.source} {ending}", *outcome.notices, sep="\n  ", file=sys.stderr)
        if outcome.error:
            failed.append(str(outcome.job.source))
    if failed:
        print(f"tonescope: {len(failed)} of {len(jobs)} failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _cube(options: argparse.Namespace) -> int:
    recipe, picture = recipe_from(options.recipe), None
    if options.image:
        if options.output != STANDARD and same_file(options.output, options.image):
            raise TonescopeError(f"The table would overwrite the input {options.image}. Choose another name.")
        with closing(planes_at(options.image)) as planes:
            picture = planes.read()
    table = recipe.to_cube(picture, size=options.size)
    with writing_to(options.output) as file:
        file.write(table.encode())
    return 0
