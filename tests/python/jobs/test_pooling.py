"""One table for many images: their common scale, and what cannot be pooled."""

import io
from pathlib import Path

import numpy as np
import pytest
import tifffile
from images import noise
from made_files import dicom, gray_tiff, item, tiff_of_12_bits
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts
from tonescope.cli import main
from tonescope.core.work import finish
from tonescope.recipes.pool import PoolMembers

STRETCH = ts.Recipe([{"op": "stretch"}])


def scaled(stored, intercept, slope):
    return ts.read(dicom(np.uint16([stored]), bits=16, RescaleIntercept=intercept, RescaleSlope=slope))


@pytest.mark.parametrize(
    ("scales", "ends"),
    [
        ([(0, 1), (100, 2)], [0, 65535]),
        ([(-10, 4), (7, 0.5)], [-10, 32757.5]),
        ([(0, -1), (50, -2)], [50, -65485]),
        ([(0, -1), (0, 1)], [-1000, 64535]),
        ([(0, 1), (0, 131.07)], [0, 131070]),
    ],
)
def test_images_of_different_scales_meet_on_the_finest_that_holds_them_all(scales, ends):
    pictures = [scaled([0, 400, 1000], *scale) for scale in scales]
    fixed, values = STRETCH.fitted(pictures), np.array([[a + b * level for level in (0, 400, 1000)] for a, b in scales])
    assert fixed.to_dict()["steps"][0]["set_on"] == {"levels": 65536, "values": pytest.approx(ends)}
    shares = (values - values.min()) / np.ptp(values)
    assert_allclose(
        [fixed.apply(each)[0] for each in pictures], 65535 * (shares if ends[0] < ends[1] else 1 - shares), atol=1
    )


def test_a_pooled_cut_is_exact_on_whole_values():
    pictures = [scaled([0, 10, 11], 0, 1), scaled([0, 5, 6, 15], 0, 2)]
    fixed = ts.Recipe([{"op": "threshold", "method": "mean"}]).fitted(pictures)
    assert (fixed.steps[0].parameters["level"], fixed.apply(pictures[1]).tolist()) == (10, [[0, 0, 65535, 65535]])


def test_images_of_one_scale_give_a_plain_step_of_the_deepest_levels():
    pictures = [ts.read(tiff_of_12_bits([[0, 100]])), np.uint16([[50, 200]])]
    assert STRETCH.fitted(pictures).to_dict()["version"] == 1
    fixed = ts.Recipe([{"op": "stretch", "set_on": {"levels": 256}}]).fitted(pictures)
    assert fixed.apply(pictures[1]).tolist() == [[16384, 65535]]
    assert fixed.to_dict()["steps"][0]["set_on"] == {"levels": 65536, "values": [0, 65535]}


