"""Long work as generators, so that the page can interleave it, show progress and cancel it.

A `Work` yields the share done (0 to 1) *before* each piece of effort, and returns its result.
"""

from collections.abc import Generator, Iterator
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Work: TypeAlias = Generator[float, None, T]

# A strip of this many pixels stays in the processor's cache, and takes a few milliseconds at most.
STRIP_PIXELS = 1 << 17
# Passes that are one C call per strip want fewer, larger strips.
WIDE_STRIP_PIXELS = 1 << 19


def finish(work: Work[T]) -> T:
    """Run work to its end."""
    while True:
        try:
            next(work)
        except StopIteration as done:
            result: T = done.value
            return result


def at_once(result: T) -> Work[T]:
    """Wrap a result that is already known, for a caller that expects `Work`."""
    yield from ()
    return result


def as_part(work: Work[T], start: float, end: float) -> Work[T]:
    """Report work's progress as the span from `start` to `end` of a larger job."""
    while True:
        try:
            share = next(work)
        except StopIteration as done:
            result: T = done.value
            return result
        yield start + (end - start) * share


def row_strips(height: int, width: int, pixels: int = STRIP_PIXELS) -> Iterator[slice]:
    """Split an image's rows into strips of about `pixels` pixels."""
    rows = max(1, pixels // width)
    return (slice(top, min(top + rows, height)) for top in range(0, height, rows))
