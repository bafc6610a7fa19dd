"""A Numba pipeline whose functions start their stack frames on a cache line.

The pair loops keep dozens of vectors on the stack. Left to itself LLVM aligns them to 16 bytes,
so most of them straddle two cache lines, and some two pages.
"""

from typing import Any

from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

CACHE_LINE = 64


class _AlignedLower(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("nounwind")  # llvmlite prints no alignment on its own
        self.function.attributes.alignstack = CACHE_LINE


@register_pass(mutates_CFG=True, analysis_only=False)
class _AlignedLowering(NativeLowering):
    _name = "sxlmd_aligned_lowering"
    lowering_class = _AlignedLower


class AlignedCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [
                (_AlignedLowering if each is NativeLowering else each, description)
                for each, description in pipeline.passes
            ]
        return pipelines
