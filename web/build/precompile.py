"""Runs inside Pyodide at build time, because only its own Python can write its bytecode."""

import ast
import importlib.util
import marshal


def _with_public_docstrings_only(source: bytes) -> ast.Module:
    """A first visit downloads our sources too, so their bytecode need not repeat what only maintainers read.

    A docstring is public if it has an example, or belongs to a class that has one. Those stay, for `help` in the lab.
    """
    tree = ast.parse(source)
    left: list[ast.AST] = [tree]
    while left:
        node = left.pop()
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (text := ast.get_docstring(node)):
            if ">>>" in text:
                continue
            # A dataclass without any docstring would spend time on writing its own.
            node.body[0].value.value = "See the source."  # type: ignore[attr-defined]
        left += ast.iter_child_nodes(node)
    return tree


def bytecode(source: bytes, path: str) -> bytes:
    """A .pyc that is never checked against its source."""
    code = compile(
        _with_public_docstrings_only(source) if "/tonescope/" in path else source, path, "exec", dont_inherit=True
    )
    unchecked_hash = (1).to_bytes(4, "little")
    return importlib.util.MAGIC_NUMBER + unchecked_hash + importlib.util.source_hash(source) + marshal.dumps(code)
