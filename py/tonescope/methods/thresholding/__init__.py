"""Where to split: by the histogram, or by each pixel's surroundings."""
