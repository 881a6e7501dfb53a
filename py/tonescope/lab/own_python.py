"""Running a student's own `process(image)`. The page does this in a worker that does nothing else."""

import linecache
import sys
import traceback
from typing import Any

import numpy as np

from ..core.errors import TonescopeError
from ..core.limits import check_size
from ..core.pixels import Image, checked_image
from .returned import numbers_as_text

_FILE = "your_code.py"
_ABSENT = {"cv2": "OpenCV", "skimage": "scikit-image", "google": "Colab"}
_ADVICE = """
This page has NumPy and Pillow, but not {}. Keep your code in your notebook, and check it there:

    {}
    import tonescope as ts
    ts.check(result, original)

Or save the notebook, and drop it on Check my result."""


def run_code(code: str, image: Image, install_line: str = "") -> Image | str | None:
    """What `process` returns: an image, or numbers as text. Any failure is printed to standard error instead."""
    linecache.cache[_FILE] = (len(code), None, code.splitlines(keepends=True), _FILE)
    names: dict[str, Any] = {"__name__": "student", "np": np, "ts": sys.modules["tonescope"]}
    try:
        exec(compile(code, _FILE, "exec"), names)
        if not callable(names.get("process")):
            raise TonescopeError("There is no function to call. Write one: def process(image): ...")
        returned = names["process"](image.copy())
        return numbers_as_text(returned, image.shape[:2]) or _as_image(returned, image)
    except BaseException as error:  # Also sys.exit(), which must not end the interpreter.
        report = traceback.TracebackException.from_exception(error)
        report.stack[:] = [frame for frame in report.stack if frame.filename == _FILE]
        print("".join(report.format()), end="", file=sys.stderr)
        if isinstance(error, ModuleNotFoundError) and (name := _ABSENT.get(str(error.name).partition(".")[0])):
            print(_ADVICE.format(name, install_line or "%pip install ADDRESS-OF-THE-WHEEL"), file=sys.stderr)
        return None
    finally:
        sys.stdout.flush()


def _as_image(returned: object, original: Image) -> Image:
    """Accept any array of whole numbers in range. Rounding or clamping here would hide the student's slip."""
    if returned is None:
        raise TonescopeError("process returned None. End it with: return result")
    array = np.asarray(returned)
    top = np.iinfo(original.dtype).max
    if array.dtype == np.bool_:
        array = array * original.dtype.type(top)
    elif array.dtype.kind in "iuf" and array.dtype not in (np.uint8, np.uint16) and array.size:
        if not ((array >= 0) & (array <= top) & (array == np.floor(array))).all():
            raise TonescopeError(
                f"process returned {array.dtype} values from {array.min():g} to {array.max():g}. "
                f"An image has whole numbers from 0 to {top}: round and clip them first."
            )
        array = array.astype(original.dtype)
    image = checked_image(array, "result of process")
    check_size(image.shape[1], image.shape[0], "The result of process")
    return image
