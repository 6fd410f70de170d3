"""Rounding is in `evrp/model/rounding.py`, where operations can reach it too."""

from evrp.model.rounding import for_crews

__all__ = ["for_crews"]
