"""How the kernels are compiled and cached.

They allocate nothing, so numba's reference counting is off: it would cost more than the work.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
_SHARED_SOURCES = ("timing_kernel.py", "search/tuning.py", "../model/timing.py")


def inlined(function: Function) -> Function:
    """For small or hot functions: a call would copy every array's header."""
    return cast(Function, njit(forceinline=True, **_INNER)(function))


def kernel(function: Function) -> Function:
    """Callable only from other kernels."""
    return cast(Function, njit(**_INNER)(function))


def entry(function: Function) -> Function:
    """Callable from Python, cached on disk, and run without the interpreter lock."""
    # numba's cache notices neither a change in another file nor NUMBA_BOUNDSCHECK, so both go
    # into the name under which it is kept.
    checked = "_checked" if getattr(config, "BOUNDSCHECK", None) else ""
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}{checked}"
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))


def seems_cached(folder: Path) -> bool:
    """Whether an earlier run compiled this folder's kernels. A wrong guess costs only time."""
    changed = max(source.stat().st_mtime for source in folder.glob("*.py"))
    indexes = folder.glob(f"__pycache__/*_{_digest(folder)}-*.py3{sys.version_info.minor}.nbi")
    return any(index.stat().st_mtime >= changed for index in indexes)


@cache
def _digest(folder: Path) -> str:
    here = Path(__file__).parent
    sources = [*sorted(folder.glob("*.py")), *(here / name for name in _SHARED_SOURCES)]
    if here not in folder.parents:  # a test's own entry, which may call any kernel
        sources += sorted(here.glob("search/kernels/*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
