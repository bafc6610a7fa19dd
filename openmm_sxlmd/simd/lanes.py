"""SIMD vectors as a Numba type, with their arithmetic.

A `Lanes` value takes + - * / with another or with a scalar, so one formula compiles for scalars
and for vectors of either precision. LLVM lowers it to whatever the host has. A comparison gives an
integer with one bit a lane.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

INT32, INT64 = ir.IntType(32), ir.IntType(64)
_ELEMENTS = {types.float32: ir.FloatType(), types.float64: ir.DoubleType(), types.int32: INT32}
FAST = ("fast",)


class Lanes(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"{dtype}x{width}")

    @property
    def vector(self) -> Any:
        return ir.VectorType(_ELEMENTS[self.dtype], self.width)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def define(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(context, builder, signature, *values)` into a function that kernels can call.

    `result` maps the types of the arguments to the type returned, and names the arguments.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(context, builder, signature, *values)
            return context.get_dummy_value() if value is None else value

        def typing(_: Any, *kinds: Any) -> Any:
            return result(*kinds)(*kinds), generate

        # Numba reads the number of arguments from the signature.
        by_count = (
            lambda c, a: typing(c, a),
            lambda c, a, b: typing(c, a, b),
            lambda c, a, b, d: typing(c, a, b, d),
            lambda c, a, b, d, e: typing(c, a, b, d, e),
        )
        function = by_count[result.__code__.co_argcount - 1]
        function.__name__, function.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(function)

    return decorate


def shuffle(builder: Any, first: Any, second: Any, picks: Sequence[int]) -> Any:
    mask = ir.Constant(ir.VectorType(INT32, len(picks)), list(picks))
    return builder.shuffle_vector(first, second, mask)


def call(builder: Any, name: str, result: Any, values: Sequence[Any], flags: Any = ()) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, values, fastmath=flags)


def fence(builder: Any, value: Any) -> Any:
    """A vector of floats, with its origin hidden from the optimizer."""
    bits = 64 if value.type.element == ir.DoubleType() else 32
    return call(builder, f"llvm.arithmetic.fence.v{value.type.count}f{bits}", value.type, [value])


def widen(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """`value` as it is if it is a vector, and in every lane if it is a scalar."""
    if isinstance(kind, Lanes):
        return value
    scalar = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(ir.Constant(lanes.vector, None), scalar, INT32(0))
    return shuffle(builder, first, first, [0] * lanes.width)


def _lanes_among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, Lanes)), None)


def _operands(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    lanes = _lanes_among(*kinds)
    return [widen(context, builder, *pair, lanes) for pair in zip(values, kinds, strict=True)]


def _define_operator(symbol: Any, instruction: str) -> None:
    type_callable(symbol)(lambda _: lambda left, right: _lanes_among(left, right))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = _operands(context, builder, signature.args, values)
        if signature.return_type.dtype == types.int32:
            return getattr(builder, instruction)(*operands)
        return getattr(builder, "f" + instruction)(*operands, flags=FAST)

    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(symbol, *kinds)(lower)


for _name in ("add", "sub", "mul"):
    _define_operator(getattr(operator, _name), _name)
    _define_operator(getattr(operator, "i" + _name), _name)
_define_operator(operator.truediv, "div")

type_callable(operator.neg)(lambda _: lambda value: _lanes_among(value))
lower_builtin(operator.neg, Lanes)(
    lambda _, builder, __, values: builder.fneg(values[0], flags=FAST)
)


def _suffix(kind: Any) -> str:
    if isinstance(kind, Lanes):
        return f"v{kind.width}f{kind.dtype.bitwidth}"
    return f"f{kind.bitwidth}"


def _elementwise(name: str) -> Any:
    @define(lambda value: value)
    def apply(context: Any, builder: Any, signature: Any, value: Any) -> Any:
        return call(builder, f"llvm.{name}.{_suffix(signature.args[0])}", value.type, [value], FAST)

    return apply


sqrt, rint, floor = _elementwise("sqrt"), _elementwise("rint"), _elementwise("floor")


@define(lambda lanes: lanes)
def inverse_sqrt(context: Any, builder: Any, signature: Any, value: Any) -> Any:
    """Fenced, or LLVM turns x times this back into a slow square root."""
    root = call(builder, f"llvm.sqrt.{_suffix(signature.args[0])}", value.type, [value], FAST)
    return fence(builder, builder.fdiv(ir.Constant(value.type, 1.0), root, flags=FAST))


@define(lambda value, like: like)
def splat(context: Any, builder: Any, signature: Any, value: Any, _: Any) -> Any:
    """The scalar `value` in every lane of a vector like the second argument."""
    return widen(context, builder, value, *signature.args)


@define(lambda lanes, like: Lanes(like.dtype, lanes.width))
def convert(context: Any, builder: Any, signature: Any, value: Any, _: Any) -> Any:
    """A vector of floats in the precision of the second argument, a vector or an array."""
    bits, wanted = signature.args[0].dtype.bitwidth, signature.return_type
    if bits == wanted.dtype.bitwidth:
        return value
    return (builder.fpext if bits == 32 else builder.fptrunc)(value, wanted.vector)


@define(lambda lanes: Lanes(types.int32, lanes.width))
def integers(context: Any, builder: Any, signature: Any, value: Any) -> Any:
    """Whole floats as integers."""
    return builder.fptosi(value, signature.return_type.vector)


@define(lambda low, high: Lanes(low.dtype, 2 * low.width))
def join(context: Any, builder: Any, signature: Any, low: Any, high: Any) -> Any:
    """Two vectors as one. Its halves are computed in turns, so each hides the other's latency."""
    return shuffle(builder, low, high, range(2 * low.type.count))


