"""The parts of an ICC profile. Pyodide's Pillow has no ICC engine to ask."""

import struct


def profile_space(profile: bytes) -> str:
    return profile[16:20].decode("latin-1").strip()


def profile_tags(profile: bytes) -> dict[bytes, bytes]:
    count = min(int.from_bytes(profile[128:132]), (len(profile) - 132) // 12, 100)
    entries = (struct.unpack_from(">4sII", profile, 132 + 12 * index) for index in range(count))
    return {kind: profile[start : start + min(size, 1 << 18)] for kind, start, size in entries}


def profile_name(profile: bytes) -> str:
    tag = profile_tags(profile).get(b"desc", b"")
    if tag.startswith(b"mluc"):
        size, start = int.from_bytes(tag[20:24]), int.from_bytes(tag[24:28])
        name = tag[start : start + size].decode("utf-16-be", "replace")
    else:
        name = tag[12:].partition(b"\0")[0].decode("latin-1")
    return "".join(filter(str.isprintable, name)).strip()[:80] or "unnamed"
