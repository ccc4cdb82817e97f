"""Convex functions and sets, for `minimize` and `conic`.

Complex entries count by modulus. An array argument is one number, or one for each entry. A matrix
has the given shape or, by default, that of the function's argument.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Shape, ShapeLike, as_labels, as_shape
from ._function import Function, Numbers, build_custom, make
from ._operator import as_operator

__all__ = [
    "Function",
    "affine",
    "box",
    "custom",
    "entropy",
    "group_l2",
    "group_linf",
    "hinge",
    "huber",
    "l1",
    "l1_ball",
    "l2",
    "l2_ball",
    "linear",
    "linf",
    "linf_ball",
    "log_det",
    "log_poisson",
    "log_sum_exp",
    "logistic",
    "nonnegative",
    "nonnegative_l1",
    "nuclear",
    "nuclear_ball",
    "poisson",
    "quadratic",
    "second_order_cone",
    "semidefinite",
    "separable",
    "simplex",
    "sorted_l1",
    "spectral",
    "spectral_ball",
    "squared_l2",
    "trace",
    "zero",
]


def _matrix(shape: ShapeLike | None) -> Shape:
    return () if shape is None else as_shape(shape)


def _dual_ball(dual_norm: Callable[[Array], float], g: Array) -> float:
    roundings = 16  # of a g that was scaled onto the ball
    return 0 if dual_norm(g) <= 1 + roundings * np.finfo(g.dtype).eps else math.inf


def custom(
    value: Callable[[Array], float],
    *,
    gradient: Callable[[Array], ArrayLike] | None = None,
    prox: Callable[[Array, float], ArrayLike] | None = None,
    conjugate: Callable[[Array], float] | None = None,
    least: float = -math.inf,
    name: str = "your function",
    dual_norm: Callable[[Array], float] | None = None,
) -> Function:
    """Your own convex function, from the parts that you have.

    Args:
        value: f(x); infinite outside the domain.
        gradient: Its gradient. For complex x, the derivative in the real parts plus 1j times that
            in the imaginary parts.
        prox: `prox(u, t)` is the x of least t f(x) + |x - u|**2 / 2.
        conjugate: f*(g), the supremum of <g, x> - f(x). Proofs come sooner with it.
        least: A lower bound on f, such as 0 for a loss. For a smooth f it serves as well.
        dual_norm: For a norm, the largest <g, x> over f(x) <= 1. Without it, several calls of the
            prox find that.
    """
    given = {"gradient": gradient, "prox": prox, "conjugate": conjugate, "dual_norm": dual_norm}
    parts: dict[str, Any] = {"value": value} | {k: f for k, f in given.items() if f is not None}
    for part, function in parts.items():
        if not callable(function):
            raise TypeError(f"{part} must be a function, not {function!r}")
    if dual_norm is not None:
        parts.setdefault("conjugate", partial(_dual_ball, dual_norm))
    if not least < math.inf:
        raise ValueError(f"least must be a number or -inf, but is {least}")
    return Function(partial(build_custom, str(name), parts, float(least)), None)


def separable(parts: Sequence[tuple[Function, ShapeLike]]) -> Function:
    """The sum of the functions, each on its own part of a flat x, of the shape beside it."""
    if not all(
        isinstance(p, tuple | list) and len(p) == 2 and isinstance(p[0], Function) for p in parts
    ):
        raise TypeError("parts must be a list of pairs (function, shape)")
    shapes = [as_shape(shape) for _, shape in parts]
    return make("separable", [f for f, _ in parts], shapes, shape=(sum(map(math.prod, shapes)),))


def l1(weights: ArrayLike = 1) -> Function:
    """The sum of `weights * abs(x)`."""
    return make("l1", Numbers.of(weights, "weights"))


def nonnegative_l1(weights: ArrayLike = 1) -> Function:
    """The same on x >= 0."""
    return make("nonnegative_l1", Numbers.of(weights, "weights"))


def l2() -> Function:
    """The Euclidean norm."""
    return make("l2")


def linf() -> Function:
    """The largest modulus."""
    return make("linf")


def group_l2(groups: ArrayLike, weights: ArrayLike = 1) -> Function:
    """The weighted sum of the groups' l2 norms; the arguments are as for `GroupL1`."""
    return make(
        "group_l2", as_labels(groups), Numbers.of(weights, "weights"), shape=np.shape(groups)
    )


def group_linf(groups: ArrayLike, weights: ArrayLike = 1) -> Function:
    """The same with the largest modulus of each group."""
    return make(
        "group_linf", as_labels(groups), Numbers.of(weights, "weights"), shape=np.shape(groups)
    )


