"""Printed numbers, as each language prints them."""

import re

import cv2
import loops
import numpy as np
import pytest
from asking import PASSES, words
from images import photo

import tonescope as ts
from tonescope.cli import main

GRAY, COLOR = photo("camera.png")[::3, ::3].copy(), photo("coffee.png")[::4, ::4].copy()
DULL = GRAY // 2 + 40
COUNTS = np.bincount(GRAY.ravel(), minlength=256)
PDF, SUMS = COUNTS / GRAY.size, np.cumsum(COUNTS)
TABLE = np.floor(255 * SUMS / GRAY.size + 0.5).astype(int)
MAXIMA = loops.maxima(GRAY, 5, 0.0003)


def lines(form, values, first=0):
    return "".join(form.format(level, value) for level, value in enumerate(values.tolist(), first))


def matlab(values, form="{:6d}", factor=""):
    """A row vector, as the command window shows it."""
    parts = [(at, values[at : at + 15].tolist()) for at in range(0, len(values), 15)]
    spans = (f"Columns {at + 1} through {at + len(row)}" if len(row) > 1 else f"Column {at + 1}" for at, row in parts)
    rows = (f"  {span}\n\n{''.join(map(form.format, row))}\n\n" for span, (_, row) in zip(spans, parts, strict=True))
    return f">> h\n\nh =\n\n{factor}{''.join(rows)}"


WHOLE_FORMS = {
    "C++, on a line": lambda v: lines("{1} ", v),
    "C++, after a heading with a number": lambda v: "Image 171x171\nResult (256 bins): " + lines("{1}, ", v),
    "C++, in rows of 16": lambda v: "\n".join(lines("{1}\t", row) for row in v.reshape(16, 16)),
    "C++, in rows of 4": lambda v: "\n".join(lines("{1}\t", row) for row in v.reshape(-1, 4)),
    "C++, indexed": lambda v: lines("h[{}] = {}\r\n", v),
    "C++, indexed on one line": lambda v: lines("h[{}]={} ", v),
    "C++, double spaced": lambda v: lines("{1}\n\n", v),
    "C++, arrows": lambda v: lines("{} -> {}\n", v),
    "C++, two columns": lambda v: "Level\tValue\n" + lines("{}\t{}\n", v),
    "C++, a sentence": lambda v: lines("Intensity {} has {} pixels\n", v),
    "cv::Mat": lambda v: "[" + ";\n ".join(map(str, v)) + "]",
    "CSV": lambda v: "level,count\n" + lines("{},{}\n", v),
    "Java's toString": lambda v: str(v.tolist()),
    "Java's map": lambda v: "{" + lines("{}={}, ", v)[:-2] + "}",
    "Java's grouping": lambda v: lines("Level {}: {:,}\n", v),
    "MATLAB's row": matlab,
    "MATLAB's column": lambda v: "counts =\n\n  256×1 uint32 column vector\n\n" + lines("{1:8d}\n", v),
    "MATLAB's labels from 1": lambda v: lines("{:3d}: {}\n", v, 1),
    "Octave's row": lambda v: re.sub(r"(Column.*)", r"\1:", matlab(v)),
    "NumPy's print": str,
    "NumPy's repr": lambda v: repr(v.astype(np.uint32)),
    "NumPy's floats": lambda v: str(v.astype(float)),
    "NumPy's savetxt": lambda v: lines("{1:.18e}\n", v),
    "NumPy's scalars": lambda v: str(list(v)),
    "calcHist's column": lambda v: str(v.astype(np.float32)[:, np.newaxis]),
    "a dictionary": lambda v: str(dict(reversed(list(enumerate(v.tolist()))))),
    "pairs": lambda v: str(list(enumerate(v.tolist()))),
    "UTF-16": lambda v: lines("{1}\r\n", v).encode("utf-16"),
}
SHARE_FORMS = {
    "C++": lambda v: lines("{1:g}\n", v),
    "printf": lambda v: lines("pdf[{}] = {:f}\n", v),
    "Java": lambda v: str(v.tolist()).replace("e-0", "E-"),
    "Java, in German": lambda v: lines("{}: {:.6f}\n", v).replace(".", ","),
    "percent": lambda v: lines("{}: {:.3%}\n", v),
    "MATLAB": lambda v: matlab(v, "{:10.4f}"),
    "MATLAB, with a factor": lambda v: matlab(v * 1000, "{:10.4f}", "   1.0e-03 *\n\n"),
    "NumPy": str,
    "NumPy, in float32": lambda v: repr(v.astype(np.float32)),
}


def says(printed, verdict, text, original=GRAY, task=None):
    found = ts.check(printed, original, task)
    assert found.verdict in PASSES if verdict == "right" else found.verdict == verdict, found.reason
    assert text in found.reason
    return found


