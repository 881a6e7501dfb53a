"""Putting bytes at a path, without harm to what is there."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ...core.errors import TonescopeError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to. The path holds what it held before or all of that, and keeps its permissions and owner.

    A symbolic link is followed. A pipe or a device is written to, not replaced.
    """
    try:
        before = path.stat() if path.exists() else None
        if before and not stat.S_ISREG(before.st_mode):
            yield (file := io.BytesIO())
            path.write_bytes(file.getvalue())
        else:
            yield from _replacing(Path(os.path.realpath(path)), before)
    except OSError as error:
        raise TonescopeError(f"Cannot write {path}: {error.strerror}. Check the folder.") from error


def _replacing(target: Path, before: os.stat_result | None) -> Iterator[BinaryIO]:
    partial = target.with_name(f".tonescope-{os.urandom(6).hex()}.part")
    try:
        partial.touch(0o600 if before else 0o666, exist_ok=False)
        with partial.open("wb") as file:
            yield file
        if before:
            with suppress(AttributeError, OSError):  # Windows has no owners, and only root may give a file away.
                os.chown(partial, -1, before.st_gid)
                os.chown(partial, before.st_uid, -1)
            with suppress(PermissionError):  # Some file systems have no permissions.
                partial.chmod(stat.S_IMODE(before.st_mode))
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
