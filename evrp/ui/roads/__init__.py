"""The Roads page: getting roads, their speeds, closures, and what closures cost."""
