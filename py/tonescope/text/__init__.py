"""Text that people type, and tables that they take away."""
