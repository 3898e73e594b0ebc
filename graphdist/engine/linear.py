"""Solving A·x = b on distributed vectors, with A's diagonal as a right preconditioner.

A solver yields, after each iteration, its solution so far and the L1 norm of b − A·x as its
recurrence has it. It ends once that is at most `target`, or when it breaks down: the caller finds
out which from the true residual. Every dot product is one reduction over all processes.

The methods are as in Saad, "Iterative Methods for Sparse Linear Systems".
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.group import Group
from graphdist.engine.convergence import dot, l1_norm, l2_norm

# The vectors that GMRES keeps before it restarts.
RESTART = 10

# A cycle that leaves more than this of its residual has stalled, and so would the next.
_LEAST_GAIN = 0.999

# BiCG and BiCGStab need not descend. A residual this far above the least has lost its digits, and
# so many iterations without a new least one mean that the recurrence is adrift.
_MOST_GROWTH = 1e8
_PATIENCE = 100

Steps = Iterator[tuple[Array, float]]


class System(NamedTuple):
    """`times` and `transposed_times` return new vectors."""

    world: Group
    times: Callable[[Array], Array]
    transposed_times: Callable[[Array], Array]
    precondition: Callable[[Array], Array]


Solver = Callable[[System, Array, Array, float], Steps]


def jacobi(a: System, b: Array, x: Array, target: float) -> Steps:
    r, residual = b - a.times(x), math.inf
    while residual > target:
        x = x + a.precondition(r)
        r = b - a.times(x)
        yield x, (residual := l1_norm(a.world, r))


def gmres(a: System, b: Array, x: Array, target: float) -> Steps:
    """The solution moves only at the end of a cycle."""
    world, basis, previous = a.world, np.empty((RESTART + 1, len(x))), math.inf
    while 0 < (length := l2_norm(world, r := b - a.times(x))) < _LEAST_GAIN * previous:
        basis[0], previous = r / length, length
        hessenberg, first = np.zeros((RESTART + 1, RESTART)), np.eye(RESTART + 1)[0] * length
        l1_per_l2 = l1_norm(world, basis[0])  # GMRES knows only the L2 norm of its residual.
        for k in range(1, RESTART + 1):
            w = a.times(a.precondition(basis[k - 1]))
            hessenberg[:k, k - 1] = world.sum(basis[:k] @ w)  # All k in one reduction.
            w -= hessenberg[:k, k - 1] @ basis[:k]
            hessenberg[k, k - 1] = l2_norm(world, w)
            y = np.linalg.lstsq(hessenberg[:, :k], first)[0]
            residual = l1_per_l2 * float(np.linalg.norm(hessenberg[:, :k] @ y - first))
            if k == RESTART or residual <= target or hessenberg[k, k - 1] == 0:
                break
            np.divide(w, hessenberg[k, k - 1], out=basis[k])
            yield x, residual
        x = x + a.precondition(y @ basis[:k])
        yield x, residual
        if residual <= target:
            return


def bicg(a: System, b: Array, x: Array, target: float) -> Steps:
    world, watch = a.world, _Watch(target)
    r = shadow = b - a.times(x)
    p = shadow_p = a.precondition(r)
    rho = dot(world, shadow, p)
    while watch.goes_on:
        q = a.times(p)
        if not (alpha := _quotient(rho, dot(world, shadow_p, q))):
            return
        x, r = x + alpha * p, r - alpha * q
        shadow = shadow - alpha * a.transposed_times(shadow_p)
        yield x, watch.record(l1_norm(world, r))

        z = a.precondition(r)
        previous, rho = rho, dot(world, shadow, z)
        p, shadow_p = z + rho / previous * p, a.precondition(shadow) + rho / previous * shadow_p


def bicgstab(a: System, b: Array, x: Array, target: float) -> Steps:
    world, watch = a.world, _Watch(target)
    r = p = shadow = b - a.times(x)
    rho = dot(world, shadow, r)
    while watch.goes_on:
        v = a.times(y := a.precondition(p))
        if not (alpha := _quotient(rho, dot(world, shadow, v))):
            return
        s = r - alpha * v
        t = a.times(z := a.precondition(s))
        omega = _quotient(dot(world, t, s), dot(world, t, t))
        x, r = x + alpha * y + omega * z, s - omega * t
        yield x, watch.record(l1_norm(world, r))

        previous, rho = rho, dot(world, shadow, r)
        if not (beta := _quotient(rho * alpha, previous * omega)):
            return
        p = r + beta * (p - omega * v)


def _quotient(above: float, below: float) -> float:
    """0 where a recurrence breaks down, because either number has vanished."""
    quotient = above / below if below else 0.0
    return quotient if abs(quotient) < 1 / np.finfo(float).eps else 0.0


class _Watch:
    """Follows residuals that may rise as well as fall."""

    def __init__(self, target: float) -> None:
        self.goes_on = True
        self._target, self._least, self._waited = target, math.inf, 0

    def record(self, residual: float) -> float:
        self._waited = 0 if residual < self._least else self._waited + 1
        self._least = min(self._least, residual)
        within = self._target < residual < _MOST_GROWTH * self._least
        self.goes_on = within and self._waited < _PATIENCE
        return residual
