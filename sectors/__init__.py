"""A sector: its description, its LP, and its replies to an allocation or to prices."""
