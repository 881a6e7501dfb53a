import re

import numpy as np
import pytest
from images import by_pillow, noise

import tonescope as ts
from tonescope.text.matrix import read_counts_as_image
from tonescope.text.reports import histogram_csv


def as_saved(text):
    return [
        text,
        ("\ufeff" + text.replace("\n", "\r\n")).encode(),
        text.upper().encode("utf-16"),
        text.encode("utf-16-le"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "#ff0000 #00ff7f",
        "ff0000\n00ff7f\n",
        "#f00; #00ff7f;",
        '["#ff0000", "#00ff7f"]',
        "hex\n#ff0000\n\n#00ff7f",
        "name,hex\nred,#ff0000\nspring green,#00ff7f",
        "r;g;b\n255;0;0\n0;255;127",
        "255 0 0\n  0 255 127",
        "R value,G value,B value,alpha\n255,0,0,255\n0,255,127,255",
        "name,blue,green,red\nfire,0,0,255\nmint,127,255,0",
        "```\n#ff0000\n#00ff7f\n```",
        "rgb(255, 0, 0), 0x00ff7f",
        "GIMP Palette\nName: Two\n#\n255 0 0\tRed\n  0 255 127 Green 2",
    ],
)
def test_palettes(text):
    for saved in as_saved(text):
        assert ts.read_palette(saved) == ["#ff0000", "#00ff7f"]


def test_one_line_of_numbers_is_gray_levels():
    assert ts.read_palette("0, 128, 255") == [0, 128, 255]


@pytest.mark.parametrize(
    "text",
    [
        "5 0 2.5 1",
        "5\n0\n2.5\n1",
        "h = [5, 0, 2.5, 1]",
        "level,count\n0,5\n1,0\n2,2.5\n3,1",
        "My table\nlevel;count\n0;5\n2;2,5\n3;1\n1;0\n;\n",
        "g\t0\t1\t2\t3\nh\t5\t0\t2.5\t1",
        "sep=;\n5;0;2,5;1",
        '"level","count"\n"0","5"\n"1","0"\n"2","2.5"\n"3","1"',
    ],
)
def test_targets(text):
    for saved in as_saved(text):
        assert ts.read_target(saved).tolist() == [5, 0, 2.5, 1]


def test_our_own_csv_reads_back():
    for image in (ts.read_matrix("1 2\n2 200"), ts.quantize(ts.read_matrix("1 2\n2 200"), palette="gameboy")):
        assert (ts.read_target(histogram_csv(ts.histogram(image))) == ts.histogram(image).counts).all()


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n4 5 6",
        "1\t2\t3\n4\t5\t6\n",
        "1,2,3\n4, 5, 6",
        "1;2;3\n4;5;6",
        "1 2 3; 4 5 6",
        "1 2 3 / 4 5 6",
        "A = [1, 2, 3; 4, 5, 6];",
        "[1 2 3\n 4 5 6]",
        "[[1, 2, 3],\n [4, 5, 6]]",
        "[[1 2 3]\n [4 5 6]]",
        "np.array([[1,2,3],[4,5,6]], dtype=np.uint8)",
        "a,b,c\n1,2,3\n4,5,6",
        "[1,2,3],\n[4,5,6]",
        "# 2 rows\n1.0e+00 2.0e+00 3.0e+00\n4.0e+00 5.0e+00 6.0e+00",
    ],
)
def test_matrices(text):
    for saved in as_saved(text):
        assert ts.read_matrix(saved).tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (ts.read_palette, "#ff0000\n#00ff7", "Line 2.*not a color"),
        (ts.read_palette, "#12345\n#00ff7f", "Line 1"),
        (ts.read_palette, " \n", "empty"),
        (ts.read_palette, "r,g\n1,2\n3,4", "lacks a channel"),
        (ts.read_target, "level,count\n0,\n1,", "'count' has no values"),
        (ts.read_target, "level\n0\n1", "none of counts"),
        (ts.read_matrix, "1 1.5e+00", "row 1, column 2"),
        (ts.read_matrix, b"caf\xe9 1 2", "UTF-8"),
        (ts.read_palette, "0.0 0.5 1.0", "from 0 to 1"),
        (ts.read_palette, "(1.0, 0.0, 0.0), (0.0, 0.0, 0.0)", "from 0 to 1"),
        (ts.read_palette, "25.5 200", "25.5"),
        (ts.read_palette, "0,0,0 255,255,256", "256"),
        (ts.read_target, "0;790\n1;1,023", "Line 2.*ambiguous"),
        (ts.read_target, "790\n1.023", "ambiguous"),
        (ts.read_target, "0,15\n0,20\n0,65", "decimal commas"),
        (ts.read_target, "1\n-2", "Line 2"),
        (ts.read_target, "0,1\n1,\n2,3", "Line 2"),
        (ts.read_matrix, "1 2 3\n4 5\n6 7 8", "row 2 has 2 values"),
        (ts.read_matrix, "1 2\n3 256", "row 2, column 2"),
        (ts.read_matrix, "1,,3\n4,5,6", "row 1, column 2: an empty cell"),
        (ts.read_matrix, "1,5;2,5\n3,5;4,5", "row 1, column 1"),
    ],
)
def test_unclear_text_is_pointed_at(read, text, message):
    with pytest.raises(ts.TonescopeError, match=message):
        read(text)


