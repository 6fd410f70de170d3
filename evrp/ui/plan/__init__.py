"""The Plan page: solving, and the plan as a map, figures, charts and tables."""
