"""The planes of a file, read so that they can be compared: on one scale, and all with the same channels."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from ..core.errors import TonescopeError
from ..core.limits import MAX_STACK_BYTES
from ..core.pixels import Image, alpha_of, color_of, depth_of, interleave, is_color, with_alpha
from ..core.units import PLAIN
from ..core.work import Work, as_part
from ..files.ignoring import NOTHING, Ignored, Values
from ..files.metadata import PixelSize
from ..files.metadata.axes import Axes
from ..files.picture import Picture, ignoring
from ..files.reading import Planes

Spans: TypeAlias = Mapping[int, tuple[float, float]]
"""For each channel's number: the true values that become levels 0 and 65535, in a file whose values must be mapped."""


class Overrides(NamedTuple):
    """What a person says about a file, beyond what the file says itself."""

    ignored: Ignored = NOTHING
    pixel_size: PixelSize | None = None
    """It is used only for a file that gives no pixel size of its own."""

    @classmethod
    def checked(cls, ignore: Values, below: float | None, above: float | None, pixel_size: str | None) -> "Overrides":
        return cls(
            Ignored.checked(ignore, below, above), None if pixel_size is None else PixelSize.from_text(pixel_size)
        )


AS_STORED = Overrides()


class Stack:
    """A file whose planes are read on demand. Only the last one read is kept. A `Picture` is a stack of one plane."""

    def __init__(
        self,
        source: Planes | Picture,
        name: str = "",
        spans: Spans | None = None,
        overrides: Overrides = AS_STORED,
        *,
        is_kept: bool = True,
    ) -> None:
        """With `is_kept=False`, a file of one plane is dropped once it has been read, to save memory in the page.

        A file of floats is kept even so, because ignoring an outlier means mapping its values again.
        """
        self._source, self.overrides = source, overrides
        self._file = source if isinstance(source, Planes) else None
        self.name = self._file.name if self._file else name
        self.spans = spans or {}
        self.count, self.axes = 0, cast(Axes, ())
        self._last: tuple[int | None, Picture] | None = None
        if isinstance(source, Picture):
            self._last = None, _with_pixel_size(ignoring(source, overrides.ignored), overrides.pixel_size)
        try:
            first = self.read()
        except BaseException:
            self.close()
            raise
        self.count, self.axes = (first.planes, first.axes) if self._file else (1, ())
        self.is_mapped, self.is_deep = first.is_mapped, first.pixels.dtype == np.uint16
        self.highest: int | None = None
        """The highest level of any plane, once they have all been read."""
        self._plane_bytes = first.pixels.nbytes
        self._has_color = self._has_alpha = self._has_no_data = False
        if self.count == 1 and not (is_kept or self.is_mapped):
            self._source, self._file = first, None

    def with_overrides(self, overrides: Overrides) -> "Stack":
        return self if overrides == self.overrides else Stack(self._source, self.name, overrides=overrides)

    def close(self) -> None:
        """Close the file. The next read opens it again."""
        if self._file:
            self._file.close()
            self._last = None

    def read(self, plane: int | None = None) -> Picture:
        """Read a plane. None means the first, with a notice if the file has more."""
        if self._last and (self._last[0] == plane or (self.count == 1 and not plane)):
            return self._last[1]
        if self._file is None:
            raise TonescopeError(f"{self.name} has only plane 0, so there is no plane {plane}.")
        picture, _ = self._file.read_detailed(
            plane, self.spans.get(self.channel_of(plane or 0)), self.overrides.ignored
        )
        self._last = plane, _with_pixel_size(picture, self.overrides.pixel_size)
        return self._last[1]

    def read_alike(self, plane: int) -> Picture:
        """Read a plane, and give it color and alpha if any other plane has them. Call `reading_all` first."""
        picture = self.read(plane)
        color, alpha = color_of(picture.pixels), alpha_of(picture.pixels)
        if self._has_alpha and alpha is None:
            alpha = np.full(color.shape[:2], depth_of(color) - 1, color.dtype)
        color = interleave([color] * 3) if self._has_color and color.ndim == 2 else color
        metadata = replace(picture.metadata, has_no_data=self._has_no_data)
        return replace(picture, pixels=with_alpha(color, alpha), metadata=metadata)

    def reading_all(self) -> Work[None]:
        """Go through all planes, to learn their highest level and their range of values. A second call does nothing.

        Before this, each plane of floats is mapped from its own range. After it, all planes of a channel are mapped
        from one range, so that a level stands for the same value in each.
        """
        if self.highest is not None:
            return
        self.check_size(self._plane_bytes)
        highest, found = 0, [self.spans]
        for plane in range(self.count):
            yield plane / self.count
            if self._file:
                picture, details = self._file.read_detailed(plane, None, self.overrides.ignored)
                found += [{self.channel_of(plane): details.span}] if details.span else []
            else:
                picture = self.read()
            pixels = picture.pixels
            highest = max(highest, int(color_of(pixels).max()))
            self._has_color |= is_color(pixels)
            self._has_alpha |= alpha_of(pixels) is not None
            self._has_no_data |= picture.metadata.has_no_data
        self.highest = highest
        self.map_from(joined_spans(found))

    def map_from(self, spans: Spans) -> None:
        """Map the planes from these ranges from now on, and forget a plane that was mapped from others."""
        if spans != self.spans:
            self.spans, self._last = spans, None if self.is_mapped and self._file else self._last

    def check_size(self, plane_bytes: int) -> None:
        if self.count * plane_bytes > MAX_STACK_BYTES:
            raise TonescopeError(
                f"The {self.count:,} planes of {self.name} come to {self.count * plane_bytes / 1e9:.1f} GB; "
                f"the limit for all at once is {MAX_STACK_BYTES // 10**9} GB. Take them one by one."
            )

    def position_of(self, plane: int) -> dict[str, int]:
        """Give a plane's place along each axis, counted from 0, such as {"slice": 2, "channel": 0}."""
        position = {}
        for axis, length in reversed(self.axes):
            plane, position[axis] = divmod(plane, length)
        return position

    def channel_of(self, plane: int) -> int:
        return self.position_of(plane).get("channel", 0)

    def name_of(self, plane: int) -> str:
        """Name a plane for a person, as in "slice 3 of 5, channel 1 of 2"."""
        position = self.position_of(plane)
        return ", ".join(f"{axis} {position[axis] + 1} of {length}" for axis, length in self.axes)


