"""Steps and recipes: checked, stored, fitted to a picture and run."""
