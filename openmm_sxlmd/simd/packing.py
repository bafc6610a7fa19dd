"""Moving values between the lanes of a vector: table look-ups, and packing by a mask of bits."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .jit import HAS_AVX2, HAS_AVX512, WIDTH
from .lanes import INT32, INT64, call, define, flags_of
from .memory import pointer_at

_WORDS = ir.VectorType(INT32, WIDTH)


def _permute(builder: Any, values: Any, picks: Any) -> Any:
    """values[picks % WIDTH], lane by lane."""
    if HAS_AVX2 and values.type.element != ir.DoubleType():
        name = "llvm.x86.avx512.permvar.si.512" if HAS_AVX512 else "llvm.x86.avx2.permd"
        words = call(builder, name, picks.type, [builder.bitcast(values, picks.type), picks])
        return builder.bitcast(words, values.type)
    picks, result = builder.and_(picks, ir.Constant(picks.type, WIDTH - 1)), values
    for n in map(INT32, range(WIDTH)):
        picked = builder.extract_element(values, builder.extract_element(picks, n))
        result = builder.insert_element(result, picked, n)
    return result


@define(lambda values, picks: values)
def pick(context: Any, builder: Any, signature: Any, values: Any, picks: Any) -> Any:
    """values[picks % WIDTH], for `picks` that hold whole numbers as floats."""
    return _permute(builder, values, builder.fptosi(picks, _WORDS))


def _picks(move: str, bits: int) -> list[int]:
    """Of eight lanes. To compress puts those of `bits` first, and to expand undoes that."""
    order = sorted(range(8), key=lambda n: not bits >> n & 1)
    return order if move == "compress" else [order.index(n) for n in range(8)]


def _moved(context: Any, builder: Any, move: str, values: Any, bits: Any) -> Any:
    if not HAS_AVX512:
        rows = cgutils.make_bytearray(bytes(n for mask in range(256) for n in _picks(move, mask)))
        table, row = context.insert_unique_const(builder.module, move, rows), ir.IntType(8)
        start = builder.bitcast(table, ir.VectorType(row, 8).as_pointer())
        picks = builder.load(builder.gep(start, [_own_bits(builder, bits)]), align=1)
        return _permute(builder, values, builder.zext(picks, _WORDS))
    wide = values.type.element == ir.DoubleType()
    words = ir.Constant(_WORDS, list(range(WIDTH))) if wide else builder.bitcast(values, _WORDS)
    operands = [words, words, flags_of(builder, bits, WIDTH)]
    words = call(builder, f"llvm.x86.avx512.mask.{move}.v16i32", _WORDS, operands)
    return _permute(builder, values, words) if wide else builder.bitcast(words, values.type)


def _own_bits(builder: Any, bits: Any) -> Any:
    return builder.and_(bits, INT64((1 << WIDTH) - 1))


@define(lambda bits: types.int64)
def count_bits(context: Any, builder: Any, signature: Any, bits: Any) -> Any:
    return builder.ctpop(_own_bits(builder, bits))


@define(lambda array, index, values, bits: types.int64)
def append(context: Any, builder: Any, signature: Any, *operands: Any) -> Any:
    """Store the lanes whose bit is set, and count them. A whole vector is overwritten."""
    array, index, values, bits = operands
    pointer = pointer_at(context, builder, signature, array, index, WIDTH)
    builder.store(_moved(context, builder, "compress", values, bits), pointer, align=4)
    return builder.ctpop(_own_bits(builder, bits))


@define(lambda values, bits: values)
def unpack(context: Any, builder: Any, signature: Any, values: Any, bits: Any) -> Any:
    """Undo `append`: the first values go to the lanes whose bit is set, and zeros to the rest."""
    spread = _moved(context, builder, "expand", values, bits)
    return builder.select(flags_of(builder, bits, WIDTH), spread, ir.Constant(values.type, None))
