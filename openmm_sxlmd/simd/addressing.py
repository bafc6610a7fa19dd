"""Tables and rows that are known only while a kernel runs."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.np.arrayobj import populate_array

from .jit import WIDTH, kernel
from .lanes import INT32, INT64, define

_VECTORS = types.Array(types.float64, 2, "C")
_DOUBLE = np.dtype(np.float64)


def address_of(vectors: np.ndarray, count: int) -> int:
    """For `vectors_at`. The caller keeps the array alive while the kernels use it."""
    if vectors.shape != (count, 3) or vectors.dtype != _DOUBLE or not vectors.flags.c_contiguous:
        raise ValueError(
            f"Expected a C-contiguous float64 array of shape ({count}, 3), "
            f"not {vectors.dtype} of shape {vectors.shape} with strides {vectors.strides}."
        )
    return _first_byte(vectors)


@kernel
def _first_byte(vectors: np.ndarray) -> int:
    """Several times faster than NumPy's own attribute."""
    return vectors.ctypes.data


@define(lambda address, count: _VECTORS)
def vectors_at(context: Any, builder: Any, signature: Any, address: Any, count: Any) -> Any:
    """The caller's own (count, 3) array, which spares a `Program` a copy on one thread."""
    view = context.make_array(_VECTORS)(context, builder)
    data = builder.inttoptr(address, view.data.type)
    populate_array(view, data, [count, INT64(3)], [INT64(24), INT64(8)], INT64(8), None)
    return view._getvalue()


@define(lambda values, table: types.UniTuple(types.int64, WIDTH))
def rows_of(context: Any, builder: Any, signature: Any, values: Any, table: Any) -> Any:
    """Whole floats as row numbers of a table. Any that is not one, even NaN, gives the last row."""
    view = context.make_array(signature.args[1])(context, builder, table)
    last = builder.sub(builder.extract_value(view.shape, 0), INT64(1))
    whole = builder.fptosi(values, ir.VectorType(INT32, WIDTH))
    rows = [builder.zext(builder.extract_element(whole, INT32(n)), INT64) for n in range(WIDTH)]
    rows = [builder.select(builder.icmp_unsigned("<", row, last), row, last) for row in rows]
    return context.make_tuple(builder, signature.return_type, rows)
