"""TIFFs of rare layouts, most of them put together byte by byte as the specification has it."""

import io
import struct
import sys
import zlib
from fractions import Fraction

import imagecodecs
import numpy as np
import pytest
import tifffile
from images import by_pillow, decoded, noise, scene
from made_files import gray_tiff, tiff, values_of
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import tonescope as ts

WIDTH, HEIGHT, BITS, COMPRESSION, MODEL, FILL_ORDER, SAMPLES, ROWS = 256, 257, 258, 259, 262, 266, 277, 278
PLANAR, PREDICTOR, FORMAT, WEIGHTS, SUBSAMPLING, REFERENCE = 284, 317, 339, 529, 530, 532
EXTRA_SAMPLES = 338


def by_hand(shape, tags, *strips, order="<"):
    height, width, samples = (*shape, 1)[:3]
    starts = np.cumsum([8, *map(len, strips)]).tolist()
    usual = {WIDTH: width, HEIGHT: height, BITS: 8, MODEL: 1, SAMPLES: samples, ROWS: height}
    tags = usual | {273: starts[:-1], 279: [*map(len, strips)]} | tags
    body, entries = b"".join(strips), b""
    for code, given in sorted(tags.items()):
        values = given if isinstance(given, list) else [given] * (samples if code in (BITS, FORMAT) else 1)
        is_ratio = isinstance(values[0], Fraction)
        numbers = [part for each in values for part in each.as_integer_ratio()] if is_ratio else values
        packed = struct.pack(f"{order}{len(numbers)}I", *numbers)
        if len(packed) > 4:
            packed, body = struct.pack(f"{order}I", 8 + len(body)), body + packed
        entries += struct.pack(f"{order}HHI", code, 4 + is_ratio, len(values)) + packed
    header = struct.pack(f"{order}2sHI", b"II" if order == "<" else b"MM", 42, 8 + len(body))
    return header + body + struct.pack(f"{order}H", len(tags)) + entries + bytes(4)


