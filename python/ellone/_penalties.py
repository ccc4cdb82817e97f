"""The R(x) of a recovery problem."""

from __future__ import annotations

import abc
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import (
    Precision,
    Shape,
    ShapeLike,
    any_values,
    as_labels,
    as_shape,
    as_values,
    conforms,
)
from ._function import Function
from ._operator import as_operator


class Penalty(abc.ABC):
    """The base of all penalties. They scale by a number, and add to each other and to functions."""

    __array_ufunc__ = None  # so that `numpy.float64(2) * penalty` comes here

    @abc.abstractmethod
    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        """The compiled penalty for an x of that shape."""

    def _transform(self) -> Any:
        """That of an `L1`, or None."""
        return None

    def __add__(self, other: Penalty | Function) -> Penalty:
        is_term = isinstance(other, Penalty | Function)
        return _Sum(self, as_penalty(other)) if is_term else NotImplemented

    def __mul__(self, factor: float) -> Penalty:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        if not 0 <= factor < math.inf:
            raise ValueError(f"the factor of a penalty must be in [0, inf), but is {factor}")
        return _Multiple(float(factor), self)

    __rmul__ = __mul__

    def __radd__(self, other: Function | int) -> Penalty:
        if isinstance(other, Function):
            return as_penalty(other) + self
        return self if other == 0 else NotImplemented  # for sum()

    def __truediv__(self, divisor: float) -> Penalty:
        return self * (1 / divisor)


def as_penalty(penalty: Penalty | Function) -> Penalty:
    if isinstance(penalty, Function):
        return _OfFunction(penalty)
    if not isinstance(penalty, Penalty):
        hint = "call it" if callable(penalty) else "give the fit by name"
        raise TypeError(f"penalty must be one such as L1(), or a function, not {penalty!r}; {hint}")
    return penalty


@dataclass(frozen=True)
class _OfFunction(Penalty):
    function: Function

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        return precision.backend.penalty(self.function._native(precision))

    def __repr__(self) -> str:
        return repr(self.function)


@dataclass(frozen=True, eq=False)
class L1(Penalty):
    """The sum of `weights * abs(x)`, or of `weights * abs(transform @ x)`.

    A weight of 0 leaves an entry free. Without a transform, `inf` holds it at 0.
    """

    weights: ArrayLike | None = None
    transform: Any = None

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        weights = 1.0 if self.weights is None else self.weights
        if self.transform is None:
            return precision.backend.l1(as_values(weights, shape, "weights"))
        W = as_operator(self.transform)
        values = as_values(weights, W.output_shape, "weights")
        native = W._native(precision)
        if precision is Precision.SINGLE and W._precision is Precision.DOUBLE:
            # The proof is about the transform as it was given, not as it is rounded.
            native = precision.backend.with_double(native, W._native(Precision.DOUBLE))
        return precision.backend.analysis(native, values)

    def _transform(self) -> Any:
        return self.transform


@dataclass(frozen=True)
class TV(Penalty):
    """Total variation, from forward differences that are zero at the last index of each axis.

    `shape` is by default that of x. If `isotropic`, each point counts by the length of its
    gradient; if not, by the sum of the moduli of the differences. If `periodic`, the
    last index has its difference from the first, as in BART and SigPy.

    `axes` is one axis or several, along which alone the differences are taken. With `order=2` they
    are second differences, as in `numpy.diff`, and x is piecewise linear: trend filtering.
    """

    shape: ShapeLike | None = None
    isotropic: bool = True
    periodic: bool = False
    axes: int | Sequence[int] | None = None
    order: int = 1

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        lengths = shape if self.shape is None else as_shape(self.shape)
        listed = np.arange(len(lengths)) if self.axes is None else np.atleast_1d(self.axes)
        if listed.size == 0 or listed.ndim > 1 or listed.dtype.kind not in "iu":
            raise ValueError(f"axes must be one or more whole numbers, not {self.axes!r}")
        if not isinstance(self.order, numbers.Integral):
            raise TypeError(f"order must be a whole number, not {self.order!r}")
        return precision.backend.tv(
            lengths, bool(self.isotropic), bool(self.periodic), listed.tolist(), int(self.order)
        )


@dataclass(frozen=True, eq=False)
class GroupL1(Penalty):
    """The sum over groups of the Euclidean length of the group, times its weight.

    `groups` has a label for each entry of x: numbers or strings. `weights` is one number, or one
    for each group in the order of `numpy.unique(groups)`.
    """

    groups: ArrayLike
    weights: ArrayLike | None = None

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        if not conforms(np.shape(self.groups), shape):
            raise ValueError(f"groups has shape {np.shape(self.groups)}, but x has shape {shape}")
        weights = any_values(1.0 if self.weights is None else self.weights, "weights")
        return precision.backend.group_l1(as_labels(self.groups), weights)


@dataclass(frozen=True)
class Nuclear(Penalty):
    """The sum of the singular values of x as a matrix; `shape` is by default that of x."""

    shape: ShapeLike | None = None

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        lengths = shape if self.shape is None else as_shape(self.shape)
        if len(lengths) != 2:
            raise ValueError(f"Nuclear needs a shape with two axes, not {lengths}; give it one")
        return precision.backend.nuclear(lengths)


@dataclass(frozen=True)
class SquaredL2(Penalty):
    """Half the squared Euclidean norm."""

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        return precision.backend.squared_l2()


@dataclass(frozen=True)
class Jointly(Penalty):
    """`penalty` of the lengths along the last axis."""

    penalty: Penalty

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        each = self.penalty._native(precision, shape[:-1])
        return precision.backend.jointly(each, math.prod(shape[:-1]), shape[-1])


@dataclass(frozen=True)
class _Sum(Penalty):
    left: Penalty
    right: Penalty

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        return self.left._native(precision, shape).plus(self.right._native(precision, shape))

    def __repr__(self) -> str:
        return f"({self.left!r} + {self.right!r})"


@dataclass(frozen=True)
class _Multiple(Penalty):
    factor: float
    penalty: Penalty

    def _native(self, precision: Precision, shape: Shape) -> _core.Penalty:
        return self.penalty._native(precision, shape).times(self.factor)

    def _transform(self) -> Any:
        return self.penalty._transform()

    def __repr__(self) -> str:
        return f"{self.factor} * {self.penalty!r}"
