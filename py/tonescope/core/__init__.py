"""Pixels, counts and lookup tables. Nothing here knows an operation."""
