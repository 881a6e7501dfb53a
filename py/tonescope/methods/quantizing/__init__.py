"""Palettes: fitting one, and finding its nearest color."""
