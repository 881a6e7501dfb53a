"""Operations as commands, pipes, patterns, tables and stacks."""

import csv
import io
import json
import shlex
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
import tifffile
from images import by_pillow, decoded, noise, scene
from numpy.testing import assert_array_equal
from PIL import Image

import tonescope as ts
from tonescope.cli import main
from tonescope.ops import OPERATIONS

IMAGE = scene(20, 30, 3)
STACK = np.stack([scene(12, 16, dtype=np.uint16) // shrink for shrink in (16, 24, 32, 64)]).reshape(2, 2, 12, 16)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(IMAGE).save("in.png")
    calibration = {"axes": "TZYX", "unit": "um", "spacing": 2.5, "finterval": 30}
    tifffile.imwrite("stack.tif", STACK, imagej=True, resolution=(4, 8), metadata=calibration)


def run(line):
    return main(shlex.split(line))


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_is_a_command_with_help(name, capsys):
    assert run(f"{name.replace('_', '-')} in.png -o out.png") == 0
    assert_array_equal(ts.read("out.png").pixels, ts.read(ts.encode(getattr(ts, name)(IMAGE)).data).pixels)
    with pytest.raises(SystemExit):
        run(f"{name.replace('_', '-')} --help")
    shown = capsys.readouterr().out
    assert [
        each["name"]
        for each in OPERATIONS[name].describe()["parameters"]
        if f"--{each['name'].replace('_', '-')}" not in shown
    ] == []


@pytest.mark.parametrize(
    ("line", "settings"),
    [
        ("equalize in.png --method opencv", {"method": "opencv"}),
        ("clahe --tiles 2 3 in.png --clip-limit 3", {"tiles": (2, 3), "clip_limit": 3}),
        ("clahe in.png --tiles 2x3", {"tiles": (2, 3)}),
        ("threshold in.png --level 99", {"method": "manual", "level": 99}),
        ("curve in.png --points 0,0 64,128 255,255", {"points": [(0, 0), (64, 128), (255, 255)]}),
        ("crop in.png --region 1,2,3,4", {"region": (1, 2, 3, 4)}),
        ("rotate in.png --degrees -90 --mirror", {"degrees": 270, "mirror": True}),
        (
            "dither in.png --palette '0,0,0 255,255,255 255,0,0' --serpentine",
            {"palette": "eink-red", "serpentine": True},
        ),
        ("dither in.png --palette eink6 --inks eink6", {"palette": "eink6", "inks": "eink6"}),
        (
            "resize in.png --width 9 --height 9 --fit pad --background red",
            {"width": 9, "height": 9, "fit": "pad", "background": "#f00"},
        ),
        ("match in.png --reference stack.tif", {"reference": STACK[0, 0]}),
    ],
)
def test_flags_are_the_parameters(line, settings):
    assert run(f"{line} -o out.png") == 0
    assert_array_equal(ts.read("out.png").pixels, getattr(ts, line.split()[0])(IMAGE, **settings))


def test_a_bad_flag_is_named_before_any_work(capsys):
    assert [run("equalize in.png -o out/ --method opnecv"), run("clahe in.png -o out/ --tiles many")] == [1, 1]
    said = capsys.readouterr().err
    assert ["Did you mean 'opencv'" in said, "--tiles takes" in said, Path("out").exists()] == [True, True, False]


@pytest.mark.skipif(sys.platform == "emscripten", reason="it has no processes")
def test_images_pass_through_a_pipe(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(ts.__file__).parents[1]))
    done = subprocess.run(
        [sys.executable, "-m", "tonescope", "invert", "-", "-o", "-"],
        input=by_pillow(IMAGE, "bmp"),
        capture_output=True,
        check=True,
    )
    assert_array_equal(decoded(done.stdout), 255 - IMAGE)


def test_a_pattern_is_expanded_and_many_files_make_one_table(capsys):
    Image.fromarray(np.uint8([[0, 10, 20, 30]])).save("=1+1.png")
    Path("broken.png").write_text("no image")
    assert run("histogram *.png --csv") == 1
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [(row["file"], row["channel"]) for row in rows] == [
        ("'=1+1.png", "gray"),
        *(("in.png", name) for name in ("red", "green", "blue")),
    ]
    assert (rows[0]["mean"], rows[0]["clipped_low"]) == ("15.0", "0.25")
    assert (run("histogram *.jpg"), "No file matches" in capsys.readouterr().err) == (1, True)


def test_the_terminal_gets_percentages_and_a_chart(capsys):
    image = np.full((400, 600), 200, np.uint8)
    image[0, 0] = 0
    Image.fromarray(image).save("dot.png")
    run("histogram dot.png")
    lines = capsys.readouterr().out.splitlines()
    assert next(line for line in lines if line.startswith("clipped_low")).split() == ["clipped_low", "0.00042%"]
    assert [line.find("█") for line in lines[-8:-1]] == [-1, *[6 + 200 // 4] * 6]


def test_the_command_speaks_in_true_values(capsys):
    tifffile.imwrite("heights.tif", np.float32([[-2, 0.2, 0.3, 6]]))
    assert run("threshold heights.tif --level 0.25 -o out.png") == 0
    assert (ts.read("out.png").pixels > 0).tolist() == [[False, False, True, True]]
    assert float(capsys.readouterr().err.split("Threshold ")[1].split(":")[0]) == pytest.approx(0.25, abs=1e-4)
    run("histogram heights.tif --json")
    assert json.loads(capsys.readouterr().out)["value_statistics"]["mean"] == [pytest.approx(1.125, abs=1e-3)]


def test_a_pooled_stack_comes_back_whole_with_its_calibration():
    assert run("stretch stack.tif --pooled --bits 12 -o out.tif") == 0
    with tifffile.TiffFile("out.tif") as saved:
        assert_array_equal(saved.asarray(), ts.stretch(STACK.reshape(-1, 16), levels=4096).reshape(STACK.shape))
        assert (saved.series[0].axes, saved.pages[0].resolution) == ("TZYX", (4, 8))
        assert [saved.imagej_metadata[name] for name in ("unit", "spacing", "finterval")] == ["um", 2.5, 30]


def test_each_plane_is_measured_alone_unless_pooled(capsys):
    assert run("stretch stack.tif --plane all -o out.tif") == 0
    assert tifffile.imread("out.tif").max(axis=(2, 3)).tolist() == [[65535] * 2] * 2
    assert (run("clahe stack.tif --pooled -o out.tif"), "clahe" in capsys.readouterr().err) == (1, True)
    run("histogram stack.tif --pooled --json")
    assert json.loads(capsys.readouterr().out)["total"] == STACK.size


def test_a_resize_and_a_turn_adjust_the_calibration():
    recipe = ts.Recipe([{"op": "resize", "width": 8}, {"op": "rotate"}]).to_json()
    run(f"run '{recipe}' stack.tif --plane 1 -o out.tif")
    with tifffile.TiffFile("out.tif") as saved:
        assert (saved.pages[0].resolution, saved.imagej_metadata["unit"]) == ((4, 2), "um")


def test_a_link_brings_its_format_and_its_palettes_order():
    link = ts.Recipe([{"op": "dither", "palette": ["white", "black"]}]).to_link("https://example.org/")
    Image.fromarray(noise(4, 8) // 128 * 255).save("dots.png")
    assert run(f"run {link}&format=raw dots.png -o out/") == 0
    assert Path("out/dots.raw").read_bytes() == np.packbits(noise(4, 8) < 128).tobytes()


def test_subfolders_are_named_or_taken_with_their_tree(capsys):
    for name in ("scans/1.2.840.99.1", "scans/1.2.840.99.2", "scans/day/a.png", "scans/day/late/a.png"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(by_pillow(IMAGE, "png"))
    assert (run("invert scans -o flat"), "--recursive" in capsys.readouterr().err) == (0, True)
    assert sorted(path.name for path in Path("flat").iterdir()) == ["1.2.840.99.1.png", "1.2.840.99.2.png"]
    for _ in range(2):
        assert run("invert scans --recursive --jobs 1 -o scans/done") == 0
    made = sorted(path.relative_to("scans/done").as_posix() for path in Path("scans/done").rglob("*.png"))
    assert made == ["1.2.840.99.1.png", "1.2.840.99.2.png", "day/a.png", "day/late/a.png"]


@pytest.mark.parametrize(
    "line",
    [
        "cube r.json -o r.json",
        "run r.json in.png --format png -o r.json",
        "match in.png --reference ref.png -o ref.png",
        "match in.png --target ref.png -o ./ref.png",
        "histogram in.png --plot in.png",
    ],
)
def test_no_input_of_any_kind_is_overwritten(line, capsys):
    Path("r.json").write_text(ts.Recipe([{"op": "invert"}]).to_json())
    Image.fromarray(255 - IMAGE).save("ref.png")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert (run(line), "overwrite an input" in capsys.readouterr().err) == (1, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_dither_can_be_saved_as_plain_gray():
    assert run("dither in.png --palette gray16 --format gray-png -o out.png") == 0
    assert Path("out.png").read_bytes()[24:26] == bytes([8, 0])  # The header's depth and color type.
    assert_array_equal(decoded(Path("out.png").read_bytes()), ts.dither(IMAGE, palette="gray16"))


def test_a_deep_chart_and_a_table_line_up(capsys):
    tifffile.imwrite("deep.tif", np.uint16([[1000, 1063, 1063, 1127]]))
    run("histogram deep.tif")
    *_, bars, axis = capsys.readouterr().out.splitlines()
    assert ([at - 6 for at, cell in enumerate(bars) if cell == "█"], axis.split()) == ([0, 31, 63], ["1000", "1127"])
    Path("only").mkdir()
    Path("deep.tif").rename("only/deep.tif")
    run("histogram only")
    printed = capsys.readouterr()
    heading, row = printed.out.splitlines()
    assert (row.index("gray"), len(row), printed.err) == (heading.index("channel"), len(heading), "")
    assert dict(zip(heading.split(), row.split(), strict=True))["mean"] == "1063.25"


def test_a_stack_has_a_row_for_each_plane_and_its_notices_once(capsys):
    tifffile.imwrite("floats.tif", np.float32([[[0, 4]], [[0, 4]]]))
    assert run("histogram floats.tif in.png --plane all --csv --channel red") == 0
    printed = capsys.readouterr()
    assert [row[0] for row in csv.reader(printed.out.splitlines())] == [
        "file",
        "floats.tif, plane 0",
        "floats.tif, plane 1",
        "in.png",
    ]
    assert printed.err.count("floating-point") == 1
    assert run("histogram stack.tif stack.tif --plane 3 --pooled --json --bins 1") == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["counts"], found["statistics"]["max"]) == ([2 * 12 * 16], [STACK[1, 1].max()])
    for line, message in (
        ("--pooled --bins 0", "from 1 to 65,536"),
        ("--plane all --plot a.png", "draws one histogram"),
    ):
        assert (run(f"histogram stack.tif {line}"), message in capsys.readouterr().err) == (1, True)


def test_a_summary_in_full(capsys):
    Image.fromarray(np.uint8([[[0, 4, 255]] * 2 + [[0, 4, 0], [8, 4, 0]]])).save("few.png")
    run("histogram few.png")
    lines = capsys.readouterr().out.splitlines()
    assert lines[:3] == [
        "4 x 1, 256 levels, 4 pixels counted",
        f"{'red':>24}{'green':>12}{'blue':>12}",
        f"min{0:21}{4:12}{0:12}",
    ]
    assert lines[-12].split() == ["clipped_high", "0.00%", "0.00%", "50.00%"]
    assert lines[-10:] == [
        *("      ▂", "      █", "red   █ ▆"),
        *("       █", "       █", "green  █"),
        *("", f"      ▄{'▄':>63}", f"blue  █{'█':>63}"),
        f"      0{255:63}",
    ]


@pytest.mark.parametrize(
    ("line", "made"),
    [
        ("in.png -o new/deep/a.JPG", {"new/deep/a.JPG": "JPEG"}),
        ("in.png -o a.dat --format gif", {"a.dat": "GIF"}),
        ("in.png stack.tif -o v1.2", {"v1.2/in.png": "PNG", "v1.2/stack.png": "PNG"}),
        ("'**/*.bmp' -o out --jobs 1", {"out/a.png": "PNG", "out/b.png": "PNG"}),
        ("'tree/*' -o out --jobs 1", {"out/a.png": "PNG", "out/b.png": "PNG"}),
        ("tree --recursive -o out --jobs 1", {"out/a.png": "PNG", "out/[1]/b.png": "PNG"}),
    ],
)
def test_inputs_find_their_outputs(line, made, capsys):
    for name in ("tree/a.bmp", "tree/[1]/b.bmp", "tree/.git/c.bmp", "tree/.d.bmp"):
        Path(name).parent.mkdir(exist_ok=True)
        Image.fromarray(IMAGE).save(name, "bmp")
    before = set(Path().rglob("*"))
    assert run(f"invert {line} --jobs 1") == 0
    assert {path.as_posix(): ts.read(path).format for path in set(Path().rglob("*")) - before if path.is_file()} == made
    said = capsys.readouterr().err
    assert (said.startswith(f"[1/{len(made)}]"), "Use --plane" in said) == (True, "stack" in line)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("invert in.png stack.tif -o a.png", "2 images cannot all be written to the one file a.png"),
        ("invert in.png stack.tif -o -", "2 images cannot all go to standard output"),
        ("invert stack.tif --plane all -o a.png", "4 planes, which only a TIFF holds"),
        ("invert in.png --bits 12 -o a.png", "Only an image stored in 16 bits"),
        ("invert stack.tif --bits 8 -o a.png", "which 8 bits cannot hold"),
        ("invert in.png stack.tif --pooled -o out", ""),
        ("invert in.png -o -", "garble the terminal"),
        ("dither in.png --palette eink9 -o a.png", "Did you mean 'eink7'"),
    ],
)
def test_a_command_that_cannot_be_obeyed_says_why(line, message, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert (run(f"{line} --jobs 1"), message in capsys.readouterr().err) == (bool(message), True)


@pytest.mark.parametrize(
    "line",
    [
        "",
        "invert in.png",
        "cube r.json",
        *(f"invert in.png -o a.png --{flag}" for flag in ("bits 7", "bits 17", "plane x")),
    ],
)
def test_a_command_line_that_lacks_something_gets_its_usage(line, capsys):
    with pytest.raises(SystemExit):
        run(line)
    assert "usage:" in capsys.readouterr().err


def test_a_flag_takes_a_name_text_or_a_file(capsys, monkeypatch):
    Path("inks").write_text("white black")
    Path("counts.csv").write_text("0,1\n255,1")
    for line, wanted in (
        ("quantize in.png --palette inks", ts.quantize(IMAGE)),
        ("match in.png --target gaussian", ts.match(IMAGE, target="gaussian")),
        ("match in.png --target counts.csv", ts.match(IMAGE, target=[1, *[0] * 254, 1])),
        ("clahe in.png --tiles 3", ts.clahe(IMAGE, tiles=(3, 3))),
        ("dither in.png --no-serpentine", ts.dither(IMAGE)),
    ):
        assert run(f"{line} -o out.png") == 0
        assert_array_equal(ts.read("out.png").pixels, wanted)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys, "argv", shlex.split("tonescope threshold in.png --format c --one-is-black -o -"))
    assert (main(), "0 is #ffffff, 1 is #000000" in capsys.readouterr().out) == (0, True)


def test_help_says_what_each_parameter_takes(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    with pytest.raises(SystemExit):
        run("quantize --help")
    shown, said = " ".join(capsys.readouterr().out.split()), " ".join(ts.quantize.__doc__.split())
    refine = (
        "Rounds of k-means, which bring the colors closer to the image's. Only with palette adaptive. Suggested: 8."
    )
    assert [f"--refine NUMBER {refine} (0 to 100; default: 0)" in shown, "the least |p" in shown, ">>>" in shown] == [
        True,
        True,
        False,
    ]
    assert "refine : int from 0 to 100, default 0 Rounds of k-means" in said
    assert 'It is used only if `palette` is "adaptive". The page starts from 8,' in said
    assert ("Heckbert" in said, "Heckbert" in shown) == (True, False)
    assert ["only if `kernel`" in ts.dither.__doc__, "default: None" in shown] == [False, False]
    assert OPERATIONS["invert"].explanation == "Make a negative: dark becomes light, and light becomes dark."


def test_a_cube_of_an_image_and_of_its_plane():
    link = ts.Recipe([{"op": "stretch"}]).to_link()
    assert run(f"cube {link}&plane=3 stack.tif --size 9 -o a.cube") == 0
    assert Path("a.cube").read_text() == ts.Recipe.from_link(link).to_cube(STACK[1, 1], size=9)
    assert run(f"cube {link} in.png -o in.png") == 1


def test_a_narrow_terminal_encoding_and_an_interruption(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(shown := io.BytesIO(), "ascii", write_through=True))
    Image.fromarray(IMAGE).save("é.png")
    assert [run("histogram in.png"), run("histogram é.png in.png")] == [0, 0]
    assert [b"##" in shown.getvalue(), b"\n?.png " in shown.getvalue()] == [True, True]
    monkeypatch.setattr("tonescope.cli.histogram.images_in", Mock(side_effect=KeyboardInterrupt))
    assert run("histogram in.png") == 130


@pytest.mark.parametrize("bits", [9, 15, 16])
def test_a_stated_depth_is_the_number_of_levels(bits, capsys):
    tifffile.imwrite("deep.tif", np.uint16([[0, 2**bits - 1]]))
    assert run(f"histogram d*.tif --bits {bits} --csv") == 0
    assert [row["clipped_high"] for row in csv.DictReader(capsys.readouterr().out.splitlines())] == ["0.5"]
