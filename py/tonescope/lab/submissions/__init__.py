"""From what a student hands in to verdicts: a file has outputs, and each output has pictures or lists of numbers."""
