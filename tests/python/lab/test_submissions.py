"""Tasks, and the forms in which pictures are handed in."""

import base64
import csv
import io
import json
import subprocess
import sys

import cv2
import loops
import numpy as np
import pytest
from asking import PASSES, jpeg, words
from images import by_pillow, noise, photo, real_files
from PIL import Image, ImageDraw

import tonescope as ts
from tonescope.cli import main
from tonescope.lab.submissions import notebooks

GRAY, COLOR = photo("camera.png")[40:424:4, 60:508:4].copy(), photo("astronaut.png")[:384:4, 32:480:4].copy()
DULL = GRAY // 3 + 50
BW = [(0,), (255,)]
MAXIMA = [(level,) for level in loops.maxima(GRAY, 5, 0.0003)]
EQUALIZED, DITHERED = cv2.equalizeHist(GRAY), loops.dither(GRAY, BW, arithmetic="floor")
MULTILEVEL = np.uint8(MAXIMA)[np.abs(GRAY[..., np.newaxis] - np.ravel(MAXIMA)).argmin(axis=2), 0]
COUNTS = np.bincount(GRAY.ravel(), minlength=256)
ONE_SHORT = np.uint8(255 * (np.cumsum(COUNTS) - COUNTS) // GRAY.size)[GRAY]
EIGHT = np.uint8(COLOR > 127) * 255


def each_channel(function, image=COLOR):
    return np.dstack([function(image[..., at].copy()) for at in range(3)])


def on_first_channel(there, back):
    converted = cv2.cvtColor(COLOR, there)
    return cv2.cvtColor(np.dstack([cv2.equalizeHist(converted[..., 0].copy()), converted[..., 1:]]), back)


def png(image):
    return by_pillow(np.ascontiguousarray(image), "png")


def rgb(image):
    return np.dstack([image] * 3) if image.ndim == 2 else image


def screen(*pictures):
    """Each in a window, over another photo."""
    desktop = Image.fromarray(photo("coffee.png")[:200, :400])
    for place, picture in enumerate(pictures):
        x, y = 23 + 150 * place, 41 + 9 * place
        ImageDraw.Draw(desktop).rectangle([x - 2, y - 20, x + picture.shape[1] + 1, y + len(picture) + 1], "#eee")
        desktop.paste(Image.fromarray(picture), (x, y))
    return np.asarray(desktop)


def zoomed(image, zoom, how=cv2.INTER_LINEAR):
    return cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=how)


def on_paper(image):
    return np.pad(rgb(image), ((30, 40), (50, 20), (0, 0)), constant_values=255)


def chart():
    bars = np.arange(100, 0, -1)[:, np.newaxis] <= COUNTS * 100 // COUNTS.max()
    return on_paper(np.where(bars[..., np.newaxis], np.uint8([31, 119, 180]), np.uint8(255)))


def says(verdict, text, *arguments, **options):
    found = ts.check(*arguments, **options)
    assert found.is_right if verdict == "right" else found.verdict == verdict, found.reason
    assert text in found.reason
    return found


ANSWERS = [
    ("stretch", DULL, cv2.normalize(DULL, None, 0, 255, cv2.NORM_MINMAX), ""),
    ("equalize", GRAY, EQUALIZED, "OpenCV's rule"),
    ("equalize", COLOR, each_channel(cv2.equalizeHist), "on each channel"),
    ("equalize", COLOR, cv2.equalizeHist(COLOR.reshape(96, -1)).reshape(COLOR.shape), "one table for all three"),
    ("equalize", COLOR, on_first_channel(cv2.COLOR_RGB2YCrCb, cv2.COLOR_YCrCb2RGB), "on a brightness channel"),
    ("equalize", COLOR, cv2.equalizeHist(np.uint8(COLOR.mean(axis=2))), "on the gray version"),
    ("otsu", GRAY, cv2.threshold(GRAY, 0, 255, cv2.THRESH_OTSU)[1], ""),
    ("multilevel", GRAY, MULTILEVEL, ""),
    ("multilevel-dither", GRAY, loops.dither(GRAY, MAXIMA, arithmetic="truncate"), ""),
    ("hue", COLOR, ts.threshold_hue(COLOR), "keeping saturation and value"),
    ("eight-colors", COLOR, EIGHT, ""),
    ("floyd-steinberg", GRAY, DITHERED, ""),
    ("floyd-steinberg", COLOR, each_channel(lambda plane: loops.dither(plane, BW)), "to eight colors"),
    ("jarvis", GRAY, loops.dither(GRAY, BW, "jarvis-judice-ninke"), ""),
]


