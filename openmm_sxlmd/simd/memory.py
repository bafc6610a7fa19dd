"""Moving vectors to and from arrays.

These loads and stores bypass Numba's indexing, so each asserts its own indices when Numba's bounds
checks are on. A *quad* is four adjacent columns of a table; `gather` and `scatter` turn the quads
of WIDTH rows into four vectors and back. Their *twin* forms take two adjacent quads of half as many
rows, and their vectors alternate between four lanes of the first quad and four of the second.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .jit import BOUNDS_CHECKS, WIDTH
from .lanes import FAST, INT32, INT64, Lanes, define, fence, shuffle, widen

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


def pointer_at(
    context: Any, builder: Any, signature: Any, array: Any, index: Any, count: int
) -> Any:
    index = _integers(context, builder, index, signature.args[1])
    return _pointer(context, builder, signature.args[0], array, index, count)


def _loader(width: int) -> Any:
    @define(lambda array, index: Lanes(array.dtype, width))
    def load(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
        return builder.load(pointer_at(context, builder, signature, array, index, width), align=4)

    return load


load, load8 = _loader(WIDTH), _loader(8)


@define(lambda array, index, lanes: types.void)
def store(context: Any, builder: Any, signature: Any, array: Any, index: Any, value: Any) -> None:
    builder.store(
        value, pointer_at(context, builder, signature, array, index, value.type.count), align=4
    )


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


def _row_reader(count: int) -> Any:
    @define(lambda array, index: types.UniTuple(types.int64, count))
    def rows_at(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
        """Row numbers from a list."""
        first = pointer_at(context, builder, signature, array, index, count)
        first = builder.bitcast(first, INT32.as_pointer())
        # Atomic, or LLVM loads one vector and takes it apart again, which is slower.
        pointers = (builder.gep(first, [INT64(n)]) for n in range(count))
        rows = [builder.zext(builder.load_atomic(p, "monotonic", 4), INT64) for p in pointers]
        return context.make_tuple(builder, signature.return_type, rows)

    return rows_at


rows_at, twin_rows_at = _row_reader(WIDTH), _row_reader(WIDTH // 2)


@define(lambda array, index: Lanes(array.dtype, WIDTH))
def load_twin(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
    """A value for each of WIDTH / 2 rows, in the lanes of both its quads."""
    half = builder.load(pointer_at(context, builder, signature, array, index, WIDTH // 2), align=4)
    return shuffle(builder, half, half, [n // 8 * 4 + n % 4 for n in range(WIDTH)])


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


@define(lambda table, rows, column: _ROWS)
def rows_in(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """table[rows, column], with the row itself in place of a negative entry."""
    table, rows, column = values
    found = []
    for row in _integers(context, builder, rows, signature.args[1]):
        pointer = _pointer(context, builder, signature.args[0], table, [row, column], 1)
        entry = builder.sext(builder.extract_element(builder.load(pointer), INT32(0)), INT64)
        found.append(builder.select(builder.icmp_signed("<", entry, INT64(0)), row, entry))
    return context.make_tuple(builder, _ROWS, found)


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


def _quad_pointers(
    context: Any, builder: Any, signature: Any, values: Any, count: int = 4
) -> list[Any]:
    table, rows, column = values
    return [
        _pointer(context, builder, signature.args[0], table, [row, column], count)
        for row in _integers(context, builder, rows, signature.args[1])
    ]


def _split(builder: Any, columns: Any, count: int = 4) -> list[Any]:
    """The quad of each row."""
    # Unfenced, LLVM transposes each quad by itself.
    blocks = [
        fence(builder, b) for b in _transpose(builder, cgutils.unpack_tuple(builder, columns))
    ]
    return [
        shuffle(builder, block, block, range(start, start + count))
        for start in range(0, WIDTH, count)
        for block in blocks
    ]


def _accumulate(builder: Any, pointer: Any, quad: Any) -> None:
    builder.store(builder.fadd(builder.load(pointer, align=4), quad), pointer, align=4)


def _gatherer(count: int) -> Any:
    @define(lambda table, rows, column: types.UniTuple(Lanes(table.dtype, WIDTH), min(count, 4)))
    def gather(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
        """table[rows, column:column + count], as vectors."""
        pointers = _quad_pointers(context, builder, signature, values, count)
        quads = [builder.load(pointer, align=4) for pointer in pointers]
        if count < 4:
            quads = [shuffle(builder, quad, quad, range(4)) for quad in quads]
        blocks = []
        for k in range(4):
            pieces = quads[k::4]
            while len(pieces) > 1:
                both = range(2 * pieces[0].type.count)
                pairs = zip(pieces[::2], pieces[1::2], strict=True)
                pieces = [shuffle(builder, low, high, both) for low, high in pairs]
            blocks += pieces
        columns = _transpose(builder, blocks)[:count]
        return context.make_tuple(builder, signature.return_type, columns)

    return gather


gather3, gather, gather_twin = map(_gatherer, (3, 4, 8))


@define(lambda table, rows, column, columns: types.void)
def scatter(context: Any, builder: Any, signature: Any, *values: Any) -> None:
    """table[rows, column:column + 4] = four vectors."""
    pointers = _quad_pointers(context, builder, signature, values[:3])
    for pointer, quad in zip(pointers, _split(builder, values[3]), strict=True):
        builder.store(quad, pointer, align=4)


@define(lambda table, row: types.UniTuple(Lanes(table.dtype, WIDTH), 4))
def splat_twin(context: Any, builder: Any, signature: Any, table: Any, row: Any) -> Any:
    """What `gather_twin` would give if all rows were this one."""
    (pointer,) = _quad_pointers(context, builder, signature, (table, row, INT64(0)), 8)
    both = builder.load(pointer, align=4)
    columns = [shuffle(builder, both, both, [(n & 4) + k for n in range(WIDTH)]) for k in range(4)]
    return context.make_tuple(builder, signature.return_type, columns)


def _adders(count: int) -> tuple[Any, Any]:
    @define(lambda table, rows, column, columns: types.void)
    def scatter_add(context: Any, builder: Any, signature: Any, *values: Any) -> None:
        """table[rows, column:column + count] += four vectors. A row may occur more than once."""
        pointers = _quad_pointers(context, builder, signature, values[:3], count)
        for pointer, quad in zip(pointers, _split(builder, values[3], count), strict=True):
            _accumulate(builder, pointer, quad)

    @define(lambda table, row, column, columns: types.void)
    def add_totals(context: Any, builder: Any, signature: Any, *values: Any) -> None:
        """table[row, column:column + count] += the sums over the lanes of four vectors."""
        value, *others = _transpose(builder, cgutils.unpack_tuple(builder, values[3]))
        for other in others:
            value = builder.fadd(value, other, flags=FAST)
        while (half := value.type.count // 2) >= count:
            halves = (shuffle(builder, value, value, range(s, s + half)) for s in (0, half))
            value = builder.fadd(*halves, flags=FAST)
        (pointer,) = _quad_pointers(context, builder, signature, values[:3], count)
        _accumulate(builder, pointer, value)

    return scatter_add, add_totals


(scatter_add, add_totals), (scatter_add_twin, add_totals_twin) = _adders(4), _adders(8)
