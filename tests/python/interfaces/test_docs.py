"""The manual is true: its tables are the registry's, its examples run, and its links lead somewhere."""

import json
import re
import shlex
from pathlib import Path

import pytest
from images import photo
from PIL import Image

from tonescope.cli import main
from tonescope.ops import OPERATIONS

ROOT = Path(__file__).parents[3]
PAGES = [path.relative_to(ROOT).as_posix() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]]
SHARED = ("region", "levels")


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def values_of(parameter):
    choices = [f"`{name}`" for name in parameter.get("choices", ())]
    plain = {"level": "0 to L−1", "switch": "true or false", "points": "pairs", "palette": "a preset or colors"}
    plain |= {"cuts": "a list", "inks": "a set or colors", "color": "a color", "tables": "rows"}
    span = f"{parameter['min']:,} to {parameter['max']:,}" if "max" in parameter else ""
    return plain.get(parameter["control"]) or ", ".join(choices) or span


def about(parameter):
    suggestion = f" Suggested{' for 16 bits' * parameter['deepOnly']}: `{json.dumps(parameter['suggested'])}`."
    return (parameter["about"] or "In pixels.") + suggestion * (parameter["suggested"] is not None)


def table_of(operation):
    parameters = operation.describe()["parameters"]
    rows = [
        f"| `{each['name']}` | `{json.dumps(each['default'])}` | {values_of(each)} | {about(each)} |\n"
        for each in parameters
        if each["name"] not in SHARED
    ]
    table = "".join(["| Parameter | Default | Values | Meaning |\n|---|---|---|---|\n", *rows, "\n"]) if rows else ""
    shared = [f"`{each['name']}`" for each in parameters if each["name"] in SHARED]
    link = f"[shared parameter{'s' * (len(shared) > 1)}](#shared-parameters)"
    return table + (f"It takes the {link} {' and '.join(shared)}.\n\n" if shared else "")


@pytest.mark.parametrize("name", OPERATIONS)
def test_parameter_tables_are_the_registrys(name):
    purpose, _, section = text_of("docs/algorithms.md").partition(f"### `{name}`\n\n")[2].partition("\n\n")
    assert purpose.startswith(f"**{OPERATIONS[name].title.partition(' (')[0]}**"), "Begin with its name on the page."
    table = table_of(OPERATIONS[name])
    assert section.startswith(table), f"After its first paragraph, the section must have:\n{table}"
    assert not section.removeprefix(table).startswith(("| Parameter", "It takes the"))


def test_every_palette_is_listed():
    for name in OPERATIONS["quantize"].describe()["parameters"][0]["choices"]:
        assert f"`{name}`" in text_of("docs/algorithms.md")


@pytest.mark.parametrize("page", [page for page in PAGES if re.search(r"(?m)^(```python|tonescope )", text_of(page))])
def test_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tonescope.registry.operations.OPERATIONS", dict(OPERATIONS))
    Path("scans").mkdir()
    for name in ("photo.png", "scans/a.png", "scans/b.tif"):
        Image.fromarray(photo("camera.png")).save(name)
    names, ran = {"__package__": "tonescope.ops"}, 0
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text_of(page), re.DOTALL):
        if language == "python":
            capsys.readouterr()
            exec(code, names)
            assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
        elif language == "json":
            Path("recipe.json").write_text(code)
        commands = re.findall(r"(?m)^tonescope (.*)$", code)
        assert [main(shlex.split(command, comments=True)) for command in commands] == [0] * len(commands)
        ran += language == "python" or bool(commands)
    assert ran


def anchors_of(path):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"(?s)```.*?```", "", path.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)$", prose)}


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    path = (ROOT / page).parent / file if file else ROOT / page
    return path.is_file() and (not anchor or anchor in anchors_of(path))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    text = text_of(page)
    assert [link for link in re.findall(r"\]\((?!http)([^)]+)\)", text) if not leads_somewhere(page, link)] == []
    prose = re.sub(r"(?s)```.*?```|`.*?`", "", text)
    assert set(re.findall(r"\]\[(\w+)\]", prose)) == set(re.findall(r"(?m)^\[(\w+)\]: ", prose))


def test_every_page_is_in_the_contents_and_every_picture_on_a_page():
    listed = re.findall(r"(?m)^\| \[.+?\]\((.+?)\)", text_of("docs/README.md"))
    assert sorted(["README.md", "docs/README.md", *(f"docs/{page}" for page in listed)]) == sorted(PAGES)
    shown = {name for page in PAGES for name in re.findall(r"pictures/(.+?)\)", text_of(page))}
    assert shown == {path.name for path in ROOT.glob("docs/pictures/*.webp")}
