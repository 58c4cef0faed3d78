"""Keeping the memory of freed arrays, since a search makes and drops thousands of the same size."""

import sys
from functools import cache

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # glibc's names and numbers
_LARGEST_ARRAY = 30_000_000  # bytes


@cache
def keep_scratch_memory() -> None:
    """glibc hands freed arrays back to the system, and faults them in again. Dask's workers tell it to do so always."""
    if sys.platform == "linux":
        import ctypes  # which a browser's Python need not load

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, _LARGEST_ARRAY)
            mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_ARRAY)
