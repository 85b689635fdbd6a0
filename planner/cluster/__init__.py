"""Where the work runs: on Ray, or in this process."""
