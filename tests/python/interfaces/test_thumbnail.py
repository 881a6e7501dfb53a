import numpy as np
import pytest
from images import noise
from PIL import Image

from tonescope.bridge.drawing.thumbnail import thumbnail
from tonescope.core.work import finish


def reduced(image, size):
    return finish(thumbnail(lambda rows: image[rows], image.shape[1::-1], size))


@pytest.mark.parametrize("channels", [(), (3,)])
@pytest.mark.parametrize(
    ("shape", "size"), [((301, 203), (37, 55)), ((3, 9), (3, 1)), ((90, 1), (1, 8)), ((1500, 901), (300, 499))]
)
def test_a_thumbnail_is_pillows_but_for_rounding(shape, size, channels):
    image = noise(*shape, *channels)
    expected = np.asarray(Image.fromarray(image).resize(size, Image.Resampling.BILINEAR))
    assert np.abs(reduced(image, size).astype(int) - expected).max() <= 3


@pytest.mark.parametrize("height", [7, 41, 87, 133, 199])
def test_stripes_average_out_as_in_pillow_and_white_stays_white(height):
    stripes = np.tile(np.uint8([[0], [255]]), (500, 50))
    pillows = np.asarray(Image.fromarray(stripes).resize((5, height), Image.Resampling.BILINEAR))
    assert np.ptp(reduced(stripes, (5, height))[1:-1]) <= np.ptp(pillows[1:-1]) + 4
    assert (reduced(stripes | 255, (5, height)) == 255).all()


def test_a_color_that_is_transparent_does_not_show():
    stripes = np.tile(np.uint8([[[255, 0, 0, 0]], [[0, 0, 255, 255]]]), (50, 20, 1))
    assert (reduced(stripes, (2, 10))[..., 0] == 0).all()
