"""The economy format: the national model of Kornai and Lipták, in YAML."""

from planner.inputs.economy.reading import read_economy

__all__ = ["read_economy"]
