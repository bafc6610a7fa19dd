"""The two ways in which our kernels are compiled otherwise than Numba's.

An index that is known only at run time never counts from the end of an array. The test for a
negative value is a third of the instructions of a loop over atoms. `table[-1]` works as ever, and
Numba's bounds checks report any other negative index.

A stack frame starts on a cache line. The pair loops keep dozens of vectors on the stack. Left to
itself LLVM aligns them to 16 bytes, so most of them straddle two cache lines, and some two pages.
"""

from typing import Any

from numba import types
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

CACHE_LINE = 64


def _unsigned(wanted: Any, given: Any) -> Any:
    """The type `wanted` of an index, without a sign unless it is `given` as a negative constant."""
    if isinstance(wanted, types.BaseTuple):
        return types.BaseTuple.from_types(list(map(_unsigned, wanted, given)))
    from_end = isinstance(given, types.IntegerLiteral) and given.literal_value < 0
    return types.uintp if isinstance(wanted, types.Integer) and not from_end else wanted


class _ForwardLower(Lower):
    def _forward(self, signature: Any, index: Any) -> Any:
        array, wanted, *rest = signature.args
        if not isinstance(array, types.Array):
            return signature
        return signature.replace(args=(array, _unsigned(wanted, self.typeof(index.name)), *rest))

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        return super().lower_getitem(result, expr, array, index, self._forward(signature, index))

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        return super().lower_setitem(array, index, value, self._forward(signature, index))


class _AlignedLower(_ForwardLower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("nounwind")  # llvmlite prints no alignment on its own
        self.function.attributes.alignstack = CACHE_LINE


def _compiler_with(lower: type) -> type:
    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(NativeLowering):
        _name = f"sxlmd{lower.__name__}"
        lowering_class = lower

    class OurCompiler(Compiler):
        def define_pipelines(self) -> list[Any]:
            pipelines = super().define_pipelines()
            for pipeline in pipelines:
                pipeline.passes = [
                    (Lowering if each is NativeLowering else each, description)
                    for each, description in pipeline.passes
                ]
            return pipelines

    return OurCompiler


InlineCompiler, AlignedCompiler = map(_compiler_with, (_ForwardLower, _AlignedLower))
