import loops
import numpy as np
import pytest
from images import THREE_BIT, noise, photo

from tonescope.core.frame import Frame
from tonescope.core.units import Meaning
from tonescope.core.work import finish
from tonescope.lab.checking.student import run_code
from tonescope.lab.showing.working import show_working
from tonescope.recipes.step import Step


def working(image, channel=0, **step):
    return finish(show_working(Frame(image), Step.from_dict(step), channel))


def columns(sheet):
    return dict(zip(sheet["headings"], map(" ".join, zip(*sheet["rows"], strict=True)), strict=True))


def test_the_three_bit_table():
    shown = working(THREE_BIT, op="equalize", levels=8)
    assert columns(shown["table"])["unrounded"] == "1.35 3.10 4.55 5.67 6.23 6.65 6.86 7.00"
    assert columns(shown["table"])["new level"] == "1 3 5 6 6 7 7 7"
    assert columns(shown["after"])["new h"] == "0 790 0 1023 0 850 985 448"


def test_only_occupied_levels_are_shown_and_the_new_histogram_is_apart():
    shown = working(np.uint8([[100, 100, 101, 102]]), op="stretch")
    assert (columns(shown["table"])["g"], columns(shown["table"])["h"]) == ("100 101 102", "2 1 1")
    assert (columns(shown["after"])["new level"], columns(shown["after"])["new h"]) == ("0 128 255", "2 1 1")


def test_the_working_speaks_in_true_values():
    ct = Frame(np.uint16([[24, 856, 3000, 3024]]), meaning=Meaning(4096, (-1024, 1), True))
    otsu, stretch = (finish(show_working(ct, Step.from_dict({"op": op}), 0)) for op in ("threshold", "stretch"))
    assert (otsu["constants"]["t"], columns(otsu["table"])["g"]) == ("-168", "-1000 -168 1976")
    assert columns(otsu["table"])["dark mean"].split()[1] == "-584.0000"
    assert (stretch["constants"]["d"], stretch["constants"]["c"]) == ("-1000", "2000")


def test_the_window_explains_the_maxima():
    shown = working(photo("moon.png"), op="multilevel_threshold")
    assert [k + 5 for k, both in enumerate(zip(shown["isTallest"], shown["standsOut"], strict=True)) if all(both)] == [
        115
    ]


def test_the_first_visit_of_the_worked_example():
    image = np.array([[190, 230, 70], [190, 200, 130]], np.uint8)
    first = working(image, op="dither", arithmetic="truncate")["visits"][0]
    assert (first["old"], first["new"], first["error"], first["dropped"]) == (190, 255, -65, 1)
    assert [(each["share"], each["value"]) for each in first["shares"]] == [(-28, 202), (-20, 170), (-4, 196)]


@pytest.mark.parametrize("serpentine", [False, True])
@pytest.mark.parametrize("kernel", ["floyd-steinberg", "stucki"])
def test_the_corner_of_a_large_image_is_traced_exactly(kernel, serpentine):
    image = noise(20, 60, 3)
    visits = working(image, 1, op="dither", kernel=kernel, palette="rgb8", serpentine=serpentine)["visits"]
    expected = loops.dither(image[..., 1], [(0,), (255,)], kernel, serpentine=serpentine)
    places = [(y, x) for y in range(8) for x in range(12)[:: -1 if serpentine and y % 2 else 1]]
    assert [(visit["y"], visit["x"], visit["new"]) for visit in visits] == [(*at, expected[at]) for at in places]
    assert [visit["old"] - visit["new"] for visit in visits] == [visit["error"] for visit in visits]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def process(image):\n    return 1 / 0", 'your_code.py", line 2'),
        ("def process(:", "SyntaxError"),
        ("x = 1", "def process"),
        ("def process(image):\n    return image / 2", "round and clip"),
        ("raise SystemExit", "SystemExit"),
    ],
)
def test_a_students_failure_is_printed(code, message, capsys):
    assert run_code(code, THREE_BIT) is None
    assert message in capsys.readouterr().err


def test_otsus_table():
    shown = working(np.uint8([[1, 1, 2, 6]]), op="threshold")
    assert (shown["constants"], shown["channels"]) == ({"N": "4", "t": "2"}, ["gray"])
    assert shown["table"]["rows"][:2] == [
        ["1", "2", "0.5000", "1.0000", "4.0000", "2.2500"],
        ["2", "1", "0.7500", "1.3333", "6.0000", "4.0833"],
    ]
    assert working(THREE_BIT, op="threshold", method="mean") is working(THREE_BIT * 0, op="threshold") is None


def test_a_match_shows_both_shares():
    shown = working(np.uint8([[0, 0, 1, 3]]), op="match", target=[1, 1, 1, 2], levels=4)
    assert shown["table"]["headings"] == ["g", "h", "p", "C", "C/N", "target G", "new level"]
    assert shown["table"]["rows"][1] == ["1", "1", "0.2500", "3", "0.7500", "0.4000", "2"]
    assert columns(shown["after"])["new p"] == "0.0000 0.5000 0.2500 0.2500"


def test_the_window_of_one_channel():
    image = np.uint8([[[0, 9, 0]] * 3 + [[0, 10, 0]]])
    shown = working(image, 1, op="multilevel_threshold", channels="each", half_window=1)
    assert (shown["channels"], shown["channel"], list(shown["maxima"])) == (["red", "green", "blue"], 1, [0, 9, 255])
    assert (shown["pdf"][8:12], shown["tallest"][7:11]) == ([0, 0.75, 0.25, 0], [0.75, 0.75, 0.75, 0.25])
    assert shown["means"][7:11] == pytest.approx([1 / 4, 1 / 3, 1 / 3, 1 / 12])
