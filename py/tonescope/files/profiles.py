"""The name and color space of an ICC profile. Pyodide's Pillow has no ICC engine to ask."""

import struct


def profile_space(profile: bytes) -> str:
    return profile[16:20].decode("latin-1").strip()


def profile_name(profile: bytes) -> str:
    try:
        (tags,) = struct.unpack_from(">I", profile, 128)
        entries = (struct.unpack_from(">4sII", profile, 132 + 12 * index) for index in range(tags))
        tag = next(profile[start : start + size] for kind, start, size in entries if kind == b"desc")
        if tag.startswith(b"mluc"):
            size, start = struct.unpack_from(">II", tag, 20)
            name = tag[start : start + size].decode("utf-16-be", "replace")
        else:
            name = tag[12:].partition(b"\0")[0].decode("latin-1")
    except (struct.error, StopIteration):
        name = ""
    return "".join(filter(str.isprintable, name)).strip()[:80] or "unnamed"
