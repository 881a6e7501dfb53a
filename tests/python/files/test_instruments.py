"""Each instrument's kind of TIFF gives the planes that tifffile gives, with their axes and sizes, or is named."""

import io
import math

import imagecodecs
import instruments
import numpy as np
import pytest
import tifffile
from images import noise
from made_files import gray_tiff, tiff, values_of
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts


def stack_of(*shape, dtype=np.uint16):
    return noise(math.prod(shape) * 6, 7, dtype=dtype).reshape(*shape, 6, 7)


def micrometers(picture):
    return picture.resolution and pytest.approx([25_400 / dots for dots in picture.resolution])


def read_whole(data, stack):
    """The first plane, once all are seen to be the stack's."""
    first = ts.read(data, plane=0)
    planes = [ts.read(data, plane=plane).pixels for plane in range(first.planes)]
    assert_array_equal(planes, stack.reshape(-1, *first.pixels.shape), strict=True)
    assert first.notices == []
    return first


@pytest.mark.parametrize("compress", [None, imagecodecs.lzw_encode], ids=["plain", "lzw"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4, 28])
def test_an_lsms_samples_are_gray_channels(channels, dtype, compress):
    stack = stack_of(2, 3, channels, dtype=dtype)
    data = instruments.lsm(stack, compress=compress, TimeIntervall=3)
    assert_array_equal(tifffile.imread(io.BytesIO(data)), stack.squeeze())
    picture = read_whole(data, stack)
    assert picture.axes == (("time", 2), ("slice", 3), ("channel", channels))[: 2 + (channels > 1)]
    assert (micrometers(picture), picture.metadata.spacings) == ([0.2, 0.4], {"slice": (1, "µm"), "time": (3, "s")})


def test_an_lsm_of_one_slice_has_no_spacing_and_may_hold_floats():
    stack = np.float32([-1.5, 0, 2.5]).reshape(1, 1, 1, 1, 3)
    picture = ts.read(instruments.lsm(stack, DataType=5))
    assert_allclose(values_of(picture), stack[0, 0, 0], atol=1e-4)
    assert picture.metadata.spacings == {}


def test_an_lsms_line_scan_goes_down_in_time():
    data = instruments.lsm(stack_of(1, 1, 2), ScanType=2, DimensionY=1, DimensionTime=6, TimeIntervall=0.5)
    picture = ts.read(data)
    assert (picture.axes, picture.metadata.unit_down) == ((("channel", 2),), "s")
    assert picture.metadata.density == pytest.approx((5, 2))


@pytest.mark.parametrize(("z_step", "axis", "spacing"), [(2, "slice", (2, "um")), (0, "time", (0.25, "s"))])
def test_a_metamorph_stack(z_step, axis, spacing):
    stack = stack_of(3, dtype=np.uint8)
    data = instruments.stk(stack, z_step=z_step, tags=instruments.green_table(np.uint8))
    assert_array_equal(tifffile.imread(io.BytesIO(data)), stack)
    picture = read_whole(data, stack)
    assert (picture.axes, micrometers(picture), picture.metadata.spacings) == (
        ((axis, 3),),
        [0.25, 0.5],
        {axis: spacing},
    )


def test_a_fluoview_stack():
    stack = stack_of(2, 3, dtype=np.uint8)
    picture = read_whole(instruments.fluoview(stack), stack)
    assert (picture.axes, micrometers(picture)) == ((("channel", 2), ("slice", 3)), [0.25, 0.5])
    assert picture.metadata.spacings == {"slice": (3, "um")}


def test_a_scanimage_stack():
    stack = stack_of(3, 4, 2)
    picture = read_whole(instruments.scanimage(stack), stack)
    assert (picture.axes, micrometers(picture)) == ((("slice", 3), ("time", 4), ("channel", 2)), [0.25, 0.5])
    assert picture.metadata.spacings == {"slice": (5, "µm"), "time": (0.125, "s")}


def test_a_micro_manager_stack():
    stack = stack_of(4, 2, 3)
    picture = read_whole(instruments.micro_manager(stack), stack)
    assert (picture.axes, micrometers(picture)) == ((("time", 4), ("channel", 2), ("slice", 3)), [0.25, 0.25])
    assert picture.metadata.spacings == {"slice": (2, "µm"), "time": (500, "ms")}


def test_a_micro_manager_stack_with_a_damaged_index_is_read_as_pages():
    stack = stack_of(1, 2, 3)
    data = bytearray(instruments.micro_manager(stack))
    data[-217] = 1  # The last plane's channel becomes 16,777,217.
    assert read_whole(bytes(data), stack).axes == (("page", 6),)


def test_of_a_slide_only_the_full_size_is_a_plane():
    slide = noise(64, 48, 3)
    assert micrometers(read_whole(instruments.svs(slide), slide)) == [0.5, 0.5]


def test_a_slides_channels_are_its_planes():
    channels = noise(3 * 32, 48).reshape(3, 32, 48)
    assert read_whole(instruments.qpi(channels), channels).axes == (("channel", 3),)


@pytest.mark.parametrize("kind", ["metaseries", "olympus_sis", "tvips", "pilatus"])
def test_the_pixel_size_of_other_instruments(kind):
    assert micrometers(read_whole(getattr(instruments, kind)(noise(6, 7)), noise(6, 7))) == [0.25, 0.5]


@pytest.mark.parametrize("tags_apart", [False, True])
@pytest.mark.parametrize(("coding", "power"), [(2, 2), (128, 1)])
def test_a_gels_values_are_decoded(coding, power, tags_apart):
    stored = np.uint16([[0, 300, 20_000, 65_535]])
    picture = ts.read(instruments.gel(stored, coding, [1, 42_948], tags_apart=tags_apart))
    expected = stored.astype(float) ** power / 42_948
    assert_allclose(values_of(picture), expected, atol=expected.max() / 100_000)
    assert picture.planes == 1