def test_counts_become_an_image():
    assert read_counts_as_image("1 0 3 2", levels=4).tolist() == [[0, 2, 2], [2, 3, 3]]
    with pytest.raises(ts.TonescopeError, match="3 counts, but there are 4 levels"):
        read_counts_as_image("1 0 3", levels=4)


@pytest.mark.parametrize(
    "text",
    [
        "0,0,0 255,255,255 255,0,0",
        "0, 0, 0; 255, 255, 255; 255, 0, 0",
        "0 0 0, 255 255 255, 255 0 0",
        "[(0,0,0),(255,255,255),(255,0,0)]",
        "((0, 0, 0, 255),\n (255, 255, 255, 255),\n (255, 0, 0, 255))",
        "{{0,0,0},{255,255,255},{255,0,0}}",
        "[(0.0, 0.0, 0.0), (255.0, 255.0, 255.0), (255.0, 0.0, 0.0)]",
        "black white red",
        "Black\nWhite\nRed\n",
        "['black', 'white', 'red']",
        "black ffffff 255,0,0",
        "#000000 black\n#ffffff paper white\n#ff0000 red",
        "black,#000000\nwhite,#ffffff\nred,#ff0000",
        "0,0,0,black\n255,255,255,white\n255,0,0,red",
        "black,0,0,0\nwhite,255,255,255\nred,255,0,0",
        "Red,Green,Blue\n0,0,0\n255,255,255\n255,0,0",
        "; paint.net Palette File\n; Colors: 3\nFF000000\nFFFFFFFF\nFFFF0000\n",
        "JASC-PAL\n0100\n3\n0 0 0\n255 255 255\n255 0 0\n",
    ],
)
def test_palettes_as_people_have_them(text):
    for saved in as_saved(text):
        assert ts.read_palette(saved) == ["#000000", "#ffffff", "#ff0000"]


def test_palettes_in_a_code_page_as_floats_and_as_swatches():
    assert ts.read_palette("name;r;g;b\r\nWeiß;255;255;255\r\nGrün;0;99;0".encode("cp1252")) == ["#ffffff", "#006300"]
    assert ts.read_palette("0.0 2.500e+01 255.0 9") == [0, 25, 255, 9]
    swatches = np.uint8([[[9, 9, 9], [255, 0, 0], [0, 0, 7]]]).repeat(4, 0).repeat(5, 1)
    assert ts.read_palette(by_pillow(swatches, "png")) == ["#090909", "#ff0000", "#000007"]
    with pytest.raises(ts.TonescopeError, match="1 to 256 colors"):
        ts.read_palette(by_pillow(noise(30, 30, 3), "png"))


