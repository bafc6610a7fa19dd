"""Moving vectors to and from arrays.

These loads and stores bypass Numba's indexing, so each asserts its own indices when Numba's bounds
checks are on. A *quad* is four adjacent columns of a table; `gather` and `scatter` turn the quads
of WIDTH rows into four vectors and back. Several adjacent quads cost far less together than apart.
The *twin* forms take two adjacent quads of half as many rows, and their vectors alternate between
four lanes of the first quad and four of the second.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from .jit import BOUNDS_CHECKS, WIDTH
from .lanes import INT32, INT64, Lanes, call, define, shuffle, widen
from .transposing import columns_to_rows, rows_to_columns, sum_lanes

_ROWS = types.UniTuple(types.int64, WIDTH)
_LISTED_ROWS = types.CPointer(types.int32)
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


load, load8, load4 = map(_loader, (WIDTH, 8, 4))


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


@define(lambda table: table.copy(ndim=1))
def flattened(context: Any, builder: Any, signature: Any, table: Any) -> Any:
    """As table.reshape(-1), for which Numba calls a C function."""
    assert signature.args[0].layout == "C"
    view = context.make_array(signature.args[0])(context, builder, table)
    flat = context.make_array(signature.return_type)(context, builder)
    populate_array(flat, view.data, [view.nitems], [view.itemsize], view.itemsize, None)
    return flat._getvalue()


def _prefetch(context: Any, builder: Any, kind: Any, array: Any, index: list[Any]) -> None:
    view = context.make_array(kind)(context, builder, array)
    first = cgutils.get_item_pointer(context, builder, kind, view, index)
    operands = [builder.bitcast(first, cgutils.voidptr_t), INT32(0), INT32(3), INT32(1)]
    call(builder, "llvm.prefetch.p0", ir.VoidType(), operands)


@define(lambda array, index: types.void)
def prefetch(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> None:
    """Start to bring an entry into the cache. It may lie past the end."""
    index = _integers(context, builder, index, signature.args[1])
    _prefetch(context, builder, signature.args[0], array, index)


@define(lambda table, rows: types.void)
def prefetch_rows(context: Any, builder: Any, signature: Any, table: Any, rows: Any) -> None:
    """The start of each row from `rows_at`."""
    for n in range(WIDTH):
        _prefetch(context, builder, signature.args[0], table, [_listed(builder, rows, n), INT64(0)])


@define(lambda first: _INDICES)
def count_from(context: Any, builder: Any, signature: Any, first: Any) -> Any:
    """The integer vector first, first + 1, ..."""
    start = widen(context, builder, first, signature.args[0], _INDICES)
    return builder.add(start, ir.Constant(_INDICES.vector, list(range(WIDTH))))


def _listed(builder: Any, rows: Any, n: int) -> Any:
    """Atomic, or LLVM loads one vector and takes it apart again, which is slower."""
    return builder.zext(builder.load_atomic(builder.gep(rows, [INT64(n)]), "monotonic", 4), INT64)


def _row_reader(count: int) -> Any:
    @define(lambda array, index: _LISTED_ROWS)
    def rows_at(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
        """Row numbers from a list. Each is read when it is needed: registers cannot hold all."""
        first = pointer_at(context, builder, signature, array, index, count)
        return builder.bitcast(first, INT32.as_pointer())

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


def _row_pointers(
    context: Any, builder: Any, signature: Any, values: Any, count: int
) -> Callable[[int], Any]:
    """For the operands (table, rows, column): the pointer to `count` columns of the n-th row."""
    table, rows, column = values[:3]

    def pointer(n: int) -> Any:
        if signature.args[1] == _LISTED_ROWS:
            row = _listed(builder, rows, n)
        elif isinstance(signature.args[1], types.BaseTuple):
            row = builder.extract_value(rows, n)
        else:
            row = context.cast(builder, rows, signature.args[1], types.int64)
        return _pointer(context, builder, signature.args[0], table, [row, column], count)

    return pointer


def _quad_of(table: Any, count: int = 4) -> Any:
    return types.UniTuple(Lanes(table.dtype, WIDTH), count)


def _gatherer(count: int, twin: bool = False) -> Any:
    @define(lambda table, rows, column: _quad_of(table, 4 if twin else count))
    def gather(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
        """table[rows, column:column + count], as vectors."""
        pointer = _row_pointers(context, builder, signature, values, count)
        columns = rows_to_columns(builder, pointer, count, twin)
        return context.make_tuple(builder, signature.return_type, columns)

    return gather


gather1, gather3, gather, gather8, gather12, gather16 = map(_gatherer, (1, 3, 4, 8, 12, 16))
gather_twin = _gatherer(8, twin=True)


@define(lambda table, row: _quad_of(table))
def splat_twin(context: Any, builder: Any, signature: Any, table: Any, row: Any) -> Any:
    """What `gather_twin` would give if all rows were this one."""
    pointer = _row_pointers(context, builder, signature, (table, row, INT64(0)), 8)
    both = builder.load(pointer(0), align=4)
    columns = [shuffle(builder, both, both, [(n & 4) + k for n in range(WIDTH)]) for k in range(4)]
    return context.make_tuple(builder, signature.return_type, columns)


def _write(builder: Any, pointer: Any, pieces: list[Any], add: bool) -> None:
    """Adjacent pieces of one row."""
    for piece in pieces:
        pointer = builder.bitcast(pointer, piece.type.as_pointer())
        value = builder.fadd(builder.load(pointer, align=4), piece) if add else piece
        builder.store(value, pointer, align=4)
        pointer = builder.gep(pointer, [INT64(1)])


def _scatterer(add: bool, twin: bool = False) -> Any:
    @define(lambda table, rows, column, columns: types.void)
    def scatter(context: Any, builder: Any, signature: Any, *values: Any) -> None:
        """Set, or add to, one, two or four quads of the rows. A row may occur more than once."""
        columns = cgutils.unpack_tuple(builder, values[3])
        pointer = _row_pointers(context, builder, signature, values, 8 if twin else len(columns))
        for n, pieces in columns_to_rows(builder, columns, twin):
            _write(builder, pointer(n), pieces, add)

    return scatter


def _totaler(twin: bool) -> Any:
    @define(lambda table, row, column, columns: types.void)
    def add_totals(context: Any, builder: Any, signature: Any, *values: Any) -> None:
        """Add the sums over the lanes to one, two or four quads of one row."""
        columns = cgutils.unpack_tuple(builder, values[3])
        pointer = _row_pointers(context, builder, signature, values, 8 if twin else len(columns))
        _write(builder, pointer(0), sum_lanes(builder, columns, twin), True)

    return add_totals


scatter, scatter_add, scatter_add_twin = _scatterer(False), _scatterer(True), _scatterer(True, True)
add_totals, add_totals_twin = _totaler(False), _totaler(True)
