"""Images for tests: generated, from scikit-image's package, or from TONESCOPE_IMAGES."""

import io
import os
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

THREE_BIT_COUNTS = [790, 1023, 850, 656, 329, 245, 122, 81]
THREE_BIT = np.repeat(np.arange(8, dtype=np.uint8), THREE_BIT_COUNTS).reshape(64, 64)
LAYOUTS = [(dtype, channels) for dtype in (np.uint8, np.uint16) for channels in (1, 2, 3, 4)]


def row(*levels, dtype=np.uint8):
    return np.array([levels], dtype)


def noise(height, width, channels=1, dtype=np.uint8, seed=0):
    """From a hash of the position, so that it is the same under every NumPy. A fifth of any alpha is clear."""
    mixed = (np.arange(height * width * channels, dtype=np.uint32) + np.uint32(seed * 7919 + 1)) * np.uint32(2654435761)
    for factor in (2246822519, 3266489917):
        mixed = (mixed ^ mixed >> 15) * np.uint32(factor)
    image = (mixed >> 32 - 8 * np.dtype(dtype).itemsize).astype(dtype).reshape(height, width, channels)
    if channels in (2, 4):
        image[..., -1] *= image[..., -1] % 5 != 0
    return image[..., 0] if channels == 1 else image


def scene(height, width, channels=1, dtype=np.uint8):
    """Dull bands and ramps with a little noise: a histogram with peaks, and room to stretch."""
    y, x = np.mgrid[:height, :width]
    image = noise(height, width, channels, dtype).reshape(height, width, channels).copy()
    unit = np.iinfo(dtype).max // 255
    for channel in range(3 if channels > 2 else 1):
        base = 30 + (x * (3 + channel) // width) * 31 + (y > height // 2) * (y * 40 // height)
        image[..., channel] = base * unit + image[..., channel] // 24
    return image[..., 0] if channels == 1 else image


def photo(name):
    """Found without importing scikit-image, which Pyodide lacks."""
    return np.array(Image.open(Path(find_spec("skimage").origin).parent / "data" / name))


def by_pillow(image, kind, **options):
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(file, kind, **options)
    return file.getvalue()


def decoded(data, mode=None):
    image = Image.open(io.BytesIO(data))
    return np.array(image.convert(mode) if mode else image)


def real_files(pattern):
    """Parameters for each matching real file, or one skipped parameter."""
    folder = os.environ.get("TONESCOPE_IMAGES")
    paths = sorted(path for path in Path(folder).glob(pattern) if path.suffix != ".txt") if folder else []
    skipped = pytest.param(None, marks=pytest.mark.skip(reason="TONESCOPE_IMAGES does not name the real images"))
    return [pytest.param(path, id=path.name) for path in paths] or [skipped]
