"""Copying a few 32-bit numbers to 16 bits, with a mask where a loop would miss its last branch."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from graphdist.kernels.machine import address_of, call_llvm, spread

MOST_NARROWED = 32


@intrinsic
def copy_narrowed(
    typing: Any, into: Any, place: Any, numbers: Any, first: Any, count: Any, less: Any
) -> Any:
    """`into[place:][:count] = numbers[first:][:count] - less`, for contiguous arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, narrow = (ir.VectorType(ir.IntType(bits), MOST_NARROWED) for bits in (32, 16))
        target = address_of(context, builder, into, arguments[0], arguments[1], narrow)
        source = address_of(context, builder, numbers, arguments[2], arguments[3], wide)
        count, less = (spread(builder, value, MOST_NARROWED) for value in arguments[4:])
        mask = builder.icmp_unsigned("<", wide(list(range(MOST_NARROWED))), count)
        load, store = f"masked.load.v{MOST_NARROWED}i32.p0", f"masked.store.v{MOST_NARROWED}i16.p0"
        unaligned = cgutils.int32_t(1)
        values = call_llvm(builder, load, wide, source, unaligned, mask, wide(None))
        values = builder.trunc(builder.sub(values, less), narrow)
        call_llvm(builder, store, ir.VoidType(), values, target, unaligned, mask)

    index, number = types.uint64, types.uint32
    return types.void(into, index, numbers, index, number, number), generate
