"""A picture as the bytes of each format. `writing.py` has already taken off what the format cannot say."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image as Pillow

from ...core.colors.presets import hex_of, places_in, rgb_of
from ...core.errors import TonescopeError
from ...core.pixels import Array, Image, alpha_of, color_of, depth_of, interleave, is_color, padded_rgb, with_alpha
from ...core.work import Work, as_part
from ..formats import Encoded, Output
from ..metadata import as_exif
from ..picture import Picture
from .devices import bmp_in_color, bmp_of_one_bit, c_array, packed, packed_rows
from .indexing import as_indices, in_order_of


def indexed_image(image: Image, output: Output) -> Work[tuple[Image, Array, bool] | None]:
    """Indices, their RGBA table, and whether that is a palette's own."""
    found = (yield from as_part(as_indices(image), 0, 0.5)) if image.dtype == np.uint8 else None
    return found and in_order_of(output.palette, *found)


def _black_and_white(image: Image, output: Output) -> Work[tuple[Image, Array] | None]:
    """Unless it merely happens to use those two of a larger palette."""
    found = yield from indexed_image(image, output)
    places = found and places_in(rgb_of("bw"), found[1][:, :3])
    if not found or places is None or places.min() < 0:
        return None
    indices, table, is_listed = found
    return (
        (indices, table[:, :3])
        if is_listed and places.tolist() == [1, 0]
        else (places.astype(np.uint8)[indices], rgb_of("bw"))
    )


def _tiff(picture: Picture, _: Output) -> Work[Encoded]:
    from .tiff import StackWriter  # The page fetches tifffile only when it is needed.

    yield 0
    file = io.BytesIO()
    writer = StackWriter(file, 1)
    notices = writer.add(picture)
    writer.close()
    return Encoded(file.getvalue(), notices)


def _lossy(picture: Picture, output: Output) -> Work[Encoded]:
    metadata, file = picture.metadata, io.BytesIO()
    # JPEG's own field holds whole dots only, and no more than 65,535.
    is_whole = output.format == "jpeg" and all(
        abs(dots - round(dots)) < 0.02 and 1 <= dots < 65535 for dots in metadata.resolution or [0]
    )
    options: dict[str, Any] = {"exif": as_exif(metadata, with_resolution=not is_whole)}
    options |= {"dpi": metadata.resolution} if is_whole else {}
    options |= {"icc_profile": picture.profile} if picture.profile else {}
    if output.format == "jpeg":
        options |= {"quality": output.quality or 95, "subsampling": 0}
    elif output.quality in (None, 100):
        options |= {"lossless": True, "exact": True, "method": 1, "quality": 20}
    else:
        options |= {"quality": output.quality, "method": 2}
    yield 0.4
    is_color_jpeg = output.format == "jpeg" and is_color(picture.pixels)
    (padded_rgb if is_color_jpeg else Pillow.fromarray)(picture.pixels).save(file, output.format, **options)
    return Encoded(file.getvalue(), [])


def _bmp(picture: Picture, output: Output) -> Work[Encoded]:
    across, down = (min(round(dots / 0.0254), 1 << 30) for dots in picture.resolution or (0, 0))
    found = yield from _black_and_white(picture.pixels, output)
    return Encoded(
        bmp_of_one_bit(*found, (across, down)) if found else bmp_in_color(picture.pixels, (across, down)), []
    )


def _gif(picture: Picture, output: Output) -> Work[Encoded]:
    image, notices, file = picture.pixels, [], io.BytesIO()
    if (alpha := alpha_of(image)) is not None:
        if ((alpha > 0) & (alpha < 255)).any():
            notices.append("In GIF a pixel is opaque or clear, so partly transparent ones became the nearer.")
        image = with_alpha(color_of(image), np.full_like(alpha, 255)) * (alpha > 127)[..., np.newaxis]
    found = yield from indexed_image(image, output)
    if found is None:
        notices.append("GIF holds 256 colors, so the others were replaced. A Dither step gives you the choice of how.")
        reduced = Pillow.fromarray(color_of(image)).convert("RGB").quantize(256 - (alpha is not None))
        image = np.asarray(reduced.convert("RGBA")) * (1 if alpha is None else (alpha > 127)[..., np.newaxis])
        found = yield from indexed_image(image, output)
    assert found is not None
    indices, table, _ = found
    frame = Pillow.fromarray(indices)
    frame.putpalette(table[:, :3].tobytes())
    clear = np.flatnonzero(table[:, 3] == 0).tolist()
    frame.save(file, "gif", optimize=False, interlace=False, **({"transparency": clear[0]} if clear else {}))
    return Encoded(file.getvalue(), notices)


def _netpbm(picture: Picture, output: Output) -> Work[Encoded]:
    image, kind = picture.pixels, output.format
    size = f"{image.shape[1]} {image.shape[0]}"
    if kind in ("pnm", "pbm") and (found := (yield from _black_and_white(image, output))):
        is_black = found[0] == hex_of(found[1]).index("#000000")
        return Encoded(f"P4\n{size}\n".encode() + packed_rows(is_black.view(np.uint8), 1).tobytes(), [])
    if kind == "pbm" or (kind == "pgm" and is_color(image)):
        holds = "black and white" if kind == "pbm" else "gray"
        raise TonescopeError(f"{kind.upper()} holds only {holds}. Make the image so first, or write .pnm.")
    image = interleave([image] * 3) if kind == "ppm" and not is_color(image) else image
    header = f"P{6 if is_color(image) else 5}\n{size}\n{(picture.levels or depth_of(image)) - 1}\n"
    return Encoded(header.encode() + image.astype(f">u{image.itemsize}").tobytes(), [])


def _packed(picture: Picture, output: Output) -> Work[Encoded]:
    found = yield from indexed_image(picture.pixels, output)
    if found is None:
        raise TonescopeError("Packed bytes need a palette, but the image has over 256 colors. Dither it to one first.")
    indices, table, is_listed = found
    if output.palette is not None and not is_listed:
        raise TonescopeError(
            "The image has colors that are not in the palette. Dither it last, after resizing and all else."
        )
    data, notices = packed(indices, table[:, :3], is_listed=is_listed, one_is_black=output.one_is_black)
    height, width = indices.shape
    return Encoded(c_array(data, (width, height), notices[-1], output.name) if output.format == "c" else data, notices)


ENCODERS: dict[str, Callable[[Picture, Output], Work[Encoded]]] = {
    "tiff": _tiff,
    "bmp": _bmp,
    "gif": _gif,
    **dict.fromkeys(("jpeg", "webp"), _lossy),
    **dict.fromkeys(("pnm", "pbm", "pgm", "ppm"), _netpbm),
    **dict.fromkeys(("raw", "c"), _packed),
}
