"""Files for panels and printers: packed bytes, a C array of them, and BMP."""

import io
import re
import struct

import numpy as np
from PIL import Image as Pillow

from ...core.colors.presets import PRESETS, hex_of, places_in, rgb_of
from ...core.errors import TonescopeError
from ...core.pixels import Array, Image

# A panel of six inks has no code 4.
_SIX_CODES = np.array([0, 1, 2, 3, 5, 6], np.uint8)
_BY_SIZE = ("bw", "eink-red", "eink-yellow", "gray4", "eink6", "eink7", "gray16")


def packed_rows(indices: Image, bits: int) -> Array:
    """The first pixel goes in the high bits, and each row is padded to whole bytes."""
    per_byte = 8 // bits
    packed = np.zeros((len(indices), -(-indices.shape[1] // per_byte)), np.uint8)
    for place in range(per_byte):
        column = indices[:, place::per_byte]
        packed[:, : column.shape[1]] |= column << 8 - bits * (place + 1)
    return packed


def _guessed_palette(colors: Array) -> tuple[Array, str]:
    for name in _BY_SIZE:
        if (places_in(rgb_of(name), colors) >= 0).all():
            return rgb_of(name), f"No palette was given, so it was taken to be {name} ({PRESETS[name][0]})."
    raise TonescopeError(
        "Packed bytes need a palette, and these colors are no device's. Dither or quantize the image to one."
    )


def packed(indices: Image, colors: Array, *, is_listed: bool, one_is_black: bool) -> tuple[bytes, list[str]]:
    """The bytes, and what a driver must know of them. Unless `is_listed`, `colors` are only those that occur."""
    notices = []
    if not is_listed:
        palette, guess = _guessed_palette(colors)
        indices, colors = places_in(palette, colors).astype(np.uint8)[indices], palette
        notices += [guess] * (len(palette) > 2)
    names = hex_of(colors)
    if len(names) == 3 and {"#000000", "#ffffff"} < set(names):
        inks = [names.index("#000000"), *(at for at, name in enumerate(names) if name not in ("#000000", "#ffffff"))]
        planes = (packed_rows(((indices == ink) == one_is_black).view(np.uint8), 1).tobytes() for ink in inks)
        return b"".join(planes), [
            *notices,
            f"Two planes of 1 bit: black, then {names[inks[1]]}. Ink is {int(one_is_black)}.",
        ]
    codes = _SIX_CODES if names == PRESETS["eink6"][1] else np.arange(len(names), dtype=np.uint8)
    if one_is_black and len(names) == 2:
        codes = np.argsort(-colors.sum(axis=1, dtype=np.int64), kind="stable").astype(np.uint8)
    bits = next(bits for bits in (1, 2, 4, 8) if len(names) <= 1 << bits)
    listed = ", ".join(f"{code} is {name}" for code, name in sorted(zip(codes.tolist(), names, strict=True)))
    notices.append(
        f"{bits} bit{'s' * (bits > 1)} a pixel: {listed if len(names) <= 8 else 'its place in the palette'}."
    )
    return packed_rows(codes[indices], bits).tobytes(), notices


def c_identifier(file_name: str) -> str:
    """The ending keeps it apart from every keyword and standard name."""
    words = re.findall("[A-Za-z0-9]+", file_name.rpartition(".")[0] or file_name)
    name = "_".join(words)[:48]
    return f"{name}_pixels" if name[:1].isalpha() else f"image_{name}_pixels".replace("__", "_")


def c_array(data: bytes, size: tuple[int, int], layout: str, file_name: str) -> bytes:
    name = c_identifier(file_name)
    rows = (data[at : at + 16].hex(" ").replace(" ", ", 0x") for at in range(0, len(data), 16))
    lines = [
        f"/* {size[0]} x {size[1]} pixels, row by row, the first pixel in the high bits, rows padded to bytes.",
        f"   {layout} */",
        f"#define {name.upper()}_WIDTH {size[0]}",
        f"#define {name.upper()}_HEIGHT {size[1]}",
        f"const unsigned char {name}[{len(data)}] = {{",
        *(f"  0x{row}," for row in rows),
        "};\n",
    ]
    return "\n".join(lines).encode()


def bmp_of_one_bit(indices: Image, colors: Array, per_meter: tuple[int, int]) -> bytes:
    """With a header of 40 bytes and two entries, as firmware expects. Pillow cannot list white first."""
    rows = packed_rows(indices, 1)[::-1]
    body = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4))).tobytes()
    header = struct.pack("<IiiHHIIiiII", 40, *indices.shape[::-1], 1, 1, 0, len(body), *per_meter, 2, 2)
    table = np.pad(colors[:, ::-1], ((0, 0), (0, 1))).tobytes()
    return struct.pack("<2sI4xI", b"BM", 62 + len(body), 62) + header + table + body


def bmp_in_color(image: Image, per_meter: tuple[int, int]) -> bytes:
    file = io.BytesIO()
    Pillow.fromarray(image).convert("RGB").save(file, "bmp", dpi=[dots * 0.0254 for dots in per_meter])
    return file.getvalue()
