"""A regression of y on the columns of X, in the terms of `recover` and `path`."""

from __future__ import annotations

import math
import numbers
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import ops
from .._arrays import Array, as_numbers
from .._operator import Operator
from .._path import Path, path
from .._penalties import Jointly, Penalty
from .._recover import recover
from .._result import Result, Status
from .._solve import quietly, thread_limit
from .._sources import is_sparse

_SAMPLED_ROWS = 8  # which rule out nearly all columns as constants, without a pass over X

_ROUNDING_SHARE = 0.1  # of tol, that rounding b to single precision may take


class Regression:
    def __init__(
        self,
        X: Any,
        y: Array,
        sample_weight: ArrayLike | None,
        has_intercept: bool,
        positive: bool,
        tol: float,
        max_iter: int,
    ):
        rows = X.shape[0]
        if len(y) != rows:
            raise ValueError(f"inconsistent numbers of samples: X has {rows}, but y has {len(y)}")
        if not np.isfinite(y).all():
            place = np.argwhere(~np.isfinite(y))[0].tolist()
            kind = "NaN" if np.isnan(y[tuple(place)]) else "infinity"
            raise ValueError(f"Input y contains {kind}, at y{place}")
        try:
            self.A = ops.matrix(X)
        except ValueError as error:
            raise ValueError(str(error).replace("A[", "X[", 1)) from None
        self.weights = checked_weights(sample_weight, rows)
        # Centring would leave rounding errors of a constant column, which a small alpha then fits.
        if has_intercept and (constant := _constant_columns(X, self.weights > 0)).any():
            X = X.multiply(~constant).tocsc() if is_sparse(X) else X * ~constant
            self.A = ops.matrix(X)
        self.X, self.y, self.has_intercept = X, y, has_intercept
        self.total_weight = float(self.weights.sum())
        # Taking a value of y off first leaves exactly nothing of a constant target.
        self._target = y.astype(float) - (y[self.weights.argmax()] if has_intercept else 0)
        self._controls: dict[str, Any] = {
            "bounds": (0, None) if positive else None,
            "tol": float(np.clip(tol, 100 * np.finfo(X.dtype).eps, 0.5)),
            "max_calls": 2 * max_iter + 2,
        }

    def solve(self, penalty: Penalty, fit: str, alpha: float, last: Array | None) -> Result:
        """`last` has a row for each target, and the result's x a column."""
        A, exact = self._weighting @ self.A, self._weighting @ self._target
        b = exact.astype(self.X.dtype)
        if isinstance(penalty, Jointly):
            A = ops.columnwise(A, b.shape[1])
        if last is not None and last.shape[-1] != self.X.shape[1]:
            raise ValueError(
                f"warm_start has {last.shape[-1]} features, but X has {self.X.shape[1]}"
            )
        settings: dict[str, Any] = self._controls | {fit: alpha * self.total_weight}
        if b.dtype != exact.dtype:
            settings["tol"] *= 1 - 2 * _ROUNDING_SHARE
        with quietly():
            found = recover(A, b, penalty, warm_start=None if last is None else last.T, **settings)
            # Where the rounding of b makes it another problem, the answer is in double precision.
            if fit == "delta":
                error, size = np.abs(A.H @ (exact - b)).max(), settings[fit]
            else:
                error = np.linalg.norm(exact - b) * found.residual_norm
                size = found.objective
            if error > _ROUNDING_SHARE * settings["tol"] * size:
                return recover(A, exact, penalty, warm_start=found.x, **settings)
        return found

    def intercept(self, x: Array) -> Any:
        if not self.has_intercept:
            return 0.0
        rest = self.y - (self.A @ x).reshape(self.y.shape)
        return np.average(rest, axis=0, weights=self.weights).astype(self.X.dtype)

    @cached_property
    def _weighting(self) -> Operator:
        return ops.row_weighting(len(self.y), self.weights, self.has_intercept)

    def total_squares(self) -> float:
        """The weighted squared errors of coefficients that are 0, with weights of mean 1."""
        return float(np.square(self._weighting @ self._target).sum() / self.weights.mean())

    @cached_property
    def steepest_slope(self) -> float:
        """The least alpha at which the lasso, of all tasks jointly, has no coefficient but 0."""
        W = self._weighting
        slopes = ((W @ self.A).H @ (W @ self._target)).reshape(self.X.shape[1], -1)
        if self._controls["bounds"]:
            slopes = slopes.clip(min=0)
        return float(np.hypot.reduce(np.abs(slopes), axis=1).max() / self.total_weight)

    def path(
        self, penalty: Penalty, alphas: Array, weights: Array | None = None, **keywords: Any
    ) -> Path:
        """Several tasks are solved jointly."""
        weights = self.weights if weights is None else weights
        keywords |= self._controls | {"intercept": self.has_intercept, "sample_weight": weights}
        b, lams = self._target.astype(self.X.dtype), alphas * weights.sum()
        with quietly():
            return path(self.A, b, penalty, lams=lams, joint=b.ndim == 2, **keywords)

    def cross_validate(
        self,
        penalty: Penalty,
        alphas: Array,
        splits: list[tuple[Array, Array]],
        threads: int | None,
    ) -> tuple[Path, Array, Status]:
        """The path on all rows, the errors with a row for each split, and the worst status."""
        every = np.arange(len(self.y))
        splits = [(every[train], every[test]) for train, test in splits]
        whole = self.path(penalty, alphas, folds=self._labels(splits), threads=threads)
        if whole.validation is not None:
            return whole, whole.validation.errors, whole.status
        errors, status = [], whole.status
        for train, test in splits:
            weights = self.weights * np.bincount(train, minlength=every.size)
            part = self.path(penalty, alphas, weights, threads=threads)
            columns = np.moveaxis(part.x, 0, 1).reshape(self.X.shape[1], -1)
            with thread_limit(threads):  # which NumPy's own product would not heed
                fitted = (self.A @ columns).reshape(every.size, len(part), -1)[test]
            misses = fitted - self._target[test].reshape(test.size, 1, -1)
            misses += 0 if part.intercept is None else part.intercept.reshape(len(part), -1)
            errors.append(np.average((misses**2).mean(axis=2), axis=0, weights=self.weights[test]))
            status = part.status if status == Status.optimal else status
        return whole, np.array(errors), status

    def _labels(self, splits: list[tuple[Array, Array]]) -> Array | None:
        """Each row's fold, if no two splits test it and each trains on all its other rows."""
        labels = np.full(len(self.y), -1)
        for fold, (train, test) in enumerate(splits):
            uses = np.bincount(np.concatenate([train, test]), minlength=labels.size)
            if np.any(uses != 1) or np.any(labels[test] >= 0):
                return None
            labels[test] = fold
        return labels


