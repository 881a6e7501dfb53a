"""The encoders, and putting their bytes in place."""
