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
"""Windows allows no more processes than this in one pool."""
_LARGE_FILE_BYTES = 500_000
_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


class Outcome(NamedTuple):
    route: Route
    notices: list[str]
    error: str | None = None


class Batch(NamedTuple):
    """A job, with what the command knows besides. Each worker process gets a copy."""

    job: Job
    is_linked: bool = False
    """Whether the job came from a link. A plane of floats is then mapped from the range of its whole stack, as on the
    page. Otherwise it is mapped from its own range, as `read` does.
    """
    flags: tuple[str, ...] = ()
    """The names of the settings that were typed as flags. A file that lacks the plane of `--plane` fails, whereas one
    that lacks a link's plane only gets a notice. The same goes for `--bits`.
    """
    spans: Spans | None = None
    """With `--pooled`: the range of values over all files, from which each file's floats are mapped."""
    pooled: Pooled | None = None
    """With `--pooled`: the steps, frozen on all files together."""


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
        yield (buffer := io.BytesIO())  # Writing a TIFF needs seeking, which a pipe does not allow.
        sys.stdout.buffer.write(buffer.getbuffer())
        sys.stdout.buffer.flush()


def _chosen(batch: Batch, stack: Stack) -> Chosen:
    """Read the job's plane at its depth. What was typed as a flag must suit the file, but what a link says need not."""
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
    """Measure the steps once, over every plane of every file, and give the batch that applies what they found."""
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
    """Count the cores that this process may use.

    On a cluster or in a container, that can be fewer than the machine has.
    """
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _import_ahead() -> None:
    """Import what the job will need later. This runs on a second core while the first decodes a large image."""
    with suppress(Exception):  # If an import fails, the job will try it again and report that.
        import wasmtime  # noqa: F401

        Pillow.preinit()


def _keep_freed_memory() -> None:
    """Make a worker process keep the memory that it frees.

    Otherwise glibc gives each image's arrays back to the system, which must clear them again for the next image.
    """
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_MAX, 0)
        mallopt(_M_TRIM_THRESHOLD, 1 << 30)


def run_all(batch: Batch, routes: list[Route], workers: int) -> Iterator[Outcome]:
    """Run the job on every file, and give each outcome as soon as it is there. A bad file does not stop the others."""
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
