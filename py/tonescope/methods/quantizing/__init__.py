"""Palettes: finding one for an image, and finding its nearest color."""
