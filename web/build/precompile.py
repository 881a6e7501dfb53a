"""Runs inside Pyodide at build time, because only its own Python can write its bytecode."""

import importlib.util
import marshal


def bytecode(source: bytes, path: str) -> bytes:
    """A .pyc that is never checked against its source."""
    code = compile(source, path, "exec", dont_inherit=True)
    unchecked_hash = (1).to_bytes(4, "little")
    return importlib.util.MAGIC_NUMBER + unchecked_hash + importlib.util.source_hash(source) + marshal.dumps(code)
