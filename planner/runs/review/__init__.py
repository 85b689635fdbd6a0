"""What can be learnt from a run folder, apart from how it is shown."""
