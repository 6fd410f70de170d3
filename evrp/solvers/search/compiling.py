"""How the search kernels are compiled.

They allocate nothing, so numba's reference counting is off: it would cost more than the work.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
_SOURCES = sorted(Path(__file__).parent.glob("kernels/*.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]


def inlined(function: Function) -> Function:
    """For small or hot functions: a call would copy every array's header."""
    return cast(Function, njit(forceinline=True, **_INNER)(function))


def kernel(function: Function) -> Function:
    return cast(Function, njit(**_INNER)(function))


def entry(function: Function) -> Function:
    """Callable from Python, cached on disk, and run without the interpreter lock."""
    # numba checks only the function's own file for changes, so name the cache after them all.
    function.__qualname__ += f"_{_DIGEST}"
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