def bit_rows(values, bits):
    rows = ("".join(f"{value % (1 << bits):0{bits}b}" for value in row.ravel().tolist()) for row in values)
    return b"".join(int(row + "0" * (-len(row) % 8), 2).to_bytes(-(-len(row) // 8)) for row in rows)


@pytest.mark.parametrize("bits", [2, 4, 7, 9, 12, 15])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("predictor", [1, 2])
def test_samples_of_any_width_are_unpacked(bits, channels, predictor):
    values = noise(3, 5, channels, np.uint16) >> 16 - bits
    stored = np.diff(values.astype(int), axis=1, prepend=0) if predictor == 2 else values
    tags = {BITS: bits, MODEL: 1 + (channels > 1), PREDICTOR: predictor}
    picture = ts.read(by_hand(values.shape, tags, bit_rows(stored, bits)))
    assert_array_equal(picture.pixels, values if bits > 8 else np.floor(values * 255 / (2**bits - 1) + 0.5))
    assert (picture.bits, picture.levels, picture.scale) == (bits, 2**bits if bits > 8 else None, (0, 1))


@pytest.mark.parametrize(("bits", "order"), [(12, ">"), (24, "<"), (24, ">"), (8, "<"), (32, ">"), (64, "<")])
def test_signed_samples_keep_their_sign(bits, order):
    values = np.array([[-100, -1, 0], [1, 77, 127]]) * (1 if bits < 24 else 300)
    parts = (value.to_bytes(bits // 8, "little", signed=True) for value in values.ravel().tolist())
    data = bit_rows(values, bits) if order == ">" else b"".join(parts)
    picture = ts.read(by_hand(values.shape, {BITS: bits, FORMAT: 2}, data, order=order))
    assert_allclose(values_of(picture), values, atol=np.ptp(values) / 131_000)
    assert picture.facts[0].startswith(f"The file has signed values from {values.min()} to {values.max()},")


def test_bits_may_be_stored_from_the_lowest():
    bits = noise(3, 11) >> 7
    data = by_hand(bits.shape, {BITS: 1, FILL_ORDER: 2}, np.packbits(bits, axis=1, bitorder="little").tobytes())
    assert_array_equal(ts.read(data).pixels, bits * 255)


@pytest.mark.parametrize("block", [(1, 1), (2, 1), (2, 2), (4, 2), None])
@pytest.mark.parametrize("is_video", [False, True])
def test_ycbcr_is_converted_by_the_files_weights_and_ranges(block, is_video):
    (across, down), luma = block or (2, 2), noise(6, 8) // 2 + 64
    chroma = np.dstack([noise(6 // down, 8 // across, seed=seed) // 3 + 86 for seed in (1, 2)])
    blocks = luma.reshape(-1, down, 8 // across, across).swapaxes(1, 2).reshape(*chroma.shape[:2], -1)
    weights, ends = ("0.299 0.587 0.114", "0 255 128 255 128 255")
    tags = {MODEL: 6} | ({SUBSAMPLING: [across, down]} if block else {})
    if is_video:
        weights, ends = "0.2126 0.7152 0.0722", "16 235 128 240 128 240"
        tags |= {WEIGHTS: [*map(Fraction, weights.split())], REFERENCE: [*map(Fraction, ends.split())]}
    height, width = 6 - (down > 1), 8 - (across > 1)
    found = ts.read(by_hand((height, width, 3), tags, np.dstack([blocks, chroma]).tobytes())).pixels
    (red, green, blue), (black, white) = np.float64(weights.split()), np.float64(ends.split()).reshape(3, 2).T
    stored = np.dstack([luma, chroma.repeat(down, 0).repeat(across, 1)])[:height, :width]
    y, cb, cr = np.moveaxis(np.trunc((stored - black) * [255, 127, 127] / (white - black)), 2, 0)
    r, b = y + cr * (2 - 2 * red), y + cb * (2 - 2 * blue)
    assert_allclose(found, np.dstack([r, (y - red * r - blue * b) / green, b]).clip(0, 255), atol=0.51)


@pytest.mark.parametrize("subsampling", ["4:4:4", "4:2:0"])
def test_old_style_jpeg_is_read(subsampling):
    image = scene(32, 48, 3)
    jpeg = by_pillow(image, "jpeg", quality=100, subsampling=subsampling)
    found = ts.read(by_hand((30, 45, 3), {COMPRESSION: 6, MODEL: 6, 513: 8, 514: len(jpeg)}, jpeg)).pixels
    error = abs(found.astype(int) - decoded(jpeg)[:30, :45])
    assert error.max() <= 1 if subsampling == "4:4:4" else error.mean() < 2


@pytest.mark.parametrize("compression", ["zstd", "lzma", "lzw", "packbits", "webp", "png"])
@pytest.mark.parametrize("layout", [{"rowsperstrip": 7}, {"tile": (16, 32)}, {"planarconfig": "separate"}], ids=str)
def test_each_compression_in_each_layout(compression, layout):
    image, is_planar = noise(19, 37, 3), "planarconfig" in layout and compression != "webp"
    options = {"compression": compression, "photometric": "rgb", **({} if "planarconfig" in layout else layout)}
    data = tiff(np.moveaxis(image, 2, 0), **options, **layout) if is_planar else tiff(image, **options)
    assert_array_equal(ts.read(data).pixels, image)


def test_a_compression_without_a_decoder_is_named(monkeypatch):
    with pytest.raises(ts.TonescopeError, match=r"compressed by method 12345.*LZW"):
        ts.read(by_hand((1, 1), {COMPRESSION: 12345}, b"a"))
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    with pytest.raises(ts.TonescopeError, match="cannot be read as TIFF"):
        ts.read(by_hand((9, 9), {COMPRESSION: 5}, b"\x80\xff\xff"))


@pytest.mark.parametrize(
    ("shape", "tags", "size", "message"),
    [
        ((2, 2), {}, 3, "cut off"),
        ((2, 2), {ROWS: 1}, 4, "cut off"),
        ((2, 2), {279: 9999}, 4, "cut off"),
        ((2, 2), {PREDICTOR: 9}, 4, "8-bit samples with predictor 9"),
        ((2, 2), {BITS: 24, FORMAT: 3}, 12, "24-bit samples"),
        ((2, 2), {BITS: 32, FORMAT: 5}, 16, "complex numbers"),
        ((2, 2, 3), {BITS: [5, 6, 5], MODEL: 2}, 8, r"samples of \(5, 6, 5\) bits"),
        ((2, 2), {BITS: 4, FORMAT: 2}, 2, "samples of 4 bits"),
        ((2, 2, 3), {MODEL: 8}, 12, "color model CIELAB"),
        ((2, 2), {MODEL: 32803}, 4, "RAW"),
        ((2, 2), {COMPRESSION: 34713}, 4, "RAW"),
        ((2, 2, 2), {MODEL: 2}, 8, "too few channels"),
        ((2, 2, 3), {MODEL: 6, BITS: 16, SUBSAMPLING: [1, 1]}, 24, "YCbCr of 16 bits"),
        ((2, 2, 3), {MODEL: 6, BITS: 16}, 24, "subsampled YCbCr"),
        ((10000, 6001, 6), {}, 4, "limit is 120 megapixels"),
        ((10000, 12000, 5), {}, 4, "cut off"),
        ((2, 2), {322: 16000, 323: 16000, 324: 8, 325: 4}, 4, "A tile of"),
    ],
)
def test_what_is_wrong_with_a_tiff_is_named(shape, tags, size, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ts.read(by_hand(shape, tags, bytes(size)))


def test_a_jpeg_strip_cannot_claim_more_than_its_tags():
    def read(side, bits=8):
        strip = imagecodecs.jpeg8_encode(np.zeros((side, side), f"u{1 + (bits > 8)}"), bitspersample=bits)
        return ts.read(by_hand((8, 8), {COMPRESSION: 7}, strip)).pixels.shape

    assert read(40) == (8, 8)
    for arguments, message in (((41,), "claims 41×41"), ((8, 12), "has 12 bits")):
        with pytest.raises(ts.TonescopeError, match=message):
            read(*arguments)


def test_a_jpeg_strip_that_names_no_colors_follows_the_tags():
    ink = np.full((8, 8, 4), (20, 200, 90, 30), np.uint8)
    strip = imagecodecs.jpeg8_encode(ink, level=100, colorspace="cmyk", outcolorspace="ycck", subsampling="444")
    found = ts.read(by_hand(ink.shape, {COMPRESSION: 7, MODEL: 5}, strip)).pixels
    assert_allclose(found[0, 0], (255 - ink[0, 0, :3].astype(int)) * 225 / 255, atol=2)
    jpeg = by_pillow(ink[..., :3], "jpeg", quality=100, subsampling=0)
    bare = jpeg[:2] + jpeg[20:]  # Without its JFIF segment.
    for model, wanted in ((6, ink[0, 0, :3]), (2, Image.fromarray(ink[..., :3]).convert("YCbCr").getpixel((0, 0)))):
        found = ts.read(by_hand((8, 8, 3), {COMPRESSION: 7, MODEL: model}, bare)).pixels
        assert_allclose(found[0, 0], np.int64(wanted), atol=2)


@pytest.mark.parametrize(("no_data", "row"), [("7", [7, 0]), ("7.5", [0, 255]), ("300", [0, 255])])
def test_a_strip_that_is_left_out_has_no_data(no_data, row):
    file = io.BytesIO()
    strips, options = iter([zlib.compress(b"\7\x09"), b""]), {"extratags": [(42113, "s", 0, no_data, True)]}
    tifffile.imwrite(file, strips, shape=(2, 2), dtype="u1", rowsperstrip=1, compression="zlib", **options)
    assert [*np.ravel(ts.read(file.getvalue()).pixels[1, 0]), 255][:2] == row


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_premultiplied_colors_are_divided_again(dtype):
    top = np.iinfo(dtype).max
    stored = np.array([[[0, 10, 51, 51], [3, 0, 0, 0], [1, 0, 0, 1], [9, 8, 7, 255]]], dtype) * (top // 255)
    picture = ts.read(tiff(stored, photometric="rgb", extrasamples=["assocalpha"]))
    wanted = np.array([[[0, 50, 255, 51], [255, 0, 0, 0], [255, 0, 0, 1], [9, 8, 7, 255]]]) * (top // 255)
    assert (picture.pixels.tolist(), "premultiplied" in picture.notices[0]) == (wanted.tolist(), True)


@pytest.mark.parametrize(("dtype", "full"), [(np.float32, 1), (np.int16, 32767), (np.uint32, 2**32 - 1)])
def test_alpha_of_any_type_is_a_share(dtype, full):
    stored = np.array([[[0, 0], [5, full * 0.75], [10, full]]], dtype)
    picture = ts.read(gray_tiff(stored, extrasamples=["unassalpha"], planarconfig="contig"))
    assert_allclose(picture.pixels, [[[0, 0], [32768, 49151], [65535, 65535]]], atol=1.5 * (dtype == np.int16))


def test_alpha_is_found_among_further_bands():
    stored = noise(2, 3, 5)
    data = tiff(stored, photometric="rgb", extrasamples=["unspecified", "unassalpha"], planarconfig="contig")
    assert_array_equal(ts.read(data).pixels, stored[..., [0, 1, 2, 4]])
    assert_array_equal(ts.read(data, plane=1).pixels, stored[..., 3:])
    assert ts.read(data).notices == ["The file has 2 channels, as planes. This is the first channel."]
    assert_array_equal(ts.read(by_hand((2, 3, 4), {MODEL: 2}, stored[..., :4].tobytes())).pixels, stored[..., :4])


def test_a_mask_and_a_thumbnail_are_no_planes():
    image, mask, file = noise(4, 6), noise(4, 6, seed=1) > 99, io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        for pixels, kind in ((image, 0), (mask, 4), (image[:2, :3], 1), (255 - image, 0), (mask[:3], 4)):
            writer.write(pixels, subfiletype=kind, photometric="mask" if kind == 4 else "minisblack", metadata=None)
    first, second = (ts.read(file.getvalue(), plane=plane) for plane in (0, 1))
    assert_array_equal(first.pixels, np.dstack([image, mask * 255]))
    assert_array_equal(second.pixels, 255 - image)
    assert (first.planes, first.notices[0].partition(":")[0]) == (
        2,
        f"{(~mask).sum()} pixels lie outside the file's mask",
    )


@pytest.mark.parametrize(
    ("stated", "highest", "bits"), [(1023, 1023, 10), (16383, 9, 14), (4095, 4096, 16), (4000, 9, 16), (65535, 9, 16)]
)
def test_a_stated_maximum_is_a_depth_if_it_is_a_usual_one_and_holds(stated, highest, bits):
    assert ts.read(gray_tiff(np.uint16([[0, highest]]), extratags=[(281, "H", 1, stated, False)])).bits == bits


def test_a_palette_of_8_bit_entries_and_min_is_white_floats():
    colormap = np.uint16([np.arange(256), np.arange(256)[::-1], np.full(256, 9)])
    picture = ts.read(tiff(np.uint8([[0, 255]]), colormap=colormap))
    assert (picture.pixels.tolist(), picture.bits) == ([[[0, 255, 9], [255, 0, 9]]], 8)
    picture = ts.read(tiff(np.float32([[0, 1]]), photometric="miniswhite"))
    assert (picture.pixels.tolist(), "not inverted" in picture.notices[-1]) == ([[0, 65535]], True)


def test_the_planes_beyond_the_limit_are_left_out(monkeypatch):
    for module in ("readers.tiff", "picture"):
        monkeypatch.setattr(f"tonescope.files.{module}.MAX_PLANES", 4)
    for count, options in ((4, {}), (5, {}), (9, {"imagej": True, "truncate": True})):
        picture = ts.read(gray_tiff(np.zeros((count, 2, 2), np.uint8), **options), plane=3)
        assert (picture.planes, "left out" in "".join(picture.notices)) == (4, count > 4)


@pytest.mark.parametrize(
    ("entries", "scale", "notice"),
    [("cf=0\nc0=2\nc1=0", (0, 1), ""), ("cf=0\nc0=inf\nc1=1", (0, 1), ""), ("cf=3\nc0=1\nc1=2", (0, 1), "is a curve")],
)
def test_a_calibration_that_cannot_be_applied_is_not(entries, scale, notice):
    picture = ts.read(tiff(noise(2, 2), description=f"ImageJ=1.53t\n{entries}", metadata=None))
    assert (picture.scale, notice in "".join(picture.notices)) == (scale, True)


def test_four_calibrated_bits_keep_their_values():
    data = tiff(np.uint8([[0, 5, 15]]), bitspersample=4, description="ImageJ=1\ncf=0\nc0=1\nc1=2", metadata=None)
    assert_allclose(values_of(ts.read(data)), [[1, 11, 31]])


def test_imagejs_words_come_back_and_its_origin_only_while_it_holds():
    words = (
        "images=2\nslices=2\nunit=\\u00B5m\nspacing=3\nfinterval=4\nxorigin=7\nzorigin=2\ncf=0\nc0=1\nc1=2\nvunit=HU"
    )
    picture = ts.read(gray_tiff(noise(8, 4).reshape(2, 4, 4), description=f"ImageJ=1\n{words}", metadata=None))

    def saved(image):
        data = ts.encode(image, format="tiff", like=picture).data
        return set(tifffile.TiffFile(io.BytesIO(data)).pages[0].description.split())

    kept = {"ImageJ=1.11a", "unit=\\u00B5m", "spacing=3.0", "finterval=4.0", "tunit=sec", "zorigin=2"}
    kept |= {"cf=0", "c0=1.0", "c1=2.0", "vunit=HU"}
    assert (saved(picture), saved(ts.rotate(picture))) == (kept | {"xorigin=7"}, kept)
    assert (picture.resolution, "xorigin=7" in saved(ts.invert(picture))) == ((25400, 25400), True)
    assert not {"vunit=HU", "cf=0"} & saved(ts.invert(picture))


def test_each_channel_of_a_composite_has_its_own_window():
    entries = {"axes": "ZCYX", "Ranges": (1.0, 2.0, 3.0, 4.0, 5.0, 6.0)}
    data = gray_tiff(noise(12, 2).reshape(2, 3, 2, 2), imagej=True, metadata=entries)
    assert [ts.read(data, plane=plane).window for plane in range(6)] == [(1, 2), (3, 4), (5, 6)] * 2


def test_omes_places_in_other_files_do_not_count():
    def places(uuid, order):
        pairs = (divmod(page, 2)[::order] for page in range(4))
        return "".join(
            f'<TiffData IFD="{page}" FirstZ="{z}" FirstC="{c}"><UUID>{uuid}</UUID></TiffData>'
            for page, (z, c) in enumerate(pairs)
        )

    pixels = f'<Pixels DimensionOrder="XYTZC" SizeZ="2" SizeC="2">{places("a", 1)}{places("b", -1)}</Pixels>'
    xml = f'<OME UUID="a">{pixels}</OME>'
    data = gray_tiff(np.zeros((4, 5, 5), np.uint8), description=xml, metadata=None)
    assert ts.read(data).axes == (("slice", 2), ("channel", 2))
    assert ts.read(data.replace(b"TiffData", b"TiffNone")).axes == (("channel", 2), ("slice", 2))


@pytest.mark.parametrize(("unit", "dots"), [("inch", (4, 8)), ("centimeter", (10.16, 20.32)), ("none", None)])
@pytest.mark.parametrize("tag", [33550, 33922, 34264, 34735])
def test_resolution_has_its_unit_and_georeferencing_is_said_to_be_lost(unit, dots, tag):
    picture = ts.read(tiff(noise(2, 2), resolution=(4, 8), resolutionunit=unit, extratags=[(tag, "d", 3, (1, 1, 0))]))
    saved = ts.encode(picture, format="tiff")
    assert picture.resolution == ts.read(saved.data).resolution == (dots and pytest.approx(dots))
    assert saved.notices == ["The original's georeferencing is not in this file."]
    assert not tifffile.TiffFile(io.BytesIO(saved.data)).is_imagej


@pytest.mark.parametrize("orientation", range(1, 9))
def test_resolution_turns_with_the_image(orientation):
    picture = ts.read(
        tiff(noise(2, 3), resolution=(4, 8), resolutionunit="inch", extratags=[(274, "H", 1, orientation)])
    )
    assert picture.resolution == ((4, 8) if orientation < 5 else (8, 4))


def test_a_raw_files_thumbnail_is_not_taken_for_its_image():
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        writer.write(noise(2, 2, 3), subifds=1)
        writer.write(noise(4, 4), photometric="cfa", extratags=[(33421, "H", 2, (2, 2)), (33422, "B", 4, b"\0\1\1\2")])
    with pytest.raises(ts.TonescopeError, match="camera RAW"):
        ts.read(file.getvalue())


def test_pages_with_unequal_numbers_of_bands_make_no_grid():
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for bands in (3, 1):
            writer.write(
                noise(2, 2, bands), photometric="minisblack", planarconfig=("contig", None)[bands == 1], metadata=None
            )
    assert ts.read(file.getvalue()).axes == (("page", 4),)


def test_an_alpha_is_dropped_only_if_it_is_wholly_opaque():
    assert [ts.read(tiff(np.uint8([[[1, 2, 3, alpha]]]))).pixels.shape[2] for alpha in (254, 255)] == [4, 3]


def test_ycbcr_keeps_its_alpha():
    stored = np.uint8([[[10, 128, 128, 7], [200, 128, 128, 255]]])
    data = by_hand(stored.shape, {MODEL: 6, SUBSAMPLING: [1, 1], EXTRA_SAMPLES: 2}, stored.tobytes())
    assert ts.read(data).pixels.tolist() == [[[10, 7], [200, 255]]]


@pytest.mark.parametrize("options", [0, 1, 5], ids=["by rows", "from the row above", "with filled bytes"])
def test_a_group_3_fax_is_read_by_its_options(options):
    is_white = noise(9, 40) > 99
    data = by_pillow(Image.fromarray(is_white), "tiff", compression="group3", tiffinfo={292: options})
    assert_array_equal(ts.read(data).pixels, 255 * is_white)


def test_an_old_scanimage_stack_has_all_its_planes():
    planes, file = noise(9 * 4, 6, dtype=np.uint16).reshape(9, 4, 6), io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        for plane in planes:
            writer.write(plane, description="state.configPath=''", metadata=None)
    assert_array_equal([ts.read(file.getvalue(), plane=at).pixels for at in range(9)], planes)
