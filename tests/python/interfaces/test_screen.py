"""What the page is given to draw, against NumPy on the same pixels."""

import colorsys
import struct
from collections import Counter

import numpy as np
import pytest
from images import by_pillow, noise, scene
from made_files import gray_tiff, tiff_of_12_bits
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from specimens import profile_named
from views import CHART, view

import tonescope as ts
from tonescope.bridge import Session
from tonescope.core.work import finish

EVERYTHING = [0, 0, 1, 1]


class Page:
    def __init__(self, data):
        self.session = Session().requests
        finish(self.session.open_bytes(1, "it", data if isinstance(data, bytes) else by_pillow(data, "png")))

    def ask(self, request, *arguments, steps=(), opened=None, brighten=True, **chart):
        shown = view(*steps, opened=opened, brighten=brighten, chart=CHART | chart)
        answer = getattr(self.session, request)(shown, *arguments)
        return answer if isinstance(answer, dict) else finish(answer)

    def render(self, **shown):
        return self.ask("render", [999, 999], **shown)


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


def test_a_detail_and_an_overlay_of_a_part_lie_where_they_should():
    image, portion = noise(16, 24), [0.25, 0.5, 0.75, 0.875]
    page, part = Page(image), image[8:14, 6:18]
    assert_allclose(
        page.ask("detail", "result", portion, 0.5)["rgba"][..., 0],
        Image.fromarray(part).resize((6, 3), Image.LANCZOS),
        atol=1,
    )
    lit = page.ask("range_light", "before", [0, 127], portion, 8)
    assert (lit["portion"], (lit["rgba"][..., 0] > 0).tolist()) == (tuple(portion), (part[1::3, 1::3] < 128).tolist())
    assert page.ask("detail", "result", portion, 0.01)["rgba"].shape == (1, 1, 4)
    assert not page.ask("range_light", "before", [0, 255], portion, 24, channel="hue")["rgba"][..., 0].any()
    assert page.ask("count_range", "before", [255, 999]) == [(image == 255).sum()]
    assert page.ask("count_range", "before", [256, 999]) == [0]


def test_hues_of_12_bits_are_told_apart_at_their_own_depth():
    color = noise(6, 6, 3)
    data = tiff_of_12_bits(np.rint(color * (4095 / 255)), photometric="rgb")
    wanted = ts.histogram(color, channel="hue").counts.tolist()
    assert Page(data).render(channel="hue")["before"]["counts"] == [wanted]
    assert ts.histogram(ts.read(data), channel="hue").counts.tolist() == wanted
    lit = [
        Page(each).ask("range_light", "before", [40, 140], EVERYTHING, 6, channel="hue")["rgba"]
        for each in (data, color)
    ]
    assert_array_equal(*lit)


def test_a_chart_of_12_bits_has_those_levels_until_a_step_leaves_them():
    page = Page(tiff_of_12_bits([[100, 300]]))
    report = page.render(steps=[{"op": "invert"}])
    assert [(report[side]["levels"], report[side]["edges"][0]) for side in ("before", "after")] == [
        (4096, 0),
        (65536, 65235),
    ]
    assert [(report[pane]["top"], report[pane]["isData"]) for pane in ("original", "result")] == [
        (4095, True),
        (65535, False),
    ]
    assert [page.render(zoom=[first, 5000])["before"]["edges"][0] for first in (4095, 4096)] == [4095, 0]
    overlay = page.render(steps=[{"op": "quantize", "palette": [0, 102, 255], "levels": 4096}])["overlay"]
    assert (overlay["marks"], overlay["curves"][0][-1]) == ([[0, 1638, 4095]], 255)


def test_a_curve_is_laid_over_the_open_step_or_the_only_one():
    page, steps = Page(noise(4, 4)), [{"op": "invert"}, {"op": "adjust_levels", "white": 51}]
    overlays = [page.render(steps=steps, opened=opened)["overlay"] for opened in (None, 0, 1)]
    assert [each and each["curves"][0][1] for each in overlays] == [None, 254, 5]
    stages = Page(np.uint8([[[0, 10, 20], [90, 70, 80]]])).render(
        steps=[{"op": "stretch", "channels": "each"}, steps[0] | {"enabled": False}]
    )["stages"]
    assert [stage["marks"] for stage in stages] == [[], [10, 80], []]


@pytest.mark.parametrize("channels", [3, 4])
def test_swatches_count_the_marked_pixels_that_show(channels):
    image, step = noise(20, 30, channels), {"op": "quantize", "palette": "pico8"}
    page, result = Page(image), ts.quantize(image, palette="pico8")[5:15, 3:23]
    shown = result[result[..., 3] > 0] if channels == 4 else result.reshape(-1, 3)
    report = page.render(steps=[step], region=[3, 5, 20, 10])
    counted = Counter("#" + bytes(color[:3]).hex() for color in shown)
    assert (
        {each["color"]: each["count"] for each in report["swatches"] if each["count"]},
        len(report["swatches"]),
    ) == (counted, 16)
    assert report["after"]["counts"] == [np.bincount(shown[:, at], minlength=256).tolist() for at in range(3)]
    assert (report["hasInks"], page.render(steps=[step], channel="red")["swatches"]) == (False, None)


