"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit`, cached on disk and free of the GIL. Use as `@kernel` or `@kernel(...)`.

    numba caches beside the source, or in the user's cache folder when that is read-only.
    """
    if function is None:
        return lambda later: kernel(later, **options)
    try:
        return numba.njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # no folder at all can be written
        return numba.njit(nogil=True, **options)(function)
