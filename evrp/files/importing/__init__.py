"""Site lists and travel matrices, read as their authors saved them. See docs/import.md."""
