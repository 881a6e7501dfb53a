"""`tonescope run` and `tonescope cube`."""

import argparse
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..core.errors import TonescopeError
from ..core.work import finish
from ..files.formats import FORMATS
from ..jobs.batch import Batch, pooled_batch, run_all, stack_at, usable_cores, writing_to
from ..jobs.job import Job, overrides_of
from ..jobs.paths import STANDARD, check_outputs, find_images, make_folders, plan_routes
from ..jobs.saving import choosing
from ..recipes.cube import CUBE_SIZE
from .commands import Commands
from .options import RECIPE_HELP, add_images, files_among, is_link, job_from, recipe_from, with_flags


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
    cube.add_argument(
        "--size",
        type=int,
        default=CUBE_SIZE,
        help="points along each side; some loaders take 33 at most (default: %(default)s)",
    )


def add_batch_arguments(command: argparse.ArgumentParser) -> None:
    add_images(command)
    command.add_argument("-o", "--output", required=True, metavar="FILE_OR_FOLDER", help="or - for standard output")
    command.add_argument("--format", choices=FORMATS, help="default: the output's extension, a link's format, or png")
    command.add_argument("--quality", type=int, help="1 to 100, for JPEG and WebP")
    command.add_argument("--one-is-black", action="store_true", help="in raw and c of 1 bit, as printers expect")
    command.add_argument("--pooled", action="store_true", help="measure once, on all images and planes together")
    command.add_argument(
        "--jobs", type=int, default=usable_cores(), help="images at a time (default: all cores that it may use)"
    )


def _run(options: argparse.Namespace) -> int:
    if is_link(options.recipe):
        return run_batch(Job.from_link(options.recipe), options, [], is_linked=True)
    return run_batch(Job(recipe_from(options.recipe)), options, [options.recipe])


def run_batch(job: Job, options: argparse.Namespace, also_read: list[str], *, is_linked: bool = False) -> int:
    """Flags win over what the job says. `also_read` are arguments that may name other input files."""
    job, flags = with_flags(job, options)
    job = replace(job, one_is_black=job.one_is_black or options.one_is_black)
    found = find_images(options.images, is_recursive=options.recursive, output=Path(options.output))
    usual = "tiff" if job.plane == "all" else job.format or "png"
    routes, kind = plan_routes(found, options.output, options.format, usual)
    check_outputs((route.target for route in routes), [*(source for source, _ in found), *files_among(also_read)])
    if routes[0].target == STANDARD and sys.stdout.isatty() and kind != "c":
        raise TonescopeError("An image would garble the terminal. Pipe it on, or give a file after -o.")
    takes_all = options.pooled and job.plane is None and kind == "tiff"
    batch = Batch(replace(job, format=kind, plane="all" if takes_all else job.plane), is_linked, flags)
    batch = pooled_batch(batch, routes) if options.pooled else batch
    make_folders(routes)
    failed = []
    for done, (route, notices, error) in enumerate(run_all(batch, routes, options.jobs), 1):
        ending = f"failed: {error}" if error else f"-> {route.target}"
        print(f"[{done}/{len(routes)}] {route.source} {ending}", *notices, sep="\n  ", file=sys.stderr)
        if error:
            failed.append(str(route.source))
    if failed:
        print(f"tonescope: {len(failed)} of {len(routes)} failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _cube(options: argparse.Namespace) -> int:
    check_outputs([options.output], files_among([options.recipe, str(options.image or "")]))
    job, picture = job_from(options.recipe), None
    if options.image:
        with closing(stack_at(options.image, overrides_of(job))) as stack:
            picture = finish(choosing(stack, job.plane, job.bits)).picture
    table = job.recipe.to_cube(picture, size=options.size)
    with writing_to(options.output) as file:
        file.write(table.encode())
    return 0
