"""The grid of alphas, and the coefficients along it."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array, check_scalar

from .._arrays import Array
from .._sources import is_sparse
from ._fitting import X_CHECKS, Y_CHECKS, elastic_net, warn_unless_optimal
from ._regression import Regression

_LEAST_ALPHA = np.finfo(float).resolution  # scikit-learn's grid, where it would be all zeros
_USUAL_POINTS = 100


def alpha_grid(
    problem: Regression, l1_ratio: float, eps: float, alphas: Any, n_alphas: Any
) -> Array:
    """Falling. Before scikit-learn 1.9, `n_alphas` has the count, and text stands for a default."""
    check_scalar(l1_ratio, "l1_ratio", numbers.Real, min_val=0, max_val=1)
    if alphas is None or isinstance(alphas, str):
        alphas = n_alphas if isinstance(n_alphas, numbers.Integral) else _USUAL_POINTS
    if not isinstance(alphas, numbers.Integral):
        for k, alpha in enumerate(alphas):
            check_scalar(alpha, f"alphas[{k}]", numbers.Real, min_val=0.0)
        given = np.array(alphas, float)
        if given.size == 0 or not np.isfinite(given).all():
            raise ValueError(f"alphas must be one or more finite numbers, not {alphas!r}")
        return np.sort(given)[::-1].copy()
    points = check_scalar(int(alphas), "alphas", int, min_val=1)
    check_scalar(eps, "eps", numbers.Real, min_val=0, include_boundaries="neither")
    if l1_ratio == 0:
        raise ValueError(
            "no alpha makes the coefficients 0 if l1_ratio=0, so give a list of alphas"
        )
    largest = problem.steepest_slope / l1_ratio
    if largest == 0:
        return np.full(points, _LEAST_ALPHA)
    return np.geomspace(largest, largest * min(eps, 1), points)


def enet_path(
    X: Any,
    y: ArrayLike,
    *,
    l1_ratio: float = 0.5,
    eps: float = 1e-3,
    n_alphas: int | None = None,
    alphas: int | ArrayLike | None = None,
    precompute: Any = "auto",
    Xy: ArrayLike | None = None,
    copy_X: bool = True,
    coef_init: ArrayLike | None = None,
    verbose: bool | int = False,
    return_n_iter: bool = False,
    positive: bool = False,
    check_input: bool = True,
    tol: float = 1e-4,
    max_iter: int = 1000,
    sample_weight: ArrayLike | None = None,
    random_state: Any = None,
    selection: str = "cyclic",
    **params: Any,
) -> tuple[Any, ...]:
    """`ElasticNet`, or for a y with columns `MultiTaskElasticNet`, without an intercept.

    Returns the falling alphas, the coefficients with a last axis along them, and the absolute
    duality gaps. With `return_n_iter`, each alpha also gets an even share of the iterations.
    """
    if params:
        raise ValueError(f"Unexpected parameters in params: {', '.join(params)}")
    data = check_array(y, input_name="y", accept_sparse=True, **Y_CHECKS)
    data = data.toarray() if is_sparse(data) else data
    X = check_array(X, input_name="X", **X_CHECKS)
    problem = Regression(X, data, sample_weight, False, positive, tol, max_iter)
    grid = alpha_grid(problem, l1_ratio, eps, alphas, n_alphas)
    start = None if coef_init is None else np.transpose(coef_init)
    path = problem.path(elastic_net(l1_ratio), grid, warm_start=start)
    warn_unless_optimal(path.status, path.gap.max())
    found = grid, path.x.T, path.gap * path.objective / problem.total_weight
    steps = [max(1, path.calls // (2 * grid.size))] * grid.size
    return (*found, steps) if return_n_iter else found


def lasso_path(X: Any, y: ArrayLike, **keywords: Any) -> tuple[Any, ...]:
    """`enet_path` with l1_ratio=1."""
    return enet_path(X, y, l1_ratio=1.0, **keywords)
