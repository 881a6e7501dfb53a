import itertools

import loops
import numpy as np
import pytest
from images import THREE_BIT, THREE_BIT_COUNTS, noise, photo

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.units import Meaning
from tonescope.core.work import finish
from tonescope.lab.own_python import run_code
from tonescope.lab.showing.stepper import trace_dither
from tonescope.lab.showing.working import show_working
from tonescope.recipes.step import Step


def working(image, channel=0, **step):
    return finish(show_working(Frame(image), Step.from_dict(step), channel))


def columns(sheet):
    return dict(zip(sheet["headings"], map(" ".join, zip(*sheet["rows"], strict=True)), strict=True))


def test_the_three_bit_table():
    shown, running = working(THREE_BIT, op="equalize", levels=8), list(itertools.accumulate(THREE_BIT_COUNTS))
    assert shown["table"]["headings"] == ["g", "h", "p", "C", "unrounded", "new level"]
    assert shown["table"]["rows"] == [
        [str(g), str(h), f"{h / 4096:.4f}", str(c), f"{7 * c / 4096:.2f}", str(round(7 * c / 4096))]
        for g, (h, c) in enumerate(zip(THREE_BIT_COUNTS, running, strict=True))
    ]
    assert columns(shown["after"])["new h"] == "0 790 0 1023 0 850 985 448"
    assert (shown["constants"], shown["rules"]["chosen"]) == ({"L": "8", "N": "4096"}, "textbook")
    assert shown["formula"] == r"T(g) = \operatorname{round}\left((L-1)\,\frac{C(g)}{N}\right)"
    for rule in loops.RULES:
        outputs = loops.equalize(THREE_BIT, rule, 8)
        assert columns(shown["rules"])[rule].split() == [str(outputs[g == THREE_BIT][0]) for g in range(8)]


def test_a_rule_in_halves_shows_its_split():
    shown = working(np.uint8([[0, 1, 2, 9]]), op="equalize", method="bbhe")
    assert (shown["constants"]["m"], "cases" in shown["formula"]) == ("3", True)


@pytest.mark.parametrize(("levels", "rows"), [(32, 32), (33, 2)])
def test_empty_levels_are_shown_if_there_are_few(levels, rows):
    assert len(working(np.uint8([[0, 9]]), op="equalize", levels=levels)["table"]["rows"]) == rows


@pytest.mark.parametrize(
    ("step", "names", "channel", "levels"),
    [
        ({"channels": "each"}, ["red", "green", "blue"], 2, "30 60"),
        ({"channels": "linked"}, ["pooled"], 0, "10 20 30 40 50 60"),
        ({"channels": "luma"}, ["luma"], 0, "18 48"),
    ],
)
def test_which_channel_is_shown(step, names, channel, levels):
    shown = working(np.uint8([[[10, 20, 30], [40, 50, 60]]]), 2, op="equalize", **step)
    assert (shown["channels"], shown["channel"], columns(shown["table"])["g"]) == (names, channel, levels)


def test_what_has_no_working():
    assert working(THREE_BIT, op="invert") is working(np.uint8([[[9, 0]]]), op="equalize") is None
    assert working(THREE_BIT, op="dither", kernel="bayer4") is None


def test_a_stretch_shows_its_output_range():
    shown = working(np.uint8([[100, 101, 103]]), op="stretch", out_low=10, out_high=20)
    assert shown["constants"] == {"L": "256", "N": "3", "d": "100", "c": "103", "a": "10", "b": "20"}
    assert (columns(shown["table"])["unrounded"], shown["rules"]) == ("10.00 13.33 20.00", None)


@pytest.mark.parametrize(("slope", "mean", "variance"), [(0.01, "5.0100", "0.0004"), (0.001, "5.001", "4e-06")])
def test_a_fine_scale_gets_more_digits(slope, mean, variance):
    frame = Frame(np.uint16([[1, 5]]), meaning=Meaning(4096, (5, slope), True))
    shown = columns(finish(show_working(frame, Step.from_dict({"op": "threshold"}), 0))["table"])
    assert (shown["dark mean"].split(), shown["variance"].split()) == ([mean] * 4, [variance] * 4)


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


