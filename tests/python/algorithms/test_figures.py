"""How histograms and pictures draw themselves in a notebook."""

import numpy as np
import pytest
from images import decoded, noise
from numpy.testing import assert_allclose, assert_array_equal
from PIL import ImageDraw

import tonescope as ts


@pytest.fixture
def drawn(monkeypatch):
    """Gives a figure's plot, the places of its ticks across and down, and its words by their left, middle and top."""
    words, write = {}, ImageDraw.ImageDraw.text

    def noted(pen, place, text, color):
        words.setdefault(text, []).append((place[0], place[0] + pen.textlength(text) / 2, place[1]))
        write(pen, place, text, color)

    def draw(thing):
        words.clear()
        figure = decoded(thing._repr_png_())
        is_black, (left, top, floor) = ~figure.any(axis=2), (68, 24, len(figure) - 40)
        right = np.flatnonzero(is_black[floor])[-1]
        assert (is_black[top : floor + 1, left - 1].all(), is_black[floor, left - 1 : right].all()) == (True, True)
        assert (figure.shape[1], is_black[top - 1, left - 1]) == (max(right + 28, 320), False)
        ticks = np.flatnonzero(is_black[floor + 4]) - left, np.flatnonzero(is_black[:, left - 5]) - top
        return figure[top:floor, left:right], *(each.tolist() for each in ticks), dict(words)

    monkeypatch.setattr(ImageDraw.ImageDraw, "text", noted)
    return draw


def test_a_histogram_has_bars_ticks_and_captions(drawn):
    plot, across, down, words = drawn(ts.histogram([[0] * 11 + [100] * 5 + [255]]))
    assert plot.shape == (220, 512, 3)
    heights = (plot != 255).any(axis=2).sum(axis=0)
    assert {at: heights[at] for at in np.flatnonzero(heights)} == {0: 220, 1: 220, 200: 100, 201: 100, 510: 20, 511: 20}
    assert (across, down) == ([1 + 2 * level for level in range(0, 256, 50)], [220 - 20 * n for n in range(10, -1, -2)])
    assert list(words) == [*map(str, range(0, 256, 50)), *map(str, range(2, 11, 2)), "Pixels (gray)", "Level"]
    assert (words["100"][0][1:], words["Level"][0][1:]) == ((68 + 201, 250), (68 + 256, 266))
    assert (2 * words["10"][0][1] - words["10"][0][0], words["10"][0][2], words["Pixels (gray)"][0][::2]) == (
        60,
        38,
        (68, 6),
    )


def test_colors_multiply_where_their_bars_overlap(drawn):
    plot, *_, words = drawn(ts.histogram([[[0, 1, 2], [3, 3, 3]]], levels=4))
    red, green, blue, all_three = plot[-1, 64::128] / 255
    assert ([each.argmax() for each in (red, green, blue)], "Pixels (red, green, blue)" in words) == ([0, 1, 2], True)
    assert_allclose(all_three, red * green * blue, atol=0.01)
    assert [word for word in words if word.isdecimal()] == ["0", "1", "2", "3"]


def test_a_deep_histogram_spans_the_values_in_use(drawn):
    plot, across, _, words = drawn(ts.histogram(ts.from_values([[-0.25, 0.5, 0.5]], low=-1, high=1)))
    assert list(words)[: len(across)] == ["-0.2", "-0.1", "0", "0.1", "0.2", "0.3", "0.4", "0.5"]
    assert_allclose(across, (np.arange(-2, 6) / 10 + 0.25) / 0.75 * 512, atol=1)
    assert ((plot != 255).any(axis=2).sum(axis=0)[[0, 1, 510, 511]].tolist(), "Value" in words) == (
        [110, 0, 0, 220],
        True,
    )
    assert (drawn(ts.histogram(np.zeros((1, 1, 2), np.uint16)))[0] == 255).all()


def test_a_small_picture_is_enlarged_by_whole_pixels_and_a_large_one_reduced(drawn):
    image = noise(5, 3, 3)
    plot, across, down, words = drawn(ts.read(ts.encode(image).data))
    assert_array_equal(plot, image.repeat(102, 0).repeat(102, 1))
    assert (across, down, [*words][-2:]) == ([51, 153, 255], [51, 153, 255, 357, 459], ["", "x"])
    stripes = np.tile(np.uint8([1, 255]), (2, 512))
    assert_allclose(drawn(ts.read(ts.encode(stripes).data))[0][:, 9:-9], np.full((1, 494, 3), 128), atol=1)


@pytest.mark.parametrize(
    ("picture", "grays", "caption"),
    [
        (np.uint16([[1000, 1100, 9191]]), [0, 3, 255], "Black to white: 1000 to 9191"),
        (np.uint16([[1000, 1100, 9192]]), [4, 4, 36], ""),
        (np.uint16([[1000, 1000, 1000]]), [4, 4, 4], ""),
        (np.uint16([[[0, 0], [10, 65535], [12, 65535]]]), [255, 0, 255], "Black to white: 10 to 12"),
        (ts.from_values([[1, 2, 4]], low=0, high=5), [0, 85, 255], "Black to white: 1 to 4"),
    ],
)
def test_sixteen_bits_are_spread_if_they_are_values_or_would_look_flat(picture, grays, caption, drawn):
    plot, *_, words = drawn(picture if isinstance(picture, ts.Picture) else ts.Picture(picture, [], "array"))
    assert (plot[0, ::170, 0].tolist(), caption in words) == (grays, True)
