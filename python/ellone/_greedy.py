"""Greedy pursuits. They solve no convex problem, so they never claim `optimal`."""

from __future__ import annotations

import math
import operator
from typing import Any

from numpy.typing import ArrayLike

from ._penalties import L1
from ._recover import native_problem
from ._result import Result
from ._solve import Controls, one_fit, quietly


def omp(
    A: Any,
    b: ArrayLike,
    *,
    nonzeros: int | None = None,
    eps: float | None = None,
    noise: float | None = None,
    **keywords: Any,
) -> Result:
    """Orthogonal matching pursuit: add the column most correlated with the residual, and refit.

    It stops with `nonzeros` entries, or at a residual norm of `eps`, or that of `noise` as in
    `recover`, or at rounding level. The status is then `uncertified`, and the objective half the
    squared residual. The keywords are real, max_calls, max_seconds, threads, callback and verbose.
    """
    return _pursue(A, b, nonzeros, {"eps": eps, "noise": noise}, keywords, {})


def stomp(
    A: Any,
    b: ArrayLike,
    *,
    threshold: str = "fdr",
    level: float | None = None,
    stages: int = 30,
    nonzeros: int | None = None,
    eps: float | None = None,
    noise: float | None = None,
    **keywords: Any,
) -> Result:
    """Stagewise OMP: add all columns whose correlation is too large for noise, and refit.

    `threshold` is "fdr", to hold the share of false discoveries at `level` (0.5), or "far", for
    that rate of false alarms (0.015). It stops as `omp` does, or when a stage adds nothing.
    """
    rule = {
        "threshold": str(threshold),
        "level": None if level is None else float(level),
        "stages": operator.index(stages),
    }
    return _pursue(A, b, nonzeros, {"eps": eps, "noise": noise}, keywords, rule)


def _pursue(
    A: Any,
    b: ArrayLike,
    nonzeros: int | None,
    fits: dict[str, Any],
    keywords: dict[str, Any],
    rule: dict[str, Any],
) -> Result:
    if unused := sorted({"method", "tol", "stop", "options"} & keywords.keys()):
        raise TypeError(f"a greedy method takes no {unused[0]}")
    controls = Controls(**keywords)
    sensing, precision, arguments = native_problem(A, b, L1(), {}, None, None, controls)
    name, size = one_fit(fits)
    m = sensing.shape[0]
    stop = {
        "eps": size * math.sqrt(m + 2 * math.sqrt(2 * m)) if name == "noise" else size,
        "nonzeros": None if nonzeros is None else operator.index(nonzeros),
    }
    fields = precision.backend.greedy(*arguments[:3], arguments[-1] | stop | rule)
    with quietly():
        return controls.result(Result, fields, precision, depth=2)
