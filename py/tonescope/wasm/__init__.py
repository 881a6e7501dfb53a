"""Pixel loops are written as plain Python, and run as WebAssembly. This part is private, and knows no image."""

from .loops import Fixed, Floats, Ints, Singles, loop
from .quads import put_quads, quad, quads_at, wholes

__all__ = ["Fixed", "Floats", "Ints", "Singles", "loop", "put_quads", "quad", "quads_at", "wholes"]