@pytest.mark.parametrize(
    ("kernel", "serpentine", "at", "left", "top"),
    [
        ("floyd-steinberg", False, (0, 0), 0, 0),
        ("floyd-steinberg", True, (59, 19), 48, 12),
        ("stucki", False, (9, 7), 3, 3),
        ("stucki", True, (0, 0), 0, 0),
    ],
)
def test_a_part_of_a_large_image_is_traced_exactly(kernel, serpentine, at, left, top):
    image, step = noise(20, 60, 3), {"op": "dither", "kernel": kernel, "palette": "rgb8", "serpentine": serpentine}
    shown = finish(trace_dither(Frame(image), Step.from_dict(step | {"arithmetic": "floor"}), 1, at))
    divisor, text = loops.KERNELS[kernel]
    taps = [
        (dy, dx - 2, int(part))
        for dy, line in enumerate(f"0 0 0 {text}".split("/"))
        for dx, part in enumerate(line.split())
    ]
    work, visits = image[..., 1].tolist(), []
    for y in range(top + 8):
        if y == top:
            start = [line[left : left + 12] for line in work[top : top + 8]]
        ahead = -1 if serpentine and y % 2 else 1
        for x in range(60)[::ahead]:
            old, new, shares = work[y][x], 255 * (work[y][x] > 127), []
            for row, column, weight in ((y + dy, x + ahead * dx, weight) for dy, dx, weight in taps if weight):
                if row < 20 and 0 <= column < 60:
                    share = (old - new) * weight // divisor
                    work[row][column] = min(max(work[row][column] + share, 0), 255)
                    shares.append({"x": column, "y": row, "weight": weight, "share": share, "value": work[row][column]})
            dropped = sum(weight > 0 for *_, weight in taps) - len(shares)
            if y >= top and left <= x < left + 12:
                visits.append(
                    {"x": x, "y": y, "old": old, "new": new, "error": old - new, "shares": shares, "dropped": dropped}
                )
    assert (shown["left"], shown["top"], shown["start"], shown["visits"]) == (left, top, start, visits)
    assert (shown["channel"], shown["divisor"], shown["isPart"]) == (1, divisor, True)


def test_a_single_column_is_traced():
    visits = working(image := noise(5, 1), op="dither")["visits"]
    assert [visit["new"] for visit in visits] == loops.dither(image, [(0,), (255,)]).ravel().tolist()


def test_a_small_gray_image_is_traced_whole():
    shown = working(image := noise(8, 12), 2, op="dither")
    assert (shown["channels"], shown["channel"], shown["isPart"], shown["start"]) == (
        ["gray"],
        0,
        False,
        image.tolist(),
    )
    assert [visit["new"] for visit in shown["visits"]] == ts.dither(image).ravel().tolist()
    assert [working(noise(*size), op="dither")["isPart"] for size in ((9, 12), (8, 13))] == [True, True]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def process(image):\n    return 1 / 0", 'your_code.py", line 2, in process\n    return 1 / 0\n'),
        ("def process(:", "SyntaxError"),
        ("x = 1", "def process"),
        ("def process(image):\n    return image / 2", "round and clip"),
        ("def process(image):\n    return image - 1.0", "values from -1 to 6"),
        ("def process(image):\n    return image + 249.0", "values from 249 to 256"),
        ("def process(image):\n    pass", "returned None"),
        ("def process(image):\n    return []", "result of process"),
        ("raise SystemExit", "SystemExit"),
    ],
)
def test_a_students_failure_is_printed(code, message, capsys):
    assert run_code(code, THREE_BIT) is None
    printed = capsys.readouterr().err
    assert (message in printed, "own_python" in printed, printed.endswith("\n\n")) == (True, False, False)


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
    assert (shown["halfWindow"], shown["threshold"]) == (1, 0.0003)
    assert shown["means"][7:11] == pytest.approx([1 / 4, 1 / 3, 1 / 3, 1 / 12])
