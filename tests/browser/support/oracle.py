"""Desktop Python for the browser tests: it makes their files and gives their expected values."""

import ast
import base64
import io
import json
import sys
import traceback
from pathlib import Path

import cv2
import numpy as np
import tifffile
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[2] / "python"))
import decoders
import images
import loops
import made_files
import specimens


def pixels_of(data):
    """A download, by decoders that are not ours."""
    if data.startswith(b"\x89PNG") and data[24] == 16:
        return decoders.png_pixels(data)
    if data.startswith((b"II", b"MM")):
        return tifffile.imread(io.BytesIO(data))
    return decoders.plain(images.decoded(data, "RGBA"))


def differing(actual, expected):
    """The number of values that differ; or both shapes and types, if those do."""
    if (actual.shape, actual.dtype) != (expected.shape, expected.dtype):
        return f"{actual.shape} {actual.dtype}, not {expected.shape} {expected.dtype}"
    return np.count_nonzero(actual != expected)


def to_json(value):
    return {"$bytes": base64.b64encode(value).decode()} if isinstance(value, bytes) else value.tolist()


def from_json(value):
    return base64.b64decode(value["$bytes"]) if "$bytes" in value else value


def evaluate(code, given):
    """Runs code, and gives the value of its last line."""
    names = {
        "io": io,
        "Path": Path,
        "cv2": cv2,
        "np": np,
        "Image": Image,
        "loops": loops,
        "pixels_of": pixels_of,
        "differing": differing,
    }
    names |= vars(decoders) | vars(images) | vars(made_files) | vars(specimens) | given
    *statements, last = ast.parse(code).body
    exec(compile(ast.Module(statements, []), "test", "exec"), names)
    return eval(compile(ast.Expression(last.value), "test", "eval"), names)


for line in sys.stdin:
    try:
        answer = json.dumps({"value": evaluate(*json.loads(line, object_hook=from_json))}, default=to_json)
    except Exception:
        answer = json.dumps({"error": traceback.format_exc()})
    print(answer, flush=True)
