"""Gray, hue, color spaces and named palettes."""
