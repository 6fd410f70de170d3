"""Changes to a scenario's sites and tables, with all that refers to them kept in step."""