def _with_pixel_size(picture: Picture, size: PixelSize | None) -> Picture:
    if size is None:
        return picture
    if own := picture.metadata.pixel_size:
        notice = f"The file gives its own pixel size of {own}, which is used instead of {size}."
        return picture if str(own) == str(size) else replace(picture, notices=[*picture.notices, notice])
    metadata = picture.metadata.with_density((1 / size.across, 1 / size.down), size.unit)
    return replace(picture, metadata=replace(metadata, is_measured_size=True, is_size_typed=True))


def joined_spans(all_spans: Iterable[Spans]) -> Spans:
    """Give, for each channel, the smallest range that covers all the given ones."""
    joined: dict[int, tuple[float, float]] = {}
    for channel, (low, high) in (each for spans in all_spans for each in spans.items()):
        least, most = joined.get(channel, (low, high))
        joined[channel] = min(low, least), max(high, most)
    return joined


def holds_raw_counts(picture: Picture) -> bool:
    """Tell whether a picture has 16 bits and no scale. Only then may a person say how many of its bits are real."""
    return picture.pixels.dtype == np.uint16 and picture.scale == PLAIN


def with_bits(picture: Picture, bits: int | None) -> Picture:
    """Take a 16-bit picture to have only `bits` bits, as from a 12-bit camera whose files do not say so.

    No level changes.
    """
    if bits is None or bits == picture.bits:
        return picture
    if picture.pixels.dtype != np.uint16 or not 8 <= bits <= 16:
        raise TonescopeError(f"Only an image stored in 16 bits can be said to hold 8 to 16, not {bits}.")
    if (top := int(color_of(picture.pixels).max())) >> bits:
        raise TonescopeError(f"The image has a pixel of level {top}, which {bits} bits cannot hold. Choose more.")
    pixels = _low_bytes(picture.pixels) if bits == 8 else picture.pixels
    return replace(picture, pixels=pixels, bits=bits, levels=1 << bits if 8 < bits < 16 else None)


def _low_bytes(pixels: Image) -> Image:
    alpha = alpha_of(pixels)
    return with_alpha(color_of(pixels).astype(np.uint8), None if alpha is None else (alpha >> 8).astype(np.uint8))


class Channel(Sequence[Picture]):
    """All planes of one channel, from one or more stacks. Each is read only when it is asked for."""

    def __init__(self, places: list[tuple[Stack, int]], bits: Mapping[Stack, int | None]) -> None:
        self._places, self._bits = places, bits

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: int) -> Picture:  # type: ignore[override]
        stack, plane = self._places[index]
        try:
            return with_bits(stack.read_alike(plane), self._bits[stack])
        finally:
            # A time-lapse may have more files than can be open at once.
            if len(self._bits) > 1 and self._places[(index + 1) % len(self)][0] is not stack:
                stack.close()

    def __iter__(self) -> Iterator[Picture]:
        return map(self.__getitem__, range(len(self)))


def channels_of(bits: Mapping[Stack, int | None], only_plane: int | None = None) -> Work[dict[int, Channel]]:
    """Sort the planes of some stacks by channel. `bits` has each stack with its depth.

    Floats are from then on mapped from one range for each channel, which covers all the stacks.
    """
    places: dict[int, list[tuple[Stack, int]]] = {}
    for index, stack in enumerate(bits):
        yield from as_part(stack.reading_all(), index / len(bits), (index + 1) / len(bits))
        for plane in range(stack.count) if only_plane is None else [only_plane]:
            places.setdefault(stack.channel_of(plane), []).append((stack, plane))
        if len(bits) > 1:
            stack.close()
    spans = joined_spans(stack.spans for stack in bits)
    for stack in bits:
        stack.map_from(spans)
    return {channel: Channel(each, bits) for channel, each in sorted(places.items())}
