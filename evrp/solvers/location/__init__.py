"""Choosing the centers to open, and stationing the vehicles. See docs/optimiser.md.

A *layout* is the most vehicles that each group may use: none at a center that stays shut.
"""
