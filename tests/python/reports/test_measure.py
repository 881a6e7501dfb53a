"""The table of areas and values."""

import csv
import io
import weakref

import numpy as np
import pytest
import tifffile
from images import by_pillow, noise
from made_files import dicom, gray_tiff, tiff

import tonescope as ts
from tonescope.files.reading import Planes

STACK = noise(6 * 20, 30, dtype=np.uint16).reshape(3, 2, 20, 30) >> 4
CELLS = tiff(STACK, imagej=True, resolution=(2, 4), metadata={"axes": "ZCYX", "unit": "um"})
PLANE = STACK[0, 0]


def above(level, *further):
    return {
        "op": "threshold",
        "method": "manual",
        "level": level,
        "further_levels": further or None,
        "set_on": "values",
    }


def by_numpy(values, of, pixel_area=0.125):
    ordered = np.sort(values.ravel()).astype(float)
    found = {"pixels": values.size, "share": values.size / of, "area": values.size * pixel_area}
    found |= {"mean": ordered.mean(), "std": ordered.std(ddof=1), "median": ordered[len(ordered) // 2]}
    return pytest.approx(found | {"min": ordered[0], "max": ordered[-1]})


def numbers(row):
    return {name: row[name] for name in ("pixels", "share", "area", "mean", "std", "median", "min", "max")}


def test_a_row_for_each_plane_is_of_its_white_pixels():
    table = ts.measure(CELLS, [above(3000)])
    columns = "file plane channel slice threshold pixels share area unit mean std min median max"
    assert " ".join(table.columns) == columns
    for row, (z, channel) in zip(table, np.ndindex(3, 2), strict=True):
        plane = STACK[z, channel]
        assert numbers(row) == by_numpy(plane[plane > 3000], plane.size)
        assert [*row.values()][1:5] == [2 * z + channel, channel + 1, z + 1, 3000]
    assert {row["unit"] for row in table} == {"µm²"}


@pytest.mark.parametrize(
    ("steps", "is_measured"),
    [
        ([], PLANE >= 0),
        ([{"op": "equalize"}], PLANE >= 0),
        ([above(900), {"op": "dither"}], PLANE >= 0),
        ([above(900), {"op": "invert"}], PLANE <= 900),
        ([above(900), {"op": "invert", "enabled": False}, {"op": "rotate"}, {"op": "gray"}], PLANE > 900),
        ([{"op": "invert"}, {"op": "threshold", "method": "manual", "level": 65000}], PLANE < 535),
        ([{"op": "local_threshold", "method": "mean"}], ts.local_threshold(PLANE, method="mean") > 0),
    ],
)
def test_the_statistics_are_the_originals_where_the_steps_select(steps, is_measured):
    (row,) = ts.measure(CELLS, steps, plane=0)
    assert numbers(row) == by_numpy(PLANE[is_measured], PLANE.size)


def test_a_threshold_of_new_levels_says_so():
    assert "a level of that step's result" in ts.measure(CELLS, [{"op": "equalize"}, {"op": "threshold"}]).notices[0]
    assert ts.measure(CELLS, [{"op": "threshold"}]).notices == []


def test_more_classes_get_a_row_each_even_if_empty():
    dark, middle, bright = ts.measure(CELLS, [above(1000, 5000)], plane=0)
    assert (numbers(dark), numbers(middle)) == (by_numpy(PLANE[PLANE <= 1000], 600), by_numpy(PLANE[PLANE > 1000], 600))
    assert [[row[name] for name in ("class", "threshold", "upper_threshold")] for row in (dark, middle, bright)] == [
        [1, None, 1000],
        [2, 1000, 5000],
        [3, 5000, None],
    ]
    assert (bright["pixels"], bright["area"], bright["mean"]) == (0, 0, None)


def test_the_peaks_of_a_multilevel_threshold_are_classes_too():
    image = np.uint16([[10, 100, 100, 102, 177, 250]]) * 257
    table = ts.measure(image, [{"op": "multilevel_threshold", "threshold": 0.2}])
    assert [(row["pixels"], row["upper_threshold"]) for row in table] == [
        (1, 50 * 257 + 128),
        (4, 177 * 257 + 128),
        (1, None),
    ]


def test_areas_follow_crops_resizes_and_a_region():
    part, enlarged = PLANE[2:12, 5:25], {"op": "resize", "factor": 3}
    crop = {"op": "crop", "region": (5, 2, 20, 10)}
    (row,) = ts.measure(CELLS, [crop, {"op": "rotate"}, above(900), enlarged], plane=0)
    assert (row["pixels"], row["area"], row["mean"]) == pytest.approx(
        (9 * (part > 900).sum(), 0.125 * (part > 900).sum(), part[part > 900].mean())
    )
    (row,) = ts.measure(CELLS, [{"op": "rotate"}, above(900)], plane=0, region=(5, 2, 20, 10))
    assert numbers(row) == by_numpy(part[part > 900], part.size)
    (row,) = ts.measure(CELLS, [{"op": "resize", "width": 15, "height": 40, "fit": "pad"}], plane=0)
    assert (row["pixels"], row["area"]) == (150, 600 * 0.125)
    (row,) = ts.measure(CELLS, [crop], plane=0, region=(0, 0, 2, 2))
    assert (row["pixels"], row["share"]) == (0, None)
    with pytest.raises(ts.TonescopeError, match="reaches outside"):
        ts.measure(CELLS, region=(0, 0, 31, 1))


@pytest.mark.parametrize(
    "data",
    [
        dicom(PLANE, RescaleIntercept=-1024),
        dicom(4095 - PLANE, RescaleIntercept=3071, RescaleSlope=-1),
        gray_tiff(np.int16(PLANE) - 1024),
        gray_tiff(np.float32(PLANE) - 1024),
        ts.crop(ts.read(dicom(PLANE, RescaleIntercept=-1024))),
    ],
    ids=["ct", "falling", "signed", "float", "a result"],
)
def test_whole_true_values_come_out_whole(data):
    (row,) = ts.measure(data, ignore_above=2000)
    assert (numbers(row), row["unit"]) == (by_numpy(PLANE[PLANE <= 3024] - 1024.0, (PLANE <= 3024).sum(), 1), "px²")


def test_floats_are_within_a_level_and_a_typed_threshold_reads_as_typed():
    values = np.float32(PLANE) / 1000 + np.float32(0.0004)
    (row,) = ts.measure(gray_tiff(values), [above(0.25)])
    white = values[values > 0.25]
    assert (row["threshold"], row["pixels"]) == (0.25, white.size)
    assert [row["min"], row["median"], row["mean"]] == pytest.approx(
        [white.min(), np.median(white), white.mean()], abs=4e-5
    )


def test_color_is_measured_by_its_gray():
    image = np.uint8([[[255, 0, 0], [0, 0, 255]]])
    assert [ts.measure(image, steps)[0]["max"] for steps in ([], [{"op": "gray", "method": "average"}])] == [76, 85]


@pytest.mark.parametrize(
    ("data", "typed", "area", "unit"),
    [
        (tiff(PLANE, resolution=(72, 72), resolutionunit="inch"), None, 600, "px²"),
        (by_pillow(np.uint8(PLANE), "png", dpi=(600, 600)), None, 600, "px²"),
        (tiff(PLANE, imagej=True, resolution=(300, 300), metadata={"unit": "inch"}), None, 600, "px²"),
        (tiff(PLANE, imagej=True, resolution=(10, 10), metadata={"unit": "cm"}), None, 6, "cm²"),
        (tiff(PLANE, resolution=(20000, 20000), resolutionunit="centimeter"), None, 150, "µm²"),
        (dicom(PLANE, PixelSpacing=[0.5, 2]), "9 km", 600, "mm²"),
        (tiff(PLANE, resolution=(72, 72), resolutionunit="inch"), "0,5 x 2e1um", 6000, "µm²"),
    ],
    ids=range(7),
)
def test_only_a_true_pixel_size_gives_an_area(data, typed, area, unit):
    table = ts.measure(data, pixel_size=typed)
    assert (table[0]["area"], table[0]["unit"], len(table.notices)) == (area, unit, typed == "9 km")


@pytest.mark.parametrize("typed", ["0.5", "0 um", "um", "-1 mm", "1,500 nm", 0.5])
def test_a_bad_pixel_size_is_named(typed):
    with pytest.raises(ts.TonescopeError, match="positive number and a unit"):
        ts.measure(PLANE, pixel_size=typed)


def test_pooling_finds_one_threshold_for_each_channel_of_all_files():
    brighter = tiff(STACK * 2, imagej=True, metadata={"axes": "ZCYX"})
    table = ts.measure([CELLS, b"no image", brighter], [{"op": "threshold", "method": "mean"}], pooled=True)
    wanted = [int(1.5 * STACK[:, channel].mean()) for channel in range(2)] * 3
    assert [row["threshold"] for row in table] == [*wanted, None, *wanted]


def test_a_damaged_stack_fails_only_in_the_channel_that_no_other_file_could_pool():
    whole = tiff(STACK, ome=True, compression="zlib", metadata={"axes": "ZCYX"})
    with tifffile.TiffFile(io.BytesIO(whole)) as file:
        start = file.pages[-1].dataoffsets[0]
    damaged = whole[:start] + bytes(8) + whole[start + 8 :]
    table = ts.measure([gray_tiff(PLANE), damaged], [{"op": "threshold", "method": "mean"}], pooled=True)
    wanted = int(PLANE.mean())
    assert [row["threshold"] for row in table] == [wanted, *[wanted, None] * 3]
    assert "no other file has a channel 2" in table[2]["error"]


def test_files_sort_by_number_and_a_bad_one_fails_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in {"f10.tif": gray_tiff(PLANE), "f2.tif": gray_tiff(PLANE), "F3.tif": CELLS[:99]}.items():
        (tmp_path / name).write_bytes(data)
    for given in (["f10.tif", "F3.tif", "f2.tif"], ".", "*.tif"):
        found = [(row["file"], row["pixels"], "F3.tif" in (row["error"] or "")) for row in ts.measure(given)]
        assert found == [("f2.tif", 600, False), ("F3.tif", None, True), ("f10.tif", 600, False)]


def test_names_stay_text_and_excel_reads_the_micro_sign(tmp_path):
    names = ["=1+1.tif", "001", "1e5", "3-4", "MAR1", "march.tif", 'a,"b".tif', "marker"]
    table = ts.Table({"file": name, "mean": -1.5, "unit": "µm²"} for name in names)
    table.to_csv(tmp_path / "t.csv")
    data = (tmp_path / "t.csv").read_bytes()
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert {row["file"] for row in rows} == {*(f"'{name}" for name in names[:5]), *names[5:]}
    assert (data[:3], rows[0]["unit"], rows[0]["mean"], rows[0]["std"]) == (b"\xef\xbb\xbf", "µm²", "-1.5", "")
    assert "<td>&lt;b&gt;</td>" in ts.Table([{"file": "<b>"}])._repr_html_()


def test_planes_are_let_go_as_they_are_measured(monkeypatch):
    read, alive, most = Planes.read_detailed, weakref.WeakSet(), []

    def noted(*arguments):
        picture, details = read(*arguments)
        alive.add(picture)
        most.append(len(alive))
        return picture, details

    monkeypatch.setattr(Planes, "read_detailed", noted)
    assert len(ts.measure(gray_tiff(np.tile(PLANE, (40, 1, 1))), [{"op": "threshold"}], pooled=True)) == 40
    assert max(most) <= 6


def test_one_bad_file_alone_is_an_error():
    with pytest.raises(ts.TonescopeError, match="Cannot read nowhere"):
        ts.measure("nowhere.tif")