@pytest.mark.parametrize("form", WHOLE_FORMS)
@pytest.mark.parametrize(
    ("values", "name"), [(COUNTS, "counts"), (SUMS, "cumulative counts"), (TABLE, "table")], ids=words
)
def test_whole_numbers_in_any_form(form, values, name):
    assert len(says(WHOLE_FORMS[form](values), "right", f"printed the {name}").parts) == 1
    off = values + 3 * (np.arange(256) == 77)
    says(WHOLE_FORMS[form](off), "wrong", f"is level 77: yours is {off[77]}, where {values[77]} is expected.")


@pytest.mark.parametrize("form", SHARE_FORMS)
def test_shares_are_as_exact_as_they_are_printed(form):
    says(SHARE_FORMS[form](PDF), "right", "printed the PDF")
    says(SHARE_FORMS[form](np.cumsum(PDF)), "right", "printed the CDF")
    says(SHARE_FORMS[form](PDF * (np.arange(256) != 30)), "wrong", "is level 30: yours is 0,")


@pytest.mark.parametrize("bins", [2, 8, 10, 16, 100, 128])
def test_any_number_of_bins(bins):
    for image in (GRAY, DULL):
        counts = cv2.calcHist([image], [0], None, [bins], [0, 256]).ravel().astype(int)
        for printed in (counts, np.histogram(image, bins), lines("Bin {}: {}\n", counts), counts / image.size):
            assert len(says(printed, "right", f"in {bins} bins", image, "histogram").parts) == 1
    counts[bins // 2] += 5
    says(counts, "wrong", f"bin {bins // 2}: yours is {counts[bins // 2]}", DULL, "histogram")


def test_bins_may_be_labelled_by_their_levels():
    counts = COUNTS.reshape(16, 16).sum(axis=1)
    for form in ("Bin {0} ({1}-{2}): {3}\n", "[{1}, {2}] = {3}\n", "{1}\t{3}\n"):
        says(
            "".join(form.format(at, 16 * at, 16 * at + 15, each) for at, each in enumerate(counts)), "right", "16 bins"
        )


def test_levels_that_no_pixel_has_may_be_left_out():
    counts = np.bincount(DULL.ravel())
    says(counts, "right", "the counts", DULL)
    says({level: count for level, count in enumerate(counts.tolist()) if count}, "right", "the counts", DULL)
    says(np.unique(DULL, return_counts=True)[1], "right", "the counts", DULL)


@pytest.mark.parametrize(
    ("printed", "cause", "level"),
    [
        (COUNTS % 256, "kept in bytes, which wrap", np.argmax(COUNTS > 255)),
        (np.bincount(GRAY[:-1, :-1].ravel(), minlength=256), "the last row and column of pixels left out", None),
        (cv2.calcHist([GRAY], [0], None, [256], [0, 255]), "the brightest level left out", 255),
        (np.append(0, COUNTS[:-1]), "one level too high", None),
        (np.bincount(np.dstack([GRAY] * 3).reshape(171, -1)[:, :171].ravel(), minlength=256), "left third", None),
        (COUNTS // GRAY.size, "a division of whole numbers", None),
        (COUNTS / 256, "a division by 256", None),
        (SUMS - COUNTS, "the running sum stopping one level short", None),
        (255 * (SUMS - COUNTS) // GRAY.size, "the running sum stopping one level short", None),
        (loops.maxima(GRAY, 2, 0.0003), "a half window of 2", None),
    ],
    ids=words,
)
def test_a_slip_that_reproduces_a_list_is_named(printed, cause, level):
    reason = says(printed, "wrong", cause).reason
    assert f"The first to differ is level {'' if level is None else level}" in reason


def test_a_list_that_lacks_numbers_is_never_misread():
    with np.printoptions(threshold=10):
        says(str(COUNTS), "unsure", 'shortened with "..."', task="histogram")
    says(lines("{}: {}\n", COUNTS[:5]) + "...\n" + lines("{}: {}\n", COUNTS[-5:], 251), "unsure", "shortened")
    says(COUNTS[:20], "unsure", "for only 20 of the 256 levels")
    says("3 1 4 1 5 9 2 6", "unsure", "does not know")


@pytest.mark.parametrize(
    "form", [str, lambda v: "Maxima: " + " ".join(map(str, v)), lambda v: lines("Peak {}: {}\n", np.array(v), 1)]
)
def test_maxima(form):
    assert says(form(MAXIMA), "right", "the maxima").task == "multilevel"
    says(form(MAXIMA[1:-1]), "right", "not yet added")
    says(form([*MAXIMA[:2], *MAXIMA[3:]]), "wrong", f"level {MAXIMA[2]}: yours is no maximum", task="multilevel")


def test_a_threshold():
    level = cv2.threshold(GRAY, 0, 255, cv2.THRESH_OTSU)[0]
    says(f"Otsu's threshold: {level}", "right", "the threshold")
    says(f"level =\n\n    {level / 255:.4f}\n", "right", "graythresh", task="otsu")
    says(level + 9, "wrong", f"where {level:g} is expected", task="otsu")


def test_a_table_answers_its_own_task_only():
    stretched = np.clip(np.rint((np.arange(256) - DULL.min()) * 255 / np.ptp(DULL)), 0, 255)
    assert says(stretched, "right", "min-max stretch", DULL).task == "stretch"
    says(stretched, "wrong", "The first to differ", DULL, "equalize")


def test_a_color_picture_has_several_histograms():
    rows = np.array([np.bincount(COLOR[..., at].ravel(), minlength=256) for at in range(3)])
    labelled = "".join(
        f"{name}:\n{lines('{}: {}; ', row)}\n" for name, row in zip(("Red", "Green", "Blue"), rows, strict=True)
    )
    columns = "".join(f"{level} R={r} G={g} B={b}\n" for level, (r, g, b) in enumerate(rows.T))
    for printed in (rows, str(rows), str(rows.T), labelled, columns, " ".join(map(str, rows.ravel()))):
        assert [each.verdict for each in says(printed, "right", "blue channel", COLOR).parts] == ["right"] * 3
    says(rows.sum(axis=0), "right", "all three channels", COLOR)
    says(np.bincount(cv2.cvtColor(COLOR, cv2.COLOR_RGB2GRAY).ravel(), minlength=256), "right", "gray version", COLOR)
    assert "order of the channels" in ts.check(f"Red histogram: {rows[2]}", ts.encode(COLOR, format="png").data).reason
    other_gray = np.bincount(np.uint8(COLOR @ [0.3, 0.59, 0.11]).ravel(), minlength=256)
    assert ts.check(other_gray, COLOR, "histogram").verdict != "wrong"


def test_several_lists_in_one_printout():
    printed = (
        f"Size: 171 171\nCounts:\n{lines('{1} ', COUNTS)}\n{lines('{1:g} ', PDF)}\nMaxima: {MAXIMA}\nDone in 0.2 s"
    )
    found = ts.check(printed, GRAY)
    assert [(each.part, each.task, each.verdict) for each in found.parts] == [
        ("list 1", "histogram", "right"),
        ("list 2", "histogram", "right"),
        ("list 3", "multilevel", "right"),
    ]
    table = "".join(f"{g:3d} | {COUNTS[g]:5d} | {PDF[g]:.5f} | {TABLE[g]}\n" for g in range(256))
    assert [each.verdict for each in ts.check(table, GRAY).parts] == ["right"] * 3


def test_the_histogram_of_the_result_belongs_to_its_task():
    after = np.bincount(cv2.equalizeHist(DULL).ravel(), minlength=256)
    assert says(after, "right", "after equalization", DULL).task == "equalize"
    says(after, "wrong", "The first to differ", DULL, "histogram")


def test_an_exercise_of_eight_levels_is_typed(tmp_path, capsys):
    """Gonzalez and Woods's 3-bit example."""
    image = np.repeat(np.arange(8, dtype=np.uint8), [790, 1023, 850, 656, 329, 245, 122, 81]).reshape(64, 64)
    ts.write(tmp_path / "a.png", image)
    for text, start in (("1 3 5 6 6 7 7 7", "Right."), ("1 3 5 5 6 7 7 7", "Wrong.")):
        (tmp_path / "a.txt").write_text(text)
        main(
            [
                "check",
                str(tmp_path / "a.txt"),
                "--original",
                str(tmp_path / "a.png"),
                "--levels",
                "8",
                "--task",
                "equalize",
            ]
        )
        assert f"a.txt: {start}" in capsys.readouterr().out
    says("64 128\n191 255", "right", "every pixel", np.uint8([[1, 2], [3, 4]]), "equalize")


@pytest.mark.parametrize(
    ("part", "name"),
    [
        (np.s_[:-1], "the last row"),
        (np.s_[1:], "the first row"),
        (np.s_[:, :-1], "the last column"),
        (np.s_[:, 1:], "the first column"),
        (np.s_[1:-1, 1:-1], "the border"),
    ],
    ids=words,
)
def test_pixels_that_a_loop_left_out_are_named(part, name):
    says(np.bincount(GRAY[part].ravel(), minlength=256), "wrong", f"{name} of pixels left out")


@pytest.mark.parametrize("divisor", [255, 256])
def test_a_pdf_that_is_divided_by_the_levels_is_named(divisor):
    says(COUNTS / divisor, "wrong", f"a division by {divisor}")


def test_bins_that_end_at_255_are_a_convention():
    verdict = ts.check(np.histogram(GRAY, 100, (0, 255))[0], GRAY, task="histogram")
    assert (verdict.verdict in PASSES, "0 to 255" in verdict.reason) == (True, True)


def test_maxima_from_another_window_are_named():
    says(loops.maxima(GRAY, 2, 0.0003), "wrong", "a half window of 2", task="multilevel")
