"""Values that are not data are left out, in the library, a job, a link, the command and the page's requests."""

import io
import json
import shlex
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from images import by_pillow, noise
from made_files import dicom, gray_tiff, tiff_of_12_bits
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts
from tonescope.bridge import Session
from tonescope.cli import main
from tonescope.core.work import finish

HEIGHTS = np.random.default_rng(0).uniform(0, 900, (60, 80)).astype(np.float32)
COUNTS = np.random.default_rng(1).poisson(3, (60, 80)).astype(np.uint32)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spoiled(values, share, outlier):
    """The values, of which the first so many are replaced; and the rest."""
    result, count = values.copy(), max(1, round(share * values.size))
    result.flat[:count] = outlier if np.isscalar(outlier) else outlier.flat[:count]
    return result, values.flat[count:]


def figures(picture):
    found = ts.histogram(picture)
    return [found.total, *(found.value_statistics()[name][0] for name in ("min", "mean", "max"))]


def figures_of(values):
    return pytest.approx([values.size, values.min(), values.mean(), values.max()], abs=0.02)


def warnings_of(picture):
    return [notice for notice in picture.notices if notice not in picture.facts]


@pytest.mark.parametrize(
    ("values", "outlier", "share"),
    [
        *((HEIGHTS, outlier, share) for outlier in (-1e32, 9.97e36) for share in (0, 0.05, 0.5, 0.97)),
        *((COUNTS, 1 << 20, share) for share in (0, 0.3, 0.97)),
        *((COUNTS, np.uint32(HEIGHTS * 1e6) + 10**7, share) for share in (0.05, 0.5)),
    ],
)
def test_merged_data_gets_a_warning_whose_remedy_works(values, outlier, share):
    given, rest = spoiled(values, share, outlier)
    for read in (lambda **options: ts.read(gray_tiff(given), **options), lambda **each: ts.from_values(given, **each)):
        picture = read()
        assert "outliers" in warnings_of(picture)[0]
        mended = read(**picture.to_ignore)
        assert (figures(mended), warnings_of(mended), mended.to_ignore) == (figures_of(rest), [], {})


@pytest.mark.parametrize(
    "values",
    [HEIGHTS, COUNTS, np.exp(HEIGHTS / 300), spoiled(HEIGHTS, 0.6, 0)[0], spoiled(COUNTS, 0, 60000)[0], [[0.0, 1e9]]],
)
def test_data_that_keeps_its_levels_gets_no_warning(values):
    assert warnings_of(ts.from_values(values)) == []


@pytest.mark.parametrize(
    ("options", "is_kept"),
    [
        ({"ignore": 7}, lambda values: values != 7),
        ({"ignore": [7, 9, np.nan]}, lambda values: (values != 7) & (values != 9)),
        ({"ignore_below": 7}, lambda values: values >= 7),
        ({"ignore": np.uint8(3), "ignore_above": 10.5}, lambda values: (values != 3) & (values <= 10)),
    ],
)
@pytest.mark.parametrize(
    "stored",
    [
        lambda values: by_pillow(np.uint8(values), "png"),
        lambda values: gray_tiff(np.float32(values)),
        lambda values: gray_tiff(np.int64(values), extratags=[(274, "H", 1, 6, False)]),
        lambda values: dicom(np.uint16(2 * values + 2048), RescaleIntercept=-1024, RescaleSlope=0.5),
        lambda values: dicom(np.uint16(values), photometric="MONOCHROME1"),
    ],
    ids=["png", "floats", "turned", "ct", "inverted"],
)
def test_any_file_can_have_values_ignored(stored, options, is_kept):
    values = np.arange(12).reshape(3, 4)
    assert figures(ts.read(stored(values), **options)) == figures_of(values[is_kept(values)])


def test_a_value_means_the_nearest_that_the_file_can_hold():
    values = np.float32([[0.1, 0.2, np.finfo(np.float32).min]])
    assert figures(ts.from_values(values, ignore=-3.40282e38, ignore_above=0.1)) == figures_of(values[:, :1])
    assert figures(ts.from_values(values, ignore=0.1, ignore_below=0, high=1)) == figures_of(values[:, 1:2])


