"""Steps and recipes: checking them, storing them, running them, and freezing what they measure."""
