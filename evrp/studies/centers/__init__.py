"""Where to set up: centers, with their vehicles and stock. docs/centers.md describes the study."""
