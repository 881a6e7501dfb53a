"""Results in which each level became one level."""
