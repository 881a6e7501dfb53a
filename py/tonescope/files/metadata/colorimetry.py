"""What light a file's values stand for: from a matrix profile, or from PNG's color chunks."""

import struct
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.colors.gray import linear_light
from ...core.pixels import Array
from ..picture import Picture
from .profiles import profile_space, profile_tags

_D50 = np.array([0.9642, 1, 0.8249])
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_LEVELS = np.arange(256) / 255


@lru_cache(8)
def _from_chromaticities(*xy: float) -> Array:
    """Of white, red, green and blue, in the order of cHRM."""
    x, y = np.reshape(xy, (4, 2)).T
    white, primaries = np.split(np.array([x, y, 1 - x - y]), [1], axis=1)
    white = white[:, 0] / y[0]
    adapting = np.linalg.inv(_BRADFORD) @ np.diag(_BRADFORD @ _D50 / (_BRADFORD @ white)) @ _BRADFORD
    return np.asarray(adapting @ (primaries * np.linalg.solve(primaries, white)))


SCREENS = {
    "srgb": (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06),
    "display-p3": (0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06),
}


class Colorimetry(NamedTuple):
    curves: Array
    """For R, G and B: the light of each of 256 levels, from 0 to 1."""
    to_xyz: Array

    def to_screen(self, screen: str) -> Array:
        return np.linalg.solve(_from_chromaticities(*SCREENS[screen]), self.to_xyz)


def _curve(tag: bytes) -> Array:
    if tag.startswith(b"curv"):
        points = np.frombuffer(tag, ">u2", int.from_bytes(tag[8:12]), 12)
        if len(points) < 2:
            return _LEVELS ** (float(points[0]) / 256 if len(points) else 1.0)
        return np.asarray(np.interp(_LEVELS, np.linspace(0, 1, len(points)), points / 65535))
    kind = tag[9]
    gamma, a, b, c, d, e, f = [*np.frombuffer(tag, ">i4", (1, 3, 4, 5, 7)[kind], 12) / 65536, *[0] * 6][:7]
    power = np.maximum(a * _LEVELS + b if kind else _LEVELS, 0) ** gamma
    return np.asarray(power + c if kind < 3 else np.where(d <= _LEVELS, power + e, c * _LEVELS + f))


def _declared(picture: Picture, is_color: bool) -> Colorimetry | None:
    usual = Colorimetry(np.tile(linear_light() / 255, (3, 1)), _from_chromaticities(*SCREENS["srgb"]))
    chunks = picture.metadata.png_color
    if chunks.get(b"cICP", b"")[:2] == bytes([12, 13]):
        return usual._replace(to_xyz=_from_chromaticities(*SCREENS["display-p3"]))
    if picture.profile:
        tags = profile_tags(picture.profile)
        if profile_space(picture.profile) != ("RGB" if is_color else "GRAY"):
            return None  # An export would not keep it either.
        if not is_color:
            return usual._replace(curves=np.tile(_curve(tags[b"kTRC"]), (3, 1)))
        columns = [np.frombuffer(tags[f"{channel}XYZ".encode()], ">i4", 3, 8) / 65536 for channel in "rgb"]
        return Colorimetry(
            np.array([_curve(tags[f"{channel}TRC".encode()]) for channel in "rgb"]), np.transpose(columns)
        )
    gamma = int.from_bytes(chunks.get(b"gAMA", b"")) / 100_000
    # Browsers take the usual gamma alone to mean sRGB.
    if b"sRGB" in chunks or not gamma or (b"cHRM" not in chunks and 0.95 < gamma * 2.2 < 1.05):
        return None
    xy = [part / 100_000 for part in struct.unpack(">8I", chunks[b"cHRM"])] if b"cHRM" in chunks else SCREENS["srgb"]
    return Colorimetry(np.tile(_LEVELS ** (1 / gamma), (3, 1)), _from_chromaticities(*xy))


def colorimetry_of(picture: Picture, is_color: bool) -> Colorimetry | None:
    """None if it is sRGB, is not said, or is said in a way that needs more than curves and a matrix."""
    if not (picture.profile or picture.metadata.png_color):
        return None
    try:
        with np.errstate(all="ignore"):
            found = _declared(picture, is_color)
    except (LookupError, ValueError, struct.error):
        return None
    if found is None or not all(np.isfinite(part).all() for part in found):
        return None
    is_usual = np.allclose(found.curves, linear_light() / 255, 0.01, 1e-4) and np.allclose(
        found.to_screen("srgb"), np.eye(3), 0, 1e-3
    )
    return None if is_usual else found
