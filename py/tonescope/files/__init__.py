"""Reading and writing images, histograms and typed tables."""
