"""Imports point one way. Biome holds the same rule for the page."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import tonescope

ROOT = Path(tonescope.__file__).parent
LAYERS = [
    ["wasm"],
    ["core"],
    ["methods"],
    ["registry"],
    ["ops"],
    ["recipes", "text"],
    ["files"],
    ["jobs", "lab"],
    ["reports"],
    ["bridge"],
    ["cli"],
    ["__main__"],
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}
MODULES = [path.relative_to(ROOT) for path in sorted(ROOT.rglob("*.py")) if path != ROOT / "__init__.py"]


def imported_parts(module):
    package = ".".join(["tonescope", *module.parts[:-1]])
    for node in ast.walk(ast.parse((ROOT / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = (
                resolve_name("." * node.level + (node.module or ""), package) + "." if hasattr(node, "level") else ""
            )
            names = [(start + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "tonescope" and name[1:] and name[1] in HEIGHT)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_module_imports_only_from_lower_layers(module):
    own = module.parts[0].removesuffix(".py")
    assert [part for part in imported_parts(module) if part != own and HEIGHT[part] >= HEIGHT[own]] == []


def test_the_check_sees_imports():
    assert {"jobs", "core", "files"} <= set(imported_parts(Path("cli/running.py")))
