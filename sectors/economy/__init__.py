"""A sector of the national model: its description, and the LP that follows from it."""
