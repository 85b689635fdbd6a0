"""The centre: the loop, its methods, bounds and stopping."""
