"""Between four interleaved pixels in memory and a quad for each channel: by whole vectors, and shuffles of bytes."""

from collections.abc import Iterable, Iterator

from . import encoding as wasm
from .encoding import QUAD
from .values import Buffer, Code, Function, Unsupported, exactly

_VECTOR_BYTES = 16


def _item_size(buffer: Buffer, channels: int) -> int:
    if buffer.dtype.kind != "u" or buffer.dtype.itemsize > 2 or not 1 <= channels <= 4:
        raise Unsupported("quads are read and written as one to four channels of uint8 or uint16")
    return buffer.dtype.itemsize


def _pieces(start: int, size: int) -> Iterator[tuple[int, int]]:
    """Offset and length of each access to one vector. Together they touch no byte beyond `size`."""
    return ((at, min(8, size - at)) for at in range(start, min(start + _VECTOR_BYTES, size), 8))


def _at_lane(offset: int, length: int) -> bytes:
    return b"\0" + wasm.unsigned(offset) + bytes([offset % _VECTOR_BYTES // length])


def _shuffled(first: bytes, second: bytes, places: Iterable[int]) -> bytes:
    """Each byte from its place in the two vectors, laid end to end."""
    return first + second + wasm.SHUFFLE + bytes(places)


def loaded_quads(target: Function, buffer: Buffer, start: object, channels: int) -> list[Code]:
    """The first of them reads the memory for all."""
    item = _item_size(buffer, channels)
    setup, address = target.span(buffer, start, 4 * channels)
    size, vectors = 4 * channels * item, []
    for first in range(0, size, _VECTOR_BYTES):
        (_, length), *rest = _pieces(first, size)
        loading = address.instructions + wasm.LOAD_START[length] + b"\0" + wasm.unsigned(first)
        for offset, length in rest:
            loading = address.instructions + loading + wasm.LOAD_LANE[length] + _at_lane(offset, length)
        code, vector = target.kept(Code(QUAD, loading))
        setup += code
        vectors.append(vector.instructions)
    low_bytes = wasm.VECTOR + (b"\xff" * item).ljust(4, b"\0") * 4 + wasm.AND_VECTORS
    quads = []
    for channel in range(channels):
        places = ((lane * channels + channel) * item + byte % item for lane in range(4) for byte in range(4))
        quads.append(_shuffled(vectors[0], vectors[-1], places) + low_bytes + wasm.LANES_TO_FLOATS)
    return [Code(QUAD, code) for code in (setup + quads[0], *quads[1:])]


def stored_quads(target: Function, buffer: Buffer, start: object, quads: list[object]) -> bytes:
    item = _item_size(buffer, len(quads))
    code, address = target.span(buffer, start, 4 * len(quads))
    size, wholes = 4 * len(quads) * item, []
    for each in quads:
        computing, four = target.kept(Code(QUAD, exactly(QUAD, each)))
        truncating, truncated = target.kept(Code(QUAD, four.instructions + wasm.TRUNCATE_LANES))
        lanes = target.lanes(four) if target.is_checked else []
        code += computing + truncating + b"".join(target.kept(target.range_checked(buffer, lane))[0] for lane in lanes)
        wholes.append(truncated.instructions)
    for first in range(0, size, _VECTOR_BYTES):
        gathered = wholes[0]
        for channel, four_wholes in enumerate(wholes):
            places = []
            for place in range(_VECTOR_BYTES):
                (lane, own), byte = divmod((first + place) % size // item, len(quads)), place % item
                is_set = own == channel or channel == 0
                places.append(_VECTOR_BYTES * bool(channel) + 4 * lane + byte if is_set else place)
            gathered = _shuffled(gathered, four_wholes, places)
        gathering, vector = target.kept(Code(QUAD, gathered))
        code += gathering
        for offset, length in _pieces(first, size):
            code += address.instructions + vector.instructions + wasm.STORE_LANE[length] + _at_lane(offset, length)
    target.written.add(buffer.origin)
    return code
