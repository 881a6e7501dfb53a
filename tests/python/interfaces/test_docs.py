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
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SHARED = ("region", "levels")


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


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
    table = "".join(["| Parameter | Default | Values | |\n|---|---|---|---|\n", *rows, "\n"]) if rows else ""
    shared = " and ".join(f"`{each['name']}`" for each in parameters if each["name"] in SHARED)
    return table + (f"Takes {shared}.\n\n" if shared else "")


@pytest.mark.parametrize("name", OPERATIONS)
def test_parameter_tables_are_the_registrys(name):
    section = text_of("algorithms.md").partition(f"### `{name}`\n\n")[2]
    table = table_of(OPERATIONS[name])
    assert section.startswith(table), f"The section must start with:\n{table}"
    assert not section.removeprefix(table).startswith(("| Parameter", "Takes"))


def test_every_palette_is_listed():
    for name in OPERATIONS["quantize"].describe()["parameters"][0]["choices"]:
        assert f"`{name}`" in text_of("algorithms.md")


@pytest.mark.parametrize("page", ["README.md", "library.md", "lab.md", "devices.md", "reports.md", "architecture.md"])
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


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []
