"""Where depth, true values, planes, frames and links meet."""

import io
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
import tifffile
from images import by_pillow, decoded, noise
from made_files import dicom, element, gray_tiff, item, tiff_of_12_bits, values_in
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from views import CHART, view

import tonescope as ts
from tonescope.bridge import Session
from tonescope.cli import main
from tonescope.core.arrays import frame_of
from tonescope.core.work import finish
from tonescope.recipes.step import each_in_levels, running

ON_8_BITS = {"levels": 256}
HOUNSFIELD = np.int16([[-1000, -160, -159, 40, 239, 240, 1000]])
PET = dicom(
    np.uint16([[[100, 400, 401, 1000]], [[10, 40, 41, 100]]]),
    PerFrameFunctionalGroupsSequence=[
        item(PixelValueTransformationSequence=[item(RescaleSlope=slope)]) for slope in (1, 10)
    ],
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, **files):
    for name, data in files.items():
        Path(name).write_bytes(data)
    return main(shlex.split(line))


def apply(image, set_on, **step):
    return ts.Recipe.from_link(ts.Recipe([{**step, "set_on": set_on}]).to_link()).apply(image)


def rendered(data, *steps, region=None, bits=None):
    session = Session().requests
    finish(session.open_bytes(1, "it", data))
    finish(session.open_plane(2, 1, 0, bits))
    chart = CHART | {"onlyLevelsInUse": False, "region": region}
    return finish(session.render(view(*steps, image=2, chart=chart), [999, 999]))


@pytest.mark.parametrize(
    ("values", "is_white"),
    [([-10, 20, 20.01, 90], [0, 0, 1, 1]), ([21, 30], [1, 1]), ([-5, 19], [0, 0]), ([0, 20, 40], [0, 0, 1])],
)
def test_a_threshold_cuts_at_its_true_value_in_any_range(values, is_white):
    set_on = {"levels": 65536, "values": [0, 40]}
    result = apply(ts.from_values([np.float64(values)]), set_on, op="threshold", method="manual", level=20)
    assert result.tolist() == [[65535 * each for each in is_white]]


@pytest.mark.parametrize("intercept", [-1024, -2048])
def test_a_window_is_typed_in_true_values_and_holds_on_any_intercept(intercept):
    picture = ts.read(dicom(np.uint16(HOUNSFIELD - intercept), RescaleIntercept=intercept))
    result = apply(picture, "values", op="stretch", method="manual", low_limit=-160, high_limit=240)
    assert result.tolist() == [[0, 0, 10, 2048, 4085, 4095, 4095]]


def test_a_limit_beyond_the_range_leaves_no_error():
    picture = ts.from_values([[0.0, 40.0]])
    assert apply(picture, "values", op="adjust_levels", black=50).tolist() == [[0, 0]]
    assert apply(picture, "values", op="adjust_levels", white=-1).tolist() == [[65535, 65535]]
    assert apply(picture, "values", op="adjust_levels", black=-40, white=120).tolist() == [[16384, 32768]]


def test_levels_set_on_8_bits_keep_their_share():
    twin = np.uint16([[27, 128, 228, 229]]) * 257
    assert apply(twin, ON_8_BITS, op="adjust_levels", black=27, white=228, out_high=200).tolist() == [
        [0, round(101 / 201 * 200 * 257), 200 * 257, 200 * 257]
    ]
    deep = {"levels": 65536, "values": [0, 65535]}
    assert apply([[116, 117]], deep, op="threshold", method="manual", level=30000).tolist() == [[0, 255]]
    assert apply([[0, 1]], deep, op="adjust_levels", black=100, white=101).tolist() == [[0, 255]]


def test_a_cut_goes_to_the_nearest_level_of_a_slightly_deeper_image():
    # 3 of 200 is 3.8 of 255.
    assert apply([[4, 5]], {"levels": 201}, op="threshold", method="manual", level=3).tolist() == [[0, 255]]


