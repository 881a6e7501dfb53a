"""Whole jobs: a recipe on the planes of files, into files."""
