"""Atomic access to 64-bit words in memory, and calls to machine code by its address."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .lanes import INT32, INT64, define

ARGUMENT_WORDS = 256


def _word(builder: Any, address: Any, index: Any) -> Any:
    return builder.gep(builder.inttoptr(address, INT64.as_pointer()), [index])


@define(lambda address, index: types.int64)
def read(context: Any, builder: Any, signature: Any, address: Any, index: Any) -> Any:
    return builder.load_atomic(_word(builder, address, index), "seq_cst", 8)


def _atomic(operation: str) -> Any:
    @define(lambda address, index, value: types.int64)
    def update(context: Any, builder: Any, _: Any, address: Any, index: Any, value: Any) -> Any:
        return builder.atomic_rmw(operation, _word(builder, address, index), value, "seq_cst")

    return update


# Both return the word as it was before.
fetch_add, exchange = _atomic("add"), _atomic("xchg")


def _call_words(builder: Any, address: Any, words: list[Any]) -> Any:
    kind = ir.FunctionType(INT32, [INT64] * len(words))
    return builder.call(builder.inttoptr(address, kind.as_pointer()), words)


@define(lambda address, first, second: types.int32)
def call_c(context: Any, builder: Any, signature: Any, address: Any, *words: Any) -> Any:
    """Call a C function of up to two integers or pointers."""
    return _call_words(builder, address, list(words))


@define(lambda record, part: types.int32)
def call_kernel(context: Any, builder: Any, signature: Any, record: Any, part: Any) -> Any:
    """Call kernel(part, ...), and return 0 unless it raised.

    `record` is the address of the kernel's own address, followed by its other arguments as Numba
    flattens them. All are 64-bit integers or pointers, and on every 64-bit ABI the caller clears
    the stack, so the words that a kernel does not take are harmless.
    """
    code, *words = (
        builder.load(_word(builder, record, INT64(n))) for n in range(1 + ARGUMENT_WORDS)
    )
    result, exception = (
        builder.ptrtoint(cgutils.alloca_once(builder, INT64), INT64) for _ in range(2)
    )
    return _call_words(builder, code, [result, exception, part, *words])
