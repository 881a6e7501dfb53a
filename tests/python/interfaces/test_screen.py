"""What the page is given to draw, against NumPy on the same pixels."""

import colorsys
import struct

import numpy as np
import pytest
from images import by_pillow, noise, scene
from made_files import gray_tiff
from numpy.testing import assert_allclose, assert_array_equal
from specimens import profile_named

import tonescope as ts
from tonescope.bridge import Session
from tonescope.core.work import finish

EVERYTHING = [0, 0, 1, 1]


class Page:
    def __init__(self, data):
        self.session = Session().requests
        finish(self.session.open_bytes(1, "it", data if isinstance(data, bytes) else by_pillow(data, "png")))

    def ask(self, request, *arguments, steps=(), opened=None, brighten=True, **chart):
        chart = {"channel": "all", "bins": None, "onlyLevelsInUse": None, "region": None, "zoom": None} | chart
        view = {"image": 1, "steps": steps, "selected": None, "opened": opened, "isCropping": False, "chart": chart}
        answer = getattr(self.session, request)(
            view | {"brighten": brighten, "showsInks": True, "screen": "srgb"}, *arguments
        )
        return answer if isinstance(answer, dict) else finish(answer)

    def render(self, **view):
        return self.ask("render", [999, 999], **view)


def test_a_detail_is_the_whole_pixels_that_a_portion_touches():
    image = noise(20, 40, 3)
    layer = Page(image).ask("detail", "result", [0.26, 0.52, 0.74, 1.3], 4, steps=[{"op": "invert"}])
    assert layer["portion"] == (0.25, 0.5, 0.75, 1)
    assert_array_equal(layer["rgba"][..., :3], 255 - image[10:, 10:30])
    assert Page(image).ask("detail", "original", [-1, 1, 0, 1], 1)["rgba"][..., :3].tolist() == [
        [image[-1, 0].tolist()]
    ]


