"""Machine instructions that Numba does not offer, as portable LLVM intrinsics."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from graphdist.kernels.jit import inline


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The index of the lowest set bit of a 64-bit word that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.uint64(types.uint64), generate


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    """The number of set bits in a 64-bit word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.uint64(types.uint64), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading entry `index` of a contiguous array. It may lie out of bounds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        int32 = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        read, keep_close, data_cache = int32(0), int32(3), int32(1)
        builder.call(function, [address, read, keep_close, data_cache])

    return types.void(array, types.int64), generate


@inline
def divide(number: int, divisor: int) -> int:
    """`number // divisor` for a number below 2⁵⁰. In a loop, it costs one multiplication."""
    return int((int(number) + 0.5) * (1 / divisor))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def float_to_word(typing: Any, value: Any) -> Any:
    """The bits of a float64, as an int64."""
    return types.int64(types.float64), _reinterpret


@intrinsic
def word_to_float(typing: Any, word: Any) -> Any:
    """The float64 with the bits of an int64."""
    return types.float64(types.int64), _reinterpret