@pytest.mark.parametrize(("task", "original", "result", "reading"), ANSWERS, ids=words)
def test_a_task_accepts_each_reading_and_is_found_when_none_is_given(task, original, result, reading):
    says("right", reading, png(result), png(original), task)
    pair = np.hstack([rgb(original), rgb(result)])
    assert says("right", "the right half", png(pair)).task == task


@pytest.mark.parametrize(
    ("task", "original", "result", "cause"),
    [
        ("multilevel-dither", GRAY, MULTILEVEL, "did no dithering"),
        ("jarvis", GRAY, DITHERED, "Floyd–Steinberg dithering to black and white"),
        ("stretch", DULL.clip(0, 125), (DULL.clip(0, 125) - DULL.min()) * np.uint8(3), "slope rounded to a whole"),
        ("equalize", GRAY, GRAY, "left the picture as it was"),
        ("equalize", COLOR, each_channel(cv2.equalizeHist)[..., ::-1], "red and blue swapped"),
    ],
    ids=words,
)
def test_a_wrong_answer_says_what_the_program_did(task, original, result, cause):
    assert says("wrong", cause, png(result), png(original), task).reason.startswith("Wrong. The task asks for ")


def test_a_step_that_does_nothing_is_named():
    steps = [{"op": "multilevel_threshold"}, {"op": "dither", "palette": "maxima"}]
    for result in (MULTILEVEL, loops.dither(GRAY, MAXIMA)):
        says("unsure", "Step 2, Dither, does nothing", result, GRAY, recipe=steps)
    says("right", "Stretch does nothing to this picture", EQUALIZED, EQUALIZED, "stretch")


def test_a_jpeg_that_is_loaded_as_gray_gives_its_own_plane():
    file = by_pillow(np.uint8(np.clip(COLOR * 3.0 - COLOR.mean(axis=2, keepdims=True) * 2, 0, 255)), "jpeg")
    result = cv2.equalizeHist(cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_GRAYSCALE))
    says("convention", "imread(path, 0)", result, file, "equalize")
    says("unsure", "Give the original as a file", result, ts.read(file), "equalize")


def test_a_result_may_be_saved_as_a_jpeg_but_a_slip_does_not_hide_in_it():
    says("convention", "saved as JPEG", jpeg(EIGHT, 95), COLOR, "eight-colors")
    says("convention", "saved as JPEG", jpeg(loops.equalize(GRAY, "textbook"), 75), GRAY, "equalize")
    image = GRAY // 5 * 2 + 9 + GRAY % 2
    says("wrong", "slope rounded", jpeg((image - image.min()) * 2, 95), image, "stretch")
    says("wrong", "one level short", by_pillow(ONE_SHORT, "jpeg", quality=95), GRAY, "equalize")


def test_a_dither_may_round_each_sum_as_matlab_does():
    values = np.pad(np.floor(COLOR @ [0.298936021293775, 0.587043074451121, 0.114020904255103] + 0.5), 1)
    for y, x in np.argwhere(np.ones(COLOR.shape[:2])) + 1:
        error = values[y, x] - (new := 255 * (values[y, x] >= 128))
        values[y, x] = new
        for down, right, weight in ((0, 1, 7), (1, -1, 3), (1, 0, 5), (1, 1, 1)):
            total = values[y + down, x + right] + error * weight / 16
            values[y + down, x + right] = np.sign(total) * np.floor(abs(total) + 0.5)
    says("convention", "rounded", values[1:-1, 1:-1], COLOR, "floyd-steinberg")


