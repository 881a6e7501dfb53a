"""Running a job over many files, on all cores."""

import ctypes
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

from PIL import Image as Pillow

from ..core.errors import TonescopeError
from ..core.work import finish
from ..files.reading import Planes, load_bytes
from ..files.writers.replacing import replacing
from .job import Job, overrides_of, saving
from .paths import STANDARD, Route
from .saving import Chosen, Pooled, choosing, pooled_over
from .stack import AS_STORED, Overrides, Spans, Stack, with_bits

_MOST_WORKERS = 61
"""Windows allows no more."""
_LARGE_FILE_BYTES = 500_000
_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


class Outcome(NamedTuple):
    route: Route
    notices: list[str]
    error: str | None = None


class Batch(NamedTuple):
    job: Job
    is_linked: bool = False
    """A link's plane is read as the page reads it, on its stack's scale. Any other stands alone, as in `read`."""
    flags: tuple[str, ...] = ()
    """The settings that were given as flags. A file that does not suit such a "plane" or "bits" fails."""
    spans: Spans | None = None
    pooled: Pooled | None = None
    """With `spans`: what all files together were found to need."""


@cache
def standard_input() -> bytes:
    return load_bytes(sys.stdin.buffer)[0]


def stack_at(path: Path, overrides: Overrides = AS_STORED, spans: Spans | None = None) -> Stack:
    planes = Planes(standard_input(), "Standard input") if path == STANDARD else Planes(path)
    return Stack(planes, spans=spans, overrides=overrides)


@contextmanager
def writing_to(path: Path) -> Iterator[BinaryIO]:
    if path != STANDARD:
        with replacing(path) as file:
            yield file
    else:
        yield (buffer := io.BytesIO())  # A TIFF is not written front to back.
        sys.stdout.buffer.write(buffer.getbuffer())
        sys.stdout.buffer.flush()


def _chosen(batch: Batch, stack: Stack) -> Chosen:
    job = batch.job
    plane = 0 if job.plane == "all" else job.plane
    if "plane" in batch.flags:
        stack.read(plane)
    if not batch.is_linked and job.plane != "all":
        return Chosen(stack, plane or 0, job.bits, with_bits(stack.read(plane), job.bits))
    if "bits" not in batch.flags:
        return finish(choosing(stack, job.plane, job.bits))
    chosen = finish(choosing(stack, job.plane, None))
    return chosen._replace(bits=job.bits, picture=with_bits(chosen.picture, job.bits))


def run_one(batch: Batch, route: Route) -> Outcome:
    try:
        with closing(stack_at(route.source, overrides_of(batch.job), batch.spans)) as stack:
            chosen = _chosen(batch, stack)
            with writing_to(route.target) as file:
                saved = finish(saving(batch.job, chosen, route.target.name, file, batch.pooled))
                file.write(saved.data)
    except TonescopeError as error:
        return Outcome(route, [], str(error))
    except MemoryError:
        return Outcome(route, [], "There was not enough memory. Try a lower --jobs.")
    has_more = stack.count > 1 and batch.job.plane is None
    more = ["Use --plane to pick another, or --plane all for a TIFF stack."] if has_more else []
    return Outcome(route, chosen.picture.notices + more + saved.notices + saved.findings)


def pooled_batch(batch: Batch, routes: list[Route]) -> Batch:
    """Measured once, over every plane of every file."""
    bits: dict[Stack, int | None] = {}
    try:
        for route in routes:
            with closing(stack_at(route.source, overrides_of(batch.job))) as stack:
                bits[stack] = _chosen(batch, stack).bits
        pooled = finish(pooled_over(batch.job.recipe, bits))
        return batch._replace(spans=next(iter(bits)).spans or None, pooled=pooled)
    finally:
        for stack in bits:
            stack.close()


def usable_cores() -> int:
    """On a cluster, in a container or under `taskset`, a process may use fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _import_ahead() -> None:
    """What a job needs later, on another core, while the first decodes a large image."""
    with suppress(Exception):  # The job will meet it again, and say so.
        import wasmtime  # noqa: F401

        Pillow.preinit()


def _keep_freed_memory() -> None:
    """For a worker. glibc would give each image's arrays back to the system, which clears them again for the next."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_MAX, 0)
        mallopt(_M_TRIM_THRESHOLD, 1 << 30)


def run_all(batch: Batch, routes: list[Route], workers: int) -> Iterator[Outcome]:
    """Outcomes as they come. A bad file does not stop the others."""
    if min(workers, len(routes)) <= 1 or any(route.source == STANDARD for route in routes):
        if workers > 1 and routes[0].source.is_file() and routes[0].source.stat().st_size > _LARGE_FILE_BYTES:
            threading.Thread(target=_import_ahead).start()
        yield from (run_one(batch, route) for route in routes)
        return
    # Slow to import, and one file does not need them.
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from concurrent.futures.process import BrokenProcessPool

    pool = ProcessPoolExecutor(min(workers, len(routes), _MOST_WORKERS), initializer=_keep_freed_memory)
    try:
        running = {pool.submit(run_one, batch, route): route for route in routes}
        for future in as_completed(running):
            try:
                yield future.result()
            except BrokenProcessPool:
                yield Outcome(running[future], [], "A worker process died, perhaps out of memory. Try a lower --jobs.")
    finally:
        pool.shutdown(cancel_futures=True)
