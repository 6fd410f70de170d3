"""Changing a plan by hand, and re-planning while trucks are on the road."""