@pytest.mark.parametrize(("axis", "gap"), [(1, 0), (0, 0), (1, 7), (0, 12)])
def test_a_pair_needs_no_other_original(axis, gap):
    def pair(*panels):
        return np.concatenate(
            [panels[0], np.full((gap, 112) if axis == 0 else (96, gap), 200, np.uint8), panels[1]], axis
        )

    says("right", "half of the picture", pair(GRAY, EQUALIZED), task="equalize")
    says("right", "The original was taken to be", pair(EQUALIZED, GRAY), task="equalize")
    says("wrong", "one level short", pair(GRAY, ONE_SHORT), task="equalize")


def test_the_left_half_may_be_the_result_of_the_task_before():
    says("right", "", np.hstack([MULTILEVEL, loops.dither(GRAY, MAXIMA)]), GRAY, "multilevel-dither")
    says("wrong", "", np.hstack([MULTILEVEL, MULTILEVEL]), GRAY, "multilevel-dither")
    for result in (MULTILEVEL, loops.dither(GRAY, MAXIMA)):
        says("unsure", "probably a result too", np.hstack([MULTILEVEL, result]), task="multilevel-dither")


SCREENSHOTS = {
    "in a window": lambda image: screen(image),
    "beside the original": lambda image: screen(GRAY, image),
    "short of a row": lambda image: image[1:],
    "cropped all around": lambda image: image[3:-2, 1:-4],
    "shifted": lambda image: screen(image)[39:135, 24:136],
}


@pytest.mark.parametrize("form", SCREENSHOTS)
def test_a_result_is_found_in_a_screenshot(form):
    for task, result in (("equalize", EQUALIZED), ("multilevel", MULTILEVEL), ("floyd-steinberg", DITHERED)):
        assert len(says("right", "was found at", SCREENSHOTS[form](result), GRAY, task).parts) == 1
    says("wrong", "", SCREENSHOTS[form](np.uint8(GRAY > 60) * 255), GRAY, "otsu")


RESAMPLED = {
    "125%": lambda image: zoomed(screen(image), 1.25),
    "101%": lambda image: zoomed(screen(image), 1.01),
    "doubled": lambda image: zoomed(image, 2, cv2.INTER_NEAREST),
    "a figure": lambda image: on_paper(zoomed(np.hstack([GRAY, image]), 1.7)),
    "a pair at 125%": lambda image: zoomed(np.hstack([GRAY, image]), 1.25),
    "a pair of repeated pixels": lambda image: zoomed(np.hstack([GRAY, image]), 1.25, cv2.INTER_NEAREST),
    "there and back": lambda image: zoomed(zoomed(image, 1.25), 0.8),
}


@pytest.mark.parametrize("form", RESAMPLED)
def test_a_resampled_picture_is_never_wrong(form):
    for task, result in (("equalize", EQUALIZED), ("multilevel", MULTILEVEL)):
        for original in (GRAY, None) if "pair" in form else (GRAY,):
            reason = says("unsure", "resample", RESAMPLED[form](result), original, task).reason
            assert all(line in reason for line in ("cv2.imwrite(", "cv::imwrite(", "imwrite(result"))


def test_equal_panels_are_wrong_unless_a_figure_may_have_stretched_both():
    says("wrong", "left the picture as it was", np.hstack([DULL, DULL]), task="equalize")
    says("unsure", "figure", np.hstack([DULL, np.full((96, 9), 255, np.uint8), DULL]), task="equalize")


def test_a_screenshot_may_be_recolored_or_covered():
    says("unsure", "color management", np.uint8(255 * (screen(EQUALIZED) / 255) ** 1.07 + 0.5), GRAY, "equalize")
    covered = MULTILEVEL.copy()
    covered[40:52, 40:48] = noise(12, 8)
    says("unsure", "covered", screen(covered), GRAY, "multilevel")
    says("unsure", "shows the original", screen(GRAY), GRAY, "equalize")
    says("unsure", "seems to be a chart", chart(), GRAY, "histogram")


