"""The default limits of a call."""

import os

from . import _native


def _physical_memory() -> int | None:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return None


# The library counts its main tables only, and a table that grows needs room for two.
_MEMORY = (_physical_memory() or 0) // 4 or None
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def budget(steps: int | None = None, memory: int | None = None, threads: int | None = None) -> _native.Budget:
    """By default: any number of steps, a quarter of the machine's memory, all cores for bases, and one search."""
    if threads is not None and not 1 <= threads <= 1024:
        raise ValueError("`threads` must be from 1 to 1024, or None for all cores")
    if min(steps or 0, memory or 0) < 0:
        raise ValueError("`steps` and `memory` must not be negative")
    return _native.Budget(steps, _MEMORY if memory is None else memory, threads or _CORES, threads or 1)
