"""Which files a command reads, and where their results go."""

import glob
import os
import sys
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ..core.errors import TonescopeError
from ..files.formats import EXTENSIONS, FORMATS, format_named
from ..files.naming import output_name
from ..files.sniffing import sniff

_ONLY_READ = {"pam", "jp2", "j2k", "jls", "avif", "heic", "heif", "dcm"}
_IMAGE_EXTENSIONS = FORMATS.keys() - {"raw", "bin", "c", "h", "gray-png"} | _ONLY_READ

STANDARD = Path("-")
"""Standard input, or standard output."""


class Route(NamedTuple):
    source: Path
    target: Path


def _identity(path: Path) -> object:
    """Give a key that is the same for all paths to one file, including links and other spellings of its name."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    protected = {_identity(path) for path in inputs if path != STANDARD}
    for output in outputs:
        if output != STANDARD and _identity(output) in protected:
            raise TonescopeError(f"The output {output} would overwrite an input. Choose another folder or name.")


def _is_meant_as_image(path: Path, also: Collection[str]) -> bool:
    """Tell whether a file in a folder should be read.

    Its content may say so, or its extension. A damaged photo.jpg is then reported, instead of being passed over.
    """
    if path.name.startswith(".") or not path.is_file():
        return False
    if path.suffix[1:].lower() in {*_IMAGE_EXTENSIONS, *also}:
        return True
    try:
        with path.open("rb") as file:
            return bool(sniff(file.read(8192), path.name))
    except (TonescopeError, OSError):
        return False


def _expanded(path: Path) -> list[Path]:
    """Expand a pattern such as *.jpg, which the shell leaves to the program on Windows."""
    if path.exists() or not any(mark in str(path) for mark in "*?"):
        return [path]
    # A bracket is taken literally, as on Windows, because names such as "scans [old]" are common.
    found = sorted(glob.glob(str(path).replace("[", "[[]"), recursive=True))
    if not found:
        raise TonescopeError(f"No file matches {path}.")
    return [Path(each) for each in found if not Path(each).is_dir() or "**" not in str(path)]


def _subfolders(folder: Path) -> list[Path]:
    """List the subfolders that are not hidden.

    Links are not followed, because one that leads upward would never end.
    """
    return [
        each for each in sorted(folder.iterdir()) if each.is_dir() and not each.is_symlink() and each.name[0] != "."
    ]


def _tree(folder: Path, left_out: Path | None) -> Iterator[Path]:
    yield folder
    for each in _subfolders(folder):
        if left_out is None or _identity(each) != _identity(left_out):
            yield from _tree(each, left_out)


def find_images(
    inputs: list[Path], *, is_recursive: bool = False, output: Path | None = None, also: Collection[str] = ()
) -> list[tuple[Path, Path]]:
    """Find the images that the command's arguments name.

    An argument may be a file, a folder or a pattern. Each image comes with its subfolder, such as "day1" for
    scans/day1/a.tif under scans, so that the results can keep the tree. The folder `output` is not searched. In a
    folder, files with the extensions in `also` count as images too.
    """
    found: list[tuple[Path, Path]] = []
    for path in (path for given in inputs for path in _expanded(given)):
        if not path.is_dir():
            found.append((path, Path()))
            continue
        folders = list(islice(_tree(path, output), None if is_recursive else 2))
        if len(folders) > 1 and not is_recursive:
            print(f"tonescope: The subfolders of {path} are left out. --recursive takes them too.", file=sys.stderr)
        for folder in folders if is_recursive else [path]:
            files = (file for file in sorted(folder.iterdir()) if _is_meant_as_image(file, also))
            found += [(file, folder.relative_to(path)) for file in files]
    if not found:
        raise TonescopeError(f"There are no images in {', '.join(map(str, inputs))}.")
    return found


def images_in(inputs: list[Path], *, is_recursive: bool = False) -> list[Path]:
    return [path for path, _ in find_images(inputs, is_recursive=is_recursive)]


def plan_routes(found: list[tuple[Path, Path]], output: str, named: str | None, usual: str) -> tuple[list[Route], str]:
    """Give each input an output path of its own, and choose the format.

    `output` is a file or a folder. The format is `named` if a flag or a link names one. Otherwise it follows from the
    output file's extension, and failing that it is `usual`.
    """
    (first, _), target = found[0], Path(output)
    is_folder = target.is_dir() or output.endswith(("/", os.sep)) or not target.suffix
    is_folder |= len(found) > 1 and target.suffix[1:].lower() not in {*FORMATS, *_IMAGE_EXTENSIONS}
    if len(found) > 1 and (target == STANDARD or not is_folder):
        where = "go to standard output" if target == STANDARD else f"be written to the one file {output}"
        raise TonescopeError(f"{len(found)} images cannot all {where}. Give a folder.")
    if target == STANDARD:
        return [Route(first, target)], format_named(named or usual)
    if not is_folder:
        is_usual = target.suffix[1:].lower() == EXTENSIONS[usual]
        return [Route(first, target)], format_named(named or (usual if is_usual else target.suffix))
    kind, taken = format_named(named or usual), dict[Path, set[str]]()
    return [
        Route(source, target / folder / output_name(source.name, EXTENSIONS[kind], taken.setdefault(folder, set())))
        for source, folder in found
    ], kind


def make_folders(routes: list[Route]) -> None:
    for folder in dict.fromkeys(route.target.parent for route in routes):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise TonescopeError(f"Cannot make the folder {folder}: {error.strerror}.") from error
