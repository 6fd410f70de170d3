"""The method of Qin et al. (2017): assign points to centers, then evolve routes for each."""
