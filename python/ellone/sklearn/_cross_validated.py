"""The estimators that choose alpha, and l1_ratio, by the least error in cross-validation."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config, linear_model
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import process_routing

from .._arrays import Array
from .._solve import thread_limit
from ._fitting import TakesSparse, elastic_net, regression_of, threads_of, warn_unless_optimal
from ._paths import alpha_grid, enet_path, lasso_path


def _splitter_keywords(model: Any, sample_weight: Any, params: dict[str, Any]) -> Any:
    if get_config()["enable_metadata_routing"]:
        return process_routing(model, "fit", sample_weight=sample_weight, **params).splitter.split
    if params and not isinstance(model, LassoCV):  # whose released form takes them either way
        raise ValueError(
            f"passing {', '.join(params)} to fit is only supported if enable_metadata_routing=True"
        )
    return params


class _CrossValidatedFit(TakesSparse):
    def fit(
        self: Any, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, **params: Any
    ) -> Any:
        """`params`, such as `groups`, go to the splitter by metadata routing.

        The folds share the threads. n_jobs limits those; by default all cores work.
        """
        keywords = _splitter_keywords(self, sample_weight, params)
        problem, threads = regression_of(self, X, y, sample_weight), threads_of(self)
        splits = list(check_cv(self.cv).split(problem.X, problem.y, **keywords))
        ratios = np.atleast_1d(getattr(self, "l1_ratio", 1.0)).tolist()
        if not ratios:
            raise ValueError("l1_ratio is an empty list")
        settings = self.eps, self.alphas, getattr(self, "n_alphas", None)
        with thread_limit(threads):
            grids = [alpha_grid(problem, ratio, *settings) for ratio in ratios]
        tables: list[Array] = []
        least = np.inf
        for ratio, grid in zip(ratios, grids, strict=True):
            path, errors, status = problem.cross_validate(elastic_net(ratio), grid, splits, threads)
            warn_unless_optimal(status, path.gap.max())
            means = errors.mean(axis=0)
            best = means.argmin()
            if not tables or means[best] < least:
                least, self.alpha_, self.coef_ = means[best], grid[best], path.x[best].T.copy()
                self.dual_gap_ = path.gap[best] * path.objective[best] / problem.total_weight
                self.n_iter_ = max(1, path.calls // 2)
                if hasattr(self, "l1_ratio"):
                    self.l1_ratio_ = ratio
            tables.append(errors.T)
        has_one_grid = len(ratios) == 1 or np.ndim(self.alphas) > 0
        self.alphas_ = grids[0] if has_one_grid else np.array(grids)
        self.mse_path_ = tables[0] if len(ratios) == 1 else np.array(tables)
        with thread_limit(threads):
            self.intercept_ = problem.intercept(self.coef_.T)
        return self


class LassoCV(_CrossValidatedFit, linear_model.LassoCV):
    """`Lasso`, with the best of `alphas`."""

    path = staticmethod(lasso_path)


class ElasticNetCV(_CrossValidatedFit, linear_model.ElasticNetCV):
    """`ElasticNet`, with the best of `alphas` and of `l1_ratio`, which may be a list."""

    path = staticmethod(enet_path)


class MultiTaskLassoCV(_CrossValidatedFit, linear_model.MultiTaskLassoCV):
    """`MultiTaskLasso`, with the best of `alphas`."""

    path = staticmethod(lasso_path)


class MultiTaskElasticNetCV(_CrossValidatedFit, linear_model.MultiTaskElasticNetCV):
    """`MultiTaskElasticNet`, with the best of `alphas` and of `l1_ratio`, which may be a list."""

    path = staticmethod(enet_path)
