"""Recovery under a norm that the user gives by its value, its dual and the projection on its ball.

Any y proves that the least norm within the fit is at least (<b, y> - sigma |y|) / dual(A.H y). So
tau rises to that bound after each solve on the ball of radius tau, which is the inexact Newton
method of van den Berg and Friedlander, and the first x that meets the fit is optimal.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import functions
from ._arrays import Array
from ._operator import Operator
from ._result import Status
from ._templates import minimize


class Gauge(NamedTuple):
    """On flat arrays."""

    project: Callable[[Array, float], Array]
    primal: Callable[[Array], float]
    dual: Callable[[Array], float]

    def ball(self, tau: float, shape: tuple[int, ...]) -> functions.Function:
        def value(x: Array) -> float:
            slack = math.sqrt(np.finfo(x.dtype).eps)
            return 0 if self.primal(x.reshape(-1)) <= tau * (1 + slack) else math.inf

        return functions.custom(
            value,
            prox=lambda u, _: np.reshape(self.project(u.flatten(), tau), shape),
            conjugate=lambda g: tau * self.dual(g.flatten()),
            name="your norm",
        )


@dataclass
class GaugeResult:
    x: Array
    status: Status = Status.call_limit
    gap: float = 1
    calls: int = 0
    newton_steps: int = 0


def solve_on_ball(
    A: Operator, b: Array, gauge: Gauge, tau: float, start: Array, **controls: Any
) -> GaugeResult:
    """Minimise |A x - b| such that the norm of x is at most tau."""
    loss, ball = functions.squared_l2(), gauge.ball(tau, A.input_shape)
    result = minimize(loss, A, ball, b=-b, warm_start=start, **controls)
    return GaugeResult(result.x, result.status, result.gap, result.calls)


def find_root(
    A: Operator,
    b: Array,
    gauge: Gauge,
    sigma: float,
    start: Array,
    *,
    tol: float,
    max_calls: int,
    **controls: Any,
) -> GaugeResult:
    """Minimise the norm of x such that |A x - b| <= sigma."""
    allowed = sigma * (1 + tol) if sigma > 0 else tol * np.linalg.norm(b)
    found = GaugeResult(np.zeros_like(start))
    tau, first_slope, caution = 0.0, 0.0, 1.0
    while found.calls + 2 < max_calls:
        r = b - A @ found.x
        length, slope = float(np.linalg.norm(r)), gauge.dual((A.H @ r).flatten())
        first_slope = first_slope or slope / length
        found.calls += 2
        found.gap = max(0.0, length - sigma) / (sigma or float(np.linalg.norm(b)))
        bound = (np.vdot(b, r).real - sigma * length) / slope if slope > 0 else math.inf
        if length <= allowed:
            found.status = Status.optimal
        elif slope <= 100 * np.finfo(r.dtype).eps * first_slope * length:
            found.status = Status.infeasible
        elif caution < 1e-6:
            found.status = Status.precision_limit
        if found.status != Status.call_limit:
            break

        caution /= 1 if bound > tau else 10
        found.newton_steps += int(bound > tau)
        tau = max(tau, bound)
        # A gap this small leaves the next bound above tau.
        accuracy = 0.1 * caution * (1 - sigma / length)
        calls = max_calls - found.calls
        step = solve_on_ball(A, b, gauge, tau, start, tol=accuracy, max_calls=calls, **controls)
        found.x = start = step.x
        found.calls += step.calls
        if step.status in (Status.cancelled, Status.call_limit):
            found.status = step.status
            break
    return found
