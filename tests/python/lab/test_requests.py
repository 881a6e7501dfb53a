"""What the page is told when it asks for a check."""

import math
import sys

import cv2
import loops
import numpy as np
import pytest
from images import by_pillow, noise, photo

from tonescope.bridge import Session
from tonescope.core.work import finish

GRAY, COLOR = photo("coins.png")[::8, ::10], photo("coffee.png")[::20, ::20]
BW, INVERT = [(0,), (255,)], {"op": "invert"}
LEVELS = np.unique(GRAY).tolist()


def opened(original, result):
    session = Session().requests
    for number, image in enumerate((original, result), 1):
        finish(session.open_bytes(number, f"{number}.png", by_pillow(image, "png")))
    return session


def checked(original, result, *steps):
    return compared(opened(original, result), *steps)


def against(*steps, original=1, gray=None, task=None):
    return {"original": original, "storedGray": gray, "task": task, "steps": list(steps)}


def findings(session, *steps):
    return finish(session.check(against(*steps), "2.png", True, 2))["findings"][0]


def compared(session, *steps):
    return findings(session, *steps)["comparison"]


def test_every_field_for_a_wrong_table():
    original = np.uint8([[0, 10, 20, 30], [40, 50, 60, 250]])
    step = {"op": "threshold", "method": "manual", "level": 45}
    session = opened(original, np.uint8([[0, 0, 0, 0], [0, 0, 255, 255]]))
    answer = compared(session, step)
    # The mean is 57.5.
    sentence = (
        "Wrong. The steps ask for a threshold. Your program used 57 as the threshold, in place of 45. "
        "Look at how it gets the threshold. In all, 12% of pixels differ, by up to 255."
    )
    row = {"file": "2.png", "part": "", "task": "", "verdict": "wrong", "reason": sentence}
    assert finish(session.check(against(step), "2.png", False, 2)) == {"rows": [row], "leftOut": "", "findings": []}
    assert findings(session, step)["details"] == [("threshold", "57", "45")]
    assert answer.pop("map")["rgba"][1, :2, :3].tolist() == [[48, 48, 48], [40, 130, 255]]
    first = answer.pop("candidates")[0]
    assert (first["differingPixels"], first["steps"][0]["method"]) == (0, "mean")
    assert first["description"] == "thresholding by the mean, at level 57"
    assert answer == {
        "against": "the expected result",
        "differingPixels": 1,
        "largestError": 255,
        "psnr": pytest.approx(10 * math.log10(8)),
        "first": {"x": 1, "y": 1, "yours": [0], "expected": [255]},
        "tables": {
            "top": (255, 255),
            "yours": [[[g, 255 * (g > 50)] for g in original.ravel().tolist()]],
            "expected": [[[g, 255 * (g > 45)] for g in original.ravel().tolist()]],
        },
        "trace": None,
    }


def test_a_right_result_has_nothing_to_compare():
    answer = checked(COLOR, 255 - COLOR, INVERT)
    assert [answer[name] for name in ("differingPixels", "largestError", "psnr", "first")] == [0, 0, None, None]
    assert answer["tables"]["expected"] is None
    assert answer["tables"]["yours"] == [[[g, 255 - g] for g in np.unique(COLOR[..., at]).tolist()] for at in range(3)]


def test_a_table_is_drawn_only_if_nearly_all_pixels_follow_it():
    strayed = 255 - GRAY
    strayed[3, 4] = 255
    assert checked(GRAY, strayed, INVERT)["tables"]["yours"][0][-1] == [LEVELS[-1], 255 - LEVELS[-1]]
    answer = checked(GRAY, noise(*GRAY.shape))
    assert [answer[name] for name in ("against", "tables", "candidates")] == [
        "the original",
        None,
        [],
    ]


@pytest.mark.parametrize(("count", "drawn"), [(511, 511), (512, 256)])
def test_a_table_is_thinned_from_512_levels(count, drawn):
    deep = np.arange(count, dtype=np.uint16)[np.newaxis] * 99
    tables = checked(deep, 65535 - deep, INVERT)["tables"]
    assert (tables["top"], [g + new for g, new in tables["yours"][0]]) == ((65535, 65535), [65535] * drawn)


@pytest.mark.parametrize(("result", "top"), [([7, 0, 2], (7, 7)), ([255, 0, 0], (7, 255))])
def test_the_table_of_an_exercise_ends_at_its_top_level(result, top):
    session = opened(GRAY, np.uint8([result]))
    session.open_exercise(1, "matrix", "0 7 5", 8)
    assert compared(session)["tables"]["top"] == top


