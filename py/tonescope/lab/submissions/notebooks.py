"""The outputs that a Jupyter or Colab notebook has saved. None of its code is run."""

import base64
import json
import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ...core.encodings import nests_deeper_than, text_of
from ...core.errors import TonescopeError
from ...files.reading import read
from .outputs import Output, text_output

MAX_NOTEBOOK_BYTES = 100_000_000
MAX_OUTPUTS = 500
MAX_NOTEBOOK_PIXELS = 120_000_000
"""Of all its pictures together, since any of them may be the original of another."""
_PICTURES = ("image/png", "image/bmp", "image/gif", "image/webp", "image/jpeg")
_MOST_NESTING = 100


def notebook_outputs(data: bytes, name: str) -> list[Output]:
    saved = [
        (number, cell, output)
        for number, cell in enumerate(_cells(data, name), 1)
        for output in _with_streams_joined(_objects(cell.get("outputs")))
    ]
    if not saved:
        raise TonescopeError(f"{name} has no saved outputs. Run its cells, and save or download it again.")
    if len(saved) > MAX_OUTPUTS:
        raise TonescopeError(f"{name} has {len(saved):,} outputs; the limit is {MAX_OUTPUTS}. Clear some of them.")
    outputs, pixels = [], 0
    for number, group in groupby(saved, lambda each: each[0]):
        own = list(group)
        for place, (_, cell, output) in enumerate(own, 1):
            part = f"cell {number}" + f", output {place}" * (len(own) > 1)
            outputs.append(_read(output, part)._replace(part=part, code=_joined(cell.get("source"))))
            shape = getattr(outputs[-1].content, "shape", (0, 0))
            if (pixels := pixels + shape[0] * shape[1]) > MAX_NOTEBOOK_PIXELS:
                limit = f"{MAX_NOTEBOOK_PIXELS // 10**6} megapixels"
                raise TonescopeError(f"The pictures in {name} have over {limit}, which is the limit. Clear some.")
    return outputs


def _cells(data: bytes, name: str) -> list[dict[str, Any]]:
    if len(data) > MAX_NOTEBOOK_BYTES:
        sizes = f"{-(-len(data) // 10**6):,} MB; the limit for a notebook is {MAX_NOTEBOOK_BYTES // 10**6} MB"
        raise TonescopeError(f"{name} has {sizes}. Clear the outputs that are not results.")
    text = text_of(data, "notebook")
    if nests_deeper_than(_MOST_NESTING, text):
        raise TonescopeError(f"{name} is nested too deeply to be a notebook. Check that this is the right file.")
    try:
        notebook = json.loads(text)
    except ValueError as error:
        raise TonescopeError(f"{name} is damaged or cut off: it is not JSON ({error}). Download it again.") from None
    if not (isinstance(notebook, dict) and isinstance(notebook.get("cells"), list)):
        raise TonescopeError(f"{name} is not a notebook of format 4: it has no cells. Save it again from Jupyter.")
    return _objects(notebook["cells"])


def _objects(value: object) -> list[dict[str, Any]]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _joined(value: object) -> str:
    """The format lets any text, base64 too, be split into a list of strings."""
    return "".join(each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str))


def _with_streams_joined(outputs: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """What a slow loop prints arrives in pieces."""
    for is_printed, group in groupby(outputs, lambda each: "text" in each and each.get("name") != "stderr"):
        own = list(group)
        yield from [{"data": {"text/plain": [_joined(each["text"]) for each in own]}}] if is_printed else own


def _read(output: dict[str, Any], part: str) -> Output:
    forms = output["data"] if isinstance(output.get("data"), dict) else {}
    text = _joined(forms.get("text/plain"))
    encoded = next((_joined(forms[kind]) for kind in _PICTURES if kind in forms), None)
    # Colab draws an array that ends a cell, and has that picture in HTML only.
    if encoded is None and (inline := re.search(r'data:image/\w+;base64,([^"\']+)', _joined(forms.get("text/html")))):
        encoded = None if "tonescope-verdict" in inline.string else inline[1]
    try:
        if encoded is not None:
            picture = read(base64.b64decode(encoded), name=f"The picture in {part}")
            return Output.of(picture)._replace(is_figure=text.startswith(("<Figure", "<matplotlib")))
        is_verdict = re.match(r"(cell \d.*: )?(Right|Wrong|Unsure)\. ", text)  # Its numbers are ours.
        return text_output(text, f"The text in {part}") if text and not is_verdict else Output(None)
    except TonescopeError as error:
        return Output(error)
    except ValueError:
        return Output(TonescopeError(f"The picture in {part} is damaged: it is not base64. Run that cell again."))
