"""The operations, one to a file of its name. Importing one registers it."""

from collections.abc import Iterator, MutableMapping
from importlib import import_module

from ..registry import operations as registry
from ..registry.operations import Operation

__all__ = ["OPERATIONS", "Operation"]

# In the order in which the page and the command list them.
_NAMES = (
    *("stretch", "adjust_levels", "curve", "equalize", "match", "clahe", "avheq"),
    *("threshold", "local_threshold", "multilevel_threshold", "threshold_hue", "quantize", "dither"),
    *("gray", "invert", "saturate", "flatten", "crop", "rotate", "resize", "lookup"),
)


class _Operations(MutableMapping[str, Operation]):
    """By name. Each is imported when it is first asked for, so that a job loads only those that it runs."""

    def __init__(self, registered: dict[str, Operation]) -> None:
        self._registered = registered

    def __getitem__(self, name: str) -> Operation:
        if name in _NAMES and name not in self._registered:
            import_module(f"{__name__}.{name}")
        return self._registered[name]

    def __setitem__(self, name: str, operation: Operation) -> None:
        self._registered[name] = operation

    def __delitem__(self, name: str) -> None:
        del self._registered[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*_NAMES, *self._registered]))

    def __len__(self) -> int:
        return len({*_NAMES, *self._registered})


OPERATIONS = _Operations(registry.OPERATIONS)
