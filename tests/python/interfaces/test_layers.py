"""Imports point one way, between layers and between modules. Biome holds the same rule for the page."""

import ast
from graphlib import CycleError, TopologicalSorter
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


def name_of(module):
    return ".".join(["tonescope", *module.with_suffix("").parts]).removesuffix(".__init__")


def imported_names(module, but_in=None):
    """Wherever the import stands, even under TYPE_CHECKING or in a function, unless that is named `but_in`."""
    package, left = ".".join(["tonescope", *module.parts[:-1]]), [ast.parse((ROOT / module).read_bytes())]
    while left:
        node = left.pop()
        if isinstance(node, ast.ImportFrom):
            start = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{start}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif not (isinstance(node, ast.FunctionDef) and node.name == but_in):
            left += ast.iter_child_nodes(node)


def imported_parts(module):
    names = (name.split(".") for name in imported_names(module))
    return [name[1] for name in names if name[0] == "tonescope" and name[1:] and name[1] in HEIGHT]


def cycle_among(modules, but_in=None):
    known = {name_of(module): module for module in modules}
    imports = {
        own: {name if name in known else name.rpartition(".")[0] for name in imported_names(module, but_in)}
        for own, module in known.items()
    }
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_module_imports_only_from_lower_layers(module):
    own = module.parts[0].removesuffix(".py")
    assert [part for part in imported_parts(module) if part != own and HEIGHT[part] >= HEIGHT[own]] == []


def test_no_modules_import_each_other():
    # A notebook asks a histogram to draw itself, so that one method must import the code that draws histograms.
    assert cycle_among(MODULES, but_in="_repr_png_") == []


def test_the_check_sees_imports():
    assert "tonescope.core.figures.histograms" in cycle_among(MODULES)
    assert {"jobs", "core", "files"} <= set(imported_parts(Path("cli/running.py")))
