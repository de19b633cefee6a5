"""Kernels that allocate nothing, with parts that only LLVM inlines: they compile twice as soon."""

from functools import partial

from relcore._jit import kernel

lean_kernel = partial(kernel, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
kernel_part = partial(lean_kernel, forceinline=True, no_cpython_wrapper=True)