@pytest.mark.parametrize(("channels", "dtype"), [(1, np.uint8), (3, np.uint8), (1, np.uint16)])
def test_histograms_serve_as_the_images_do(channels, dtype):
    images = [noise(5, 6, channels, dtype, seed) // 2 for seed in (0, 1)]
    steps = [
        {"op": "invert"},
        {"op": "gray", "enabled": False},
        {"op": "stretch"},
        {"op": "equalize", "channels": "each"},
    ]
    recipe = ts.Recipe(steps + [{"op": "multilevel_threshold"}] * (dtype == np.uint8))
    assert recipe.fitted(ts.histogram(each) for each in images) == recipe.fitted(images)


@pytest.mark.parametrize(
    ("step", "images", "message"),
    [
        ({"op": "stretch"}, [], "no images"),
        ({"op": "stretch"}, noise(2, 2), "list of images"),
        ({"op": "stretch"}, [noise(2, 2), noise(2, 2, dtype=np.uint16)], "not all of one depth"),
        ({"op": "stretch"}, [ts.histogram(noise(2, 2)), noise(2, 2, 3)], "needs pixels"),
        ({"op": "stretch", "region": [0, 0, 1, 1]}, ts.histogram(noise(2, 2)), "needs pixels"),
        ({"op": "equalize"}, ts.histogram(noise(2, 2, 3)), "needs pixels"),
        ({"op": "multilevel_threshold"}, ts.histogram(noise(2, 2, dtype=np.uint16)), "needs pixels"),
        (
            {"op": "quantize", "palette": "maxima", "threshold": 0, "half_window": 1},
            [noise(9, 9, 3)],
            "over 256 colors",
        ),
    ],
)
def test_what_cannot_be_pooled_is_named(step, images, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ts.Recipe([step]).fitted(images)


def test_a_region_holds_only_if_all_images_have_its_size_and_says_so_if_not(tmp_path):
    recipe = ts.Recipe([{"op": "stretch", "region": [0, 0, 2, 1], "set_on": {"levels": 256, "size": [3, 1]}}])
    image = np.uint8([[0, 51, 255]])
    assert recipe.fitted([image, image]).apply(image).tolist() == [[0, 255, 255]]
    with pytest.warns(ts.TonescopeWarning, match="Step 1: The region was set on a 3×1 picture") as caught:
        assert recipe.fitted([image, image.T]).apply(image).tolist() == image.tolist()
    assert caught[0].filename == __file__
    notices = ts.Job(recipe, plane="all", pooled=True).run(gray_tiff(np.stack([image.T] * 2)), tmp_path / "out.tif")
    assert notices == [str(caught[0].message)]


def test_planes_that_differ_all_get_color_and_alpha(tmp_path):
    planes, file = [np.uint8([[1, 2]]), np.uint8([[[1, 2, 3], [4, 5, 6]]]), np.uint8([[[7, 0], [8, 9]]])], io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        for plane in planes:
            alpha = {"extrasamples": ["unassalpha"], "planarconfig": "contig"} if plane.shape[2:] == (2,) else {}
            writer.write(plane, photometric="rgb" if plane.shape[2:] == (3,) else "minisblack", metadata=None, **alpha)
    ts.Job(ts.Recipe(), plane="all").run(file.getvalue(), tmp_path / "out.tif")
    assert tifffile.imread(tmp_path / "out.tif")[:, 0, 0].tolist() == [[1, 1, 1, 255], [1, 2, 3, 255], [7, 7, 7, 0]]


def test_a_stack_of_floats_has_nan_for_no_data_and_its_own_limit(tmp_path, monkeypatch):
    groups = [item(PixelValueTransformationSequence=[item(RescaleSlope=slope)]) for slope in (1, 10)]
    data = dicom(np.uint16([[[9, 1]], [[2, 9]]]), PerFrameFunctionalGroupsSequence=groups, PixelPaddingValue=9)
    job = ts.Job(ts.Recipe(), plane="all")
    monkeypatch.setattr("tonescope.jobs.stack.MAX_STACK_BYTES", 32)
    assert "true values, as floats" in job.run(data, tmp_path / "out.tif")[-1]
    assert_array_equal(tifffile.imread(tmp_path / "out.tif"), [[[np.nan, 1]], [[20, np.nan]]])
    monkeypatch.setattr("tonescope.jobs.stack.MAX_STACK_BYTES", 31)
    with pytest.raises(ts.TonescopeError, match="limit for all at once"):
        job.run(data, tmp_path / "out.tif")


def test_a_job_reports_what_each_step_found_and_lost(tmp_path):
    steps = [
        {"op": "crop", "region": [0, 0, 1, 1], "set_on": {"levels": 256, "size": [9, 9]}},
        {"op": "threshold"},
        {"op": "dither"},
    ]
    notices = ts.Job(ts.Recipe(steps), plane="all").run(gray_tiff(np.float32([[[0, 65535]]] * 2)), tmp_path / "a.tif")
    assert [notice.partition(",")[0] for notice in notices[1:]] == [
        "Step 1: The frame was set on a 9×9 picture",
        "A step reduced the 16-bit image to 8 bits",
        *(f"Plane {plane}: Threshold 0: black 1 (50.00%)" for plane in (0, 1)),
    ]
    ts.Job(ts.Recipe(), bits=8).run(
        gray_tiff(np.uint16([[[200, 0x8000]]]), extrasamples=["unassalpha"]), tmp_path / "a.png"
    )
    assert ts.read(tmp_path / "a.png").pixels.tolist() == [[[200, 128]]]
    for wrong, message in (({"recipe": []}, "takes a tonescope.Recipe"), ({"recipe": STRETCH, "bits": 8.5}, "whole")):
        with pytest.raises(ts.TonescopeError, match=message):
            ts.Job(**wrong)


def test_many_files_are_pooled_with_one_open_at_a_time(tmp_path, monkeypatch):
    def noted(path, mode="r", *more, opening=Path.open, **options):
        opened.append(file := opening(path, mode, *more, **options))
        at_once.append(sum(each.mode == "rb" and not each.closed for each in opened))
        return file

    opened, at_once = [], []
    for name in "abcd":
        (tmp_path / f"{name}.tif").write_bytes(gray_tiff(noise(4, 2).reshape(2, 2, 2)))
    monkeypatch.setattr(Path, "open", noted)
    assert main(["stretch", str(tmp_path), "--pooled", "--jobs", "1", "-o", str(tmp_path / "out")]) == 0
    assert max(at_once) <= 2  # The first is looked at again for each measure.


@pytest.mark.parametrize(("intercept", "slope", "is_whole"), [(4, 2, True), (0.5, 2, False), (4, 2.5, False)])
def test_pooled_values_are_exact_only_if_all_fall_on_one_scale(intercept, slope, is_whole):
    pool = finish(PoolMembers([scaled([0, 9], 0, 1), scaled([0, 9], intercept, slope)]).pool_after([]))
    assert (pool.meaning.scale, pool.meaning.is_mapped) == ((0, 1), not is_whole)


def test_one_plane_of_floats_is_on_its_stacks_scale_in_a_job(tmp_path):
    data = gray_tiff(np.float32([[[0, 1]], [[2, 4]]]))
    assert (
        ts.Job(ts.Recipe([{"op": "invert"}]), plane=1)
        .run(data, tmp_path / "a.png")[-1]
        .startswith("The original's scale")
    )
    assert ts.read(tmp_path / "a.png").pixels.tolist() == [[32767, 0]]
    notices = ts.Job(ts.Recipe([{"op": "threshold"}]), plane=0).run(data, tmp_path / "a.png")
    assert [notice[:9] for notice in notices] == ["The file ", "Threshold"]


def test_two_planes_are_enough_to_pool(tmp_path):
    ts.Job(STRETCH, plane="all", pooled=True).run(gray_tiff(np.uint8([[[0, 1]], [[2, 5]]])), tmp_path / "a.tif")
    assert tifffile.imread(tmp_path / "a.tif").ravel().tolist() == [0, 51, 102, 255]
