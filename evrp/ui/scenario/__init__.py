"""The Scenario page: editing on the map, in tables and with controls."""
