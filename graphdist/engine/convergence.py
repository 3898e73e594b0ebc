"""Iterating until a vector stops changing. Not to converge is an error, never a result."""

import math
from collections.abc import Callable

import numpy as np

from graphdist.arrays import Array
from graphdist.comm.group import Group
from graphdist.errors import ComputationError, check_integer, check_number


class Convergence:
    """Counts iterations and judges their residuals. `advice` says what else a user can change.

    With `exactly`, it is reached after that many iterations instead, whatever their residuals.
    """

    def __init__(
        self, name: str, tol: float, max_iter: int, advice: str = "", exactly: int | None = None
    ) -> None:
        check_number("tol", tol, lambda t: 0 < t < math.inf, "a positive number")
        check_integer("max_iter", max_iter, 1)
        if exactly is not None:
            check_integer("iterations", exactly, 1)
        self.tol, self.iterations, self.residual = tol, 0, math.inf
        self._name, self._max_iter, self._exactly = name, max_iter, exactly
        self._advice = f", or {advice}" if advice else ""

    def reached(self, residual: float) -> bool:
        """Record an iteration. Raises if it was the last one allowed, and not enough."""
        self.iterations += 1
        self.residual = residual
        if self._exactly is not None:
            return self.iterations >= self._exactly
        if residual <= self.tol:
            return True
        if not math.isfinite(residual):
            raise ComputationError(
                f"{self._name} diverges: it overflowed in iteration {self.iterations:,}. "
                f"Scale the weights down{self._advice}"
            )
        if self.iterations >= self._max_iter:
            raise ComputationError(
                f"{self._name} did not converge in {self.iterations:,} iterations: the residual is "
                f"{residual:.3g}, above {self.tol:g}. Raise --max-iter or --tol{self._advice}"
            )
        return False

    def fixed_point(self, world: Group, step: Callable[[Array], Array], x: Array) -> Array:
        """The first of x, step(x), … that `step` changes by at most `tol` in L1. Collective."""
        with np.errstate(over="ignore", invalid="ignore"):  # `reached` reports them, and once.
            while not self.reached(l1_norm(world, (following := step(x)) - x)):
                x = following
        return x

    def summary(self, products: int) -> dict[str, float]:
        return {"iterations": self.iterations, "products": products, "residual": self.residual}


def l1_norm(world: Group, x: Array) -> float:
    return float(world.sum(np.abs(x).sum()))


def dot(world: Group, x: Array, y: Array) -> float:
    return float(world.sum(x @ y))


def l2_norm(world: Group, x: Array) -> float:
    return math.sqrt(dot(world, x, x))


def summing_to_one(world: Group, x: Array) -> Array:
    """For a vector without negative entries. If all are 0, all become equal."""
    total, count = world.sum(np.array([x.sum(), len(x)]))
    return x / total if total else np.ones(len(x)) / count
