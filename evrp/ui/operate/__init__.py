"""The Operate page: editing a plan by hand, and re-planning under way."""
