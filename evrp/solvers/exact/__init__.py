"""Proofs: list every feasible trip, then choose among them by integer programming."""