@pytest.mark.parametrize("room", [12, 30, 45])
def test_a_reduced_picture_keeps_its_tones_in_place(room):
    ramp = np.add.outer(np.arange(60), 2 * np.arange(90)).astype(np.uint8)
    drawn = Page(ramp).ask("render", [room, 999])["result"]["rgba"][..., 0]
    y, x = ((np.arange(few) + 0.5) * many / few - 0.5 for few, many in zip(drawn.shape, ramp.shape, strict=True))
    assert drawn.shape == (room * 2 // 3, room)
    assert_allclose(drawn[1:-1, 1:-1], np.add.outer(y, 2 * x)[1:-1, 1:-1], atol=1.5)


def test_clipped_pixels_are_marked_unless_they_are_clear():
    image = np.uint8([[[0, 9, 9, 1], [9, 255, 0, 9], [1, 254, 9, 255], [0, 0, 255, 0]]])
    marks = Page(np.repeat(image, 3, axis=1)).ask("clipped", EVERYTHING, 4)["rgba"][0]
    assert marks.tolist() == [[30, 110, 255, 255], [255, 40, 30, 255], [0] * 4, [0] * 4]


@pytest.mark.parametrize("channel", ["all", "luma", "red", "blue", "hue"])
def test_the_pixels_of_a_range_are_lit_and_counted(channel):
    image = noise(12, 12, 4)
    image[:2, :, 3], image[2, :, 1:3] = 0, image[2, :, :1]
    color, is_counted = image[..., :3].astype(int), image[..., 3] > 0
    hues = np.apply_along_axis(lambda rgb: int(255 * colorsys.rgb_to_hsv(*rgb)[0] + 0.5), 2, color)
    planes = {
        "all": list(np.moveaxis(color, 2, 0)),
        "luma": [(color @ [9798, 19235, 3735] + 16384) >> 15],
        "red": [color[..., 0]],
        "blue": [color[..., 2]],
        "hue": [np.where(np.ptp(color, axis=2) > 0, hues, -1)],
    }[channel]
    low, high = np.sort(planes[0][3:].ravel())[[0, 50]].tolist()
    within = [is_counted & (plane >= low) & (plane <= high) for plane in planes]
    page = Page(image)
    lit = page.ask("range_light", "before", [low, high], EVERYTHING, 12, channel=channel)["rgba"]
    assert_array_equal(lit, np.where(np.any(within, axis=0)[..., None], [255, 214, 10, 215], [0, 0, 0, 150]))
    assert page.ask("count_range", "before", [low, high], channel=channel) == [each.sum() for each in within]
    assert page.ask("count_range", "before", [0, 255], channel=channel)[0] == (is_counted & (planes[0] >= 0)).sum()


def test_only_a_threshold_that_is_open_and_on_shows_its_gray():
    page, threshold = Page(scene(9, 9, 3)), {"op": "threshold"}
    views = [
        ([threshold], 0),
        ([threshold], None),
        ([threshold | {"enabled": False}], 0),
        ([{"op": "invert"}, threshold], 0),
    ]
    assert [len(page.render(steps=steps, opened=at)["before"]["channels"]) for steps, at in views] == [1, 3, 3, 3]


@pytest.mark.parametrize(
    ("last", "chart", "edges"),
    [
        (4195, {}, (100, 4196, 4096)),
        (4196, {}, (100, 4197, 256)),
        (4195, {"onlyLevelsInUse": False}, (0, 65536, 256)),
        (4195, {"zoom": [200, 299], "bins": 10}, (200, 300, 10)),
        (4195, {"zoom": [65530, 70000], "bins": 10}, (65530, 65536, 6)),
    ],
)
def test_a_chart_spans_what_is_asked_or_in_use(last, chart, edges):
    before = Page(gray_tiff(np.uint16([[100, 250, last]]))).render(**chart)["before"]
    assert (before["edges"][0], before["edges"][-1], before["bins"]) == edges


def test_a_steps_curve_and_marks_lie_over_its_input():
    step = {"op": "stretch", "method": "manual", "low_limit": 1000, "high_limit": 1051}
    report = Page(gray_tiff(np.uint16([[990, 1060]]))).render(steps=[step])
    overlay = report["overlay"]
    assert (overlay["at"], overlay["marks"], overlay["top"]) == (list(range(990, 1061)), [[1000, 1051]], 65535)
    assert overlay["curves"] == [[1285 * min(max(level - 1000, 0), 51) for level in overlay["at"]]]
    overlay = Page(gray_tiff(np.uint16([[0, 65535]]))).render(steps=[{"op": "quantize"}])["overlay"]
    assert overlay["curves"] == [[255 * (level > 32767) for level in overlay["at"]]]


@pytest.mark.parametrize(
    ("ends", "is_color", "steps", "span"),
    [
        ((10, 30000), False, [], (10, 30000)),
        ((10, 40000), False, [], (0, 65535)),
        ((10, 9000), True, [], (0, 65535)),
        ((10, 8000), True, [], (10, 8000)),
        ((10, 30000), False, [{"op": "curve"}], (0, 65535)),
        ((10, 11), False, [{"op": "curve"}], (10, 11)),
        ((10, 10), False, [], (0, 65535)),
    ],
)
def test_only_faint_data_is_brightened(ends, is_color, steps, span):
    low, high = ends
    page = Page(
        gray_tiff(np.uint16([[[low, high, low]]]), photometric="rgb") if is_color else gray_tiff(np.uint16([ends]))
    )
    assert page.render(steps=steps)["result"]["span"] == span
    assert page.render(steps=steps, brighten=False)["result"]["span"] == (0, 65535)


def test_a_proof_measures_the_whole_image_and_shows_dots_at_their_size():
    image, step = scene(60, 80), {"op": "dither"}
    dots = Page(image).ask("proof", step, [20, 10], steps=[step], opened=0)
    assert_array_equal(dots["picture"]["rgba"][..., 0], ts.dither(image[25:35, 30:50]))
    cut = Page(image).ask("proof", {"op": "threshold", "method": "mean"}, [20, 30], steps=[step], opened=0)
    assert (cut["caption"], cut["picture"]["width"], cut["picture"]["height"]) == (str(int(image.mean())), 20, 15)
    assert (dots["isActualSize"], dots["caption"], cut["isActualSize"]) == (True, "", False)


def test_a_pixel_is_read_in_true_values_or_as_no_data():
    page = Page(gray_tiff(np.float32([[0, 2.5], [np.nan, 65535 / 1024]])))
    assert [page.ask("probe", "original", x, y)["original"]["text"][0] for x, y in [(0.6, 0), (0, 1)]] == [
        "2.5",
        "no data",
    ]


def test_the_gray_eyedropper_takes_a_gray_pixel_to_the_middle():
    steps = [{"op": "adjust_levels", "black": 20, "white": 220}]
    page = Page(np.uint8([[70, 20]]))
    assert page.ask("pick", "gamma", "original", 0, 0, steps=steps, opened=0)["value"] == 2
    with pytest.raises(ts.TonescopeError, match="midtone"):
        page.ask("pick", "gamma", "original", 0.9, 0, steps=steps, opened=0)


def test_gray_swatches_have_their_levels_and_counts():
    swatches = Page(gray_tiff(np.uint16([[0, 5, 9, 9]]))).render(
        steps=[{"op": "threshold", "method": "manual", "level": 0}]
    )
    assert [(each["color"], each["count"]) for each in swatches["swatches"]] == [("#000000", 1), ("#ffffff", 3)]
    assert swatches["stages"][1]["notes"] == ["Threshold 0: black 1 (25.00%), white 3 (75.00%)."]
    beyond = {"op": "threshold", "method": "manual", "level": -7, "set_on": "values"}
    assert "black 0 (0.00%)" in Page(gray_tiff(np.uint16([[0, 5]]))).render(steps=[beyond])["stages"][1]["notes"][0]


@pytest.mark.parametrize(
    ("curve", "light"),
    [
        (struct.pack(">I", 0), lambda x: x),
        (struct.pack(">IH", 1, 384), lambda x: x**1.5),
        (struct.pack(">I3H", 3, 0, 49151, 65535), lambda x: np.interp(x, [0, 0.5, 1], [0, 0.75, 1])),
    ],
)
def test_a_profiles_curve_reaches_the_screen(curve, light):
    profile, ramp = (
        bytearray(profile_named("Odd")),
        np.uint8([[[level, level, level] for level in range(256)] + [[1, 2, 3]]]),
    )
    for tag in (b"rTRC", b"gTRC", b"bTRC"):
        start = int.from_bytes(profile[profile.index(tag) + 4 :][:4])
        profile[start : start + 8 + len(curve)] = b"curv" + bytes(4) + curve
    linear = light(np.arange(256) / 255)
    wanted = 255 * np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    drawn = Page(by_pillow(ramp, "png", icc_profile=bytes(profile))).render()["result"]["rgba"][0, :256, 1]
    assert_allclose(drawn, wanted, atol=1)
