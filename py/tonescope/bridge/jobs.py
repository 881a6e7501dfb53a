"""Requests from the page as jobs that run a slice at a time. Only JSON text and bytes cross over."""

import json
import time
from collections.abc import Generator
from typing import Any

import numpy as np

from ..core.errors import TonescopeError
from ..core.work import Work, at_once
from .session import Session


class Jobs:
    def __init__(self) -> None:
        self.session = Session()
        self._running: dict[int, Work[Any]] = {}
        self._buffers: list[memoryview] = []

    def start(self, job: int, method: str, arguments: str, data: bytes | None = None) -> None:
        def work() -> Work[Any]:
            result = getattr(self.session, method)(**json.loads(arguments), **({} if data is None else {"data": data}))
            return (yield from (result if isinstance(result, Generator) else at_once(result)))

        self._running[job] = work()

    def advance(self, job: int, seconds: float) -> float | str:
        """Work for about `seconds`. Gives the share done, or the outcome as JSON. Other exceptions are faults."""
        deadline = time.perf_counter() + seconds
        work = self._running.pop(job)
        try:
            share = next(work)
            while time.perf_counter() < deadline:
                share = next(work)
        except StopIteration as done:
            return json.dumps({"value": done.value}, default=self._set_aside, separators=(",", ":"))
        except TonescopeError as error:
            return json.dumps({"error": str(error)})
        self._running[job] = work
        return float(share)

    def cancel(self, job: int) -> None:
        self._running.pop(job, None)

    def take_buffer(self) -> memoryview:
        """The next of the buffers that the last outcome left in place of `{"$bytes": true}`."""
        return self._buffers.pop(0)

    def _set_aside(self, value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, bytes | np.ndarray):
            raise TypeError(f"{type(value).__name__} cannot cross to the page")
        self._buffers.append(memoryview(value if isinstance(value, bytes) else value.ravel().view(np.uint8).data))
        return {"$bytes": True}
