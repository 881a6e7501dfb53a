"""Newer methods against scikit-image, OpenCV, Dask, LittleCMS, and the programs that a system may have."""

import io
import shutil
import subprocess
from pathlib import Path

import cv2
import dask.array
import numpy as np
import pytest
from images import by_pillow, decoded, noise, photo, scene
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms
from skimage import filters
from specimens import wide_gamut_profile

import tonescope as ts
from tonescope.bridge.drawing.screen_colors import ScreenColors
from tonescope.files.metadata.colorimetry import colorimetry_of

# From ImageJ 1.53t's AutoThresholder.
IMAGEJ_METHODS = [
    "imagej",
    "huang",
    "intermodes",
    "max-entropy",
    "min-error",
    "minimum",
    "moments",
    "percentile",
    "renyi-entropy",
    "shanbhag",
]
IMAGEJ_LEVELS = {
    "camera.png": [103, 79, 111, 140, 65, 85, 136, 152, 141, 144],
    "astronaut.png": [111, 94, 114, 148, 60, 76, 118, 129, 142, 181],
}


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.mark.parametrize("name", IMAGEJ_LEVELS)
def test_imagejs_thresholds(name):
    assert [ts.thresholds(photo(name), method=method)[0] for method in IMAGEJ_METHODS] == IMAGEJ_LEVELS[name]


@pytest.mark.parametrize(
    ("method", "peer"), [("sauvola", filters.threshold_sauvola), ("niblack", filters.threshold_niblack)]
)
@pytest.mark.parametrize("window", [15, 151])
def test_local_thresholds_equal_scikit_images(method, peer, window):
    page = photo("page.png")
    margin = page - peer(page, window, 0.2)
    assert_array_equal(
        (ts.local_threshold(page, method=method, window=window) > 0)[abs(margin) > 1e-6], margin[abs(margin) > 1e-6] > 0
    )


def test_clahe_with_bins_treats_sixteen_bits_as_eight():
    camera = ts.resize(photo("camera.png"), width=1920, height=1200)
    assert abs(ts.clahe(camera * np.uint16(257), bins=256) / 257 - cv2.createCLAHE(2, (8, 8)).apply(camera)).mean() < 2
    deviations = [
        ts.clahe(photo("moon.png") * np.uint16(16), bins=256, clip_limit=limit).std() for limit in (1, 2, 4, 8)
    ]
    assert (np.diff(deviations) > 0).all()


@pytest.mark.parametrize(
    ("space", "name", "channel", "slack"), [("ycrcb", "YCrCb", 0, 0), ("lab", "Lab", 0, 0.01), ("hsv", "HSV", 2, 0.05)]
)
def test_color_spaces_equal_opencvs(space, name, channel, slack):
    image = photo("chelsea.png")
    for ours, change in (
        (ts.equalize(image, method="opencv", channels=space), cv2.equalizeHist),
        (ts.clahe(image, channels=space), cv2.createCLAHE(2, (8, 8)).apply),
    ):
        converted = cv2.cvtColor(image, getattr(cv2, f"COLOR_RGB2{name}"))
        converted[..., channel] = change(converted[..., channel])
        assert abs(ours.astype(int) - cv2.cvtColor(converted, getattr(cv2, f"COLOR_{name}2RGB"))).mean() <= slack


def test_a_fitted_recipe_over_a_dask_array_equals_one_pass():
    whole = scene(90, 120, dtype=np.uint16)
    blocks = dask.array.from_array(whole, chunks=(40, 50))
    total = sum(dask.compute(*map(dask.delayed(ts.histogram), blocks.to_delayed().ravel())))
    fixed = ts.Recipe([{"op": "stretch", "method": "percentile"}, {"op": "equalize"}]).fitted(total)
    assert_array_equal(
        blocks.map_blocks(fixed.apply, meta=whole[:0]).compute(), ts.equalize(ts.stretch(whole, method="percentile"))
    )


def test_a_matrix_profile_is_shown_as_littlecms_converts_it():
    image, profile = noise(40, 40, 3), wide_gamut_profile()
    picture = ts.read(by_pillow(image, "png", icc_profile=profile))
    rgba = np.array(Image.fromarray(image).convert("RGBA"))
    ScreenColors(None, colorimetry_of(picture, True)).convert(rgba)
    expected = ImageCms.profileToProfile(
        Image.fromarray(image), io.BytesIO(profile), ImageCms.createProfile("sRGB"), flags=ImageCms.Flags.NOOPTIMIZE
    )
    assert abs(rgba[..., :3].astype(int) - image).max() > 20
    assert_allclose(rgba[..., :3], np.array(expected, int), atol=2)


@needs("ffmpeg")
def test_ffmpeg_makes_the_same_of_a_cube(tmp_path):
    image = photo("coffee.png")
    recipe = ts.Recipe(
        [
            {"op": "stretch", "method": "percentile", "channels": "each"},
            {"op": "curve", "points": [[0, 0], [90, 120], [255, 255]], "channels": "red"},
            {"op": "saturate", "amount": 0.7},
        ]
    )
    (tmp_path / "look.cube").write_text(recipe.to_cube(image))
    words = ["ffmpeg", "-v", "error", "-i", "-", "-vf", "lut3d=look.cube", "-f", "image2pipe", "-c:v", "png", "-"]
    graded = subprocess.run(words, input=by_pillow(image, "png"), cwd=tmp_path, capture_output=True, check=True).stdout
    error = abs(decoded(graded).astype(int) - recipe.apply(image))
    assert (error.mean() < 1, error.max() <= 6) == (True, True)


@needs("pngquant")
@pytest.mark.parametrize("colors", [16, 256])
def test_a_refined_palette_keeps_up_with_pngquant(colors):
    image = photo("coffee.png")
    theirs = subprocess.run(
        ["pngquant", "--nofs", str(colors), "-"], input=by_pillow(image, "png"), capture_output=True, check=True
    ).stdout
    assert (
        cv2.PSNR(image, ts.quantize(image, palette="adaptive", colors=colors, refine=8))
        > cv2.PSNR(image, decoded(theirs, "RGB")) - 0.3
    )


@needs("cc")
@pytest.mark.parametrize("name", ["int.c", "9 lives */ #é.c", "é.h"])
def test_a_c_array_compiles_to_the_raw_bytes(name, tmp_path):
    image = ts.dither(scene(9, 13, 3), palette="eink6")
    source = ts.encode(image, format="c", palette="eink6", name=name).data.decode("ascii")
    array = source.split("char ")[1].split("[")[0]
    (tmp_path / "main.c").write_text(
        f"#include <stdio.h>\n{source}int main(void) {{ return !fwrite({array}, sizeof {array}, 1, stdout); }}"
    )
    subprocess.run(["cc", "-Wall", "-Werror", "main.c", "-o", "main"], cwd=tmp_path, check=True)
    assert (
        subprocess.run([Path(tmp_path, "main")], capture_output=True, check=True).stdout
        == ts.encode(image, format="raw", palette="eink6").data
    )
