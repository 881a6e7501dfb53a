"""Checking a result: what it is, and whether it is right."""
