"""What runs a module: Pyodide itself, in place, or `wasmtime`, on copies."""

import atexit
import ctypes
import struct
import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .values import NEAR

Argument: TypeAlias = NDArray[Any] | int | float
Runner: TypeAlias = Callable[[Sequence[Argument], set[int]], int]
"""Takes the arguments, and the places of the arrays among them that are written to. Gives 0, or a fault's number."""

SLOT = 16
"""The bytes of each argument in the block that a module is given: a number, or an array's address and length."""
_PAGE = 65536


def _slot(argument: Argument, address: int) -> bytes:
    if isinstance(argument, np.ndarray):
        return struct.pack("<Qq", address, argument.size)
    return struct.pack("<d8x" if isinstance(argument, float) else "<q8x", argument)


def _in_pyodide(module: bytes) -> Runner:
    import tempfile  # Slow to import, and only needed here.

    # The loader knows a library by its path, so each needs a new one.
    with tempfile.NamedTemporaryFile(suffix=".so") as file:
        file.write(module)
        file.flush()
        function = ctypes.CDLL(file.name).run

    def run(arguments: Sequence[Argument], _written: set[int]) -> int:
        addresses = (each.__array_interface__["data"][0] if isinstance(each, np.ndarray) else 0 for each in arguments)
        return int(function(b"".join(map(_slot, arguments, addresses))))

    return run


@cache
def _engine() -> Any:
    import wasmtime

    settings = wasmtime.Config()
    settings.parallel_compilation = False  # Its threads would not survive a fork.
    settings.macos_use_mach_ports = False  # Nor would those. Elsewhere this does nothing.
    if sys.platform == "linux":
        import resource

        # By default it reserves 4 GB of addresses, which `ulimit -v` on a cluster forbids.
        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            settings.memory_reservation = settings.memory_reservation_for_growth = 0
    # Its objects complain if they outlive its modules.
    for kept in (_engine, _compiled, _workspace):
        atexit.register(kept.cache_clear)
    return wasmtime.Engine(settings)


@cache
def _compiled(engine: Any, module: bytes) -> Any:
    """Threads that make their first call at once may each get an engine, and a module runs only in its own."""
    import wasmtime

    return wasmtime.Module(engine, module)


class _Workspace(threading.local):
    """A store cannot be shared between threads, so each has its own, with one memory for all loops."""

    def __init__(self, engine: Any) -> None:
        import wasmtime

        self.engine, self.store = engine, wasmtime.Store(engine)
        self.memory = wasmtime.Memory(self.store, wasmtime.MemoryType(wasmtime.Limits(0, None)))
        self.bytes = np.zeros(0, np.uint8)
        self.functions: dict[bytes, Any] = {}

    def function(self, module: bytes) -> Any:
        if module not in self.functions:
            import wasmtime

            instance = wasmtime.Instance(self.store, _compiled(self.engine, module), [self.memory])
            self.functions[module] = instance.exports(self.store)["run"]
        return self.functions[module]

    def room(self, size: int) -> NDArray[np.uint8]:
        if size > len(self.bytes):
            if size >= 1 << 32:
                raise MemoryError("A pixel loop has at most 4 GB.")
            import wasmtime

            try:
                self.memory.grow(self.store, -((len(self.bytes) - size) // _PAGE))
            except wasmtime.WasmtimeError as error:
                raise MemoryError(f"A pixel loop could not get {size / 1e6:.0f} MB.") from error
            self.bytes = np.frombuffer(memoryview(self.memory.get_buffer_ptr(self.store)), np.uint8)
        return self.bytes


@cache
def _workspace() -> _Workspace:
    return _Workspace(_engine())


def _in_wasmtime(module: bytes) -> Runner:
    def run(arguments: Sequence[Argument], written: set[int]) -> int:
        space, starts = _workspace(), [SLOT * len(arguments) + 16 * NEAR]
        for each in arguments:
            starts.append(starts[-1] + (-(-each.nbytes // SLOT) * SLOT if isinstance(each, np.ndarray) else 0))
        memory = space.room(starts[-1])
        memory[: SLOT * len(arguments)] = np.frombuffer(b"".join(map(_slot, arguments, starts)), np.uint8)
        copies = {
            place: (each, np.ndarray(each.shape, each.dtype, memory, starts[place]))
            for place, each in enumerate(arguments)
            if isinstance(each, np.ndarray)
        }
        for array, copy in copies.values():
            copy[...] = array
        fault = int(space.function(module)(space.store, 0))
        for array, copy in (copies[place] for place in written):
            array[...] = copy
        return fault

    _workspace().function(module)
    return run


def load(module: bytes) -> Runner:
    return _in_pyodide(module) if sys.platform == "emscripten" else _in_wasmtime(module)
