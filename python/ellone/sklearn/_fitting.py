"""What the estimators share: their checks of the data, their penalty and their warning."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import column_or_1d, validate_data

from .._penalties import L1, Penalty, SquaredL2
from .._result import Status
from .._solve import thread_limit
from ._regression import Regression

# `Regression` finds a NaN in either, and names its place.
X_CHECKS = {
    "accept_sparse": ("csc", "csr"),
    "dtype": (np.float64, np.float32),
    "ensure_all_finite": False,
}
Y_CHECKS = {"ensure_2d": False, "dtype": np.float64, "ensure_all_finite": False}


class TakesSparse:
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()  # type: ignore[misc]
        tags.input_tags.sparse = True
        return tags


def threads_of(model: Any) -> int | None:
    jobs = getattr(model, "n_jobs", None)
    return jobs if jobs and jobs > 0 else None


def regression_of(model: Any, X: Any, y: Any, weights: Any) -> Regression:
    """The model's tags say whether y may have, or must have, a column for each of several tasks."""
    model._validate_params()
    X, y = validate_data(model, X, y, validate_separately=(X_CHECKS, Y_CHECKS))
    tags, name = model.__sklearn_tags__().target_tags, type(model).__name__
    if y.ndim == 1 and not tags.single_output:
        raise ValueError(f"For mono-task outputs, use {name.removeprefix('MultiTask')}")
    if y.ndim == 2 and not tags.multi_output:
        if y.shape[1] > 1:
            other = name if name.endswith("CV") else "Lasso"
            raise ValueError(
                f"y has {y.shape[1]} columns. For multi-task outputs, use MultiTask{other}"
            )
        y = column_or_1d(y, warn=True)
    settings = model.fit_intercept, getattr(model, "positive", False), model.tol, model.max_iter
    with thread_limit(threads_of(model)):
        return Regression(X, y, weights, *settings)


def elastic_net(l1_ratio: float) -> Penalty:
    terms = [(l1_ratio, L1()), (1 - l1_ratio, SquaredL2())]
    first, *others = (share * term for share, term in terms if share > 0)
    return sum(others, first)


def warn_unless_optimal(status: Status, gap: float) -> None:
    if status == Status.optimal:
        return
    advice = "raise max_iter or tol" if status == Status.call_limit else "raise tol"
    advice = "no coefficients meet the constraints" if status == Status.infeasible else advice
    message = f"Objective did not converge: {status}, at a relative gap of {gap:.1e}; {advice}"
    warnings.warn(message, ConvergenceWarning, stacklevel=4)
