"""Least squares on the support of a solution."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_numbers, conforms
from ._operator import as_operator
from ._result import Result


def debias(
    A: Any,
    b: ArrayLike,
    x: Result | ArrayLike,
    tol: float | None = None,
    *,
    sigma1: float = 0,
    sigma2: float = 0,
) -> Array:
    """Undo the shrinkage of an l1 solution: refit the entries of x above tol, and zero the rest.

    sigma1 and sigma2 are the deviations of the noise in b = A (x + e1) + e2. By default tol is
    3 sqrt(sigma1**2 + sigma2**2 / s**2), with s the least singular value of A. The answer is
    real if x is. With no entry above tol, or more than b has, it warns and returns x.
    """
    operator = as_operator(A)
    data, start = as_numbers(b, "b"), as_numbers(x.x if isinstance(x, Result) else x, "x")
    for name, array, shape in (
        ("b", data, operator.output_shape),
        ("x", start, operator.input_shape),
    ):
        if not conforms(array.shape, shape):
            raise ValueError(f"{name} has shape {array.shape}, but must have shape {shape}")
    precision = operator._precision_with(data)
    pairs = [(precision.flatten(v, np.iscomplexobj(v)), np.iscomplexobj(v)) for v in (data, start)]
    flat, support, refitted = precision.backend.debias(
        operator._native(precision), *pairs[0], *pairs[1], tol, sigma1, sigma2
    )
    if not refitted:
        message = f"x is unchanged: {support} entries are above tol, and b has {data.size}"
        warnings.warn(message, stacklevel=2)
    return precision.unflatten(flat, operator.input_shape)
