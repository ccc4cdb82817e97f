"""What a solve hands back, at the end and along the way."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array
from ._plot import ParetoCurve, plot_result, trace_of

HISTORY_DTYPE = np.dtype(
    [("iteration", np.int64), ("calls", np.int64)]
    + [(name, np.float64) for name in ("objective", "residual_norm", "gap", "seconds")]
)


class Status(str, enum.Enum):
    """How a solve ended. Each equals its name as a string."""

    optimal = "optimal"
    uncertified = "uncertified"
    call_limit = "call_limit"
    time_limit = "time_limit"
    precision_limit = "precision_limit"
    cancelled = "cancelled"
    infeasible = "infeasible"
    unbounded = "unbounded"

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return repr(self.name)


class ConvergenceWarning(UserWarning):
    """A solve ended short of `optimal`, for a reason that the caller did not ask for."""


@dataclass(frozen=True)
class Stage:
    """One part of a solve, and where it left the gap. docs/auto.md lists the names."""

    name: str
    calls: int
    seconds: float
    gap: float


@dataclass(frozen=True, eq=False)
class Result:
    """The answer and its proof.

    Attributes:
        x: The best point, in the operator's input shape.
        dual: The y that gives `lower_bound`, in the operator's output shape, or with delta in
            the shape of x.
        gap: (objective - lower_bound) / objective, or more while x breaks its constraint by more
            than tol.
        lower_bound: No x that meets the constraints has a smaller objective.
        lam: The lam of the problem or, for a constrained one, an estimate of the lam with this x.
        calls: Every application of A or its adjoint.
        history: A record array with the first six fields of each iteration's `Progress`.
        stages: What ran, in order. Their calls add up to `calls`.
        ray: None, unless the status is `unbounded`. Then x + t * ray meets the constraints for
            every t >= 0, and the objective falls without end.
    """

    x: Array = field(repr=False)
    dual: Array = field(repr=False)
    status: Status
    objective: float
    residual_norm: float
    gap: float
    lower_bound: float
    lam: float
    iterations: int
    calls: int
    method: str
    seconds: float
    history: np.recarray[Any, Any] = field(repr=False)
    stages: Sequence[Stage] = field(default=(), repr=False, kw_only=True)
    ray: Array | None = field(default=None, repr=False, kw_only=True)

    def plot(self, beside: ArrayLike | None = None, path: ParetoCurve | None = None) -> Any:
        """A matplotlib figure of the certificate, x as stems or an image, and the convergence.

        Args:
            beside: An array to show with x, such as the data or the true signal.
            path: A `Path` of the same problem, for its Pareto curve.
        """
        title = (
            f"{self.status}: objective {self.objective:.7g}, lower bound {self.lower_bound:.7g}, "
            f"gap {self.gap:.1e}\n{self.x.size} unknowns, residual {self.residual_norm:.4g}, "
            f"{self.calls} calls by {self.method}"
        )
        return plot_result(title, self.x, self.residual_norm, trace_of(self), beside, path)


@dataclass(frozen=True, eq=False)
class Reweighted(Result):
    """The last solve of `reweighted`, with its weights, and how many came after the first."""

    weights: Array = field(repr=False)
    rounds: int


@dataclass(frozen=True, eq=False)
class Results(Result):
    """One problem for each column of b. `x` and `dual` have a column for each.

    Objectives, bounds, calls and seconds are sums, `gap` and `status` the worst, and `columns` has
    each problem's own result.
    """

    columns: list[Result] = field(repr=False)


@dataclass(frozen=True, eq=False)
class ConicResult(Result):
    """`duals` has each constraint's multiplier, for the Lagrangian objective - <dual, A x + b>.

    `dual` holds the same numbers in one array, and `residual_norm` is the distance from the sets.
    """

    duals: list[Array] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Progress:
    """What a callback sees after each iteration. `penalty` is R(x), and `lam` as in `Result`."""

    iteration: int
    calls: int
    objective: float
    residual_norm: float
    gap: float
    seconds: float
    _fetch: Callable[[], Array] = field(repr=False)
    penalty: float = math.nan
    lam: float = math.nan

    @cached_property
    def x(self) -> Array:
        """A copy of the current point. Read it during the callback; it costs no call of A."""
        return self._fetch()
