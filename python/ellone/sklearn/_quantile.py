"""Quantile regression, which is a linear program."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from sklearn import linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import validate_data

from .._losses import Quantile
from .._penalties import L1
from .._recover import recover
from .._result import Status
from .._solve import quietly
from .._sources import is_sparse
from ._regression import checked_weights

_LINEAR_PROGRAM_TOL = 1e-7  # that of HiGHS, which scikit-learn calls


class QuantileRegressor(linear_model.QuantileRegressor):
    """Minimises the weighted mean of the pinball loss + alpha * |w|_1.

    `solver` does nothing. Of `solver_options`, it heeds `time_limit`, `maxiter` and `tol`.
    """

    def fit(
        self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> QuantileRegressor:
        self._validate_params()
        X, target = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64, y_numeric=True)
        weights = checked_weights(sample_weight, len(target))
        # The loss is positively homogeneous, so a weight is a factor on its row.
        rows = weights > 0
        X, target, weights = X[rows], target[rows].astype(float), weights[rows] / weights.max()
        features, ones = X.shape[1], np.ones((len(target), int(self.fit_intercept)))
        level = np.median(target) if self.fit_intercept else 0.0
        centre = np.zeros(features)
        if is_sparse(X):
            A = scipy.sparse.hstack([X, ones]).multiply(weights[:, None]).tocsc()
        else:
            centre = np.median(X, axis=0) if self.fit_intercept else centre
            A = np.hstack([X - centre, ones]) * weights[:, None]

        options = self.solver_options or {}
        limits = {"tol": options.get("tol", _LINEAR_PROGRAM_TOL)}
        if "time_limit" in options:
            limits["max_seconds"] = options["time_limit"]
        if "maxiter" in options:
            limits["callback"] = lambda progress: progress.iteration >= options["maxiter"]
        with quietly():
            result = recover(
                A,
                weights * (target - level),
                L1(np.arange(A.shape[1]) < features),
                lam=self.alpha * weights.sum(),
                loss=Quantile(self.quantile),
                **limits,
            )
        if result.status != Status.optimal:
            message = (
                "Linear programming for QuantileRegressor did not succeed. "
                f"It ended {result.status}, at a relative gap of {result.gap:.1e}"
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        self.coef_ = result.x[:features]
        self.intercept_ = level + result.x[features:].sum() - centre @ self.coef_
        self.n_iter_ = max(1, result.iterations)
        return self
