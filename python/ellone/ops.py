"""Linear operators. Each knows its structure, which `recover` uses to pick a method."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _operator, _sources
from ._arrays import Array, Precision, ShapeLike, as_shape
from ._operator import Operator

__all__ = [
    "Operator",
    "block_diagonal",
    "check_adjoint",
    "dct",
    "dft",
    "diagonal",
    "estimate_norm",
    "from_functions",
    "gradient",
    "hadamard",
    "hstack",
    "identity",
    "matrix",
    "vstack",
    "wavelet",
]


def matrix(A: Any) -> Operator:
    """An array, a SciPy sparse matrix, or a SciPy or PyLops operator.

    Contiguous floating-point arrays and CSR or CSC matrices are not copied, so leave them unchanged
    while the operator is in use.
    """
    return _operator.as_operator(A)


def from_functions(
    apply: Callable[[Array], ArrayLike],
    adjoint: Callable[[Array], ArrayLike],
    input_shape: ShapeLike,
    output_shape: ShapeLike,
    dtype: DTypeLike = np.float64,
) -> Operator:
    """An operator from two functions on arrays of those shapes."""
    if not (callable(apply) and callable(adjoint)):
        raise TypeError("apply and adjoint must be functions")
    shapes = as_shape(input_shape, "input_shape"), as_shape(output_shape, "output_shape")
    return _operator.from_recipe(_sources.functions_recipe(apply, adjoint, shapes, dtype))


def identity(shape: ShapeLike) -> Operator:
    """The identity; `identity(shape)[mask]` samples an array."""
    return _operator.make("identity", as_shape(shape))


def diagonal(entries: ArrayLike) -> Operator:
    """Multiplication entry by entry, on arrays of the shape of `entries`."""
    return _operator.from_recipe(_sources.diagonal_recipe(entries))


def dct(shape: ShapeLike) -> Operator:
    """`scipy.fft.dctn(x, norm="ortho")`."""
    return _operator.make("dct", as_shape(shape))


def dft(shape: ShapeLike) -> Operator:
    """`numpy.fft.fftn(x, norm="ortho")`."""
    return _operator.make("dft", as_shape(shape))


def hadamard(shape: ShapeLike) -> Operator:
    """`scipy.linalg.hadamard(n) / sqrt(n)` along every axis; lengths are powers of two."""
    return _operator.make("hadamard", as_shape(shape))


def wavelet(shape: ShapeLike, name: str = "haar", levels: int | None = None) -> Operator:
    """Wavelet analysis, as `pywt.coeffs_to_array(pywt.wavedecn(x, name, "periodization"))`.

    `name` is "haar", "db1" to "db20" or "sym2" to "sym20". Axes of length 1 are skipped. It is
    orthogonal if 2**levels divides the other lengths; if not, the output is larger than the input
    and `.H` is the adjoint but not the inverse.
    """
    if not isinstance(name, str):
        raise TypeError(f"name must be a string such as 'db4', not {name!r}")
    count = None if levels is None else operator.index(levels)
    return _operator.make("wavelet", as_shape(shape), name, count)


def gradient(shape: ShapeLike) -> Operator:
    """Forward differences, zero at the last index of each axis; the output is (ndim, *shape)."""
    return _operator.make("gradient", as_shape(shape))


def _join(name: str, blocks: tuple[Any, ...]) -> Operator:
    listed = blocks[0] if len(blocks) == 1 and isinstance(blocks[0], list | tuple) else blocks
    return _operator.make(name, [matrix(block) for block in listed])


def vstack(*blocks: Any) -> Operator:
    """One input; the blocks' outputs, flat, one after another. It takes a list too."""
    return _join("vstack", blocks)


def hstack(*blocks: Any) -> Operator:
    """The blocks' inputs, flat, one after another; their outputs added. It takes a list too."""
    return _join("hstack", blocks)


def block_diagonal(*blocks: Any) -> Operator:
    """Each block on its own part of a flat input. It takes a list too."""
    return _join("block_diagonal", blocks)


def estimate_norm(A: Any, tol: float = 1e-6) -> float:
    """An estimate, from below, of the largest singular value."""
    return matrix(A).norm(tol)


def check_adjoint(A: Any, seed: int = 0) -> float:
    """The relative difference of <A x, y> and <x, A.H y> for random x and y.

    Raises ValueError if it is more than rounding can explain.
    """
    wrapped = matrix(A)
    return wrapped._native(wrapped._precision or Precision.DOUBLE).check_adjoint(seed)