@pytest.mark.parametrize(
    ("count", "is_listed", "is_shown"), [(32, True, True), (33, True, False), (16, False, True), (17, False, False)]
)
def test_only_few_colors_get_swatches(count, is_listed, is_shown):
    colors = np.uint8([[[7 * index, 1, 2] for index in range(count)]])
    steps = [{"op": "quantize", "palette": colors[0].tolist()}] + [{"op": "invert"}] * (not is_listed)
    assert (Page(colors).render(steps=steps)["swatches"] is not None) == is_shown
    grays = Page(colors[..., 0]).render(steps=[{"op": "quantize", "palette": colors[0, :, 0].tolist()}])["swatches"]
    assert (grays and [each["color"] for each in grays]) == (
        ["#" + f"{7 * at:02x}" * 3 for at in range(16)] if count == 16 else None
    )


def test_a_color_that_a_glance_misses_is_not_left_out_of_the_swatches():
    image = np.full((130, 130, 3), (9, 0, 0), np.uint8)
    image[0, 0] = (255, 255, 254)
    assert Page(image).render(steps=[{"op": "quantize", "palette": "adaptive"}, {"op": "invert"}])["swatches"] is None


def test_grays_are_shown_in_their_inks():
    report = Page(np.uint8([[0, 255]])).render(steps=[{"op": "dither", "inks": ["#102030", "#c0d0e0"]}])
    assert (report["hasInks"], report["result"]["rgba"].tolist()) == (True, [[[16, 32, 48, 255], [192, 208, 224, 255]]])
    assert (report["stages"][1]["colors"], report["stages"][1]["inks"]) == (
        ["#000000", "#ffffff"],
        ["#102030", "#c0d0e0"],
    )


@pytest.mark.parametrize(
    ("steps", "is_aligned"),
    [
        ([{"op": "resize", "width": 7}], True),
        ([{"op": "resize", "factor": 3}], True),
        ([{"op": "resize", "width": 90, "height": 61}], True),
        ([{"op": "resize", "width": 90, "height": 70}], False),
        ([{"op": "resize", "width": 10, "height": 10, "fit": "pad"}], False),
        ([{"op": "crop", "region": [0, 0, 30, 19]}], False),
        ([{"op": "crop", "region": [1, 0, 29, 20]}], False),
        ([{"op": "rotate", "mirror": True}], False),
        ([{"op": "rotate"}, {"op": "rotate", "degrees": 270}], True),
    ],
)
def test_two_pictures_are_aligned_unless_one_is_cut_or_turned(steps, is_aligned):
    assert Page(noise(20, 30)).render(steps=steps)["isAligned"] == is_aligned


def test_the_eyedropper_reads_its_own_channel_and_says_where_it_cannot():
    page = Page(np.uint8([[[10, 20, 30, 9], [1, 2, 3, 0]], [[64, 250, 1, 255], [255, 255, 255, 255]]]))

    def pick(name, x, y, *earlier, **settings):
        return page.ask(
            "pick", name, "original", x, y, steps=[*earlier, {"op": "adjust_levels", **settings}], opened=len(earlier)
        )

    assert pick("black", 0, 0, channels="green") == {"value": 20, "balance": [], "replaced": 0}
    assert [pick("gamma", 0, 0.5, channels=name) for name in ("red", "green", "blue")] == [
        {"value": value, "balance": [], "replaced": 0} for value in (1.99, 0.1, 7.99)
    ]
    corner = {"op": "crop", "region": [0, 0, 1, 1]}
    for arguments, message in (
        (("black", 0.5, 0), "transparent"),
        (("gamma", 0.5, 0.5), "midtone"),
        (("black", 0.5, 0, corner), "not in the picture"),
        (("black", 0, 0.5, corner), "not in the picture"),
    ):
        with pytest.raises(ts.TonescopeError, match=message):
            pick(*arguments)
    assert page.ask("probe", "original", 1, 1)["original"] == {
        "x": 1,
        "y": 1,
        "text": ["255"] * 4,
        "samples": [255] * 3,
    }


def test_a_proof_fits_its_room_and_is_never_enlarged():
    page, step = Page(noise(30, 20)), {"op": "multilevel_threshold", "half_window": 1, "threshold": 0}
    proofs = [page.ask("proof", step, room, steps=[step], opened=0) for room in ([40, 15], [99, 99])]
    assert [each["picture"]["rgba"].shape[:2] for each in proofs] == [(15, 10), (30, 20)]
    assert proofs[0]["caption"] == ", ".join(
        map(str, ts.histogram_maxima(noise(30, 20), half_window=1, threshold=0)[:8])
    )
    dots = page.ask("proof", {"op": "dither"}, [99, 99], steps=[step], opened=0)
    assert_array_equal(dots["picture"]["rgba"][..., 0], ts.dither(noise(30, 20)))