def shown(image, kind="png", text="<PIL.Image.Image>"):
    """With its base64 split into a list, as some versions of Jupyter save it."""
    encoded = base64.encodebytes(by_pillow(np.ascontiguousarray(image), kind)).decode().splitlines(keepends=True)
    return {"output_type": "display_data", "data": {f"image/{kind}": encoded, "text/plain": [text]}}


def printed(text):
    return {"output_type": "stream", "name": "stdout", "text": text}


def notebook(*cells):
    code = [{"cell_type": "code", "source": ["raise SystemExit"], "outputs": list(each)} for each in cells]
    return json.dumps({"metadata": {}, "cells": [{"cell_type": "markdown", "source": "# Lab 3"}, *code]}).encode()


def rows_of(verdict):
    return [(each.part, each.task, "right" if each.is_right else each.verdict) for each in verdict.parts]


def test_each_output_of_a_notebook_gets_the_task_that_it_fits():
    counts, figure = str(COUNTS), "<Figure size 640x480 with 1 Axes>"
    found = ts.check(
        notebook(
            [printed("Mounted at /content/drive\n(96, 112)\n"), shown(GRAY)],
            [printed([counts[:99]]), printed([counts[99:]]), shown(chart(), text=figure)],
            [shown(np.hstack([GRAY, ONE_SHORT]))],
            [shown(np.hstack([COLOR, EIGHT])), {"output_type": "error", "ename": "NameError", "traceback": []}],
            [shown(DITHERED)],
            [shown(on_paper(zoomed(EQUALIZED, 2.3)), text=figure)],
            [{"output_type": "display_data", "data": {"image/png": "AAAA"}}],
            [printed(str(photo("camera.png")))],
        )
    )
    assert rows_of(found) == [
        ("cell 3, output 1", "histogram", "right"),
        ("cell 4", "equalize", "wrong"),
        ("cell 5, output 1", "eight-colors", "right"),
        ("cell 6", "floyd-steinberg", "right"),
        ("cell 7", "", "unsure"),
        ("cell 8", "", "unreadable"),
    ]
    assert found.left_out == {"other output": 3, "original or other picture": 1, "chart": 1}


def test_a_notebook_may_show_the_original_on_its_own():
    assert rows_of(ts.check(notebook([shown(GRAY)], [shown(EQUALIZED)]))) == [("cell 3", "equalize", "right")]
    says("unsure", "Give the original", notebook([shown(EQUALIZED)]))
    says("right", "JPEG", notebook([shown(np.hstack([GRAY, EQUALIZED]), "jpeg")]), GRAY, "equalize")


def test_a_notebook_that_answers_several_tasks_is_not_wrong_for_that():
    found = ts.check(notebook(*([shown(np.hstack([GRAY, each]))] for each in (EQUALIZED, DITHERED))), task="equalize")
    assert rows_of(found) == [("cell 2", "equalize", "right"), ("cell 3", "equalize", "unsure")]
    assert "right answer to the task floyd-steinberg" in found.reason
    says("wrong", "dithering", notebook([shown(np.hstack([GRAY, DITHERED]))]), task="equalize")


@pytest.mark.parametrize(
    ("data", "limits", "message"),
    [
        (notebook([shown(GRAY)])[:-30], {}, "cut off"),
        (notebook(), {}, "no saved outputs"),
        (b'{"nbformat": 3, "worksheets": []}', {}, "format 4"),
        (b'{"cells": ' + b"[" * 9999, {}, "nested too deeply"),
        (notebook(*[[printed("a")]] * 501), {}, "501 outputs; the limit is 500"),
        (notebook([shown(GRAY)]), {"MAX_NOTEBOOK_BYTES": 999}, "the limit for a notebook"),
        (notebook([shown(GRAY)] * 2), {"MAX_NOTEBOOK_PIXELS": GRAY.size}, "megapixels"),
        (b"%PDF-1.7 1 2 3", {}, "PDF"),
        (b"I could not finish.", {}, "no numbers"),
        (b"[I@1b6d3586", {}, "Arrays.toString"),
    ],
    ids=words,
)
def test_a_bad_file_names_its_cause(data, limits, message, monkeypatch):
    for name, limit in limits.items():
        monkeypatch.setattr(notebooks, name, limit)
    with pytest.raises(ts.TonescopeError, match=message):
        ts.check(data, GRAY)


