"""Linear operators. Each knows its structure, which `recover` uses to pick a method."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _operator, _sources
from ._arrays import Array, Precision, ShapeLike, any_values, as_numbers, as_seed, as_shape
from ._operator import Operator

__all__ = [
    "Operator",
    "block_diagonal",
    "block_mixing",
    "check_adjoint",
    "columnwise",
    "convolution",
    "dct",
    "dft",
    "diagonal",
    "differences",
    "estimate_norm",
    "from_functions",
    "gabor",
    "gradient",
    "hadamard",
    "hstack",
    "identity",
    "matrix",
    "multicoil",
    "permuted_hadamard",
    "row_weighting",
    "undecimated_wavelet",
    "vstack",
    "wavelet",
]


def matrix(A: Any) -> Operator:
    """An array, a SciPy sparse matrix, or a SciPy or PyLops operator.

    Contiguous floating-point arrays are not copied, nor are such CSR or CSC matrices if their
    indices are sorted and they store no duplicates or zeros. Leave their values unchanged while the
    operator is in use.
    """
    return _operator.as_operator(A)


def from_functions(
    apply: Callable[[Array], ArrayLike],
    adjoint: Callable[[Array], ArrayLike],
    input_shape: ShapeLike,
    output_shape: ShapeLike,
    dtype: DTypeLike = np.float64,
) -> Operator:
    """An operator from two functions on arrays of those shapes.

    `dtype` is complex if either side is. With one real side, as for `rfft`, the adjoint is that of
    the real inner product, and a function that refuses complex numbers gets their real parts.
    """
    if not (callable(apply) and callable(adjoint)):
        raise TypeError("apply and adjoint must be functions")
    shapes = as_shape(input_shape, "input_shape"), as_shape(output_shape, "output_shape")
    return _operator.from_recipe(_sources.functions_recipe(apply, adjoint, shapes, dtype))


def identity(shape: ShapeLike) -> Operator:
    """The identity; `identity(shape)[mask]` samples an array."""
    return _operator.make("identity", as_shape(shape))


def diagonal(entries: ArrayLike) -> Operator:
    """Multiplication entry by entry, on arrays of the shape of `entries`."""
    return _operator.from_recipe(_sources.array_recipe("diagonal", as_numbers(entries, "diagonal")))


def row_weighting(
    shape: ShapeLike, weights: ArrayLike | None = None, center: bool = False
) -> Operator:
    """Scales each row by the root of its weight; if `center`, after taking off the weighted mean.

    With this W, `recover(W @ A, W @ b)` is a regression with weighted samples and an intercept.
    A is not copied, and a sparse one stays sparse.
    """
    entries, is_complex = any_values([] if weights is None else weights, "sample_weight")
    return _operator.make(
        "row_weighting", as_shape(shape), (entries.copy(), is_complex), bool(center)
    )


def columnwise(A: Any, count: int) -> Operator:
    """A on each of the `count` columns of a matrix."""
    return _operator.make("columnwise", _operator.as_operator(A), operator.index(count))


def dct(shape: ShapeLike) -> Operator:
    """`scipy.fft.dctn(x, norm="ortho")`."""
    return _operator.make("dct", as_shape(shape))


def dft(shape: ShapeLike, centred: bool = False) -> Operator:
    """`numpy.fft.fftn(x, norm="ortho")`; if centred, between `ifftshift` and `fftshift`."""
    return _operator.make("centred_dft" if centred else "dft", as_shape(shape))


def hadamard(shape: ShapeLike) -> Operator:
    """`scipy.linalg.hadamard(n) / sqrt(n)` along every axis; lengths are powers of two."""
    return _operator.make("hadamard", as_shape(shape))


def wavelet(shape: ShapeLike, name: str = "haar", levels: int | None = None) -> Operator:
    """Wavelet analysis, as `pywt.coeffs_to_array(pywt.wavedecn(x, name, "periodization"))`.

    `name` is "haar", "db1" to "db20", "sym2" to "sym20", or "bior4.4" for the 9/7 wavelet, whose
    inverse is the adjoint of "rbio4.4". Axes of length 1 are skipped. But for those two, it is
    orthogonal if 2**levels divides the other lengths; if not, the output is larger than the input
    and `.H` is the adjoint but not the inverse.
    """
    return _filtered("wavelet", shape, name, levels)


def undecimated_wavelet(
    shape: ShapeLike, name: str = "haar", levels: int | None = None
) -> Operator:
    """The bands of `pywt.swtn(x, name, levels, norm=True, trim_approx=True)`, on a leading axis.

    It is a tight frame, `W.H @ W @ x == x`, for any lengths. By default it takes up to 3 levels.
    """
    return _filtered("undecimated_wavelet", shape, name, levels)


def _filtered(kind: str, shape: ShapeLike, name: str, levels: int | None) -> Operator:
    if not isinstance(name, str):
        raise TypeError(f"name must be a string such as 'db4', not {name!r}")
    count = None if levels is None else operator.index(levels)
    return _operator.make(kind, as_shape(shape), name, count)


def gabor(n: int, windows: Sequence[int] | None = None) -> Operator:
    """Short-time Fourier transforms, one for each even window length: a tight frame of length n.

    The windows are sines that overlap by half; by default those of 64, 512 and 4096 that fit. The
    output is flat: window length, time, frequency.
    """
    lengths = () if windows is None else as_shape(windows, "windows")
    return _operator.make("gabor", operator.index(n), lengths)


def gradient(shape: ShapeLike, periodic: bool = False) -> Operator:
    """Forward differences; the output is (ndim, *shape).

    They are zero at the last index of each axis or, if periodic, go on to the first.
    """
    return _operator.make("gradient", as_shape(shape), bool(periodic))


def differences(times: ArrayLike, order: int = 1) -> Operator:
    """`numpy.diff(x, order)` for values at rising, unevenly spaced `times`.

    Before each further `diff`, the k-th differences are divided by `(t[k:] - t[:-k]) / k`, so
    polynomials of a degree below `order` give 0. `L1(transform=...)` of it is trend filtering.
    """
    points = as_numbers(times, "times")
    if points.ndim != 1 or np.iscomplexobj(points):
        raise ValueError(f"times must be a real vector, not {points.dtype} of shape {points.shape}")
    return _operator.make("divided_differences", points.astype(np.float64), operator.index(order))


def convolution(shape: ShapeLike, kernel: ArrayLike, boundary: str = "circular") -> Operator:
    """`scipy.ndimage.convolve(x, kernel)`, with a "circular" or a "zero" boundary."""
    if boundary not in ("circular", "zero"):
        raise ValueError(f"boundary must be 'circular' or 'zero', not {boundary!r}")
    taps = as_numbers(kernel, "kernel")
    return _operator.from_recipe(
        _sources.array_recipe("convolution", taps, as_shape(shape), boundary == "circular")
    )


def block_mixing(n: int, rows: int, columns: int, *, seed: int = 0) -> Operator:
    """A block diagonal of random signs: each `columns` entries of x give `rows` measurements."""
    return _operator.make("block_mixing", *map(operator.index, (n, rows, columns)), as_seed(seed))


def permuted_hadamard(n: int, *, seed: int = 0) -> Operator:
    """`hadamard(n)` with its columns in random order."""
    return _operator.make("permuted_hadamard", operator.index(n), as_seed(seed))


def multicoil(maps: ArrayLike, mask: ArrayLike | None = None, centred: bool = False) -> Operator:
    """For each coil, `(dft(x.shape, centred) @ (map * x))[mask]`; `maps` is (coils, *x.shape).

    `mask` may also list flat indices. The output has shape (coils, samples).
    """
    coils = as_numbers(maps, "maps")
    if coils.ndim < 2:
        raise ValueError(f"maps must have shape (coils, *x.shape), but has shape {coils.shape}")
    rows = _operator.flat_rows(slice(None) if mask is None else mask, coils.shape[1:])
    return _operator.from_recipe(_sources.array_recipe("multicoil", coils, rows, bool(centred)))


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
