"""Showing the working of a step."""
