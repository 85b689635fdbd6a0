"""The run folder: writing it, reading it, and reporting on it."""
