"""Requests from the page, run a slice at a time, each under its ticket. Only JSON text and bytes cross over."""

import json
import time
import traceback
from collections.abc import Generator
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..core.errors import TonescopeError
from ..core.pixels import Array
from ..core.work import Work, at_once
from .images import Images
from .requests import REQUESTS


class Session:
    def __init__(self) -> None:
        self.images = Images()
        self.requests = SimpleNamespace(**{name: partial(each.answer, self.images) for name, each in REQUESTS.items()})
        """Every request, on those images."""
        self._running: dict[int, Work[Any]] = {}
        self._buffers: list[Array] = []
        self.outcome_at = self.outcome_size = 0

    def start(self, ticket: int, method: str, arguments: str, size: int | None = None) -> int:
        """With `size`, gives the address at which the page must put that many bytes of `data`."""
        data = None if size is None else bytes(size)

        def work() -> Work[Any]:
            result = getattr(self.requests, method)(**json.loads(arguments), **({} if data is None else {"data": data}))
            return (yield from (result if isinstance(result, Generator) else at_once(result)))

        self._running[ticket] = work()
        return int(np.frombuffer(data, np.uint8).ctypes.data) if data else 0

    def advance(self, ticket: int, seconds: float) -> float | str:
        """Work for about `seconds`. Gives the share done, or the outcome as JSON.

        An outcome's bytes are `{"$bytes": [address, size]}`, and stay there until `release`.
        """
        deadline = time.perf_counter() + seconds
        work = self._running.pop(ticket)
        try:
            try:
                share = next(work)
                while time.perf_counter() < deadline:
                    share = next(work)
            except StopIteration as done:
                return json.dumps(
                    {"value": done.value}, default=self._set_aside, separators=(",", ":"), allow_nan=False
                )
        except TonescopeError as error:
            return json.dumps({"error": str(error)})
        except MemoryError:
            raise  # The heap never shrinks, so only a new worker has all of it again.
        except Exception as error:
            traceback.print_exc()
            return json.dumps({"error": f"Tonescope failed at this, by a fault of its own ({error!r:.200})."})
        self._running[ticket] = work
        return float(share)

    def advance_in_place(self, ticket: int, seconds: float) -> float | None:
        """The same, but an outcome stays at `outcome_at`: Pyodide garbles a string that lies above 2 GB."""
        outcome = self.advance(ticket, seconds)
        if not isinstance(outcome, str):
            return outcome
        self._buffers.append(np.frombuffer(outcome.encode(), np.uint8))
        self.outcome_at, self.outcome_size = self._buffers[-1].ctypes.data, len(self._buffers[-1])
        return None

    def cancel(self, ticket: int) -> None:
        self._running.pop(ticket, None)

    def release(self) -> None:
        self._buffers.clear()

    def _set_aside(self, value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, bytes | np.ndarray):
            raise TypeError(f"{type(value).__name__} cannot cross to the page")
        self._buffers.append(np.frombuffer(value, np.uint8) if isinstance(value, bytes) else value.ravel())
        return {"$bytes": [self._buffers[-1].ctypes.data, self._buffers[-1].nbytes]}
