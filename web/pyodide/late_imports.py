"""Runs in the page's Python, which starts with only some of its modules. Importing another fetches its pack."""

import json
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from tonescope import TonescopeError

_SITE_PACKAGES = Path(__file__).parent
_PACK_OF: dict[str, str] = json.loads(Path(__file__).with_suffix(".json").read_bytes())


class LateImports:
    def __init__(self, unpack: Callable[[str], str | None]) -> None:
        """`unpack` puts a pack's files in site-packages unless they are there, or says why it cannot."""
        self.unpack = unpack

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in _PACK_OF:
            return None
        if failure := self.unpack(_PACK_OF[name]):
            # Not an ImportError, which a library would take for a feature that is missing for good.
            raise TonescopeError(failure)
        # Its parent package may lie in the standard library's zip, so the usual path would miss it.
        folder = str(_SITE_PACKAGES.joinpath(*name.split(".")[:-1]))
        sys.path_importer_cache.pop(folder, None)
        return PathFinder.find_spec(name, [folder])


def install(unpack: Callable[[str], str | None]) -> None:
    sys.meta_path.insert(0, LateImports(unpack))
