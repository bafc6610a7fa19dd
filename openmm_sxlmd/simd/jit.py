"""How kernels are compiled, and for which vector width."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import config
from numba.core.codegen import get_host_cpu_features

from . import cache
from .lowering import CACHE_LINE, AlignedCompiler, InlineCompiler

_features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
HAS_AVX512 = "+avx512f" in _features.split(",")
HAS_AVX2 = "+avx2" in _features.split(",")
WIDTH = 16 if HAS_AVX512 else 8
BOUNDS_CHECKS = bool(config.BOUNDSCHECK)

# Kernels allocate nothing, so they run without Numba's reference counting.
_OPTIONS: dict[str, Any] = {
    "fastmath": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

inline: Any = numba.njit(
    forceinline=True, no_cpython_wrapper=True, pipeline_class=InlineCompiler, **_OPTIONS
)
subroutine: Any = numba.njit(no_cpython_wrapper=True, pipeline_class=AlignedCompiler, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use, to run without the GIL, and keep it on disk."""
    dispatcher = numba.njit(nogil=True, pipeline_class=AlignedCompiler, **_OPTIONS)(function)
    dispatcher._cache = cache.KernelCache(function)
    return dispatcher


def machine_code(function: Any, arguments: tuple[Any, ...]) -> int:
    """The address of the kernel `function`, compiled for the types of `arguments`."""
    signature = tuple(numba.typeof(argument) for argument in arguments)
    if signature not in function.overloads:
        function.compile(signature)
    compiled = function.overloads[signature]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line. Pages that are never touched take no memory."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def padded(count: int) -> int:
    """`count` rounded up to whole vectors."""
    return -(-count // WIDTH) * WIDTH
