"""Random numbers from the state's own generator, so that threads do not share one."""

import numpy as np

from evrp.solvers.compiling import inlined
from evrp.solvers.search.kernels.state import Row, signed


@inlined
def uniform(status: Row) -> float:
    """In (0, 1): the high bits of Knuth's 64-bit linear congruential generator."""
    status.random = status.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (signed(status.random >> np.uint64(24)) + 0.5) / 2.0**40


@inlined
def below(status: Row, count: int) -> int:
    return int(uniform(status) * count)
