"""The named palettes. Those of e-ink panels are in the order of the panels' codes."""

from collections.abc import Sequence

import numpy as np

from ..pixels import Array


def _hex(colors: str) -> list[str]:
    return [f"#{color}" for color in colors.split()]


def _grays(count: int) -> list[str]:
    return ["#" + f"{255 * step // (count - 1):02x}" * 3 for step in range(count)]


PRESETS: dict[str, tuple[str, list[str]]] = {
    "bw": ("Black and white", _grays(2)),
    "gray4": ("4 grays", _grays(4)),
    "gray16": ("16 grays", _grays(16)),
    "rgb8": ("8 corner colors", _hex("000000 ff0000 00ff00 ffff00 0000ff ff00ff 00ffff ffffff")),
    "eink-red": ("E-ink: black, white, red", _hex("000000 ffffff ff0000")),
    "eink-yellow": ("E-ink: black, white, yellow", _hex("000000 ffffff ffff00")),
    "eink6": ("E-ink: 6 colors", _hex("000000 ffffff ffff00 ff0000 0000ff 00ff00")),
    "eink7": ("E-ink: 7 colors", _hex("000000 ffffff 00ff00 0000ff ff0000 ffff00 ff8000")),
    "gameboy": ("Game Boy", _hex("0f380f 306230 8bac0f 9bbc0f")),
    "cga": ("CGA: 4 colors", _hex("000000 55ffff ff55ff ffffff")),
    "ega": (
        "EGA: 16 colors",
        _hex("000000 0000aa 00aa00 00aaaa aa0000 aa00aa aa5500 aaaaaa")
        + _hex("555555 5555ff 55ff55 55ffff ff5555 ff55ff ffff55 ffffff"),
    ),
    "pico8": (
        "PICO-8",
        _hex("000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8")
        + _hex("ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa"),
    ),
}
# Neither set is official. They are the measurements of the projects esp32-photoframe and epdoptimize.
MEASURED_INKS = {
    "eink6": _hex("020202 bec8c8 cdca00 871300 05409e 27663c"),
    "eink7": _hex("191e21 f1f1f1 53a428 31318f d20e13 f3cf11 b85e1c"),
}


def rgb_of(palette: str | Sequence[str | int]) -> Array:
    """A preset, or gray levels and "#rrggbb" colors, as rows of R, G, B."""
    entries = PRESETS[palette][1] if isinstance(palette, str) else palette
    return np.array(
        [list(bytes.fromhex(each[1:])) if isinstance(each, str) else [each] * 3 for each in entries], np.uint8
    )


def hex_of(colors: Array) -> list[str]:
    return [f"#{row.tobytes().hex()}" for row in colors]


def places_in(palette: Array, colors: Array) -> Array:
    """Where each color first stands in the palette, or −1."""
    matches = (colors[:, np.newaxis] == palette).all(axis=2)
    return np.where(matches.any(axis=1), matches.argmax(axis=1), -1)
