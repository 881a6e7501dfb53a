"""The figure for a report, and how histograms and pictures draw themselves in a notebook."""

import io
import re
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from images import noise
from made_files import dicom, gray_tiff, tiff
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import tonescope as ts

HOUNSFIELD = np.arange(-1000, 1048, dtype=np.int16).reshape(32, 64)
CT = ts.read(dicom(np.uint16(HOUNSFIELD + 1024), RescaleIntercept=-1024, PixelSpacing=[0.5, 0.5]))
PHOTO = noise(60, 80)
ABOVE_300 = {"op": "threshold", "method": "manual", "level": 300, "set_on": "values"}


def panels(figure):
    return {axes.get_title("left"): axes for axes in figure.axes if axes.get_title("left")}


def stairs(axes):
    return [each.get_data() for each in axes.patches if isinstance(each, StepPatch)]


def bars(axes):
    return {round(each.get_center()[0], 6): each.get_height() for each in axes.containers[0]}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def saved(figure, kind):
    figure.savefig(file := io.BytesIO(), format=kind)
    return file.getvalue()


def test_it_has_both_pictures_and_both_histograms_in_true_values():
    figure = ts.figure(CT, [ABOVE_300], name="chest")
    original, result, before, after = (found := panels(figure)).values()
    assert isinstance(figure, Figure)
    assert [*found] == [
        "(a) Original: chest",
        "(b) Result: Threshold",
        "(c) Histogram of the original",
        "(d) Histogram of the result",
    ]
    ((counts, edges, _),) = stairs(before)
    assert_array_equal(counts, np.histogram(HOUNSFIELD, edges)[0])
    assert (edges[0], edges[-1], len(set(counts))) == (-1000.5, 1047.5, 1)
    assert (before.get_xlabel(), before.get_ylabel(), after.get_xlabel()) == ("Value", "Number of pixels", "Level")
    assert (before.lines[0].get_xdata()[0], legend(figure)) == (300.5, ["Gray", "Threshold: 300"])
    assert [*bars(after).values()] == [(HOUNSFIELD <= 300).sum(), (HOUNSFIELD > 300).sum()]
    assert_array_equal(result.images[0].get_array()[..., 0], 255 * (HOUNSFIELD > 300))
    # The picture is 32 mm wide.
    assert (original.texts[0].get_text().strip(), np.ptp(original.lines[0].get_xdata())) == ("5 mm", 5 / 32)


def test_a_threshold_after_another_step_is_marked_among_the_originals_values():
    steps = [{"op": "invert"}, {"op": "threshold", "method": "manual", "level": 55, "further_levels": [155]}]
    figure = ts.figure(PHOTO, steps, pictures=False)
    assert [line.get_xdata()[0] for line in figure.axes[0].lines] == [99.5, 199.5]
    assert legend(figure)[-1] == "Thresholds: 99, 199"


def test_the_exercise_of_3_bits_has_a_bar_for_each_level_and_its_curve():
    counts = [790, 1023, 850, 656, 329, 245, 122, 81]
    image = np.repeat(np.arange(8, dtype=np.uint8), counts).reshape(64, 64)
    before, after, curve = ts.figure(image, [{"op": "equalize", "levels": 8}], pictures=False).axes
    assert (bars(before), bars(after)) == (dict(enumerate(counts)), {1: 790, 3: 1023, 5: 850, 6: 985, 7: 448})
    assert curve.lines[0].get_xydata().tolist() == [*map(list, enumerate([1, 3, 5, 6, 6, 7, 7, 7]))]
    small = ts.figure([[0, 7], [3, 3]], [{"op": "invert", "levels": 8}]).axes[1]
    assert [text.get_text() for text in small.texts] == ["7", "0", "4", "4"]
    assert small.images[0].get_array()[0, :, 0].tolist() == [255, 0]


@pytest.mark.parametrize(
    ("steps", "names"),
    [
        ([], ["Red", "Green", "Blue"]),
        ([{"op": "equalize"}], ["Brightness", "Curve (right axis)"]),
        ([{"op": "gray"}, {"op": "invert"}], ["Brightness", "Gray", "Curve (right axis)"]),
        (
            [{"op": "stretch", "channels": "each"}],
            ["Red", "Green", "Blue", *(f"Curve for {each} (right axis)" for each in ("red", "green", "blue"))],
        ),
        ([{"op": "invert"}, {"op": "equalize"}], ["Red", "Green", "Blue"]),
        ([{"op": "rotate"}, {"op": "invert"}], ["Red", "Green", "Blue", "Curve (right axis)"]),
        ([{"op": "clahe"}], ["Red", "Green", "Blue"]),
        ([{"op": "dither"}], ["Red", "Green", "Blue", "Gray"]),
    ],
)
def test_a_curve_is_drawn_only_where_one_curve_tells_it_all(steps, names):
    assert legend(ts.figure(noise(20, 20, 3), steps, pictures=False)) == names


def test_the_options_choose_what_the_bars_show():
    (axes,) = ts.figure(
        PHOTO, pictures=False, bins=64, shares=True, cumulative=True, log=True, region=(0, 0, 40, 60)
    ).axes
    assert_allclose(stairs(axes)[0].values, np.histogram(PHOTO[:, :40], 64, (0, 256))[0].cumsum() / 2400)
    assert (axes.get_yscale(), axes.get_ylabel()) == ("log", "Cumulative share of pixels")