def test_a_share_of_scaled_data_comes_with_a_notice():
    with pytest.warns(ts.TonescopeWarning, match="same share"):
        result = apply(ts.from_values([[0, 49, 51, 100]]), ON_8_BITS, op="threshold", method="manual", level=127)
    assert result.tolist() == [[0, 0, 65535, 65535]]
    with pytest.warns(ts.TonescopeWarning, match="same share"):
        result = apply([[63, 64]], {"levels": 65536, "values": [10, 50]}, op="threshold", method="manual", level=20)
    assert result.tolist() == [[0, 255]]


def test_levels_that_a_step_made_are_shares_and_no_true_values():
    steps = [{"op": "invert"}, {"op": "threshold", "method": "manual", "level": 32768}]
    recipe = ts.Recipe([step | {"set_on": {"levels": 65536}} for step in steps])
    assert recipe.apply(ts.read(tiff_of_12_bits([[2046, 2048]]))).tolist() == [[4095, 0]]


def test_an_offset_a_target_and_bins_follow_the_depth():
    image = noise(12, 12)
    twin = np.uint16(image) * 257
    step = {"op": "local_threshold", "method": "mean", "window": 3, "offset": 20.5}
    assert_array_equal(apply(twin, ON_8_BITS, **step) > 0, ts.Recipe([step]).apply(image) > 0)
    target = np.bincount([51, 255], minlength=256)
    assert apply(ts.read(tiff_of_12_bits([[5, 9]])), ON_8_BITS, op="match", target=target).tolist() == [[819, 4095]]
    assert_array_equal(apply(twin, ON_8_BITS, op="clahe", tiles=[2, 2]), ts.clahe(twin, tiles=(2, 2), bins=256))


def test_a_stored_step_takes_its_levels_as_they_stand():
    picture = ts.read(dicom(np.uint16([[20, 21]]), RescaleIntercept=-1024))
    recipe = ts.Recipe([{"op": "threshold", "method": "manual", "level": 20}])
    assert (recipe.apply(picture).tolist(), recipe.to_dict()["version"]) == ([[0, 65535]], 1)
    assert ts.Recipe.from_link(f"{ts.Recipe([{'op': 'invert'}]).to_link()}&set_on=256").apply(picture)[0, 0] == 4075


