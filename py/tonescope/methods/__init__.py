"""The mathematics that operations call on: thresholds, maxima, palettes and dithering. Nothing here is registered."""
