"""AVIF and HEIC: what their shared container says, and decoding them outside the page."""

import io
import re
import struct
from dataclasses import replace
from typing import cast

import numpy as np
from PIL import features

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Image, alpha_of
from ..boxes import KindAndBody, boxes_in
from ..metadata import Metadata
from ..picture import Details
from ..sniffing import cut_off_error
from .pillow import note_exif, read_frame

# EXIF's number, by the quarter turns to the left, and then by the mirroring: none, top to bottom, left to right.
_ORIENTATIONS = ((1, 4, 2), (8, 5, 7), (3, 2, 4), (6, 7, 5))
_MOST_EXIF_BYTES = 1 << 16
_PRIMARIES = {9: "BT.2020", 11: "DCI-P3", 12: "Display P3"}
_HDR_TRANSFERS = {16: "PQ", 18: "HLG"}
_CODECS = {
    b"hvc1": "HEVC",
    b"av01": "AV1",
    b"avc1": "H.264",
    b"vvc1": "VVC",
    b"evc1": "EVC",
    b"jpeg": "JPEG",
    b"j2k1": "JPEG 2000",
    b"unci": "uncompressed samples",
    b"mski": "a mask",
}
_READ_CODECS = {"HEIC": (b"hvc1", b"hev1"), "AVIF": (b"av01",)}
_DERIVED = (b"grid", b"iden", b"iovl", b"tmap", b"sato")


def _associations(meta: memoryview, name: str) -> tuple[list[KindAndBody], list[tuple[int, int, memoryview]]]:
    """All properties; and each link to one, as the item, the property's number from 1 on, and the link's own bytes."""
    groups = dict(boxes_in(dict(boxes_in(meta[4:], name))[b"iprp"], name))
    links, found = groups[b"ipma"], []
    id_size, index_size, at = 4 if links[0] else 2, 1 + (links[3] & 1), 8
    while at < len(links):
        item, count = int.from_bytes(links[at : at + id_size]), links[at + id_size]
        at += id_size + 1 + count * index_size
        for start in range(at - count * index_size, at, index_size):
            link = links[start : start + index_size]
            found.append((item, int.from_bytes(link) % (1 << 8 * index_size - 1), link))
    return list(boxes_in(groups[b"ipco"], name)), [each for each in found if each[1]]


def _primary_properties(meta: memoryview, name: str) -> list[KindAndBody]:
    """The properties of the main image, apart from those of thumbnails and depth maps."""
    properties, links = _associations(meta, name)
    primary = int.from_bytes(dict(boxes_in(meta[4:], name))[b"pitm"][4:])
    own = [properties[index - 1] for item, index, _ in links if item == primary]
    # An image made of tiles may leave its color to them.
    return own if b"colr" in dict(own) else own + [each for each in properties if each[0] == b"colr"][:1]


def _codec(boxes: dict[bytes, memoryview], name: str) -> bytes | None:
    """The main image's type. If that is made of others, as a grid is of tiles, then theirs."""
    if b"meta" not in boxes:  # A sequence names it in its track.
        track = re.search(rb"stsd.{12}(....)", boxes[b"moov"], re.DOTALL)
        return track[1] if track else None
    parts, types = dict(boxes_in(boxes[b"meta"][4:], name)), {}
    entries = parts.get(b"iinf", memoryview(bytes(6)))
    for _, entry in boxes_in(entries[8 if entries[0] else 6 :], name):
        end = 8 if entry[0] > 2 else 6
        types[int.from_bytes(entry[4:end])] = bytes(entry[end + 2 : end + 6])
    own = types.get(int.from_bytes(parts.get(b"pitm", b"")[4:]))
    return next((kind for kind in types.values() if kind in _CODECS), None) if own in _DERIVED else own


def _check_codec(boxes: dict[bytes, memoryview], details: Details) -> None:
    codec = _codec(boxes, details.name)
    if codec and codec not in _READ_CODECS[details.format]:
        raise _codec_error(details.name, _CODECS.get(codec, f"images of the type {codec.decode('latin-1')!r}"))


def _codec_error(name: str, what: str) -> TonescopeError:
    return TonescopeError(
        f"{name} is a HEIF file that holds {what}, which Tonescope does not read in that container. "
        "Convert it to PNG or TIFF first."
    )


def _metadata(data: bytes) -> Metadata:
    """EXIF is an item among the image data, known by its first bytes."""
    found = re.search(rb"\0\0\0(\x06Exif\0\0|\0)(?=II\*\0|MM\0\*)", data) if b"Exif" in data else None
    apart = Details("", "")  # The container's turn counts, and not EXIF's.
    note_exif(data[found.end() : found.end() + _MOST_EXIF_BYTES] if found else b"", apart)
    return apart.metadata


