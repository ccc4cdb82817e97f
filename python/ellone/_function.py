"""The class of convex functions, and its algebra."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Precision, Shape, any_values, as_numbers, conforms
from ._operator import Operator


class Function:
    """A convex function. Those of `ellone.functions` are ready-made, and `custom` makes yours.

    `f(x)` is its value. `c * f`, `f + g`, `f.shift(c)`, `f.stretch(c)` and `f.conjugate()` make new
    ones. `f + g` has a gradient if both have, and a prox if one has and the other is `linear` or a
    multiple of `squared_l2`.
    """

    __array_ufunc__ = None  # so that `numpy.float64(2) * f` comes here

    def __init__(
        self,
        build: Callable[[Precision], _core.Function],
        precision: Precision | None,
        shape: Shape = (),
    ):
        self._shape = shape  # of the argument, if an array or an operator implies it
        self._build = build
        self._precision = precision
        self._built: dict[Precision, _core.Function] = {}
        self._name = self._native(precision or Precision.DOUBLE).name  # now, so that errors are too

    def _native(self, precision: Precision) -> _core.Function:
        if precision not in self._built:
            self._built[precision] = self._build(precision)
        return self._built[precision]

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self._build, self._precision, self._shape)

    def __repr__(self) -> str:
        return f"<ellone function {self._name}>"

    def _at(self, x: ArrayLike) -> tuple[_core.Function, Precision, tuple[Array, bool, Shape]]:
        point = as_numbers(x, "x")
        precision = Precision.widest(self._precision, Precision.of(point.dtype)) or Precision.DOUBLE
        native = self._native(precision)
        is_complex = np.iscomplexobj(point) or native.is_complex
        return (
            native,
            precision,
            (precision.flatten(point, is_complex), is_complex, point.shape or (1,)),
        )

    def __call__(self, x: ArrayLike) -> float:
        """The value; infinite outside the domain."""
        native, _, point = self._at(x)
        return native.value(*point)

    def gradient(self, x: ArrayLike) -> Array:
        native, precision, point = self._at(x)
        return precision.unflatten(native.gradient(*point), np.shape(x))

    def prox(self, u: ArrayLike, t: float = 1) -> Array:
        """The x of least t f(x) + |x - u|**2 / 2; for a set, the projection."""
        native, precision, point = self._at(u)
        return precision.unflatten(native.prox(*point, float(t)), np.shape(u))

    def conjugate(self) -> Function:
        """g -> the supremum of <g, x> - f(x)."""
        return make("conjugate", self)

    def shift(self, centre: ArrayLike) -> Function:
        """x -> f(x - centre)."""
        return make("shift", self, Numbers.of(centre, "centre"))

    def stretch(self, c: float) -> Function:
        """x -> f(c x)."""
        return make("stretch", self, float(c))

    def __mul__(self, factor: float) -> Function:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        return make("multiple", self, float(factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Function:
        return self * (1 / divisor)

    def __add__(self, other: Function) -> Function:
        return make("sum", self, other) if isinstance(other, Function) else NotImplemented

    def __radd__(self, other: int) -> Function:
        return self if other == 0 else NotImplemented  # for sum()


@dataclass(frozen=True)
class Numbers:
    """A copy of an array argument. Only an array of floating-point numbers asks for a precision."""

    values: tuple[Array, bool]
    _precision: Precision | None
    _shape: Shape

    @staticmethod
    def of(value: ArrayLike, name: str) -> Numbers:
        array = as_numbers(value, name)
        binds = array.ndim > 0 and array.dtype.kind in "fc"
        return Numbers(
            any_values(array.copy(), name),
            Precision.of(array.dtype) if binds else None,
            array.shape if array.size > 1 else (),
        )

    def _native(self, precision: Precision) -> tuple[Array, bool]:
        return self.values


def _call_backend(name: str, arguments: tuple[Any, ...], precision: Precision) -> _core.Function:
    def native(argument: Any) -> Any:
        if isinstance(argument, list):
            return [native(item) for item in argument]
        is_wrapped = isinstance(argument, Function | Operator | Numbers)
        return argument._native(precision) if is_wrapped else argument

    function: Callable[..., _core.Function] = getattr(precision.backend.functions, name)
    return function(*map(native, arguments))


def make(name: str, *arguments: Any, shape: Shape | None = None) -> Function:
    """The function that the compiled one of that name gives, in whichever precision."""
    parts = arguments[0] if arguments and isinstance(arguments[0], list) else arguments
    precision = Precision.widest(*(getattr(part, "_precision", None) for part in parts))
    if shape is None:
        shape = max((getattr(part, "_shape", ()) for part in parts), key=len, default=())
    return Function(partial(_call_backend, name, arguments), precision, shape)


@dataclass(frozen=True)
class _UserPart:
    """One of a user's functions, checked."""

    function: Callable[..., Any]
    part: str
    owner: str
    precision: Precision

    def __call__(self, flat: Array, lengths: list[int], *step: float) -> float | Array:
        name = f"the {self.part} of {self.owner}"
        x = self.precision.unflatten(flat, tuple(lengths))
        output = as_numbers(self.function(x, *step), name)
        gives_array = self.part in ("gradient", "prox")
        if np.iscomplexobj(output) and not (gives_array and np.iscomplexobj(x)):
            if np.any(output.imag):
                raise TypeError(f"{name} returned complex values, but must return real ones")
            output = output.real
        if not conforms(output.shape, x.shape if gives_array else ()):
            wanted = f"shape {x.shape}" if gives_array else "one number"
            raise ValueError(f"{name} returned shape {output.shape} instead of {wanted}")
        if not gives_array:  # a NaN, as from a logarithm, stands for a point outside the domain
            return math.inf if np.isnan(output) else float(output.item())
        if self.part == "prox" and not np.isfinite(output).all() and np.isfinite(x).all():
            raise ValueError(f"{name} returned numbers that are not finite")
        return self.precision.flatten(output, np.iscomplexobj(x))


def build_custom(
    name: str, parts: dict[str, Callable[..., Any]], least: float, precision: Precision
) -> _core.Function:
    checked = {part: _UserPart(function, part, name, precision) for part, function in parts.items()}
    return precision.backend.functions.custom(name, checked, least)
