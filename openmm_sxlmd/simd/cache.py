"""Compiled kernels on disk. The cache is optional: no fault of it stops a run.

Each compiled signature is one file, which is named after all that determines its code and is
put in place in one step. So any number of processes and hosts share the cache without a lock.
Numba's own cache numbers its files in an index, where two writers can swap each other's code.
"""

import functools
import hashlib
import inspect
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, config, serialize
from numba.core.compiler import CompileResult

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]+) import", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_said: set[str] = set()


def _roots() -> list[Path]:
    """The folders to read, up to the first that can be written. The last one takes new kernels."""
    roots = []
    for root in filter(None, (config.CACHE_DIR, platformdirs.user_cache_dir("openmm_sxlmd"))):
        roots.append(Path(root))
        with suppress(OSError):
            os.makedirs(root, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            break
    return roots


ROOTS = _roots()


@functools.cache
def _sources_behind(source: Path) -> frozenset[Path]:
    """A module, and every module of ours that it imports, directly or not."""
    found = {source}
    for dots, name in _RELATIVE_IMPORT.findall(source.read_text("utf-8")):
        imported = source.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py")
        if imported.exists():
            found |= _sources_behind(imported)
    return frozenset(found)


@functools.cache
def _folder_of(source: str) -> str:
    """Named after all the sources of a module's kernels: Numba itself misses edits to helpers.

    No path enters the name, so that all installs of one release share the folder.
    """
    digest = hashlib.sha256(f"{bool(config.BOUNDSCHECK)} {numba.__version__}".encode())
    for path in sorted(_sources_behind(Path(source))):
        digest.update(path.read_bytes())
    return f"kernels-{Path(source).stem}-{digest.hexdigest()[:16]}"


class KernelCache(caching.NullCache):
    """What a Numba dispatcher asks before it compiles a signature, and tells afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._folder = _folder_of(inspect.getfile(function))

    @property
    def cache_path(self) -> str:
        return str(ROOTS[-1] / self._folder)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(signature, target_context.codegen())
        for root in ROOTS:
            stored_signature, code = _read(root / self._folder / name)
            if stored_signature == signature:  # two types may have one name
                return CompileResult._rebuild(target_context, *code)
        _say_once("compiling", "compiling the kernels, up to a minute; later runs load them.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
            return
        path = Path(self.cache_path, self._file_name(signature, compiled.codegen))
        try:
            _write(path, (signature, compiled._reduce()))
        except OSError as error:
            _say_once(
                "unwritable",
                f"cannot keep the kernels in {ROOTS[-1]} ({error.strerror}). This run goes on, "
                "but the next one must compile them again. Free some space there, or set "
                "NUMBA_CACHE_DIR to a writable folder.",
            )

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        identity = (
            function.__module__,
            function.__code__.co_firstlineno,
            str(signature),
            codegen.magic_tuple(),  # the processor and its features
            sys.implementation.cache_tag,
            getattr(sys, "abiflags", ""),
            serialize.dumps(captured),
        )
        return f"{function.__name__}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:32]}"


def _read(path: Path) -> tuple[Any, Any]:
    """A signature and its code, or two Nones if the file is missing, unreadable or damaged."""
    with suppress(OSError, ImportError, AttributeError):  # the last two: a type that is gone
        stored = path.read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() == checksum:
            return pickle.loads(content)
    return None, None


def _write(path: Path, entry: tuple[Any, Any]) -> None:
    content = serialize.dumps(entry)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _say_once(topic: str, message: str) -> None:
    if topic not in _said:
        _said.add(topic)
        with suppress(OSError):  # the log may lie on the same full disk
            print(f"openmm_sxlmd: {message}", file=sys.stderr)
