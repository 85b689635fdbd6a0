"""Users' files, read into checked and frozen records."""
