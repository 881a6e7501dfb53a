"""For students: the working behind a step, and what their own result amounts to."""