@pytest.mark.parametrize("data", [np.int32(HOUNSFIELD) // 2, np.uint16(HOUNSFIELD + 1000) * 31])
def test_evenly_spaced_values_draw_no_false_comb(data):
    (axes,) = ts.figure(gray_tiff(data), pictures=False).axes
    assert len(set(stairs(axes)[0].values)) == 1


def test_a_second_image_is_laid_over_with_the_figures_of_compare():
    (axes,) = ts.figure(CT, compare=ts.from_values(HOUNSFIELD + 512.0), pictures=False).axes
    (own, edges, _), (other, _, _) = stairs(axes)
    assert_array_equal([own, other], [np.histogram(HOUNSFIELD + shift, edges)[0] for shift in (0, 512)])
    assert {"Intersection: 1,536", "Earth mover's distance: 512"} <= set(axes.texts[0].get_text().splitlines())
    with pytest.raises(ts.TonescopeError, match="do not compare"):
        ts.figure(CT, compare=PHOTO)


def test_a_pooled_figure_marks_the_threshold_of_all_planes():
    stack = gray_tiff(np.uint8([[[10, 20]], [[110, 120]]]))
    steps = [{"op": "threshold", "method": "mean"}]
    assert [legend(ts.figure(stack, steps, plane=1, pooled=each))[-1] for each in (False, True)] == [
        "Threshold: 115",
        "Threshold: 65",
    ]
    with pytest.raises(ts.TonescopeError, match="no plane 2"):
        ts.figure(stack, plane=2)


def test_text_stays_text_and_a_name_is_no_mathematics():
    settings, name = dict(mpl.rcParams), "_a$\\frac{b}$ <&>\x07.tif"
    figure = ts.figure(tiff(PHOTO), [{"op": "equalize"}], name=name)
    texts = [each.text for each in ElementTree.fromstring(saved(figure, "svg")).iterfind(".//{*}text")]
    assert {f"(a) Original: {name}".replace("\x07", "?"), "Number of pixels", "250"} <= set(texts)
    assert re.findall(rb"/Subtype /(Type3|CIDFontType2)", saved(figure, "pdf")) == [b"CIDFontType2"]
    assert Image.open(io.BytesIO(saved(ts.figure(PHOTO, pictures=False), "png"))).width >= 1200
    assert dict(mpl.rcParams) == settings


def test_letters_that_the_font_lacks_get_a_notice():
    figure = ts.figure(PHOTO, name="細胞.tif", pictures=False)
    assert [len(figure.encoded(kind, 20)[1]) for kind in ("png", "svg")] == [1, 0]


def test_a_large_picture_is_reduced_and_a_deep_one_is_shown_by_its_window():
    stripes = ts.figure(np.tile(np.uint8([1, 255]), (8, 1000))).axes[0].images[0]
    assert_allclose(stripes.get_array()[:, 9:-9], np.full((4, 982, 3), 128), atol=1)
    windowed = ts.read(dicom(HOUNSFIELD, bits=16, WindowCenter=40.5, WindowWidth=401))
    shown = ts.figure(windowed).axes[0]
    assert_allclose(shown.images[0].get_array()[..., 0], 255 * np.clip((HOUNSFIELD + 160) / 400, 0, 1), atol=0.5)
    assert shown.child_axes[0].get_ylim() == (-160, 240)


@pytest.mark.parametrize(
    "thing",
    [
        CT,
        ts.read(ts.encode(noise(5, 3, 4)).data),
        ts.histogram(CT, bins=16),
        ts.histogram(np.zeros((1, 1, 2), np.uint16)),
        ts.from_values([[2.5, 2.5]]),
    ],
    ids=repr,
)
def test_it_draws_itself_in_a_notebook(thing):
    drawn = np.asarray(Image.open(io.BytesIO(thing._repr_png_())).convert("L"))
    assert (drawn.shape[1] > 400, drawn.min() < 50, drawn[0, 0]) == (True, True, 255)


def test_only_values_that_are_evenly_spaced_get_wider_bins():
    steps = np.arange(400)
    even, uneven = (np.uint16([np.rint(steps * 163.8 + 40 * wobble * np.sin(steps / 20))]) for wobble in (0, 1))
    assert len(set(stairs(ts.figure(even, pictures=False).axes[0])[0].values)) == 1
    assert np.diff(stairs(ts.figure(uneven, pictures=False).axes[0])[0].edges)[0] == 256


def test_the_curves_axis_says_whether_it_holds_levels_or_values():
    steps = {"op": "invert"}, {"op": "match", "reference": CT}
    assert [ts.figure(CT, [step], pictures=False).axes[-1].get_ylabel() for step in steps] == [
        "Level in the result",
        "Value in the result",
    ]


def test_two_color_images_are_compared_in_color_and_any_others_in_gray():
    color = noise(9, 9, 3)
    assert [len(stairs(ts.figure(color, compare=other, pictures=False).axes[0])) for other in (color, PHOTO)] == [6, 2]


def test_a_region_is_outlined_around_its_own_pixels():
    (outline,) = ts.figure(PHOTO, region=(10, 20, 30, 5)).axes[0].patches
    assert outline.get_bbox().bounds == (9.5, 19.5, 30, 5)
    with pytest.raises(ts.TonescopeError, match="bins must be a whole number"):
        ts.figure(PHOTO, bins=2.5)