@define(lambda lanes: types.UniTuple(Lanes(lanes.dtype, lanes.width // 2), 2))
def halves(context: Any, builder: Any, signature: Any, value: Any) -> Any:
    half = value.type.count // 2
    both = [shuffle(builder, value, value, range(start, start + half)) for start in (0, half)]
    return context.make_tuple(builder, signature.return_type, both)


@define(lambda lanes: lanes.dtype)
def total(context: Any, builder: Any, signature: Any, value: Any) -> Any:
    """The sum over the lanes."""
    zero = value.type.element(0.0)
    name = f"llvm.vector.reduce.fadd.{_suffix(signature.args[0])}"
    return call(builder, name, zero.type, [zero, value], FAST)


@define(lambda lanes, index: lanes.dtype)
def lane(context: Any, builder: Any, signature: Any, value: Any, index: Any) -> Any:
    return builder.extract_element(value, index)


@define(lambda left, right: types.int64)
def below(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """The bits of the lanes in which left < right."""
    whole = _lanes_among(*signature.args).dtype == types.int32
    compare = builder.icmp_signed if whole else builder.fcmp_ordered
    flags = compare("<", *_operands(context, builder, signature.args, values))
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), INT64)


def flags_of(builder: Any, bits: Any, width: int) -> Any:
    narrow = builder.trunc(bits, ir.IntType(width))
    return builder.bitcast(narrow, ir.VectorType(ir.IntType(1), width))


@define(lambda bits, chosen, otherwise: _lanes_among(chosen, otherwise))
def where(context: Any, builder: Any, signature: Any, bits: Any, *values: Any) -> Any:
    """The second argument in the lanes whose bit is set, and the third in the others."""
    flags = flags_of(builder, bits, signature.return_type.width)
    return builder.select(flags, *_operands(context, builder, signature.args[1:], values))


@define(lambda exponent: exponent)
def power_of_two(context: Any, builder: Any, signature: Any, exponent: Any) -> Any:
    """2 to a whole `exponent` in the normal range, by writing it into the exponent bits."""
    lanes = signature.return_type
    bias, shift = (127, 23) if lanes.dtype == types.float32 else (1023, 52)
    whole = builder.fptosi(exponent, ir.VectorType(INT32, lanes.width))
    words = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), lanes.width)
    if words != whole.type:
        whole = builder.sext(whole, words)
    biased = builder.add(whole, ir.Constant(words, bias))
    return builder.bitcast(builder.shl(biased, ir.Constant(words, shift)), lanes.vector)


def polynomial(single: Sequence[float], double: Sequence[float]) -> Any:
    """Horner's rule on a vector, with rising coefficients for each precision."""

    @define(lambda lanes: lanes)
    def evaluate(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        coefficients = single if signature.return_type.dtype == types.float32 else double
        *rest, value = (ir.Constant(x.type, float(c)) for c in coefficients)
        for coefficient in reversed(rest):
            value = builder.fadd(builder.fmul(value, x, flags=FAST), coefficient, flags=FAST)
        return value

    return evaluate
