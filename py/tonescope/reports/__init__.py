"""What a person takes away besides the picture: a table of measurements, a figure, and a sentence on the method."""
