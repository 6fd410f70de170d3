"""Reading, writing and keeping files."""