def test_arrays_may_be_bgr_or_floats():
    bgr = COLOR[..., ::-1].copy()
    says("right", "blue, green, red", cv2.equalizeHist(cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY)), bgr, "equalize")
    says("right", "", each_channel(cv2.equalizeHist, bgr), png(COLOR), "equalize")
    says("right", "", np.cumsum(COUNTS)[GRAY] / GRAY.size, GRAY / 255, "equalize")
    with pytest.raises(ts.TonescopeError, match="clip and round"):
        ts.check(GRAY * 1.5, GRAY)
    with pytest.raises(ts.TonescopeError, match="Did you mean 'equalize'"):
        ts.check(GRAY, GRAY, "equalise")
    with pytest.raises(ts.TonescopeError, match="not both"):
        ts.check(GRAY, GRAY, "otsu", ts.Recipe([{"op": "invert"}]))


def test_a_verdict_draws_itself_and_loads_only_when_it_is_wanted():
    found = ts.check(ONE_SHORT, GRAY, "equalize")
    html = found._repr_html_()
    pictures = [each.partition('"')[0] for each in html.split("base64,")[1:]]
    assert [Image.open(io.BytesIO(base64.b64decode(each))).size for each in pictures] == [(256, 219)] * 3
    assert "Wrong." in html
    assert repr(found) == found.reason
    # A notebook that has called check is handed in with the verdict among its outputs.
    drawn = {"output_type": "execute_result", "data": {"text/html": html, "text/plain": repr(found)}}
    assert len(ts.check(notebook([shown(np.hstack([GRAY, EQUALIZED]))], [drawn])).parts) == 1
    code = "import sys, tonescope.bridge; print([name for name in sys.modules if 'submissions' in name])"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ts.__path__[0] + "/..").stdout
        == "[]\n"
    )


def test_a_teachers_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {"original.png": png(GRAY), "ada.png": png(EQUALIZED), "bo.txt": str(COUNTS).encode(), "cy.ipynb": b"{"}
    files |= {"di.ipynb": notebook([shown(np.hstack([GRAY, ONE_SHORT]))], [shown(chart())]), "main.cpp": b"int a = 1;"}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = ["check", ".", "--original", "original.png", "--task", "equalize"]
    assert main([*command, "--json"]) == 1
    out, err = capsys.readouterr()
    rows = json.loads(out)
    assert [list(row.values())[:4] for row in rows] == [
        ["ada.png", "", "equalize", "convention"],
        ["bo.txt", "", "histogram", "right"],
        ["cy.ipynb", "", "", "unreadable"],
        ["di.ipynb", "cell 2", "equalize", "wrong"],
    ]
    assert (list(rows[0]), err) == (
        ["file", "part", "task", "verdict", "reason"],
        "di.ipynb: 1 output was left out: 1 chart.\n",
    )
    main([*command, "--csv"])
    assert list(csv.DictReader(io.StringIO(capsys.readouterr().out))) == rows
    assert main(["check", "di.ipynb"]) == 0
    assert capsys.readouterr().out.startswith("di.ipynb, cell 2: Wrong. ")


@pytest.mark.parametrize("index", real_files("../cases/submissions/index.json"))
def test_real_submissions(index):
    found = []
    for case in json.loads(index.read_text()):
        asked = {"task": case["task"]} if case["task"] else {"recipe": case["recipe"]}
        verdict = ts.check(index.with_name(case["result"]), index.with_name(case["original"]), **asked).verdict
        found.append((case["truth"], "correct" if verdict in PASSES else verdict))
    assert not {("correct", "wrong"), ("wrong", "correct")} & set(found)
    assert sum(verdict == "unsure" for _, verdict in found) <= 0.1 * len(found)
