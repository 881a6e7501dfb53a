"""Saving a result's palette from the page."""

import io

import pytest
from images import by_pillow, scene
from PIL import Image
from PIL.GimpPaletteFile import GimpPaletteFile

import tonescope as ts
from tonescope.bridge import Session
from tonescope.core.work import finish

IMAGE = scene(40, 60, 3)


@pytest.fixture
def page():
    requests = Session().requests
    finish(requests.open_bytes(1, "a.b.png", by_pillow(IMAGE, "png")))
    return requests


def test_a_palette_is_saved_in_its_own_order_and_reads_back(page):
    steps = [{"op": "dither", "palette": ["#ff8000", "#000000", "#0a141e"]}, {"op": "rotate"}]
    gpl, hexes = (finish(page.palette_file(1, steps, kind)) for kind in ("gpl", "hex"))
    assert (hexes["name"], hexes["data"]) == ("a.b-palette.hex", b"ff8000\n000000\n0a141e\n")
    assert GimpPaletteFile(io.BytesIO(gpl["data"])).palette[:9] == bytes([255, 128, 0, 0, 0, 0, 10, 20, 30])
    assert ts.read_palette(gpl["data"]) == ts.read_palette(hexes["data"]) == steps[0]["palette"]
    with pytest.raises(ts.TonescopeError, match="no palette"):
        finish(page.palette_file(1, [*steps, {"op": "invert"}], "hex"))


@pytest.mark.parametrize("palette", ["adaptive", "bw", [0, 10, 99, 255]])
def test_a_saved_palette_has_the_colors_of_the_result(page, palette):
    steps = [{"op": "quantize", "palette": palette}]
    saved = finish(page.palette_file(1, steps, "hex"))["data"]
    result = Image.fromarray(ts.Recipe(steps).apply(IMAGE)).convert("RGB")
    assert {bytes(color).hex() for _, color in result.getcolors()} <= set(saved.decode().split())
    assert ts.read_palette(saved) == [f"#{line}" for line in saved.decode().split()]
