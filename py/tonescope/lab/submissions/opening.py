"""Opening a file that was handed in, whether it is a notebook, a picture or printed text."""

import re

from ...core.errors import TonescopeError
from ...files.reading import read
from ...files.sniffing import sniff
from .notebooks import notebook_outputs
from .outputs import Output, text_output


def outputs_of(data: bytes, name: str) -> list[Output]:
    if name.lower().endswith(".ipynb") or re.match(r'\s*\{\s*"(cells|metadata|nbformat)', _start_of(data)):
        return notebook_outputs(data, name)
    try:
        sniff(data, name)
    except TonescopeError:
        if not _is_text(data):
            raise
        return [text_output(data, name)]
    return [Output.of(read(data, name=name))]


def _start_of(data: bytes) -> str:
    """Without what UTF-16 and a byte-order mark add."""
    return data[:2048].translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("latin-1")


def _is_text(data: bytes) -> bool:
    start = _start_of(data)
    return bool(start) and not re.search(r"^%PDF|[\x01-\x07\x0e-\x19]", start)
