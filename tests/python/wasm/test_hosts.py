"""The product's own loops, unchecked as people run them, on the desktop and in Pyodide."""

import os
import py_compile
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from images import LAYOUTS, noise
from numpy.testing import assert_array_equal

import tonescope as ts
from tonescope.wasm import Ints, loop

on_the_desktop = pytest.mark.skipif(sys.platform == "emscripten", reason="Pyodide has no processes and no threads")
STEPS = [
    {"op": "equalize", "channels": "each"},
    {"op": "equalize"},
    {"op": "clahe", "tiles": [2, 3]},
    {"op": "gray", "method": "bt709"},
    {"op": "threshold_hue", "half_window": 1},
    {"op": "quantize", "palette": "pico8"},
    {"op": "dither", "palette": "gray4"},
    {"op": "dither", "palette": "eink7", "kernel": "stucki", "arithmetic": "floor", "serpentine": True},
]


@pytest.fixture(autouse=True)
def unchecked(monkeypatch):
    monkeypatch.setattr(loop, "checks_everything", False)


@pytest.mark.parametrize("step", STEPS, ids=str)
def test_compiled_equals_uncompiled(step, monkeypatch):
    recipe = ts.Recipe([step])
    shapes = [(1, 1), (1, 13), (13, 1), (7, 10)]
    images = [noise(*shape, channels, dtype) for shape in shapes for dtype, channels in LAYOUTS]
    before = loop.compiled_runs
    compiled = [recipe.apply(image) for image in images]
    after = loop.compiled_runs
    monkeypatch.setattr(loop, "obstacle", "this test")
    for image, result in zip(images, compiled, strict=True):
        assert_array_equal(result, recipe.apply(image), strict=True)
    assert before < after == loop.compiled_runs


@pytest.mark.parametrize("size", [1 << 20, (1 << 20) + 1, (1 << 20) + 2, (1 << 20) + 5])
def test_large_images_are_counted_and_looked_up_in_pairs(size):
    image = noise(1, size)
    assert_array_equal(ts.histogram(image).counts, np.bincount(image[0]))
    assert_array_equal(ts.invert(image), 255 - image)
    assert ts.histogram(np.dstack([image, image >> 7])[:, : 1 << 19]).total == (image[:, : 1 << 19] > 127).sum()


@loop
def differences(_filler: Ints, values: Ints, result: Ints) -> None:
    rest = values[1:]
    for at in range(1, len(values) - 1):
        result[at] = rest[at] - values[at - 1]


def test_arrays_above_2_gb():
    # On the desktop, the filler goes into the loop's memory first. In Pyodide, the heap is that memory.
    fillers = [np.empty(1_100_000_000, np.uint8) for _ in range(2)] if sys.platform == "emscripten" else []
    filler = np.zeros(0 if fillers else 1 << 28, np.int64)
    values, result = (np.arange(1 << 25, dtype=np.int32) * factor for factor in (3, 0))
    assert not fillers or min(values.ctypes.data, result.ctypes.data) > 1 << 31
    differences(filler, values, result)
    assert (result[1:-1] == 6).all()


@on_the_desktop
def test_threads_do_not_disturb_each_other():
    images = [noise(300, 300, seed=seed) for seed in range(16)]
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(ts.dither, images)), [ts.dither(image) for image in images])


def in_a_new_python(setup):
    job = "import numpy as np, tonescope as ts; print(ts.dither(ts.equalize(np.uint8([[1, 2, 3, 4]]))))"
    place = {"PYTHONPATH": str(Path(ts.__file__).parents[1]), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-W", "always", "-c", f"{setup}; {job}"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | place)
    assert done.stdout == "[[  0 255 255 255]]\n"
    return done.stderr


@on_the_desktop
def test_threads_may_make_the_very_first_calls():
    setup = "import tonescope as ts; from concurrent.futures import ThreadPoolExecutor as Pool"
    calls = "[*Pool(8).map(lambda call: call([[1, 2, 3, 4]]), [ts.dither, ts.invert, ts.equalize, ts.stretch] * 2)]"
    assert in_a_new_python(f"{setup}; {calls}") == ""


@on_the_desktop
def test_without_wasmtime_loops_run_as_python_with_one_warning():
    assert in_a_new_python("import sys; sys.modules['wasmtime'] = None").count("RuntimeWarning") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="The limit is Linux's")
def test_a_limit_on_addresses_does_not_stop_the_compiled_loops():
    assert in_a_new_python("import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))") == ""


@on_the_desktop
def test_without_sources_loops_run_as_python_with_one_warning(tmp_path):
    for source in Path(ts.__file__).parent.rglob("*.py"):
        place = source.relative_to(Path(ts.__file__).parents[1])
        py_compile.compile(source, tmp_path / place.with_suffix(".pyc"), dfile=f"/frozen/{place}")
    said = in_a_new_python(f"import sys; sys.path.insert(0, {str(tmp_path)!r})")
    assert said.count("RuntimeWarning") == 1
    assert ".py files" in said


@pytest.mark.skipif(sys.platform != "linux", reason="The limit is Linux's")
def test_a_loop_that_gets_no_memory_raises_memory_error_and_later_loops_run():
    setup = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from tonescope.wasm import hosts
try:
    hosts._workspace().room(3 << 30)
except MemoryError as error:
    print(error, file=sys.stderr)
pass"""
    assert in_a_new_python(setup) == "A pixel loop could not get 3221 MB.\n"


@on_the_desktop
def test_wasmtime_is_kept_from_mach_ports_which_a_forked_child_on_macos_would_lack():
    spy = "property(fset=lambda _, value: print(value, file=sys.stderr))"
    assert in_a_new_python(f"import sys, wasmtime; wasmtime.Config.macos_use_mach_ports = {spy}") == "False\n"
