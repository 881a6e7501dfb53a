"""TIFFs as microscopes and scanners write them, put together from each format's own description."""

import io
import json
import struct

import numpy as np
import tifffile
from imagecodecs import lzw_encode
from images import by_pillow, noise

BYTE, TEXT, SHORT, LONG, RATIO, DOUBLE = 1, 2, 3, 4, 5, 12
_CODES = {BYTE: "B", SHORT: "H", LONG: "I", RATIO: "I", DOUBLE: "d"}


class Builder:
    """A little-endian TIFF whose pages follow all their data."""

    def __init__(self, header=b""):
        self.data, self._link = bytearray(b"II*\0\0\0\0\0" + header), 4

    def put(self, content):
        self.data += bytes(len(self.data) % 2)
        self.data += content
        return len(self.data) - len(content)

    def page(self, shape, dtype, strips, tags):
        """Each tag is a type and its values, and perhaps a count that is not theirs. Gives the page's offset."""
        usual = {256: (LONG, [shape[1]]), 257: (LONG, [shape[0]]), 258: (SHORT, [8 * np.dtype(dtype).itemsize])}
        usual |= {262: (SHORT, [1]), 273: (LONG, [self.put(strip) for strip in strips])}
        entries = b""
        for code, (kind, values, *count) in sorted((usual | {279: (LONG, [*map(len, strips)])} | tags).items()):
            packed = values + b"\0" if kind == TEXT else struct.pack(f"<{len(values)}{_CODES[kind]}", *values)
            count = count[0] if count else len(packed) if kind == TEXT else len(values) // (1 + (kind == RATIO))
            value = packed.ljust(4, b"\0") if len(packed) <= 4 else struct.pack("<I", self.put(packed))
            entries += struct.pack("<HHI", code, kind, count) + value
        offset = self.put(struct.pack("<H", len(entries) // 12) + entries + bytes(4))
        struct.pack_into("<I", self.data, self._link, offset)
        self._link = len(self.data) - 4
        return offset


def green_table(dtype):
    ramp = np.linspace(0, 65535, 1 << 8 * np.dtype(dtype).itemsize).astype(int).tolist()
    return {262: (SHORT, [3]), 320: (SHORT, [0] * len(ramp) + ramp + [0] * len(ramp))}


def lsm(stack, *, compress=None, **said):
    """Of (time, slice, channel, height, width). Each page is followed by a thumbnail."""
    times, slices, channels, height, width = stack.shape
    info = np.zeros(1, tifffile.TIFF.CZ_LSMINFO)
    sizes = {"X": width, "Y": height, "Z": slices, "Channels": channels, "Time": times}
    usual = {"MagicNumber": 0x0400494C, "StructureSize": info.itemsize, "ScanType": 6}
    usual |= {"VoxelSizeX": 2e-7, "VoxelSizeY": 4e-7, "VoxelSizeZ": 1e-6 if slices > 1 else 1e-19}
    for name, value in ({f"Dimension{axis}": size for axis, size in sizes.items()} | usual | said).items():
        info[name] = value
    file = Builder()
    for number, planes in enumerate(stack.reshape(-1, channels, height, width)):
        tags = {258: (SHORT, [8 * stack.itemsize] * max(channels, 3)), 277: (SHORT, [channels]), 284: (SHORT, [2])}
        tags |= {262: (SHORT, [2])} if channels > 1 else green_table(np.uint8)
        tags |= {} if number else {34412: (BYTE, info.tobytes())}
        strips = [plane.tobytes() for plane in planes]
        if compress:  # The byte counts stay those of the plain data.
            tags |= {259: (SHORT, [5]), 279: (LONG, [*map(len, strips)])}
        file.page((height, width), stack.dtype, [*map(compress or bytes, strips)], tags)
        small = {254: (LONG, [1]), 258: (SHORT, [8] * 3), 262: (SHORT, [2]), 277: (SHORT, [3]), 284: (SHORT, [2])}
        file.page((2, 2), np.uint8, [bytes(4)] * 3, small)
    return bytes(file.data)


def stk(stack, *, z_step=0, tags=()):
    """MetaMorph's: one page, with all planes behind it, 250 ms apart and with pixels of 0.25 × 0.5 µm."""
    file = Builder()
    start = file.put(stack.tobytes())
    across, down, unit = map(file.put, (struct.pack("<2I", 1, 4), struct.pack("<2I", 1, 2), b"\3\0\0\0um\0"))
    planes = [[z_step, 1, 2451545, 250 * plane, 2451545, 0] for plane in range(len(stack))]
    own = {273: (LONG, [start]), 279: (LONG, [stack[0].nbytes]), 33628: (LONG, [3, 1, 4, across, 5, down, 6, unit], 4)}
    file.page(stack.shape[1:], stack.dtype, [], own | {33629: (RATIO, np.ravel(planes), len(stack))} | dict(tags))
    return bytes(file.data)


def fluoview(stack):
    """Of (channel, slice, height, width), with a color table."""
    header, file = np.zeros(1, tifffile.TIFF.MM_HEADER), Builder()
    steps = [("X", 0.25, "um"), ("Y", 0.5, "um"), ("Z", -3, "um"), ("Ch", 1, "")]
    for place, ((name, step, unit), size) in enumerate(zip(steps, stack.shape[::-1], strict=True)):
        header["Dimensions"][0, place] = name, size, 0, step, unit
    for plane in stack.reshape(-1, *stack.shape[2:]):
        tags = {34361: (BYTE, header.tobytes()), 34362: (DOUBLE, [0] * 8)} | green_table(stack.dtype)
        file.page(plane.shape, plane.dtype, [plane.tobytes()], tags)
    return bytes(file.data)


def gel(stored, coding, scale, *, tags_apart):
    """Molecular Dynamics'. `coding` is 2 for square roots, and 128 for linear values."""
    file, tags = Builder(), {33445: (LONG, [coding]), 33446: (RATIO, scale)}
    file.page(stored.shape, stored.dtype, [stored.tobytes()], {262: (SHORT, [0])} | ({} if tags_apart else tags))
    if tags_apart:
        file.page((0, 0), np.uint8, [b""], tags)
    return bytes(file.data)


def micro_manager(stack):
    """Of (time, channel, slice, height, width), with its summary and its index."""
    times, channels, slices = stack.shape[:3]
    summary = {"MicroManagerVersion": "2", "Frames": times, "Channels": channels, "Slices": slices, "z-step_um": 2}
    text = json.dumps(summary | {"Interval_ms": 500}).encode()
    file, index = Builder(struct.pack("<8I", 54773648, 0, 0, 0, 0, 0, 2355492, len(text)) + text), []
    for time, channel, depth in np.ndindex(stack.shape[:3]):
        plane, tags = stack[time, channel, depth], {51123: (TEXT, b'{"PixelSizeUm": 0.25}')}
        index += [channel, depth, time, 0, file.page(plane.shape, plane.dtype, [plane.tobytes()], tags)]
    place = file.put(struct.pack(f"<{2 + len(index)}I", 3453623, len(index) // 5, *index))
    struct.pack_into("<I", file.data, 12, place)
    return bytes(file.data + bytes(200))


def scanimage(stack):
    """Of (slice, time, channel, height, width), as BigTIFF with its settings after the header."""
    slices, frames, channels = stack.shape[:3]
    settings = {
        "hChannels.channelSave": f"[{';'.join(map(str, range(1, channels + 1)))}]",
        "hStackManager.framesPerSlice": frames,
        "hStackManager.numSlices": slices,
        "hStackManager.stackZStepSize": -5,
        "hRoiManager.scanFramePeriod": 0.125,
    }
    text, file = "".join(f"SI.{name} = {value}\n" for name, value in settings.items()).encode() + b"\0", io.BytesIO()
    with tifffile.TiffWriter(file, bigtiff=True) as writer:
        writer.filehandle.write(struct.pack("<4I", 0x07030301, 3, len(text), 0) + text)
        for plane in stack.reshape(-1, *stack.shape[3:]):
            size = {"resolution": (40_000, 20_000), "resolutionunit": "centimeter"}
            writer.write(plane, software="SI.VERSION_MAJOR = 2020", metadata=None, **size)
    return file.getvalue()


def svs(slide):
    """Aperio's: the slide, a thumbnail, a smaller level and a label. Only the last is marked as reduced."""
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for step, options in ((1, {"tile": (16, 16)}), (8, {}), (4, {"tile": (16, 16)}), (6, {"subfiletype": 1})):
            words = "Aperio Image Library v12\n|AppMag = 20|MPP = 0.5"
            writer.write(slide[::step, ::step], description=words, metadata=None, **options)
    return file.getvalue()


def metaseries(image):
    """MetaMorph's later kind, with pixels of 0.25 × 0.5 µm."""
    said = {"state": ("bool", "on"), "x": ("float", 0.25), "y": ("float", 0.5), "units": ("string", "um")}
    lines = (f'<prop id="spatial-calibration-{name}" type="{kind}" value="{it}"/>' for name, (kind, it) in said.items())
    words = f"<MetaData><PlaneInfo>{''.join(lines)}</PlaneInfo></MetaData>"
    tifffile.imwrite(file := io.BytesIO(), image, description=words, software="MetaSeries", metadata=None)
    return file.getvalue()


def ome(*series):
    """Each is a stack of slices, and the size of its voxels if it has one."""
    with tifffile.TiffWriter(file := io.BytesIO(), ome=True) as writer:
        for stack, size in series:
            sizes = {f"PhysicalSize{axis}": size for axis in "XYZ"} if size else {}
            writer.write(stack, photometric="minisblack", metadata={"axes": "ZYX", **sizes})
    return file.getvalue()


def olympus_sis(image):
    """With pixels of 0.25 × 0.5 µm."""
    file = Builder()
    sizes = file.put(struct.pack("<10xhdd8xd2x34s32s", -6, 0.25, 0.5, 40, b"", b""))
    header = file.put(struct.pack("<4s6x5h6x32sH2hI", b"SIS0", 0, 0, 1, 0, 100, b"", 1, 1, 1, sizes))
    file.page(image.shape, image.dtype, [image.tobytes()], {33560: (LONG, [header])})
    return bytes(file.data)


def tvips(image):
    """With pixels of 250 × 500 nm."""
    old, new = (np.zeros(1, layout) for layout in (tifffile.TIFF.TVIPS_HEADER_V1, tifffile.TIFF.TVIPS_HEADER_V2))
    old["Version"], new["Magic"], new["PixelSizeX"], new["PixelSizeY"] = 2, 0xAAAAAAAA, 250, 500
    file = Builder()
    file.page(image.shape, image.dtype, [image.tobytes()], {37706: (LONG, [file.put(old.tobytes() + new.tobytes())])})
    return bytes(file.data)


def pilatus(image):
    """With pixels of 0.25 × 0.5 µm."""
    words = "# Pixel_size 0.25e-6 m x 0.5e-6 m\n"
    tifffile.imwrite(file := io.BytesIO(), image, description=words, software="TVX TIFF v 1.3", metadata=None)
    return file.getvalue()


def qpi(channels):
    """PerkinElmer's: the channels, a thumbnail, and the channels at half size."""
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for image in (*channels, channels[0, ::8, ::8], *channels[:, ::2, ::2]):
            writer.write(image, software="PerkinElmer-QPI", tile=(16, 16), metadata=None)
    return file.getvalue()


def ndpi(image):
    """Hamamatsu's: one JPEG, with a list of where its rows of blocks start."""
    coded, file = by_pillow(image, "jpeg", restart_marker_rows=1), Builder()
    start = coded.index(b"\xff\xda") + 10
    tags = {259: (SHORT, [7]), 271: (TEXT, b"Hamamatsu"), 65420: (LONG, [1]), 65426: (LONG, [start, start + 9])}
    file.page(image.shape, image.dtype, [coded], tags)
    return bytes(file.data)


def one_of_each():
    stack = noise(24 * 6, 7, dtype=np.uint16).reshape(2, 3, 4, 6, 7)
    return [
        lsm(stack, compress=lzw_encode),
        stk(stack[0, 0], z_step=2),
        fluoview(stack[0].astype(np.uint8)),
        gel(stack[0, 0, 0], 2, [1, 42_948], tags_apart=True),
        micro_manager(stack),
        scanimage(stack),
        svs(noise(64, 48, 3)),
        metaseries(stack[0, 0, 0]),
        ome((stack[0, 0], 0.1), (stack[0, 1], 2)),
    ]