def test_a_target_may_have_other_columns():
    assert ts.read_target("index,bin start,count\n0,0.000,5\n1,1.000,0\n2,2.000,7").tolist() == [5, 0, 7]
    assert ts.read_target("note\tcount\tlevel\nx\t5\t1\ny\t7\t0").tolist() == [7, 5]
    assert ts.read_target("index,bin start,count\n0,0,5\n1,1,7\nTotal,1,12").tolist() == [5, 7]
    binned = ts.read_target("index,bin start,count\n0,0,8\n1,4,4", levels=8)
    assert binned.tolist() == [2, 2, 2, 2, 1, 1, 1, 1]


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#¡VALOR!", "Err:502", "NaN"])
def test_a_cell_that_failed_is_pointed_at_and_loses_no_row(cell):
    for text in (f"{cell}\t2\n3\t4\n5\t6", f"1,2\n{cell},4\n5,6", f"{cell} {cell}\n3 4\n5 6", f"{cell}\n3\n5"):
        with pytest.raises(ts.TonescopeError, match=rf"column 1: '{re.escape(cell)}'"):
            ts.read_matrix(text)
    with pytest.raises(ts.TonescopeError, match=rf"Line 1 .*{re.escape(cell)}"):
        ts.read_target(f"{cell}\n3\n5")


def test_a_comment_is_no_failed_cell():
    assert ts.read_matrix("#size 2 2\n# NaN, #N/A\n#MATRIX\n#######\n1 2\n3 4").tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("heading", ["share,level", "Frequency,Gray", "p,gray level", "count,value"])
def test_a_targets_levels_may_come_last(heading):
    assert ts.read_target(f"{heading}\n0.5,2\n0.25,0\n0.25,1").tolist() == [0.25, 0.25, 0.5]


@pytest.mark.parametrize(
    ("text", "levels", "length", "weights"),
    [
        ("0,5\n255,1", None, 256, {0: 5, 255: 1}),
        ("0,5\n256,1", None, 65536, {0: 5, 256: 1}),
        ("1,5\n7,1", 8, 8, {1: 5, 7: 1}),
        ("25%\n75%", None, 2, {0: 0.25, 1: 0.75}),
        ("1.023\n0.5", None, 2, {0: 1.023, 1: 0.5}),
        ("x,level,count\n9,1,5\n9,2,6", 4, 4, {1: 5, 2: 6}),
        ("index,bin start,count\n0,252,4\n1,254,6", None, 256, {252: 2, 253: 2, 254: 3, 255: 3}),
        ("index,bin start,count\n0,253,4\n1,255,6", None, 65536, {253: 2, 254: 2, 255: 3, 256: 3}),
        ("index,bin start,count\n0,0,4\n1,2,4\n2,6,6", 8, 8, {0: 2, 1: 2, 2: 1, 3: 1, 4: 1, 5: 1, 6: 3, 7: 3}),
        ("value,levels\n1,5\n0,7", None, 2, {0: 7, 1: 5}),
        ("level,levels\n1,5\n0,7", None, 2, {0: 7, 1: 5}),
    ],
)
def test_a_target_has_the_levels_that_its_table_needs(text, levels, length, weights):
    found = ts.read_target(text, levels=levels)
    assert (found.shape, {level: found[level] for level in np.flatnonzero(found)}) == ((length,), weights)


