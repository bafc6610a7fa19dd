"""How kernels are compiled, for which vector width, and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import config, event
from numba.core.codegen import get_host_cpu_features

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

inline: Any = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
subroutine: Any = numba.njit(no_cpython_wrapper=True, **_OPTIONS)


def _cache_directory() -> str | None:
    """A writable folder named after all the sources: Numba itself misses edits to helpers."""
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{BOUNDS_CHECKS} {numba.__version__}".encode())
    for source in sorted([*package.glob("simd/*.py"), *package.glob("amoeba/*.py")]):
        digest.update(source.read_bytes())
    for root in (config.CACHE_DIR, platformdirs.user_cache_dir("openmm_sxlmd")):
        if not root:
            continue
        folder = os.path.join(root, f"kernels-{digest.hexdigest()[:16]}")
        try:
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


_CACHE = _cache_directory()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use, to run without the GIL, and keep it on disk."""
    users_choice, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        return numba.njit(nogil=True, cache=_CACHE is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_choice


class _Announcer(event.Listener):
    """Says once that compilation has begun. Loading from the cache raises no such event."""

    done = False

    def on_start(self, _: Any) -> None:
        if self.done:
            return
        self.done = True
        later = (
            "later runs load them from a cache"
            if _CACHE
            else "set NUMBA_CACHE_DIR to a writable folder to keep them for later runs"
        )
        print(f"openmm_sxlmd: compiling the kernels, about a minute; {later}.", file=sys.stderr)

    def on_end(self, _: Any) -> None:
        pass


_announcer = _Announcer()


def machine_code(function: Any, arguments: tuple[Any, ...]) -> int:
    """The address of the kernel `function`, compiled for the types of `arguments`."""
    signature = tuple(numba.typeof(argument) for argument in arguments)
    with event.install_listener("numba:compile", _announcer):
        function.compile(signature)
    compiled = function.overloads[signature]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line. Pages that are never touched take no memory."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def padded(count: int) -> int:
    """`count` rounded up to whole vectors."""
    return -(-count // WIDTH) * WIDTH
