"""Two-level planning after Kornai and Lipták."""