def test_each_series_of_an_ome_tiff_has_its_own_sizes():
    data = instruments.ome((stack_of(2), 0.1), (stack_of(3)[:, :4], 2), (stack_of(2), None))
    pictures = [ts.read(data, plane=plane) for plane in range(7)]
    assert [micrometers(picture) for picture in pictures] == [[0.1, 0.1]] * 2 + [[2, 2]] * 3 + [None] * 2
    assert pictures[2].metadata.spacings == {"slice": (2, "µm")}
    assert micrometers(ts.read(ts.encode(pictures[2], format="tiff").data)) == [2, 2]
    assert ts.read(instruments.ome((stack_of(3), 1), (stack_of(3), 2))).axes == (("page", 2), ("slice", 3))


def test_series_that_are_saved_as_one_stack_keep_their_own_sizes(tmp_path):
    data = instruments.ome((stack_of(2), 0.1), (stack_of(2), 2), (stack_of(2), None))
    notices = ts.Job(ts.Recipe([]), plane="all").run(data, tmp_path / "all.tif")
    assert "The planes differ in pixel size" in " ".join(notices)
    assert "has only one" not in " ".join(notices)
    pictures = [ts.read(tmp_path / "all.tif", plane=plane) for plane in range(6)]
    assert sorted(round(25_400 / (each.resolution or [np.inf])[0], 6) for each in pictures) == [0, 0, 0.1, 0.1, 2, 2]


def test_pages_of_two_print_resolutions_are_saved_with_the_first_and_say_so(tmp_path):
    with tifffile.TiffWriter(tmp_path / "scans.tif") as file:
        for dots in (300, 600):
            file.write(stack_of(1)[0], resolution=(dots, dots), resolutionunit="inch", metadata=None)
    notices = ts.Job(ts.Recipe([]), plane="all").run(tmp_path / "scans.tif", tmp_path / "all.tif")
    assert "a TIFF stack has only one: that of its first plane" in " ".join(notices)
    with tifffile.TiffFile(tmp_path / "all.tif") as file:
        assert [page.resolution for page in file.pages] == [(300, 300)] * 2


def test_an_ome_tiff_of_several_files_reads_only_its_own(tmp_path):
    images = "".join(
        f'<Image><Pixels DimensionOrder="XYZCT" SizeX="7" SizeY="6" SizeZ="2" SizeC="1" SizeT="1" '
        f'PhysicalSizeX="{size}" PhysicalSizeY="{size}"><TiffData IFD="0" PlaneCount="2">'
        f'<UUID FileName="{size}.tif">{size}</UUID></TiffData></Pixels></Image>'
        for size in (1, 2)
    )
    for size in (1, 2):
        words = f'<OME UUID="{size}">{images}</OME>'
        (tmp_path / f"{size}.tif").write_bytes(gray_tiff(stack_of(2), description=words, metadata=None))
    picture = ts.read(tmp_path / "2.tif")
    assert (picture.axes, micrometers(picture)) == ((("slice", 2),), [2, 2])


@pytest.mark.parametrize("wrong", [(b"<Image", b"&Image"), (b'SizeZ="2"', b'SizeZ="x"')])
def test_an_ome_tiff_with_damaged_xml_is_read_as_pages(wrong):
    picture = read_whole(instruments.ome((stack_of(2), 2)).replace(*wrong), stack_of(2))
    assert (picture.axes, micrometers(picture)) == ((("page", 2),), None)
    assert "pixel size" in ts.encode(picture, format="tiff").notices[0]


@pytest.mark.parametrize("words", ["ImageJ=1.49i\nimages={0}\nslices={0}\n", '{{"shape": [{0}, 6, 7]}}'])
@pytest.mark.parametrize("count", [2, 3500])
@pytest.mark.parametrize("tags_first", [False, True])
def test_a_slice_that_still_describes_its_stack_is_one_image(words, count, tags_first):
    image, words = noise(6, 7), words.format(count)
    if tags_first:
        data = tiff(image, description=words, metadata=None)
    else:
        (file := instruments.Builder()).page((6, 7), np.uint8, [image.tobytes()], {270: (2, words.encode())})
        data = bytes(file.data)
    picture = ts.read(data)
    assert_array_equal(picture.pixels, image)
    assert (picture.planes, picture.notices) == (1, picture.facts)
    assert picture.facts == [f"The file holds 1 of the {count:,} images of the stack that it was taken from."]


def test_a_stack_that_lost_its_later_pages_says_so():
    file = instruments.Builder()
    for plane in stack_of(3):
        last = file.page((6, 7), np.uint16, [plane.tobytes()], {270: (2, b"ImageJ=1.53t\nimages=3\nslices=3\n")})
    assert "cut off: it holds only 2 of its 3" in ts.read(bytes(file.data[:last])).notices[1]


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (instruments.stk(stack_of(3), tags={259: (3, [5])}), "compressed MetaMorph stack"),
        (tiff(noise(2, 2), bigtiff=True, extratags=[(65001, 7, 21, b"<metadata></metadata>")]), "EER movie"),
        (instruments.ndpi(noise(16, 16)), "NDPI slide"),
    ],
    ids=["stk", "eer", "ndpi"],
)
def test_a_kind_that_cannot_be_read_is_named(data, named):
    with pytest.raises(ts.TonescopeError, match=named):
        ts.read(data)


def test_a_cameras_lone_thumbnail_is_called_one():
    data = tiff(noise(2, 2, 3), subfiletype=1, extratags=[(271, "s", 0, "Leaf")], metadata=None)
    assert "only its thumbnail" in ts.read(data).notices[0]