def _constant_columns(X: Any, is_counted: Array) -> Array:
    """Which columns have one value, other than 0, in all the rows that count."""

    def is_constant(block: Any) -> Array:
        ends = block.min(axis=0), block.max(axis=0)
        low, high = (np.ravel(end.toarray() if is_sparse(end) else end) for end in ends)
        return np.asarray((low == high) & (low != 0))

    rows = np.flatnonzero(is_counted)
    constant = is_constant(X[rows[:: math.ceil(rows.size / _SAMPLED_ROWS)]])
    if constant.any():
        constant[constant.copy()] = is_constant(X[:, constant][rows])
    return constant


def checked_weights(given: ArrayLike | None, rows: int) -> Array:
    weights = as_numbers(1.0 if given is None else given, "sample_weight").astype(float)
    if weights.shape not in ((), (rows,)):
        raise ValueError(f"sample_weight has shape {weights.shape}, but X has {rows} rows")
    if not (is_valid := (weights >= 0) & (weights < np.inf)).all():
        raise ValueError(f"sample_weight[{is_valid.argmin()}] must be finite and not negative")
    if not weights.any():
        raise ValueError("every sample_weight is zero")
    return np.broadcast_to(weights, rows)


def group_labels(groups: Any, features: int) -> Array:
    """A label for each feature, from any of the forms that `GroupLasso` takes."""
    if isinstance(groups, numbers.Integral):
        if int(groups) < 1 or features % int(groups):
            raise ValueError(f"groups of size {groups} do not divide the {features} features")
        return np.arange(features) // int(groups)
    if len(groups) > 0 and all(np.ndim(group) == 1 for group in groups):
        members = np.concatenate(list(groups))
        if not np.array_equal(np.sort(members), np.arange(features)):
            raise ValueError(f"groups must list each of the {features} features once")
        return np.repeat(range(len(groups)), [len(group) for group in groups])[np.argsort(members)]
    given = np.asarray(list(groups))  # a nullable pandas type would give objects
    if given.dtype.kind in "iu" and np.all(given > 0) and given.sum() == features:
        return np.repeat(range(given.size), given)
    if given.shape != (features,):
        raise ValueError(f"groups has neither {features} labels nor sizes that add up to that")
    return given
