"""Putting bytes at a path, without harm to what is there."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from ..core.errors import TonescopeError


def write_atomically(path: Path, data: bytes) -> None:
    """A file holds either what it held before or all of the data, and keeps its permissions and owner.

    A symbolic link is followed. A pipe or a device is written to, not replaced.
    """
    try:
        before = path.stat() if path.exists() else None
        if before and not stat.S_ISREG(before.st_mode):
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data, before)
    except OSError as error:
        raise TonescopeError(f"Cannot write {path}: {error.strerror}. Check the folder.") from error


def _replace(target: Path, data: bytes, before: os.stat_result | None) -> None:
    partial = target.with_name(f".tonescope-{os.urandom(6).hex()}.part")
    try:
        partial.touch(0o600 if before else 0o666, exist_ok=False)
        partial.write_bytes(data)
        if before:
            with suppress(AttributeError, OSError):  # Windows has no owners, and only root may give a file away.
                os.chown(partial, -1, before.st_gid)
                os.chown(partial, before.st_uid, -1)
            with suppress(PermissionError):  # Some file systems have no permissions.
                partial.chmod(stat.S_IMODE(before.st_mode))
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