def test_a_frame_holds_for_its_own_size_alone():
    set_on, image = {"levels": 256, "size": [6, 4]}, noise(4, 6)
    assert_array_equal(apply(image, set_on, op="crop", region=[1, 0, 2, 3]), image[:3, 1:3])
    with pytest.warns(ts.TonescopeWarning, match="set on a 6×4 picture"):
        assert apply(noise(40, 60), set_on, op="crop", region=[1, 0, 2, 3]).shape == (40, 60)


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("mirror", [False, True])
def test_a_frame_and_a_marked_region_follow_their_pixels(degrees, mirror):
    image, turn = noise(4, 6), {"op": "rotate", "degrees": degrees, "mirror": mirror}
    framed = {"op": "crop", "region": [1, 0, 2, 3], "set_on": {"levels": 256, "size": [6, 4]}}
    wanted = np.rot90(image[:3, 1:3], -degrees // 90)[:, :: -1 if mirror else 1]
    assert_array_equal(ts.Recipe([turn, framed]).apply(image), wanted)
    steps = turn, {"op": "resize", "factor": 2}, {"op": "crop", "region": [0, 0, 8, 8]}
    marked = np.zeros_like(image)
    marked[:3, 1:3] = 1
    kept = [np.rot90(each, -degrees // 90)[:, :: -1 if mirror else 1][:4, :4] for each in (image, marked)]
    report = rendered(by_pillow(image, "png"), *steps, region=[1, 0, 2, 3])
    assert report["after"]["counts"] == [(4 * np.bincount(kept[0][kept[1] > 0], minlength=256)).tolist()]


def test_a_frame_that_was_set_after_a_resize_is_found_without_it():
    image = noise(4, 6)
    resize, crop = {"op": "resize", "factor": 2}, {"op": "crop", "region": [2, 4, 4, 2]}
    set_on = rendered(by_pillow(image, "png"), resize, crop)["stages"][1]["setOn"]
    assert_array_equal(apply(image, set_on, **crop), image[2:3, 1:3])


def test_a_region_that_is_cut_away_counts_nothing():
    report = rendered(by_pillow(noise(4, 6), "png"), {"op": "crop", "region": [3, 0, 3, 4]}, region=[0, 0, 3, 4])
    assert (report["before"]["total"], report["after"]["total"], report["isAligned"]) == (12, 0, False)


def test_the_page_is_told_how_a_step_reads_on_its_image():
    step = {"op": "adjust_levels", "white": 228, "out_low": 51, "set_on": ON_8_BITS}
    restated = rendered(gray_tiff(np.uint16([[0, 9000]])), step)["stages"][0]["restated"]
    assert (restated["white"], restated["out_low"], restated["set_on"]["values"]) == (58596, 13107, [0, 65535])


def test_the_chosen_depth_is_in_the_link_and_the_script():
    Path("deep.tif").write_bytes(data := gray_tiff(np.uint16([[0, 1000, 4095]])))
    link, session = f"{ts.Recipe([{'op': 'invert'}]).to_link()}&set_on=256&bits=12&format=bmp", Session().requests
    finish(session.open_bytes(1, "deep.tif", data))
    exec(finish(session.script(1, link)), {})
    assert (
        run(f"run {link} deep.tif small.png -o out", **{"small.png": by_pillow(np.uint8([[0, 62, 255]]), "png")}) == 0
    )
    for name in ("result.bmp", "out/deep.bmp", "out/small.bmp"):
        assert decoded(Path(name).read_bytes(), "L").tolist() == [[255, 193, 0]]


def test_a_link_bends_to_a_file_where_a_flag_does_not(capsys):
    link, stack = f"{ts.Recipe().to_link()}&plane=5&bits=10", np.uint16([[[1, 2]], [[3, 4000]]])
    assert run(f"run {link} s -o out.tif", s=gray_tiff(stack)) == 0
    said = capsys.readouterr().err
    assert ["no plane 5" in said, "level 4000" in said, tifffile.imread("out.tif").tolist()] == [True, True, [[1, 2]]]
    assert [run(f"run {link} s --plane 5 -o out.tif"), run(f"run {link} s --plane 1 --bits 10 -o out.tif")] == [1, 1]
    assert run(f"run {link}&format=jpeg&quality=30 s --plane 1 --format tiff -o out.tif") == 0
    assert tifffile.imread("out.tif").tolist() == [[3, 4000]]


def test_a_link_brings_its_quality():
    image = noise(16, 16)
    run(f"run {ts.Recipe().to_link()}&format=jpeg&quality=30 in.png -o out/", **{"in.png": by_pillow(image, "png")})
    assert (
        Image.open(io.BytesIO(Path("out/in.jpg").read_bytes())).quantization
        == Image.open(io.BytesIO(by_pillow(image, "jpeg", quality=30))).quantization
    )


@pytest.mark.parametrize("part", ["plane=-1", "bits=7", "quality=0", "planes=some", "format=doc", "set_on=1"])
def test_a_bad_setting_in_a_link_is_named(part):
    with pytest.raises(ts.TonescopeError, match=part.partition("=")[0]):
        ts.Job.from_link(f"{ts.Recipe().to_link()}&{part}")


@pytest.mark.parametrize("bits", [7, 17])
def test_the_page_cannot_choose_a_depth_that_16_bits_do_not_hold(bits):
    with pytest.raises(ts.TonescopeError, match="8 to 16"):
        rendered(gray_tiff(np.uint16([[0, 99]])), bits=bits)


def test_the_depth_is_guessed_from_all_planes():
    assert (
        finish(Session().requests.open_bytes(1, "it", gray_tiff(np.uint16([[[1, 200]], [[3, 4000]]]))))["leastBits"]
        == 12
    )


def test_eight_real_bits_fill_an_8_bit_file():
    run("rotate deep.tif --degrees 0 --bits 8 -o out.bmp", **{"deep.tif": gray_tiff(np.uint16([[0, 200]]))})
    assert decoded(Path("out.bmp").read_bytes(), "L").tolist() == [[0, 200]]


def test_frames_of_different_slopes_keep_their_true_values():
    assert run("threshold pet --level 400 --plane all -o cut.tif", pet=PET) == 0
    assert (tifffile.imread("cut.tif") > 0).tolist() == [[[False, False, True, True]]] * 2
    assert run("rotate pet --degrees 180 --plane all -o turned.tif") == 0
    assert values_in("turned.tif").tolist() == [[[1000, 401, 400, 100]], [[1000, 410, 400, 100]]]


def test_true_values_are_pooled_over_frames_and_files(capsys):
    weak = dicom(np.uint16([[20, 50]]), RescaleSlope=100)
    assert run("stretch pet weak --pooled --format tiff -o out", pet=PET, weak=weak) == 0
    wanted = np.rint(65535 * (np.float64([100, 400, 401, 1000, 100, 400, 410, 1000]) - 100) / 4900)
    assert_array_equal(tifffile.imread("out/pet.tif").ravel(), wanted)
    assert tifffile.imread("out/weak.tif").tolist() == [[round(65535 * 1900 / 4900), 65535]]
    assert run("threshold pet --method mean --pooled -o cut.tif") == 0
    assert (tifffile.imread("cut.tif") > 0).tolist() == [[[False, False, False, True]]] * 2
    run("histogram pet weak --pooled --json")
    assert json.loads(capsys.readouterr().out)["value_statistics"]["mean"] == [pytest.approx(10811 / 10)]


def test_floats_share_one_span_over_planes_and_files():
    stack, other = np.float32([[[0, 1]], [[2, 4]]]), np.float32([[-4, 0]])
    run("invert stack --plane all -o all.tif", stack=gray_tiff(stack), other=gray_tiff(other))
    assert_allclose(tifffile.imread("all.tif"), 65535 * (1 - stack / 4), atol=0.5)
    run("invert stack other --pooled --format tiff -o out")
    assert_allclose(tifffile.imread("out/other.tif"), 65535 * (1 - (other + 4) / 8), atol=0.5)
    run("invert stack --plane 1 -o alone.tif")
    assert tifffile.imread("alone.tif").tolist() == [[65535, 0]]


def test_each_channel_is_pooled_apart(capsys):
    dim = np.uint16([[[10, 11, 30, 31]], [[12, 13, 32, 33]]])
    data = gray_tiff(np.stack([dim, 1000 * dim], axis=1), imagej=True, metadata={"axes": "TCYX"})
    assert run("threshold cells --pooled -o out.tif", cells=data) == 0
    assert (tifffile.imread("out.tif") > 0).reshape(4, 4).tolist() == [[False, False, True, True]] * 4
    run("histogram cells --pooled --json")
    assert [each["statistics"]["mean"] for each in json.loads(capsys.readouterr().out)] == [[21.5], [21500]]


def test_float_bands_keep_their_own_ranges():
    bands = np.linspace(0, 1, 200, dtype=np.float32).reshape(10, 20) * np.float32([1, 100_000])[:, None, None]
    run(
        "rotate bands --degrees 0 --plane all -o out.tif", bands=gray_tiff(bands, imagej=True, metadata={"axes": "CYX"})
    )
    assert_allclose(values_in("out.tif") / [[[1]], [[100_000]]], [bands[0]] * 2, atol=1e-5)


def test_a_stack_is_saved_with_its_axes_in_imagejs_order():
    stack = noise(10, 6, dtype=np.uint16).reshape(2, 5, 2, 3)
    notes = {"axes": "CZYX", "PhysicalSizeZ": 0.3, "PhysicalSizeX": 90, "PhysicalSizeY": 90}
    data = gray_tiff(stack, ome=True, metadata=notes | {"PhysicalSizeXUnit": "nm", "PhysicalSizeYUnit": "nm"})
    run("rotate ome --degrees 0 --plane all -o out.tif", ome=data)
    with tifffile.TiffFile("out.tif") as saved:
        assert (saved.series[0].axes, saved.asarray().tolist()) == ("ZCYX", stack.swapaxes(0, 1).tolist())
    session = Session().requests
    finish(session.open_bytes(1, "it", data))
    assert finish(session.open_plane(2, 1, 7, None))["planeName"] == "channel 2 of 2, slice 3 of 5"


def test_all_planes_at_once_have_a_limit(monkeypatch, capsys):
    monkeypatch.setattr("tonescope.jobs.stack.MAX_STACK_BYTES", 100)
    assert run("invert s --plane all -o out.tif", s=gray_tiff(np.zeros((2, 5, 10), np.uint8))) == 0
    assert run("resize s --factor 2 --plane all -o big.tif") == 1
    assert ("limit for all at once" in capsys.readouterr().err, Path("big.tif").exists()) == (True, False)


def test_gray_is_pooled_as_color_if_any_image_has_color():
    gray, color = np.uint8([[0, 100]]), np.uint8([[[200, 50, 10]]])
    fixed = ts.Recipe([{"op": "stretch", "channels": "each"}]).fitted([gray, color])
    assert fixed.apply(gray).tolist() == [[[0, 0, 0], [128, 255, 255]]]
    # The grays are 0, 100 and 90.
    assert ts.Recipe([{"op": "equalize"}]).fitted([gray, color]).apply(gray).tolist() == [[85, 255]]
    assert ts.Recipe([{"op": "threshold", "method": "mean"}]).fitted([gray, color]).steps[0].parameters["level"] == 63


def test_a_resize_stays_within_the_files_depth():
    picture = ts.read(tiff_of_12_bits(np.tile([0, 0, 0, 4095, 4095, 4095], (4, 1))))
    assert ts.resize(picture, width=17).max() == ts.resize(picture, width=6, height=9, fit="pad")[0, 0] == 4095
    assert decoded(ts.encode(ts.resize(picture, width=17), format="bmp", like=picture).data).max() == 255


def test_the_scale_survives_steps_that_keep_values_and_no_others():
    values = np.int16(noise(8, 8)) - 134
    ct = ts.read(dicom(values, bits=16, PixelSpacing=[0.5, 0.5]))
    for given in (ct, ct.pixels):
        assert ts.write("out.tif", ts.rotate(ts.crop(given, region=(0, 0, 4, 4))), like=ct) == []
        assert_array_equal(values_in("out.tif"), np.rot90(values[:4, :4], -1))
        assert ts.read("out.tif").resolution == (50.8, 50.8)
    assert ts.histogram(ts.crop(ct, region=(0, 0, 4, 4))).value_statistics()["mean"] == [values[:4, :4].mean()]
    ts.write("out.tif", ct.pixels[2:, 3:], like=ct)
    assert_array_equal(values_in("out.tif"), values[2:, 3:])
    edited = ts.crop(ct, region=(0, 0, 4, 4))
    edited //= 2
    for changed in (edited, ts.invert(ct), ts.rotate(ts.invert(ct.pixels)), ct.pixels // 2):
        assert "scale of values" in "".join(ts.write("out.tif", changed, like=ct))
        assert_array_equal(values_in("out.tif"), changed)


def test_a_cube_is_made_at_the_images_depth():
    picture = ts.read(tiff_of_12_bits([[1024, 3071]]))
    lines = ts.Recipe([{"op": "stretch", "set_on": ON_8_BITS}]).to_cube(picture, size=5).splitlines()
    assert [float(line.split()[0]) for line in lines[2:7]] == pytest.approx([0, 0, 0.5, 1, 1], abs=1e-3)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16])
def test_masked_pixels_are_not_counted(dtype):
    masked = np.ma.masked_equal(
        np.array([[10, 20, 255 if dtype == np.uint8 else -9999, 30]], dtype), [255, -9999][dtype == np.int16]
    )
    assert (ts.histogram(masked).total, ts.histogram(masked).mean) == (3, 20)
    assert ts.stretch(masked).tolist() == ts.Recipe([{"op": "stretch"}]).apply(masked).tolist() == [[0, 128, None, 255]]
    assert ts.rotate(np.ma.dstack([masked] * 3), degrees=180)[0, :2].tolist() == [[30] * 3, [None] * 3]


def test_masked_pixels_are_saved_as_clear_and_the_others_as_opaque():
    ts.write("masked.png", np.ma.masked_equal(np.uint8([[9, 0]]), 0))
    assert decoded(Path("masked.png").read_bytes(), "LA").tolist() == [[[9, 255], [0, 0]]]


def test_a_window_on_monochrome1_is_typed_as_any_other(capsys):
    data = dicom(np.uint16([[400, 500, 750, 1500, 1600]]), photometric="MONOCHROME1")
    for limits in ("--low-limit 500 --high-limit 1500", "--low-limit 1500 --high-limit 500"):
        assert run(f"stretch xray {limits} -o out.tif", xray=data) == 0
        assert tifffile.imread("out.tif").tolist() == [[4095, 4095, 3071, 0, 0]]
    ct = dicom(np.uint16([[1, 2]]), RescaleIntercept=-1024)
    assert run("stretch ct --low-limit 240 --high-limit -160 -o out.tif", ct=ct) == 1
    assert "low_limit (240) must be below high_limit (-160)" in capsys.readouterr().err


def test_deep_data_is_shown_and_stretched_by_its_window():
    data = dicom(HOUNSFIELD, bits=16, WindowCenter=40.5, WindowWidth=401)
    assert ts.read(data).window == (-160, 240)
    assert rendered(data)["original"]["rgba"][0, :, 0].tolist() == [0, 0, 1, 128, 254, 255, 255]
    run("stretch ct --window -o out.bmp", ct=data)
    assert decoded(Path("out.bmp").read_bytes(), "L").tolist() == [[0, 0, 1, 128, 254, 255, 255]]


def test_an_8_bit_file_has_its_window_too():
    picture = ts.read(dicom(np.uint8([[10, 50, 60, 101, 200]]), bits=8, WindowCenter=76, WindowWidth=52))
    assert ts.stretch(picture, method="window").tolist() == [[0, 0, 50, 255, 255]]


def test_a_scans_padding_is_black_where_it_cannot_be_clear():
    ct = ts.read(dicom(np.uint16([[0, 2048, 4095]]), element("PixelPaddingValue", "US", 0)))
    assert decoded(ts.encode(ct, format="bmp").data, "L").tolist() == [[0, 128, 255]]


def test_a_hot_pixel_spoils_neither_the_screen_nor_clahe_in_silence():
    image = np.linspace(100, 400, 3600).reshape(60, 60).astype(np.uint16)
    image[0, 0] = 65535
    assert np.median(rendered(gray_tiff(image))["original"]["rgba"][..., 0]) == pytest.approx(128, abs=3)
    with pytest.warns(ts.TonescopeWarning, match="only 2 of the bins"):
        ts.clahe(image, bins=256)
    ts.clahe(image[1:], bins=256)  # A warning would fail the test.


def test_a_flat_result_in_8_bits_comes_with_its_remedy():
    ct = ts.read(dicom(HOUNSFIELD, bits=16))
    assert "124 to 131" in (said := " ".join(ts.encode(ct, format="jpeg").notices))
    assert "--window" in said
    assert "flat" not in " ".join(ts.encode(ts.stretch(ct), format="jpeg").notices)


def test_steps_in_whole_levels_follow_what_each_is_given():
    frame = frame_of(ts.from_values([[0.0, 40.0]]))
    cut = {"op": "threshold", "method": "manual", "set_on": "values"}
    steps = [{"op": "dither", "enabled": False}, cut | {"level": 50}, {"op": "dither"}, cut | {"level": 9}]
    found = finish(each_in_levels(ts.Recipe(steps).steps, lambda earlier: running(earlier, frame)))
    assert [step.parameters.get("level") for step in found] == [
        None,
        65535,
        None,
        9,
    ]