def test_a_color_is_ignored_if_it_is_all_that_value_or_passes_a_limit_anywhere():
    data = by_pillow(np.uint8([[[0, 0, 0], [255, 0, 0], [9, 8, 7]]]), "png")
    assert ts.read(data, ignore=0).pixels[0, :, 3].tolist() == [0, 255, 255]
    assert ts.read(data, ignore_above=254).pixels[0, :, 3].tolist() == [255, 0, 255]


def test_ignoring_nothing_or_everything_is_said():
    data = by_pillow(np.uint8([[1, 2]]), "png")
    assert (ts.read(data, ignore=0).facts, ts.read(data, ignore=0).pixels.ndim) == (
        ["No pixel is equal to 0, so none is ignored."],
        2,
    )
    assert "2 pixels are below 5" in warnings_of(ts.read(data, ignore_below=5))[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"ignore": "0"}, "must be a number"), ({"ignore_below": 9, "ignore_above": 1}, "would leave none")],
)
def test_a_bad_setting_is_named(options, message):
    for call in (lambda: ts.from_values([[1]], **options), lambda: ts.Job(ts.Recipe(), **options)):
        with pytest.raises(ts.TonescopeError, match=message):
            call()
    with pytest.raises(ts.TonescopeError, match="ignore_below must be one number"):
        ts.Job.from_link(f"{ts.Recipe().to_link()}&ignore_below=0,5")


def test_infinities_are_not_counted():
    picture = ts.from_values([[-np.inf, 1, 3, np.inf]])
    assert (figures(picture), picture.pixels[0, :, 1].tolist()) == ([2, 1, 2, 3], [0, 65535, 65535, 0])


def test_every_way_ignores_the_same_in_a_stack(capsys):
    stack = np.stack([HEIGHTS / 2, spoiled(HEIGHTS, 0.05, -1e32)[0], spoiled(HEIGHTS, 0.1, 1e32)[0]])
    Path("s.tif").write_bytes(data := gray_tiff(stack))
    wanted = np.where(abs(stack) < 1e9, stack, np.nan)
    link, page = f"{ts.Recipe().to_link()}&planes=each&ignore=-1e+32&ignore_above=1e9", Session().requests
    assert "outliers" in finish(page.open_bytes(1, "s.tif", data))["notices"][0]
    shown = finish(page.open_plane(2, 1, 0, None, ignore=[-1e32], ignore_above=1e9))
    assert (shown["notices"], shown["setOn"]["values"]) == ([], pytest.approx([0, 900], abs=1))
    exec(finish(page.script(2, link)), {})
    ts.Job(ts.Recipe(), plane="all", ignore=-1e32, ignore_above=1e9).run(data, "job.tif")
    assert main(["run", link, "s.tif", "-o", "link.tif"]) == 0
    assert main(shlex.split("gray s.tif --plane all --ignore -1e32 5000 --ignore-above 1e9 -o flags.tif")) == 0
    downloads = [io.BytesIO(finish(page.export(image, link))["data"]) for image in (1, 2)]
    for saved in ("result.tif", "job.tif", "link.tif", "flags.tif", *downloads):
        assert_allclose(tifffile.imread(saved), wanted, atol=0.01)
    capsys.readouterr()
    assert main(shlex.split("histogram --ignore-below -1e9 --ignore-above=1e9 s.tif --pooled --json")) == 0
    assert json.loads(capsys.readouterr().out)["value_statistics"]["mean"] == [pytest.approx(np.nanmean(wanted), 1e-5)]


def test_the_page_ignores_in_a_file_that_it_has_let_go_and_counts_it_again():
    page = Session().requests
    finish(page.open_bytes(1, "it", gray_tiff(np.uint16([[0, 4000, 65535]]))))
    assert finish(page.open_plane(2, 1, 0, 12, ignore=[65535]))["bits"] == 12
    finish(page.open_plane(3, 2, 0, None))
    assert [page.array(image)["data"].tolist() for image in (2, 3)] == [
        [[[0, 65535], [4000, 65535], [0, 0]]],
        [[0, 4000, 65535]],
    ]


