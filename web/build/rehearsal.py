"""Finds out which modules the page needs, and how soon, by using them. It runs inside Pyodide, at build time."""

import sys


def imported() -> list[str]:
    """Without aliases, such as `os.path`, which may not be importable by that name."""
    specs = (getattr(module, "__spec__", None) for module in list(sys.modules.values()))
    return [spec.name for spec in specs if spec and spec.has_location]


def main_job() -> None:
    """Open a picture, run every step on it, and save it. Also run a student's code, which has a Python of its own."""
    import numpy as np

    import tonescope as ts
    import tonescope.bridge
    from tonescope.ops import OPERATIONS

    picture = np.arange(12 * 16 * 3).astype(np.uint8).reshape(12, 16, 3)
    for name in OPERATIONS:
        ts.Recipe([{"op": name}]).apply(picture)
    for kind in ("png", "jpeg"):
        ts.read(ts.encode(picture, format=kind).data)
    session = tonescope.bridge.Session().requests
    session.run_code(code="process = ts.invert", shape=[1, 1], dtype="uint8", data=b"a")


def every_other_job() -> None:
    """Whatever the package imports anywhere, even inside a function, and all of Pillow's formats."""
    import ast
    from contextlib import suppress
    from pathlib import Path

    from PIL import Image

    import tonescope

    Image.init()
    root = Path(tonescope.__file__).parent
    for path in sorted(root.rglob("*.py")):
        package = ".".join(path.relative_to(root.parent).parts[:-1])
        if package.startswith("tonescope.cli") or path.stem == "__main__":
            continue
        with suppress(ImportError):  # It draws with matplotlib, which has a pack of its own.
            __import__(package if path.stem == "__init__" else f"{package}.{path.stem}")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                with suppress(ImportError):  # Only for the desktop.
                    exec(ast.unparse(node), {"__package__": package})