def test_the_map_is_blue_where_lower_and_orange_where_higher():
    original = np.full((1, 4), 155, np.uint8)
    colors = checked(original, np.uint8([[100, 20, 180, 101]]), INVERT)["map"]["rgba"][0, :, :3]
    assert colors.tolist() == [[48, 48, 48], [40, 130, 255], [255, 150, 30], [151, 99, 39]]


@pytest.mark.parametrize(("serpentine", "x"), [(False, 9), (True, 20)])
def test_a_dither_is_traced_where_its_scan_first_departs(serpentine, x):
    right = np.dstack([loops.dither(COLOR[..., at], BW, serpentine=serpentine) for at in range(3)])
    result = right.copy()
    result[7, [9, 20], 2] ^= 255
    answer = checked(COLOR, result, {"op": "dither", "palette": "rgb8", "serpentine": serpentine})
    assert answer["first"] == {"x": x, "y": 7, "yours": result[7, x].tolist(), "expected": right[7, x].tolist()}
    trace = answer["trace"]
    assert (trace["channel"], trace["left"], trace["top"], trace["isPart"], answer["tables"]) == (
        2,
        x - 6,
        3,
        True,
        None,
    )
    assert [each["new"] for each in trace["visits"]] == [right[each["y"], each["x"], 2] for each in trace["visits"]]
    assert len(trace["visits"]) == 12 * 8


def test_a_dither_is_traced_after_the_earlier_steps():
    answer = checked(GRAY, loops.dither(GRAY, BW), INVERT, {"op": "dither"})
    assert answer["trace"]["start"][0] == (255 - GRAY)[0, :12].tolist()


def test_a_result_of_another_size_has_no_table():
    assert checked(GRAY, GRAY[:5, :9], {"op": "crop", "region": [0, 0, 9, 5]})["tables"] is None


def test_a_portrait_has_the_levels_of_the_exercise():
    result = np.uint8([[0, 7, 7, 3]])
    session = opened(result, result)
    session.open_exercise(1, "matrix", "7 0 0 4", 8)
    portrait = findings(session)["portrait"]
    assert portrait["chart"]["counts"] == [[1, 0, 0, 1, 0, 0, 0, 2]]
    assert portrait["picture"]["rgba"][0, :, 0].tolist() == [0, 255, 255, 109]


def test_the_working_is_of_the_steps_own_input():
    image = np.uint8([[100, 100, 101, 102]])
    shown = finish(opened(image, image).working(1, [INVERT, {"op": "stretch"}], 1, 0))
    assert shown["constants"] == {"L": "256", "N": "4", "d": "153", "c": "155", "a": "0", "b": "255"}


@pytest.mark.parametrize(
    ("returned", "expected"),
    [("image > 1", [0, 255, 255]), ("image * 1.0", [0, 2, 255]), ("ts.invert(image)", [255, 253, 0])],
)
def test_a_students_code_may_return_any_whole_numbers(returned, expected):
    code, data = f"def process(image):\n    return {returned}", bytes([0, 2, 255])
    answer = Session().requests.run_code(code, [1, 3], "uint8", data)
    assert (answer["shape"], answer["dtype"], answer["data"].tolist()) == ([1, 3], "uint8", [expected])


@pytest.mark.parametrize("returned", ["np.bincount(image.ravel(), minlength=256)", "np.histogram(image, 16, (0, 256))"])
def test_a_students_code_may_return_numbers(returned):
    session = opened(GRAY, GRAY)
    answer = session.run_code(f"def process(image):\n    return {returned}", list(GRAY.shape), "uint8", GRAY.tobytes())
    (row,) = finish(session.check(against(), "Your output", False, data=answer["text"].encode()))["rows"]
    assert (row["task"], row["verdict"]) == ("histogram", "right")


@pytest.mark.parametrize("line", ["import cv2", "from skimage import io", "from google.colab import drive", "import x"])
def test_a_library_of_notebooks_gets_advice(line, capsys, monkeypatch):
    class Absent:
        def find_spec(self, name, *_):
            if name in ("cv2", "skimage", "google"):
                raise ModuleNotFoundError(name=name)

    for name in ("cv2", "skimage", "google"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    monkeypatch.setattr(sys, "meta_path", [Absent(), *sys.meta_path])
    assert Session().requests.run_code(line, [1, 1], "uint8", b"a", "%pip install here") is None
    assert ("%pip install here" in capsys.readouterr().err) == (line != "import x")


def test_only_a_jpeg_has_a_stored_gray():
    requests, color = Session().requests, photo("coffee.png")[:32, :32]
    jpeg = by_pillow(color, "jpeg")
    assert [requests.open_stored_gray(image, data) for image, data in enumerate([jpeg, by_pillow(color, "png")])] == [
        True,
        False,
    ]
    assert (
        requests.array(0)["data"].tolist() == cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_GRAYSCALE).tolist()
    )
