"""The local part of a product over a semiring.

The loops are templates: `Loops` compiles a copy of them in which `add` and `multiply` are a
semiring's own, so a user's functions are inlined just as the built-in ones are. `weights` is None
where every edge weighs 1, which is settled when compiling.
"""

import inspect
import types
from operator import add
from operator import mul as multiply
from typing import Any

import numba
import numpy as np
from numpy import uint64

from graphdist.arrays import Array
from graphdist.kernels.block import Block, slot_count, slot_span, span, vertex_in
from graphdist.kernels.jit import Compiled, inline, kernel
from graphdist.kernels.machine import prefetch
from graphdist.kernels.tiles import ends_of

# In edges. Among so many scattered reads, the processor does not fetch the edges early enough.
_LOOKAHEAD = uint64(512)

# Rounding grows with the length of a sum, so a long list is summed in runs.
_LONGEST_RUN = uint64(1024)


@inline
def weight_of(weights: Array | None, edge: int) -> Any:
    return 1 if weights is None else weights[edge]


@inline
def list_total(
    neighbours: Array, weights: Array | None, edge: int, end: int, x: Array, zero: Any
) -> Any:
    """The sum over a run of edges. Four partial sums do not wait for each other."""
    a = b = c = d = zero
    while edge + uint64(4) <= end:
        prefetch(neighbours, edge + _LOOKAHEAD)
        second, third, fourth = edge + uint64(1), edge + uint64(2), edge + uint64(3)
        a = add(a, multiply(x[neighbours[edge]], weight_of(weights, edge)))
        b = add(b, multiply(x[neighbours[second]], weight_of(weights, second)))
        c = add(c, multiply(x[neighbours[third]], weight_of(weights, third)))
        d = add(d, multiply(x[neighbours[fourth]], weight_of(weights, fourth)))
        edge += uint64(4)
    while edge < end:
        a = add(a, multiply(x[neighbours[edge]], weight_of(weights, edge)))
        edge += uint64(1)
    return add(add(a, b), add(c, d))


def pull(edges: Block, weights: Array | None, x: Array, zero: Any, wanted: Array, y: Array) -> None:
    """Sum each target's list into `y`. If the mask `wanted` is not empty, only where it holds."""
    for slot in range(slot_count(edges)):
        target = vertex_in(edges, slot)
        if not len(wanted) or wanted[target]:
            first, end = slot_span(edges, slot)
            total = zero
            while first < end:
                stop = min(first + _LONGEST_RUN, end)
                total = add(total, list_total(edges.neighbours, weights, first, stop, x, zero))
                first = stop
            y[target] = total


@inline
def term(edges: Array, weights: Array | None, edge: int, x: Array) -> tuple[uint64, Any]:
    """The target of an edge of a tile, and what the edge brings it."""
    source, target = ends_of(edges[uint64(edge)])
    return target, multiply(x[source], weight_of(weights, uint64(edge)))


@inline
def four_terms(edges: Array, weights: Array | None, edge: int, x: Array) -> tuple[Any, ...]:
    return (
        term(edges, weights, edge, x),
        term(edges, weights, edge + 1, x),
        term(edges, weights, edge + 2, x),
        term(edges, weights, edge + 3, x),
    )


def push(bounds: Array, edges: Array, weights: Array | None, x: Array, y: Array) -> None:
    """Add each source's entry to `y` along its edges, which are in `Tiles`."""
    for tile in range(len(bounds)):
        sources, sums = x[bounds[tile, 0] :], y[bounds[tile, 1] :]
        edge, end = bounds[tile, 2], bounds[tile, 3]
        while edge + 8 <= end:
            prefetch(edges, uint64(edge) + _LOOKAHEAD)
            # The compiler cannot move a read before a write that might touch it, so read first.
            terms = four_terms(edges, weights, edge, sources)
            for target, value in terms + four_terms(edges, weights, edge + 4, sources):
                sums[target] = add(sums[target], value)
            edge += 8
        for last in range(edge, end):
            target, value = term(edges, weights, last, sources)
            sums[target] = add(sums[target], value)


@inline
def deposit(index: int, value: Any, sums: tuple[Array, Array, Array], count: int) -> int:
    """Add to a sparse sum that has `count` entries, and return how many it then has.

    An index has an entry if `listed` confirms its place, so no array need ever be cleared.
    """
    totals, places, listed = sums
    if places[index] < count and listed[places[index]] == index:
        totals[index] = add(totals[index], value)
        return count
    totals[index], places[index], listed[count] = value, count, index
    return count + 1


def push_sparse(
    edges: Block, weights: Array | None, sources: Array, x: Array, sums: tuple[Array, Array, Array]
) -> int:
    """Push `x[k]` from each `sources[k]`. Returns the number of targets reached."""
    count = 0
    for k in range(len(sources)):
        for edge in range(*span(edges, sources[k])):
            value = multiply(x[k], weight_of(weights, edge))
            count = deposit(edges.neighbours[edge], value, sums, count)
    return count


def merge_sparse(indices: Array, values: Array, sums: tuple[Array, Array, Array]) -> int:
    """Add up the values of equal indices. Returns the number of distinct ones."""
    count = 0
    for k in range(len(indices)):
        count = deposit(indices[k], values[k], sums, count)
    return count


def merge(totals: Array, values: Array) -> None:
    for k in range(len(totals)):
        totals[k] = add(totals[k], values[k])


class Loops:
    """The loops above for one semiring. Only those with a `name` are cached on disk."""

    def __init__(self, add: Compiled, multiply: Compiled, name: str | None) -> None:
        self._name = name
        self._scope: dict[str, Any] = globals() | {
            "add": _inlined(add),
            "multiply": _inlined(multiply),
        }
        for helper in (list_total, term, four_terms, deposit):
            self._scope[helper.__name__] = inline(self._copy(inspect.unwrap(helper)))
        compiler = kernel if name else numba.njit(_nrt=False, error_model="numpy")
        self.pull, self.push, self.push_sparse, self.merge_sparse, self.merge = (
            compiler(self._copy(loop)) for loop in (pull, push, push_sparse, merge_sparse, merge)
        )

    def result_type(self, operation: str, *operands: Any) -> np.dtype[Any]:
        """What `add` or `multiply` makes of such operands. Raises if it cannot be compiled."""
        compiled, signature = self._scope[operation], tuple(map(numba.typeof, operands))
        compiled.compile(signature)
        return np.dtype(str(compiled.overloads[signature].signature.return_type))

    def _copy(self, template: Any) -> Compiled:
        # Machine code is cached and linked by name, so each semiring's copy needs its own.
        name = f"{template.__name__}_{self._name}"
        copy = types.FunctionType(template.__code__, self._scope, name)
        copy.__qualname__ = name
        return copy


def _inlined(operation: Compiled) -> Compiled:
    """Also takes what has no Python source, such as `max`, `operator.add` or `np.minimum`."""
    return inline(operation if inspect.isfunction(operation) else lambda a, b: operation(a, b))
