"""The one way in which kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _ExpendableCache(FunctionCache):
    """A cache whose files may be damaged or unwritable, at the price of compiling again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and must not name a file that holds older code.
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit`, cached on disk and free of the GIL. Use as `@kernel` or `@kernel(...)`.

    numba caches beside the source, or in the user's cache folder when that is read-only.
    """
    if function is None:
        return lambda later: kernel(later, **options)
    options |= {"no_cfunc_wrapper": True}  # not as a keyword, which numba's stubs lack
    compiled = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError):  # no folder at all can be written
        compiled._cache = _ExpendableCache(function)
    return compiled


lean_kernel = partial(kernel, error_model="numpy", _nrt=False)
"""A kernel that allocates nothing, returns no array and never divides by 0. It compiles sooner."""
kernel_part = partial(lean_kernel, forceinline=True, no_cpython_wrapper=True)
"""A piece of a lean kernel: inlined there, and never called from Python."""
