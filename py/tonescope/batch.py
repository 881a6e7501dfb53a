"""Running a recipe over many files, on all cores."""

import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

from .core.errors import TonescopeError
from .files.naming import output_name
from .files.reading import read
from .files.sniffing import sniff
from .files.writing import EXTENSIONS, FORMATS, format_named, write
from .recipe import Recipe

_IMAGE_EXTENSIONS = {*FORMATS, "gif", "bmp", "pbm", "pgm", "ppm", "pnm", "pam", "avif", "heic", "heif"}


class Job(NamedTuple):
    source: Path
    target: Path
    format: str


class Outcome(NamedTuple):
    job: Job
    notices: list[str]
    error: str | None = None


def _identity(path: Path) -> object:
    """The same for every name and link of one file."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def same_file(one: Path, other: Path) -> bool:
    return _identity(one) == _identity(other)


def _is_meant_as_image(path: Path) -> bool:
    """By content; or by extension, so that a damaged image is reported instead of passed over."""
    if path.name.startswith(".") or not path.is_file():
        return False
    if path.suffix[1:].lower() in _IMAGE_EXTENSIONS:
        return True
    try:
        with path.open("rb") as file:
            return bool(sniff(file.read(8192), path.name))
    except (TonescopeError, OSError):
        return False


def images_in(inputs: list[Path]) -> list[Path]:
    """Files stand for themselves, and folders for their images."""
    sources = [
        file
        for path in inputs
        for file in (filter(_is_meant_as_image, sorted(path.iterdir())) if path.is_dir() else [path])
    ]
    if not sources:
        raise TonescopeError(f"There are no images in {', '.join(map(str, inputs))}.")
    return sources


def plan_outputs(inputs: list[Path], output: str, format_name: str | None) -> list[Job]:
    """Pair each input with an output of its own. Nothing is written if any output is an input."""
    sources, target = images_in(inputs), Path(output)
    is_folder = target.is_dir() or output.endswith(("/", os.sep)) or not target.suffix
    if is_folder or (len(sources) > 1 and target.suffix[1:].lower() not in _IMAGE_EXTENSIONS):
        kind, taken = format_named(format_name or "png"), set[str]()
        jobs = [Job(source, target / output_name(source.name, EXTENSIONS[kind], taken), kind) for source in sources]
    elif len(sources) > 1:
        raise TonescopeError(f"{len(sources)} images cannot all be written to the one file {output}. Give a folder.")
    else:
        jobs = [Job(sources[0], target, format_named(format_name or target.suffix))]
    protected = set(map(_identity, sources))
    for job in jobs:
        if _identity(job.target) in protected:
            raise TonescopeError(f"The output {job.target} would overwrite an input. Choose another folder or name.")
    try:
        jobs[0].target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TonescopeError(f"Cannot make the folder {jobs[0].target.parent}: {error.strerror}.") from error
    return jobs


def run_one(recipe: Recipe, job: Job, quality: int | None) -> Outcome:
    try:
        picture = read(job.source)
        result = recipe.apply(picture.pixels)
        lost = write(
            job.target,
            result,
            format=job.format,
            quality=quality,
            indexed=recipe.reduces_colors,
            profile=picture.profile,
        )
    except TonescopeError as error:
        return Outcome(job, [], str(error))
    except MemoryError:
        return Outcome(job, [], "There was not enough memory. Try a lower --jobs.")
    return Outcome(job, picture.notices + lost)


def run_all(recipe: Recipe, jobs: list[Job], quality: int | None, workers: int) -> Iterator[Outcome]:
    """Outcomes as they come. A bad file does not stop the others."""
    if min(workers, len(jobs)) <= 1:
        yield from (run_one(recipe, job, quality) for job in jobs)
        return
    pool = ProcessPoolExecutor(min(workers, len(jobs), 61))  # Windows allows no more.
    try:
        running = {pool.submit(run_one, recipe, job, quality): job for job in jobs}
        for future in as_completed(running):
            try:
                yield future.result()
            except BrokenProcessPool:
                yield Outcome(running[future], [], "A worker process died, perhaps out of memory. Try a lower --jobs.")
    finally:
        pool.shutdown(cancel_futures=True)
