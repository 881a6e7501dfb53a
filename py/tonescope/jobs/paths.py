"""Which files a command reads, and where their results go."""

import glob
import os
from pathlib import Path
from typing import NamedTuple

from ..core.errors import TonescopeError
from ..files.formats import EXTENSIONS, FORMATS, format_named
from ..files.naming import output_name
from ..files.sniffing import sniff

_IMAGE_EXTENSIONS = {*FORMATS.keys() - {"raw", "bin", "c", "h"}, "pam", "avif", "heic", "heif", "dcm"}


STANDARD = Path("-")
"""Standard input, or standard output."""


class Job(NamedTuple):
    source: Path
    target: Path
    format: str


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


def _expanded(path: Path) -> list[Path]:
    if path.exists() or not any(mark in str(path) for mark in "*?"):
        return [path]
    # Brackets are common in the names of folders, and Windows gives them no meaning.
    found = sorted(glob.glob(str(path).replace("[", "[[]"), recursive=True))
    if not found:
        raise TonescopeError(f"No file matches {path}.")
    return [Path(each) for each in found if not Path(each).is_dir() or "**" not in str(path)]


def images_in(inputs: list[Path]) -> list[Path]:
    """Files stand for themselves, folders for their images, and patterns for what a shell would make of them."""
    sources = [
        file
        for given in inputs
        for path in _expanded(given)
        for file in (filter(_is_meant_as_image, sorted(path.iterdir())) if path.is_dir() else [path])
    ]
    if not sources:
        raise TonescopeError(f"There are no images in {', '.join(map(str, inputs))}.")
    return sources


def plan_outputs(inputs: list[Path], output: str, format_name: str | None, usual: str = "png") -> list[Job]:
    """Pair each input with an output of its own. Nothing is written if any output is an input.

    `usual` is the format where neither `format_name` nor an extension names one.
    """
    sources, target = images_in(inputs), Path(output)
    if target == STANDARD:
        if len(sources) > 1:
            raise TonescopeError(f"{len(sources)} images cannot all go to standard output. Give a folder.")
        return [Job(sources[0], target, format_named(format_name or usual))]
    is_folder = target.is_dir() or output.endswith(("/", os.sep)) or not target.suffix
    if is_folder or (len(sources) > 1 and target.suffix[1:].lower() not in {*FORMATS, *_IMAGE_EXTENSIONS}):
        kind, taken = format_named(format_name or usual), set[str]()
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
