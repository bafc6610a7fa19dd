"""Moving vectors to and from arrays.

These loads and stores bypass Numba's indexing, so each asserts its own indices when Numba's bounds
checks are on. A *quad* is four adjacent columns of a table; `gather` and `scatter` turn the quads
of WIDTH rows into four vectors and back.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .jit import BOUNDS_CHECKS, HAS_AVX2, HAS_AVX512, WIDTH
from .lanes import FAST, INT32, INT64, Lanes, call, define, fence, flags_of, shuffle, widen

_ROWS = types.UniTuple(types.int64, WIDTH)
_INDICES = Lanes(types.int32, WIDTH)


def _integers(context: Any, builder: Any, value: Any, kind: Any) -> list[Any]:
    if not isinstance(kind, types.BaseTuple):
        return [context.cast(builder, value, kind, types.int64)]
    pairs = zip(cgutils.unpack_tuple(builder, value), kind, strict=True)
    return [context.cast(builder, *pair, types.int64) for pair in pairs]


def _pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any, count: int) -> Any:
    """A pointer to `count` elements along the last axis, starting at `index`."""
    assert kind.layout == "C" and len(index) == kind.ndim
    view = context.make_array(kind)(context, builder, array)
    if BOUNDS_CHECKS:
        shape = cgutils.unpack_tuple(builder, view.shape)
        last = builder.add(index[-1], INT64(count - 1))
        for position, length in zip([*index, last], [*shape, shape[-1]], strict=True):
            with builder.if_then(builder.icmp_unsigned(">=", position, length), likely=False):
                context.call_conv.return_user_exc(builder, IndexError, ("vector out of bounds",))
    first = cgutils.get_item_pointer(context, builder, kind, view, index)
    return builder.bitcast(first, Lanes(kind.dtype, count).vector.as_pointer())


def _at(context: Any, builder: Any, signature: Any, array: Any, index: Any, count: int) -> Any:
    index = _integers(context, builder, index, signature.args[1])
    return _pointer(context, builder, signature.args[0], array, index, count)


def _loader(width: int) -> Any:
    @define(lambda array, index: Lanes(array.dtype, width))
    def load(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
        return builder.load(_at(context, builder, signature, array, index, width), align=4)

    return load


load, load8 = _loader(WIDTH), _loader(8)


@define(lambda array, index, lanes: types.void)
def store(context: Any, builder: Any, signature: Any, array: Any, index: Any, value: Any) -> None:
    builder.store(value, _at(context, builder, signature, array, index, value.type.count), align=4)


@define(lambda array: Lanes(array.dtype, WIDTH))
def zeros(context: Any, builder: Any, signature: Any, _: Any) -> Any:
    """A vector of zeros in the precision of an array."""
    return ir.Constant(signature.return_type.vector, None)


@define(lambda array: types.boolean)
def is_double(context: Any, builder: Any, signature: Any, _: Any) -> Any:
    """A constant, so that the compiler drops the other precision's branch."""
    return ir.IntType(1)(signature.args[0].dtype == types.float64)


@define(lambda table, columns: table)
def with_columns(context: Any, builder: Any, signature: Any, table: Any, columns: Any) -> Any:
    """The table itself, with its width known to the compiler, which spares a multiply a row."""
    view = context.make_array(signature.args[0])(context, builder, table)
    rows, actual = cgutils.unpack_tuple(builder, view.shape)
    if BOUNDS_CHECKS:
        with builder.if_then(builder.icmp_unsigned("!=", actual, columns), likely=False):
            context.call_conv.return_user_exc(builder, IndexError, ("wrong table width",))
    view.shape = cgutils.pack_array(builder, [rows, columns])
    return view._getvalue()


@define(lambda first: _INDICES)
def count_from(context: Any, builder: Any, signature: Any, first: Any) -> Any:
    """The integer vector first, first + 1, ..."""
    start = widen(context, builder, first, signature.args[0], _INDICES)
    return builder.add(start, ir.Constant(_INDICES.vector, list(range(WIDTH))))


