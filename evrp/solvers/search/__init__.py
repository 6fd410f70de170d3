"""Ruin and recreate with annealing, after SISR (Christiaens and Vanden Berghe, 2020).

docs/optimiser.md explains the method. `kernels` holds the compiled code, and `method` drives it.
"""
