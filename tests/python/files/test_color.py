"""What the screen shows of a file's values, by the formulas of ICC and PNG."""

import struct

import numpy as np
import pytest
from images import by_pillow, noise
from numpy.testing import assert_allclose
from PIL import PngImagePlugin
from specimens import profile_named

import tonescope as ts
from tonescope.bridge.drawing.screen_colors import ScreenColors
from tonescope.files.metadata.colorimetry import colorimetry_of
from tonescope.files.metadata.profiles import profile_name

X = np.arange(256) / 255
P3_TO_SRGB = [[1.22494, -0.22494, 0], [-0.04206, 1.04206, 0], [-0.01964, -0.07864, 1.09827]]
P3, SRGB = (
    (31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000),
    (31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000),
)
SRGB_CURVE = np.where(X <= 0.04045, X / 12.92, ((X + 0.055) / 1.055) ** 2.4)


def profile_of(space, **tags):
    start, table = 132 + 12 * len(tags), b""
    for name, body in tags.items():
        table, start = table + struct.pack(">4sII", name.encode(), start, len(body)), start + len(body)
    return (bytes(16) + space).ljust(128, b"\0") + len(tags).to_bytes(4) + table + b"".join(tags.values())


def parametric(*numbers):
    kind = (1, 3, 4, 5, 7).index(len(numbers))
    return struct.pack(f">4s4xH2x{len(numbers)}i", b"para", kind, *(round(65536 * each) for each in numbers))


def of_png(is_color=True, profile=None, **chunks):
    info = PngImagePlugin.PngInfo()
    for name, body in chunks.items():
        info.add(name.encode(), body)
    return colorimetry_of(ts.read(by_pillow(noise(2, 2, 3), "png", pnginfo=info, icc_profile=profile)), is_color)


@pytest.mark.parametrize(
    ("curve", "light"),
    [
        (parametric(1.5), X**1.5),
        (parametric(2, 1.25, -0.25), np.where(X < 0.2, 0, (1.25 * X - 0.25) ** 2)),
        (parametric(2, 1, -0.25, 0.125), np.where(X < 0.25, 0, (X - 0.25) ** 2) + 0.125),
        (parametric(2, 0.75, 0.25, 0.5, 0.5), np.where(X < 0.5, 0.5 * X, (0.75 * X + 0.25) ** 2)),
        (parametric(2, 0.5, 0.25, 0.5, 0.5, 0.25, 0.125), np.where(X < 0.5, X / 2 + 0.125, (X / 2 + 0.25) ** 2 + 0.25)),
        (parametric(2, 0.75, 0.25, 0.5, 0), (0.75 * X + 0.25) ** 2),
        (b"curv" + struct.pack(">4xIH", 1, 384), X**1.5),
        (b"curv" + struct.pack(">4xI2H", 2, 65535, 0), 1 - X),
        (b"curv" + struct.pack(">4xI256H", 256, *range(0, 65536, 257)), X),
    ],
)
def test_each_kind_of_curve_in_a_gray_profile(curve, light):
    profile = profile_of(b"GRAY", kTRC=curve)
    found = of_png(False, profile)
    assert_allclose(found.curves, [light] * 3, atol=1e-9)
    assert_allclose(found.to_screen("srgb"), np.eye(3), atol=1e-9)
    assert of_png(True, profile) is None


@pytest.mark.parametrize(
    ("chunks", "curve", "matrix"),
    [
        ({"gAMA": (100_000).to_bytes(4)}, X, np.eye(3)),
        ({"gAMA": (43_000).to_bytes(4)}, X ** (1 / 0.43), np.eye(3)),
        ({"gAMA": (48_000).to_bytes(4)}, X ** (1 / 0.48), np.eye(3)),
        ({"gAMA": (45_455).to_bytes(4), "cHRM": struct.pack(">8I", *P3)}, X ** (1 / 0.45455), P3_TO_SRGB),
        ({"gAMA": (50_000).to_bytes(4), "cHRM": struct.pack(">8I", *SRGB)}, X**2, np.eye(3)),
        ({"cICP": bytes([12, 13, 0, 1])}, SRGB_CURVE, P3_TO_SRGB),
    ],
)
def test_a_pngs_chunks_give_its_light(chunks, curve, matrix):
    found = of_png(**chunks)
    assert_allclose(found.curves, [curve] * 3, atol=1e-7)
    assert_allclose(found.to_screen("srgb"), matrix, atol=1e-5)
    assert_allclose(np.dot(P3_TO_SRGB, found.to_screen("display-p3")), matrix, atol=2e-5)
    assert_allclose(found.to_xyz.sum(axis=1), [0.9642, 1, 0.8249])  # White is D50.
    ScreenColors(None, found).convert(rgba := noise(40, 40, 4))
    light = (np.asarray(curve)[noise(40, 40, 4)[..., :3]] @ np.transpose(matrix)).clip(0, 1)
    assert_allclose(
        rgba[..., :3], 255 * np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055), atol=0.65
    )


@pytest.mark.parametrize(
    "said",
    [
        {"gAMA": (45_455).to_bytes(4)},
        {"gAMA": (100_000).to_bytes(4), "sRGB": b"\0"},
        {"gAMA": (100_000).to_bytes(4), "cHRM": bytes(32)},
        {"cHRM": struct.pack(">8I", *P3)},
        {"cICP": bytes([9, 16, 0, 1])},
        {"profile": profile_named("Plain")},
        {"profile": profile_of(b"RGB ", A2B0=bytes(40))},
    ],
)
def test_srgb_and_what_cannot_be_converted_are_shown_as_stored(said):
    assert of_png(**said) is None


def test_a_profile_has_its_name_in_either_version():
    old = profile_of(b"RGB ", desc=b"desc" + bytes(8) + b" Old\n one " + b"!" * 99 + b"\0more")
    new = profile_of(b"RGB ", desc=b"mluc" + struct.pack(">16xII", 6, 300).ljust(296) + "Newer".encode("utf-16-be"))
    names = [profile_name(each) for each in (old, new, profile_of(b"RGB "), old[:128] + b"\xff" + old[129:144])]
    assert names == [f"Old one {'!' * 72}", "New", "unnamed", "unnamed"]
    assert ts.read(by_pillow(noise(2, 2, 3), "png", icc_profile=profile_of(b"CMYK"))).profile is None
    assert ts.read(by_pillow(noise(2, 2, 3), "png", icc_profile=profile_named("sRGB again"))).notices == []
