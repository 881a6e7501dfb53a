"""OpenCV, Pillow, scikit-image and SciPy as oracles."""

import cv2
import loops
import numpy as np
import pytest
from images import noise, photo, real_files, scene
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps
from scipy.interpolate import PchipInterpolator
from skimage import filters

import tonescope as ts

GENERATED = {
    "noise": noise(67, 93),
    "scene": scene(120, 160),
    "thin": noise(1, 300),
    "tiny": noise(3, 5),
    "slow to settle": np.uint8([[13, 16, 9, 3, 4]]),
    "dark and white": np.uint8([[10, 255]]),
    "flat": np.full((16, 16), 90, np.uint8),
    "two levels": (noise(20, 20) > 200) * np.uint8(40),
    "camera": photo("camera.png"),
    "moon": photo("moon.png"),
}
SIXTEEN = {"noise 16": noise(50, 70, dtype=np.uint16), "scene 16": scene(90, 64, dtype=np.uint16)}


@pytest.fixture(scope="module", params=[*GENERATED, *real_files("photos/*")])
def gray(request):
    return (
        GENERATED[request.param] if isinstance(request.param, str) else cv2.imread(request.param, cv2.IMREAD_GRAYSCALE)
    )


def test_histogram(gray):
    for bins in (256, 100, 7):
        assert_array_equal(
            ts.histogram(gray, bins=bins).counts, cv2.calcHist([gray], [0], None, [bins], [0, 256]).ravel()
        )


def test_equalize(gray):
    assert_array_equal(ts.equalize(gray, method="opencv"), cv2.equalizeHist(gray))
    assert_array_equal(ts.equalize(gray, method="pillow"), ImageOps.equalize(Image.fromarray(gray)))


@pytest.mark.parametrize(("limit", "tiles"), [(2.0, (8, 8)), (0, (3, 5)), (40.0, (16, 1)), (0.3, (1, 1))])
def test_clahe(gray, limit, tiles):
    assert_array_equal(ts.clahe(gray, clip_limit=limit, tiles=tiles), cv2.createCLAHE(limit, tiles).apply(gray))


@pytest.mark.parametrize("name", SIXTEEN)
@pytest.mark.parametrize(("limit", "tiles"), [(2.0, (8, 8)), (0, (3, 5)), (900.0, (2, 2))])
def test_clahe_on_sixteen_bits(name, limit, tiles):
    image = SIXTEEN[name]
    assert_array_equal(ts.clahe(image, clip_limit=limit, tiles=tiles), cv2.createCLAHE(limit, tiles).apply(image))


def check_thresholds(image):
    for method in ("otsu", "triangle", "li", "yen", "isodata", "mean"):
        level = getattr(filters, f"threshold_{method}")(image)
        assert ts.thresholds(image, method=method) == [int(level)], method
        assert_array_equal(ts.threshold(image, method=method) > 0, image > level)


def test_thresholds(gray):
    check_thresholds(gray)


@pytest.mark.parametrize("name", SIXTEEN)
def test_thresholds_on_sixteen_bits(name):
    check_thresholds(SIXTEEN[name])


@pytest.mark.parametrize("seed", range(40))
def test_small_lumpy_images(seed):
    random = np.random.default_rng(seed)
    image = (random.beta(*random.uniform(0.3, 6, 2), random.integers(2, 40, 2)) * 255).astype(np.uint8)
    check_thresholds(image)
    assert ts.thresholds(image, method="iterative") == [loops.iterative(image)]
    test_equalize(image)
    test_clahe(image, random.uniform(0, 9), tuple(random.integers(1, 10, 2).tolist()))


@pytest.mark.parametrize("name", ["camera", "moon", "scene"])
@pytest.mark.parametrize("classes", [3, 4])
def test_multi_otsu_is_at_least_as_good(name, classes):
    image = GENERATED[name]

    def between(thresholds):
        class_of = np.searchsorted(thresholds, image).ravel()
        return (np.bincount(class_of, image.ravel()) ** 2 / np.bincount(class_of)).sum()

    ours = ts.thresholds(image, method="multi-otsu", classes=classes)
    assert between(ours) >= between(filters.threshold_multiotsu(image, classes))


def test_gray_of_every_color():
    every = np.arange(1 << 24, dtype="<u4").view(np.uint8).reshape(4096, 4096, 4)[..., :3].copy()
    assert np.array_equal(ts.gray(every), cv2.cvtColor(every, cv2.COLOR_RGB2GRAY))
    assert np.array_equal(ts.gray(every, method="pillow"), Image.fromarray(every).convert("L"))


def test_each_channel_as_pillow():
    image = photo("coffee.png")
    assert_array_equal(ts.equalize(image, method="pillow", channels="each"), ImageOps.equalize(Image.fromarray(image)))


def test_compare():
    a, b = ts.histogram(GENERATED["camera"]), ts.histogram(GENERATED["scene"])
    methods = (cv2.HISTCMP_CORREL, cv2.HISTCMP_CHISQR, cv2.HISTCMP_INTERSECT, cv2.HISTCMP_BHATTACHARYYA)
    expected = [cv2.compareHist(a.counts.astype(np.float32), b.counts.astype(np.float32), method) for method in methods]
    result = ts.compare(a, b)
    assert_allclose(
        [result.correlation, result.chi_square, result.intersection, result.bhattacharyya], expected, rtol=1e-6
    )


@pytest.mark.parametrize("seed", range(10))
def test_curve_is_pchip(seed):
    random = np.random.default_rng(seed)
    x = [0, *sorted(random.choice(np.arange(1, 255), seed % 5, replace=False).tolist()), 255]
    y = random.integers(0, 256, len(x)).tolist()
    result = ts.curve(np.arange(256, dtype=np.uint8)[np.newaxis], points=list(zip(x, y, strict=True)))
    assert np.abs(result[0] - PchipInterpolator(x, y)(np.arange(256))).max() <= 0.5 + 1e-6
