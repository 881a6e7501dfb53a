"""A JPEG whose data stops early, though an end marker follows."""

import numpy as np
import pytest
from images import by_pillow, decoded, scene
from numpy.testing import assert_array_equal
from PIL import Image
from specimens import turned

import tonescope as ts
from tonescope.bridge import Session

PHOTO, END = scene(75, 100, 3), b"\xff\xd9"


def cut(data, share):
    start = data.index(b"\xff\xda")
    return data[: start + int(share * (len(data) - start))] + END


def check(data, whole):
    """All that is counted is right, and little that is right is left out."""
    picture, true = ts.read(data), np.atleast_3d(ts.read(whole).pixels)
    is_counted, is_right = picture.pixels[..., -1] == 255, (picture.pixels[..., :-1] == true).all(axis=2)
    assert is_right[is_counted].all()
    assert is_right.sum() - is_counted.sum() < 16 * 16 + 3 * 100
    assert f"stops early, so {(~is_counted).sum():,} of its 7,500 pixels" in picture.notices[0]
    assert np.atleast_2d(ts.histogram(picture).counts)[0].sum() == is_counted.sum()
    assert picture.notices[0] not in picture.facts


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
@pytest.mark.parametrize("subsampling", [0, 1, 2])
@pytest.mark.parametrize("options", [{}, {"optimize": True}, {"restart_marker_blocks": 3}], ids=str)
def test_only_what_was_decoded_is_counted(mode, subsampling, options):
    whole = by_pillow(Image.fromarray(PHOTO).convert(mode), "jpeg", subsampling=subsampling, quality=90, **options)
    for share in np.linspace(0.1, 0.9, 9):
        check(cut(whole, share), whole)


def test_the_data_may_stop_just_before_a_restart_marker():
    whole = by_pillow(PHOTO, "jpeg", restart_marker_rows=1)
    check(whole[: whole.index(b"\xff\xd2")] + END, whole)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}], ids=str)
def test_a_whole_picture_may_end_in_gray(options):
    photo = PHOTO.copy()
    photo[40:] = 128
    data = by_pillow(photo, "jpeg", **options)
    picture = ts.read(data + b"More, as phones append it" + data)
    assert_array_equal(picture.pixels, decoded(data), strict=True)
    assert picture.notices == []


def test_a_progressive_file_loses_pixels_in_its_first_pass_and_detail_after_that():
    whole = by_pillow(PHOTO, "jpeg", progressive=True)
    first_end = whole.index(b"\xff\xc4", whole.index(b"\xff\xda"))
    first, second = ts.read(cut(whole[:first_end], 0.7)), ts.read(whole[: whole.rindex(b"\xff\xc4")] + END)
    assert (first.pixels[0, 0, 3], first.pixels[-1, -1, 3], "not counted" in first.notices[0]) == (255, 0, True)
    assert (second.pixels.shape[2], "only approximate" in second.notices[0]) == (3, True)


def test_with_nothing_decoded_it_is_refused():
    whole = by_pillow(PHOTO, "jpeg")
    with pytest.raises(ts.TonescopeError, match="cut off"):
        ts.read(whole[: whole.index(b"\xff\xda") + 16] + END)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_page_counts_the_same_pixels(orientation):
    exif, page = Image.Exif(), Session().requests
    exif[0x0112] = orientation
    data = cut(by_pillow(PHOTO, "jpeg", exif=exif), 0.6)
    stored = decoded(page.prepare_for_browser(1, "it", data)["plain"], "RGBA")
    page.begin_pixels(1, 100, 75, 1)
    page.put_pixels(1, 0, 0, 100, stored.tobytes())
    assert page.open_pixels(1)["notices"] == ts.read(data).notices
    assert_array_equal(page.array(1)["data"], turned(ts.read(cut(by_pillow(PHOTO, "jpeg"), 0.6)).pixels, orientation))
