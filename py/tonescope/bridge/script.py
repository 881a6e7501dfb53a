"""A recipe as a Python script."""

from ..files.writing import EXTENSIONS
from ..ops import OPERATIONS
from ..recipe import Recipe


def python_script(recipe: Recipe, source: str | list[list[int]], depth: int, kind: str, quality: int | None) -> str:
    """`source` is the image's file name, or a typed matrix. Names are only ever written through `repr`."""
    options = [f"quality={quality}"] if quality is not None else []
    options += ["indexed=True"] if kind == "png" and recipe.reduces_colors else []
    if isinstance(source, str):
        lines = ["import tonescope as ts", "", f"picture = ts.read({source!r})", "image = picture.pixels"]
        options.append("profile=picture.profile")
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
    output = f"{'tonescope-' if source == f'result.{EXTENSIONS[kind]}' else ''}result.{EXTENSIONS[kind]}"
    lines.append(f"ts.write({', '.join([repr(output), 'image', *options])})")
    return "\n".join(lines) + "\n"