def png_of(data):
    _, _, rows, _ = png.Reader(bytes=data).read()
    return np.array(list(rows)), dict(png.Reader(bytes=data).chunks()).get(b"sBIT")


def test_new_levels_fill_a_png_and_kept_values_stay():
    Path("ct").write_bytes(
        dicom(np.uint16([[0, 1064, 4095]]), RescaleIntercept=-1024, WindowCenter=40.5, WindowWidth=401)
    )
    ct = ts.read("ct")
    assert main(shlex.split("stretch ct --window -o w.png")) == 0
    for data in (Path("w.png").read_bytes(), ts.encode(ts.stretch(ct, method="window")).data):
        rows, depth = png_of(data)
        assert (rows.tolist(), (rows >> 4).tolist(), depth) == ([[0, 32776, 65535]], [[0, 2048, 4095]], b"\x0c")
    for data, notices in (ts.encode(ts.crop(ct)), ts.encode(ct.pixels + 0, like=ct)):
        assert (png_of(data)[0].tolist(), png_of(data)[1]) == ([[0, 1064, 4095]], None)
        assert "its white is 4,095 of 65,535" in notices[-1]


def test_a_deep_color_png_notes_the_depth_of_each_sample():
    picture = ts.read(b"P3 2 1 1023  0 0 0  1 1023 3", ignore=0)
    rows, depth = png_of(ts.encode(ts.invert(picture)).data)
    assert (rows[0, 4:].tolist(), depth) == ([65471, 0, 65343, 65535], bytes([10, 10, 10, 16]))


@pytest.mark.parametrize("bits", range(9, 16))
@pytest.mark.parametrize("kind", ["tiff", "pnm"])
def test_every_depth_reads_back(bits, kind):
    values = noise(4, 4, dtype=np.uint16) >> 16 - bits
    found = ts.read(ts.encode(ts.read(dicom(values, bits=bits)), format=kind).data)
    assert (found.bits, found.levels) == (bits, 1 << bits)
    assert_array_equal(found.pixels, values)


def test_a_masked_pixel_is_nan_in_a_tiff():
    saved = ts.encode(np.ma.masked_equal(ts.crop(ts.read(tiff_of_12_bits([[0, 7]]))), 0), format="tiff")
    assert_array_equal(tifffile.imread(io.BytesIO(saved.data)), [[np.nan, 7]])


def test_values_that_32_bit_floats_cannot_hold_get_64():
    for values in ([[np.nan, 1e9, 1e9 + 0.5]], [[np.nan, 0, 1e300]]):
        assert_allclose(
            tifffile.imread(io.BytesIO(ts.encode(ts.from_values(values), format="tiff").data)), values, 1e-12
        )


def test_the_warning_counts_levels_from_a_range_that_does_not_start_at_0():
    # A level is 100 wide, and the values from -99,800 to -90,200 are those without the 2% at each end.
    values = np.float64([[*range(0, 10_001, 10), 6_553_500]]) - 100_000
    assert "-99800 to -90200 with only 97 of" in warnings_of(ts.from_values(values))[0]


def test_planes_of_two_sizes_are_not_declared_as_one_stack():
    with tifffile.TiffWriter("two.tif") as writer:
        for page in (noise(4, 4), noise(2, 3)):
            writer.write(page, metadata=None)
    ts.Job(ts.Recipe(), plane="all", pixel_size="2 mm").run("two.tif", "out.tif")
    with tifffile.TiffFile("out.tif") as saved:
        assert ([page.shape for page in saved.pages], "images" in saved.imagej_metadata) == ([(4, 4), (2, 3)], False)


def test_the_remedy_leaves_room_for_brighter_data_of_the_same_kind():
    assert 10 * 900 < ts.from_values(spoiled(HEIGHTS, 0, 1e32)[0]).to_ignore["ignore_above"] < 20 * 900
