"""Running a recipe over many files, on all cores."""

import io
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple, TypeAlias

from ..core.errors import TonescopeError
from ..core.work import finish
from ..files.formats import Output
from ..files.picture import Picture
from ..files.reading import Planes, joined_span, load_bytes
from ..files.writers.replacing import replacing
from ..files.writing import encoding
from ..recipes.pooling import check_freezable
from ..recipes.recipe import Recipe
from .paths import STANDARD, Job
from .stacks import PlanePixels, output_for, result_of, with_bits, writing_stack

Steps: TypeAlias = Recipe | Callable[[Picture], Recipe]
"""A command's own step depends on each file's depth and units."""


class Outcome(NamedTuple):
    job: Job
    notices: list[str]
    error: str | None = None


class Settings(NamedTuple):
    quality: int | None = None
    plane: int | Literal["all"] | None = None
    bits: int | None = None
    one_is_black: bool = False
    span: tuple[float, float] | None = None
    """A range of values that all files are mapped from."""


@cache
def standard_input() -> bytes:
    return load_bytes(sys.stdin.buffer)[0]


def planes_at(path: Path) -> Planes:
    return Planes(standard_input(), "Standard input") if path == STANDARD else Planes(path)


@contextmanager
def writing_to(path: Path) -> Iterator[BinaryIO]:
    if path != STANDARD:
        with replacing(path) as file:
            yield file
    else:
        yield (held := io.BytesIO())  # A TIFF is not written front to back.
        sys.stdout.buffer.write(held.getbuffer())
        sys.stdout.buffer.flush()


def run_one(steps: Steps, job: Job, settings: Settings) -> Outcome:
    try:
        with closing(planes_at(job.source)) as planes:
            return Outcome(job, _run(planes, steps, job, settings))
    except TonescopeError as error:
        return Outcome(job, [], str(error))
    except MemoryError:
        return Outcome(job, [], "There was not enough memory. Try a lower --jobs.")


def _run(planes: Planes, steps: Steps, job: Job, settings: Settings) -> list[str]:
    planes.span = settings.span
    picture = planes.read(0 if settings.plane == "all" else settings.plane)
    is_stack = settings.plane == "all" and picture.planes > 1
    if is_stack:
        if job.format != "tiff":
            raise TonescopeError(
                f"It has {picture.planes} planes, which only a TIFF holds. Use --format tiff, or pick a --plane."
            )
        finish(planes.surveying())
        planes.span = settings.span or planes.span
        picture = planes.read(0)
    picture = with_bits(picture, settings.bits)
    recipe = steps if isinstance(steps, Recipe) else steps(picture)
    if is_stack:
        with writing_to(job.target) as file:
            return picture.notices + finish(writing_stack(planes, recipe, file, settings.bits))
    result, changes = finish(result_of(picture, recipe))
    output = Output(job.format, settings.quality, one_is_black=settings.one_is_black, name=job.target.name)
    data, lost = finish(encoding(result, output_for(output, recipe, changes)))
    with writing_to(job.target) as file:
        file.write(data)
    has_more = picture.planes > 1 and settings.plane is None
    more = ["Use --plane to pick another, or --plane all for a TIFF stack."] if has_more else []
    return picture.notices + more + result.notices + lost


@contextmanager
def on_one_scale(paths: list[Path]) -> Iterator[list[Planes]]:
    """Where their values must be mapped, all files are mapped from one range."""
    files = [planes_at(path) for path in paths]
    try:
        for file in files:
            finish(file.surveying())
            file.close()
        span = joined_span(file.span for file in files)
        for file in files:
            file.span = span
        yield files
    finally:
        for file in files:
            file.close()


def pooled(steps: Steps, jobs: list[Job], settings: Settings) -> tuple[Recipe, Settings]:
    """The recipe fitted to every plane of every file."""
    if isinstance(steps, Recipe):
        check_freezable(steps.steps)
    with on_one_scale([job.source for job in jobs]) as files:
        recipe = steps if isinstance(steps, Recipe) else steps(with_bits(files[0].read(0), settings.bits))
        return recipe.fitted(PlanePixels(files)), settings._replace(span=files[0].span)


def run_all(steps: Steps, jobs: list[Job], settings: Settings, workers: int) -> Iterator[Outcome]:
    """Outcomes as they come. A bad file does not stop the others."""
    if min(workers, len(jobs)) <= 1 or any(job.source == STANDARD for job in jobs):
        yield from (run_one(steps, job, settings) for job in jobs)
        return
    pool = ProcessPoolExecutor(min(workers, len(jobs), 61))  # Windows allows no more.
    try:
        running = {pool.submit(run_one, steps, job, settings): job for job in jobs}
        for future in as_completed(running):
            try:
                yield future.result()
            except BrokenProcessPool:
                yield Outcome(running[future], [], "A worker process died, perhaps out of memory. Try a lower --jobs.")
    finally:
        pool.shutdown(cancel_futures=True)
