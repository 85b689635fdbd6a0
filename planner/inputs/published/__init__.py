"""Published input-output tables: finding their layout, and turning them into an economy."""
