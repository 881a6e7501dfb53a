"""A histogram, its statistics, and pictures of it."""
