"""The estimators of least squares at one alpha."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn import linear_model
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._arrays import Array
from .._penalties import L1, GroupL1, Jointly, Penalty
from ._fitting import TakesSparse, elastic_net, regression_of, warn_unless_optimal
from ._paths import enet_path
from ._regression import Regression, group_labels


def _fit(model: Any, problem: Regression, penalty: Penalty, fit: str = "lam") -> None:
    """Sets the fitted attributes. Unless the penalty joins them, the targets go side by side."""
    last = getattr(model, "coef_", None) if model.warm_start else None
    result = problem.solve(penalty, fit, model.alpha, last)
    warn_unless_optimal(result.status, result.gap)
    parts = getattr(result, "columns", [result])
    unit = problem.total_weight if fit == "lam" else 1
    gaps = [max(0.0, part.objective - part.lower_bound) / unit for part in parts]
    iterations = [max(int(last is None), part.iterations) for part in parts]
    model.coef_ = np.ascontiguousarray(result.x.T)
    model.intercept_ = problem.intercept(result.x)
    model.dual_gap_ = gaps[0] if len(parts) == 1 else np.array(gaps)
    model.n_iter_ = iterations[0] if len(parts) == 1 else iterations


class _ElasticNetFit:
    path = staticmethod(enet_path)

    def fit(
        self: Any,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        check_input: bool = True,
    ) -> Any:
        """X is not changed, and a sparse one stays sparse. Input is always checked."""
        _fit(self, regression_of(self, X, y, sample_weight), elastic_net(self.l1_ratio))
        return self


class ElasticNet(_ElasticNetFit, linear_model.ElasticNet):
    """Minimises loss + alpha * (l1_ratio * |w|_1 + (1 - l1_ratio) * |w|**2 / 2).

    It takes scikit-learn's parameters. precompute, copy_X, selection and random_state do nothing.
    """


class Lasso(_ElasticNetFit, linear_model.Lasso):
    """Minimises loss + alpha * |w|_1, with the parameters of `ElasticNet` but for l1_ratio."""


class _MultiTaskFit(TakesSparse):
    path = staticmethod(enet_path)

    def fit(self: Any, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Any:
        problem = regression_of(self, X, y, sample_weight)
        _fit(self, problem, Jointly(elastic_net(self.l1_ratio)))
        self.eps_ = self.tol * problem.total_squares()
        return self


class MultiTaskElasticNet(_MultiTaskFit, linear_model.MultiTaskElasticNet):
    """`ElasticNet`, in which each feature counts by the length of its coefficients."""


class MultiTaskLasso(_MultiTaskFit, linear_model.MultiTaskLasso):
    """Minimises loss + alpha * the sum over features of the length of their coefficients."""

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **linear_model.MultiTaskLasso._parameter_constraints,
        "positive": ["boolean"],
    }

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        copy_X: bool = True,
        max_iter: int = 1000,
        tol: float = 1e-4,
        warm_start: bool = False,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
    ):
        super().__init__(
            alpha,
            fit_intercept=fit_intercept,
            copy_X=copy_X,
            max_iter=max_iter,
            tol=tol,
            warm_start=warm_start,
            random_state=random_state,
            selection=selection,
        )
        self.positive = positive


class _LinearModel(TakesSparse, RegressorMixin, BaseEstimator):
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        name: linear_model.Lasso._parameter_constraints[name]
        for name in ("alpha", "fit_intercept", "max_iter", "tol", "warm_start", "positive")
    }

    def predict(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse=("csr", "csc", "coo"), reset=False)
        predicted: Array = X @ self.coef_ + self.intercept_
        return predicted


class GroupLasso(_LinearModel):
    """Minimises loss + alpha * the sum over groups of weight * the length of their coefficients.

    Args:
        groups: The size of all groups; or a list of sizes, which add up to the features; or a list
            of lists of features; or a label for each feature.
        weights: One for each group, and for labels in sorted order. By default 1.
    """

    def __init__(
        self,
        groups: Any = 1,
        alpha: float = 1.0,
        *,
        weights: ArrayLike | None = None,
        fit_intercept: bool = True,
        max_iter: int = 1000,
        tol: float = 1e-4,
        warm_start: bool = False,
        positive: bool = False,
    ):
        self.groups = groups
        self.alpha = alpha
        self.weights = weights
        self.fit_intercept = fit_intercept
        self.max_iter = max_iter
        self.tol = tol
        self.warm_start = warm_start
        self.positive = positive

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> GroupLasso:
        problem = regression_of(self, X, y, sample_weight)
        _fit(self, problem, GroupL1(group_labels(self.groups, self.n_features_in_), self.weights))
        return self


class DantzigSelector(_LinearModel):
    """Minimises |w|_1 such that no entry of the gradient of the loss is larger than alpha."""

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        max_iter: int = 100_000,
        tol: float = 1e-4,
        warm_start: bool = False,
        positive: bool = False,
    ):
        self.alpha = alpha
        self.fit_intercept = fit_intercept
        self.max_iter = max_iter
        self.tol = tol
        self.warm_start = warm_start
        self.positive = positive

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> DantzigSelector:
        _fit(self, regression_of(self, X, y, sample_weight), L1(), "delta")
        return self
