"""Reading PBM, PGM, PPM and PAM. Pillow cuts their 16-bit color to 8 bits, and rescales 12-bit data."""

import re

import numpy as np

from ...core.encodings import text_of
from ...core.errors import TonescopeError
from ...core.limits import MAX_PLANES, check_size
from ...core.pixels import Array, Image, alpha_of, divide_rounding
from ..picture import Details
from ..sniffing import cut_off_error
from .samples import widened

_NUMBER = rb"(?:\s|#[^\r\n]*+)++(\d++)"


def read_netpbm(data: bytes, details: Details) -> Image:
    if not data.startswith(b"P"):  # Typed in an editor that adds a byte-order mark.
        data = text_of(data, f"file {details.name}").encode()
    starts = details.once("starts", lambda: _starts(data, details.name))
    page = details.choose(len(starts), "page")
    data = data[starts[page] : starts[page + 1] if page + 1 < len(starts) else None]
    kind = int(data[1:2])
    width, height, channels, largest, start = _header(data, kind, details.name)
    check_size(width, height, details.name)
    count = width * height * channels
    if kind <= 3:
        samples = _from_text(data[start:], count, single_digits=kind == 1)
    else:
        dtype = np.dtype(">u2" if largest > 255 else "u1")
        size = _size(kind, width, height, channels, largest)
        # A text-mode writer on Windows ends the header with two bytes, and so shifts every pixel.
        start += data[start - 1 : start + 1] == b"\r\n" and len(data) == start + size + 1
        if len(data) < start + size:
            raise cut_off_error(details.name)
        samples = np.frombuffer(data, dtype, size // dtype.itemsize, start)
        if kind == 4:
            samples = np.unpackbits(samples.reshape(height, -1), axis=1, count=width).ravel()
    if len(samples) < count:
        raise cut_off_error(details.name)
    if samples.min() < 0 or samples.max() > largest:
        raise TonescopeError(f"{details.name} is damaged: it has a value outside its stated range, 0 to {largest}.")
    pixels: Image = samples.astype(np.uint16 if largest > 255 else np.uint8)
    if kind in (1, 4):
        pixels ^= 1  # In a PBM, 1 is ink.
    if largest < 255:
        pixels = widened(pixels, largest)
    details.declare(largest.bit_length())
    if 1 < largest < 255:
        details.notices.append(f"The file's levels run from 0 to {largest}. They were scaled to 0 to 255.")
    elif 255 < largest < 65535:
        details.note_fact(f"The file's levels run from 0 to {largest}. They are kept as they are, in 16 bits.")
    pixels = pixels.reshape((height, width, channels) if channels > 1 else (height, width))
    if largest > 255 and (alpha := alpha_of(pixels)) is not None:  # It always runs over the whole type.
        alpha[:] = divide_rounding(alpha.astype(np.int64) * 65535, largest)
    return pixels


def _size(kind: int, width: int, height: int, channels: int, largest: int) -> int:
    return height * -(-width // 8) if kind == 4 else width * height * channels * (1 + (largest > 255))


def _starts(data: bytes, name: str) -> list[int]:
    """Binary images may follow one another in a file."""
    starts, following = [0], re.compile(rb"\s*(?=P[4-7]\s)")
    while len(starts) <= MAX_PLANES and (kind := int(data[starts[-1] + 1 : starts[-1] + 2])) > 3:
        *shape, start = _header(data[starts[-1] : starts[-1] + (1 << 16)], kind, name)
        found = following.match(data, min(len(data), starts[-1] + start + _size(kind, *shape)))
        if not found:
            break
        starts.append(found.end())
    return starts


def _header(data: bytes, kind: int, name: str) -> tuple[int, int, int, int, int]:
    """Width, height, channels, largest level, and where the samples start."""
    if kind == 7:
        start = data.index(b"ENDHDR\n") + 7
        fields = dict(re.findall(rb"(?m)^(\w+)[ \t]+(\d+)", data[:start]))
        width, height, channels, largest = (int(fields[key]) for key in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL"))
    else:
        found = re.match(b"P." + _NUMBER * (2 if kind in (1, 4) else 3) + rb"(?:#[^\r\n]*)?\s", data)
        if not found:
            raise TonescopeError(f"{name} is a damaged or cut-off Netpbm file: its header is incomplete.")
        width, height, largest = [*map(int, found.groups()), 1][:3]
        channels, start = 3 if kind in (3, 6) else 1, found.end()
    if not (1 <= largest <= 65535 and 1 <= channels <= 4):
        raise TonescopeError(f"{name} is a damaged Netpbm file: it states {channels} channels of 0 to {largest}.")
    return width, height, channels, largest, start


def _from_text(text: bytes, count: int, *, single_digits: bool) -> Array:
    text = re.sub(rb"#[^\r\n]*|\x1a$", b"", text)
    if single_digits:
        samples = np.frombuffer(text.translate(None, b" \t\r\n"), np.uint8) - ord("0")
    elif re.search(rb"[^\d\s]", text):
        raise ValueError("its values are not all whole numbers")
    else:
        samples = np.fromstring(text.strip(), np.float64, sep=" ")
    if len(samples) > count:
        raise ValueError("it has more values than its size allows")
    return samples