def as_stored(data: bytes, details: Details) -> bytes:
    """The AVIF with nothing for a decoder to convert or turn. The turn goes into `details`; the YUV matrix stays."""
    copy = bytearray(data)
    boxes = dict(boxes_in(memoryview(copy), details.name))
    if b"meta" not in boxes:
        return data
    # An animation has its turn in its track as well, so that is left to the decoder.
    turns = () if b"moov" in boxes else (b"irot", b"imir")
    own = {kind: body[0] for kind, body in _primary_properties(boxes[b"meta"], details.name) if kind in turns}
    details.orientation = _ORIENTATIONS[own.get(b"irot", 0) & 3][1 + (own[b"imir"] & 1) if b"imir" in own else 0]
    properties, links = _associations(boxes[b"meta"], details.name)
    for _, index, link in links:
        kind, body = properties[index - 1]
        if kind == b"colr" and bytes(body[:4]) == b"nclx":
            struct.pack_into(">HH", body, 4, 1, 13)
        elif kind in (b"colr", *turns):
            link[:] = bytes(len(link))
    return bytes(copy)


def note_container(data: bytes, details: Details, *, is_for_browser: bool = False) -> tuple[int, int] | None:
    """Note depth, color and animation, without decoding. Gives the size, unless the file asks to be cropped."""
    boxes = dict(boxes_in(memoryview(data), details.name))
    if b"moov" in boxes and is_for_browser:
        details.note_more("frame")
    if not {b"moov", b"meta"} & boxes.keys():
        raise _codec_error(details.name, "a minimized header") if b"mini" in boxes else cut_off_error(details.name)
    _check_codec(boxes, details)
    properties, size = _primary_properties(boxes[b"meta"], details.name) if b"meta" in boxes else [], None
    color: dict[bytes, bytes] = {}
    for kind, body in properties:
        if kind == b"ispe":
            size = width, height = struct.unpack_from(">II", body, 4)
            check_size(width, height, details.name)
        elif kind == b"pixi" and body[5] > 8:
            details.bits = body[5]
        elif kind == b"colr" and bytes(body[:4]) in (b"prof", b"rICC"):
            details.profile = bytes(body[4:])
        elif kind == b"colr" and bytes(body[:4]) == b"nclx":
            primaries, transfer = struct.unpack_from(">HH", body, 4)
            if primaries == 12 and transfer in (1, 6, 13):
                color = {b"cICP": bytes([12, 13, 0, 1])}
            names = [name for name in (_PRIMARIES.get(primaries), _HDR_TRANSFERS.get(transfer)) if name]
            if names:
                details.note_fact(f"Color space: {', '.join(names)}. The stored values are counted, not converted.")
    details.metadata = replace(
        details.once("metadata", lambda: _metadata(data)), png_color={} if details.profile else color
    )
    return None if b"clap" in dict(properties) or b"moov" in boxes else size


def read_avif(data: bytes, details: Details) -> Image:
    if not features.check("avif"):
        raise TonescopeError(f"{details.name} is AVIF, which this Pillow cannot decode. Convert it to PNG first.")
    note_container(data, details)
    said = details.profile, details.metadata  # Pillow passes on less than the container has.
    pixels = read_frame(data, details)
    details.profile, details.metadata = said
    return pixels


def read_heic(data: bytes, details: Details) -> Image:
    note_container(data, details)
    try:
        import pillow_heif
    except ImportError:
        raise TonescopeError(
            f"{details.name} is HEIC, which needs the optional extra tonescope[heic]: pip install pillow-heif"
        ) from None
    # Anew, since it keeps each image that it has decoded.
    file = pillow_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False, hdr_to_16bit=False)
    if not len(file):
        raise _codec_error(details.name, "only a sequence, or images of a rare kind")
    # The main image comes first.
    order = sorted(range(len(file)), key=lambda index: index != file.primary_index)
    image = file[order[details.choose(len(file), "image")]]
    check_size(*image.size, details.name)
    pixels = np.array(image)
    return at_the_top(pixels, cast(int, image.info["bit_depth"])) if pixels.dtype == np.uint16 else pixels


def at_the_top(stored: Image, bits: int) -> Image:
    """So many bits as the highest of 16. What is opaque stays wholly so."""
    pixels = stored << 16 - bits
    if (alpha := alpha_of(pixels)) is not None:
        alpha[stored[..., -1] == (1 << bits) - 1] = 65535
    return pixels
