"""Results that are dithered."""