def sorted_l1(weights: ArrayLike) -> Function:
    """SLOPE: the sum of `weights[i]` times the i-th largest modulus, for falling weights."""
    return make("sorted_l1", Numbers.of(weights, "weights"))


def hinge(labels: ArrayLike = 1) -> Function:
    """The sum of max(0, 1 - y x), for labels y of 1 and -1 (or 0)."""
    return make("hinge", Numbers.of(labels, "labels"))


def nuclear(shape: ShapeLike | None = None) -> Function:
    """The sum of the singular values."""
    return make("nuclear", _matrix(shape), shape=_matrix(shape))


def spectral(shape: ShapeLike | None = None) -> Function:
    """The largest singular value."""
    return make("spectral", _matrix(shape), shape=_matrix(shape))


def trace(shape: ShapeLike | None = None) -> Function:
    """The trace, on the semidefinite cone."""
    return make("trace", _matrix(shape), shape=_matrix(shape))


def zero() -> Function:
    """The set of the origin alone."""
    return make("zero")


def box(lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> Function:
    """The set lower <= x <= upper; None is no bound."""
    return make(
        "box",
        Numbers.of(-math.inf if lower is None else lower, "lower"),
        Numbers.of(math.inf if upper is None else upper, "upper"),
    )


def nonnegative() -> Function:
    """The set x >= 0."""
    return make("nonnegative")


def simplex(total: float = 1) -> Function:
    """The set of x >= 0 with that sum."""
    return make("simplex", float(total))


def affine(A: Any, b: ArrayLike) -> Function:
    """The set A x = b. A is a tight frame, or has up to 2**25 entries."""
    operator = as_operator(A)
    return make("affine", operator, Numbers.of(b, "b"), shape=operator.input_shape)


def l1_ball(radius: float = 1) -> Function:
    return make("l1_ball", float(radius))


def l2_ball(radius: float = 1) -> Function:
    return make("l2_ball", float(radius))


def linf_ball(radius: float = 1) -> Function:
    return make("linf_ball", float(radius))


def nuclear_ball(radius: float = 1, shape: ShapeLike | None = None) -> Function:
    return make("nuclear_ball", float(radius), _matrix(shape), shape=_matrix(shape))


def spectral_ball(radius: float = 1, shape: ShapeLike | None = None) -> Function:
    return make("spectral_ball", float(radius), _matrix(shape), shape=_matrix(shape))


def second_order_cone() -> Function:
    """The set of (v, t) with |v| <= t: t is the last entry, and is real."""
    return make("second_order_cone")


def l1_cone() -> Function:
    """The set of (v, t) with sum(abs(v)) <= t: t is the last entry, and is real."""
    return make("l1_cone")


def linf_cone() -> Function:
    """The set of (v, t) with max(abs(v)) <= t: t is the last entry, and is real."""
    return make("linf_cone")


def semidefinite(shape: ShapeLike | None = None) -> Function:
    """The set of symmetric or Hermitian matrices without a negative eigenvalue."""
    return make("semidefinite", _matrix(shape), shape=_matrix(shape))


def squared_l2() -> Function:
    """|x|**2 / 2."""
    return make("squared_l2")


def quadratic(P: Any, q: ArrayLike = 0) -> Function:
    """<x, P x> / 2 + <q, x>, for a symmetric or Hermitian semidefinite matrix or operator P."""
    operator = as_operator(P)
    return make("quadratic", operator, Numbers.of(q, "q"), shape=operator.input_shape)


def linear(c: ArrayLike) -> Function:
    """The real part of <c, x>."""
    return make("linear", Numbers.of(c, "c"))


def huber(delta: float = 1) -> Function:
    """The sum of abs(x)**2 / 2 up to abs(x) = delta, and of delta (abs(x) - delta / 2) beyond."""
    return make("huber", float(delta))


def logistic(labels: ArrayLike = 1) -> Function:
    """The sum of log(1 + exp(-y x)), for labels y of 1 and -1 (or 0)."""
    return make("logistic", Numbers.of(labels, "labels"))


def poisson(counts: ArrayLike) -> Function:
    """The sum of x - counts log(x), for rates x."""
    return make("poisson", Numbers.of(counts, "counts"))


def log_poisson(counts: ArrayLike) -> Function:
    """The sum of exp(x) - counts x: the same with x the logarithm of the rates."""
    return make("log_poisson", Numbers.of(counts, "counts"))


def log_sum_exp() -> Function:
    """log(sum(exp(x))). It has a gradient, but no prox."""
    return make("log_sum_exp")


def entropy() -> Function:
    """The sum of x log(x): the entropy, negated to be convex."""
    return make("entropy")


def log_det(shape: ShapeLike | None = None) -> Function:
    """-log det of the symmetric or Hermitian part of x."""
    return make("log_det", _matrix(shape), shape=_matrix(shape))
