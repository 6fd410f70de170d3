"""What-if changes, sweeps, comparison and risk."""
