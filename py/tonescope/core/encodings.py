"""Text as people type it and as spreadsheets save it."""

import codecs
import re
from itertools import accumulate

from .errors import TonescopeError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def text_of(text: str | bytes, what: str, fallback: str | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32; drop the byte-order mark and Markdown fences, and end lines with a line feed.

    `fallback` is a code page, for files in which only ASCII counts.
    """
    if isinstance(text, bytes | bytearray):
        data = bytes(text)
        encoding = next((name for mark, name in _MARKS if text.startswith(mark)), "utf-8")
        if encoding == "utf-8" and 0 in text[:2]:
            encoding = "utf-16-be" if text[0] == 0 else "utf-16-le"
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if fallback and encoding == "utf-8" and 0 not in data:
                return text_of(data.decode(fallback, "replace"), what)
            raise TonescopeError(
                f"The {what} is not UTF-8 or UTF-16 text (at byte {error.start}). Save it as UTF-8."
            ) from None
    if not isinstance(text, str):
        raise TonescopeError(f"The {what} must be text, not {type(text).__name__}.")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    text = re.sub(r"\r+\n|\r", "\n", text).replace("\u00a0", " ")
    return re.sub(r"(?m)^```\w*$", "", text)


def nests_deeper_than(most: int, json_text: str) -> bool:
    """Ask this before parsing JSON.

    In WebAssembly, the parser would overflow the stack before Python could raise RecursionError.
    """
    tokens = re.finditer(r'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', json_text)
    return any(depth > most for depth in accumulate((each.lastindex == 1) - (each.lastindex == 2) for each in tokens))