@pytest.mark.parametrize("heading", ["", "level,R,G,B\n", "x,reds,greens,blues\n"])
def test_a_target_in_color(heading):
    assert ts.read_target(f"{heading}0,1,2,3\n1,4,5,6\n2,7,8,9").tolist() == [[1, 4, 7], [2, 5, 8], [3, 6, 9]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2\n1,1,2\n2,1,2", "3 columns"),
        ("a,b,c,d\n0,1,2,3\n1,1,2,3\n2,1,2,3", "4 columns"),
        ("first_level,last_level,n\n0,1,2\n2,3,4\n4,5,6", "bins of several levels"),
        ("index,bin start\n0,0\n1,1", "none of counts"),
        ("0,5\n8,1", "level 8, but 8 levels run from 0 to 7"),
        ("0,5\n0,1", "at most once"),
        ("g,0,1,2\n5,6,7,8", "'g' is not a count"),
        ("level,x,y\n0,1,2\n1,1,2\n2,1,2", "3 columns"),
        ("x,y,count\n0,1,2\n1,1,2\n2,1,2", "3 columns"),
        ("x,level,count\n9,1,1.023\n9,2,6", "ambiguous"),
        ("1\n2e15", "not a count"),
        ("1 " * 2_000_001, "over 4 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_a_table_that_is_no_target_is_refused(text, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ts.read_target(text, levels=8)


@pytest.mark.parametrize(("levels", "itemsize"), [(2, 1), (256, 1), (257, 2), (65536, 2)])
def test_an_exercise_has_the_smallest_type_for_its_levels(levels, itemsize):
    for image in (
        ts.read_matrix(f"0 {levels - 1}", levels=levels),
        read_counts_as_image(f"0,1\n{levels - 1},1", levels=levels),
    ):
        assert (image.tolist(), image.itemsize) == ([[0, levels - 1]], itemsize)


def test_an_exercise_needs_whole_levels_and_counts():
    for read in (ts.read_matrix, read_counts_as_image):
        for levels in (1, 65537, 2.5):
            with pytest.raises(ts.TonescopeError, match="whole number from 2 to 65,536"):
                read("0 1", levels=levels)
    for text in ("1.5 2 1", "0 0 0", "1048575 1 1", "0,1,2,3\n1,1,2,3\n2,1,2,3"):
        with pytest.raises(ts.TonescopeError, match="one whole count per level"):
            read_counts_as_image(text, levels=3)
    assert read_counts_as_image("5 5 5", levels=3).shape == (3, 5)


def test_a_selection_from_a_spreadsheet_may_have_empty_columns_around_it():
    assert ts.read_matrix("\t\t1\t2\t\n\t\t3\t4\t\n").tolist() == [[1, 2], [3, 4]]
    assert ts.read_target(",0,5,,\n,1,7,,").tolist() == [5, 7]
    assert ts.read_target("0   5\n 1   7 ").tolist() == [5, 7]
    with pytest.raises(ts.TonescopeError, match="ragged"):
        ts.read_matrix("1\t2\n\t3\t4")


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("gray\n0\n9", [0, 9]),
        ("gray\nred", ["#808080", "#ff0000"]),
        ("gray 5", ["#808080", 5]),
        ("red 1 2 3", ["#ff0000", 1, 2, 3]),
        ("1 2 3", [1, 2, 3]),
        ("1 2 3\n4 5", [1, 2, 3, 4, 5]),
        ("id,hex\n1,#ff0000\n2,#00ff00", ["#ff0000", "#00ff00"]),
        ("Red,255,0,0\nLeaf,0,99,0", ["#ff0000", "#006300"]),
        ("#ff0000 red", ["#ff0000"] * 2),
        ("#ff0000 #00ff00\n#0000ff", ["#ff0000", "#00ff00", "#0000ff"]),
    ],
)
def test_a_palettes_words_are_colors_unless_they_head_or_label_it(text, entries):
    assert ts.read_palette(text) == entries


def test_clear_swatches_are_no_colors():
    assert ts.read_palette(by_pillow(np.uint8([[[9, 9, 8, 0], [1, 2, 3, 1]]]), "png")) == ["#010203"]
    assert len(ts.read_palette(by_pillow(np.arange(256, dtype=np.uint8)[None], "png"))) == 256
    with pytest.raises(ts.TonescopeError, match="has none"):
        ts.read_palette(by_pillow(np.zeros((1, 1, 4), np.uint8), "png"))
    with pytest.raises(ts.TonescopeError, match="257 colors"):
        ts.read_palette("1 " * 257)
