"""A recipe as a Python script."""

from ..core.presets import hex_of
from ..files.formats import EXTENSIONS, Output
from ..jobs.stacks import palette_step
from ..ops import OPERATIONS
from ..ops.quantize import FITTED
from ..recipes.recipe import Recipe


def python_script(recipe: Recipe, source: str | list[list[int]], depth: int, output: Output, plane: int = 0) -> str:
    """`source` is the image's file name, or a typed matrix. Names are only ever written through `repr`."""
    kind, options = output.format, [f"quality={output.quality}"] if output.quality is not None else []
    options += ["indexed=True"] if kind == "png" and recipe.reduces_colors else []
    options += ["one_is_black=True"] if output.one_is_black else []
    last = palette_step(recipe.steps)
    palette = None if last is None else recipe.steps[last].parameters.get("palette")
    if palette in FITTED:  # Its colors are those of this image alone, so they are named only where a file needs them.
        palette = hex_of(output.palette) if output.palette is not None and kind in ("raw", "c") else None
    if palette and kind in ("png", "gif", "bmp", "pnm", "raw", "c"):
        options.append(f"palette={palette!r}")
    if isinstance(source, str):
        lines = [
            "import tonescope as ts",
            "",
            f"picture = ts.read({source!r}{f', plane={plane}' if plane else ''})",
            "image = picture.pixels",
        ]
        options.append("like=picture")
    else:
        dtype = "uint8" if depth == 256 else "uint16"
        lines = ["import numpy as np", "import tonescope as ts", "", f"image = np.array({source!r}, np.{dtype})"]
    for step in (step for step in recipe.steps if step.enabled):
        declared = OPERATIONS[step.op].signature.parameters
        arguments = [
            f"{name}={value!r}"
            for name, value in step.parameters.items()
            if value is not None and declared[name][0].matters(step.parameters)
        ]
        lines.append(f"image = ts.{step.op}({', '.join(['image', *arguments])})")
    name = f"{'tonescope-' if source == f'result.{EXTENSIONS[kind]}' else ''}result.{EXTENSIONS[kind]}"
    lines.append(f"ts.write({', '.join([repr(name), 'image', *options])})")
    return "\n".join(lines) + "\n"