@define(lambda array, index: _ROWS)
def rows_at(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
    """WIDTH row numbers from a list."""
    first = _at(context, builder, signature, array, index, WIDTH)
    first = builder.bitcast(first, INT32.as_pointer())
    # Atomic, or LLVM loads one vector and takes it apart again, which is slower.
    rows = [
        builder.load_atomic(builder.gep(first, [INT64(n)]), "monotonic", 4) for n in range(WIDTH)
    ]
    return context.make_tuple(builder, _ROWS, [builder.zext(row, INT64) for row in rows])


@define(lambda first: _ROWS)
def rows_from(context: Any, builder: Any, signature: Any, first: Any) -> Any:
    """The row numbers first, first + 1, ..."""
    return context.make_tuple(builder, _ROWS, [builder.add(first, INT64(n)) for n in range(WIDTH)])


@define(lambda first, stop, spare: _ROWS)
def rows_between(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """As `rows_from`, with the row `spare` in place of each from `stop` on."""
    first, stop, spare = values
    rows = [builder.add(first, INT64(n)) for n in range(WIDTH)]
    rows = [builder.select(builder.icmp_signed("<", row, stop), row, spare) for row in rows]
    return context.make_tuple(builder, _ROWS, rows)


def _transpose(builder: Any, vectors: Sequence[Any]) -> list[Any]:
    """Transpose the 4 x 4 blocks that four vectors hold side by side."""

    def mix(first: Any, second: Any, picks: tuple[int, ...]) -> Any:
        return shuffle(builder, first, second, [b + p for b in range(0, WIDTH, 4) for p in picks])

    a, b, c, d = vectors
    columns = []
    for k in (0, 2):
        interleave = (k, WIDTH + k, k + 1, WIDTH + k + 1)
        upper, lower = mix(a, b, interleave), mix(c, d, interleave)
        columns += [mix(upper, lower, (j, j + 1, WIDTH + j, WIDTH + j + 1)) for j in (0, 2)]
    return columns


def _quad_pointers(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    table, rows, column = values
    return [
        _pointer(context, builder, signature.args[0], table, [row, column], 4)
        for row in _integers(context, builder, rows, signature.args[1])
    ]


def _split(builder: Any, columns: Any) -> list[Any]:
    """The quad of each row."""
    # Unfenced, LLVM transposes each quad by itself.
    blocks = [
        fence(builder, b) for b in _transpose(builder, cgutils.unpack_tuple(builder, columns))
    ]
    return [
        shuffle(builder, block, block, range(start, start + 4))
        for start in range(0, WIDTH, 4)
        for block in blocks
    ]


def _accumulate(builder: Any, pointer: Any, quad: Any) -> None:
    builder.store(builder.fadd(builder.load(pointer, align=4), quad), pointer, align=4)


@define(lambda table, rows, column: types.UniTuple(Lanes(table.dtype, WIDTH), 4))
def gather(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """table[rows, column:column + 4], as four vectors."""
    quads = [builder.load(p, align=4) for p in _quad_pointers(context, builder, signature, values)]
    blocks = []
    for k in range(4):
        pieces = quads[k::4]
        while len(pieces) > 1:
            both = range(2 * pieces[0].type.count)
            pairs = zip(pieces[::2], pieces[1::2], strict=True)
            pieces = [shuffle(builder, low, high, both) for low, high in pairs]
        blocks += pieces
    return context.make_tuple(builder, signature.return_type, _transpose(builder, blocks))


@define(lambda table, rows, column, columns: types.void)
def scatter(context: Any, builder: Any, signature: Any, *values: Any) -> None:
    """table[rows, column:column + 4] = four vectors."""
    pointers = _quad_pointers(context, builder, signature, values[:3])
    for pointer, quad in zip(pointers, _split(builder, values[3]), strict=True):
        builder.store(quad, pointer, align=4)


@define(lambda table, rows, column, columns: types.void)
def scatter_add(context: Any, builder: Any, signature: Any, *values: Any) -> None:
    """table[rows, column:column + 4] += four vectors. A row may occur more than once."""
    pointers = _quad_pointers(context, builder, signature, values[:3])
    for pointer, quad in zip(pointers, _split(builder, values[3]), strict=True):
        _accumulate(builder, pointer, quad)


@define(lambda table, row, column, columns: types.void)
def add_totals(context: Any, builder: Any, signature: Any, *values: Any) -> None:
    """table[row, column:column + 4] += the sums over the lanes of four vectors."""
    value, *others = _transpose(builder, cgutils.unpack_tuple(builder, values[3]))
    for other in others:
        value = builder.fadd(value, other, flags=FAST)
    while (half := value.type.count // 2) >= 4:
        halves = (shuffle(builder, value, value, range(s, s + half)) for s in (0, half))
        value = builder.fadd(*halves, flags=FAST)
    _accumulate(builder, _quad_pointers(context, builder, signature, values[:3])[0], value)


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
    return _permute(builder, values, builder.fptosi(picks, _INDICES.vector))


def _compress(context: Any, builder: Any, values: Any, bits: Any) -> Any:
    if HAS_AVX512:
        operands = [values, values, flags_of(builder, bits, WIDTH)]
        return call(builder, "llvm.x86.avx512.mask.compress.v16i32", values.type, operands)
    orders = bytearray(
        n for mask in range(256) for bit in (1, 0) for n in range(8) if mask >> n & 1 == bit
    )
    order_type = ir.VectorType(ir.IntType(8), 8)
    table = context.insert_unique_const(builder.module, "orders", cgutils.make_bytearray(orders))
    order = builder.gep(builder.bitcast(table, order_type.as_pointer()), [bits])
    return _permute(builder, values, builder.zext(builder.load(order, align=1), values.type))


@define(lambda array, index, values, bits: types.int64)
def append(context: Any, builder: Any, signature: Any, *operands: Any) -> Any:
    """Store the integer lanes whose bit is set, and count them. A whole vector is overwritten."""
    array, index, values, bits = operands
    bits = builder.and_(bits, INT64((1 << WIDTH) - 1))
    pointer = _at(context, builder, signature, array, index, WIDTH)
    builder.store(_compress(context, builder, values, bits), pointer, align=4)
    return builder.ctpop(bits)
