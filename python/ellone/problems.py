"""Seeded signals and operators, those of the papers that ellone implements.

One seed can serve all parts of a problem, and gives the same as `ellone generate` and C++ do.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core, ops
from ._arrays import Array, Precision, ShapeLike, as_numbers, as_seed, conforms
from ._operator import Operator
from ._recover import checked_data
from ._solve import one_fit

__all__ = [
    "Instance",
    "KnownSolution",
    "dynamic_range_signal",
    "gaussian_matrix",
    "gaussian_spikes",
    "known_solution",
    "measure",
    "partial_dct",
    "partial_dft",
    "partial_hadamard",
    "permuted_haar",
    "radar_pulses",
    "radial_rows",
    "random_rows",
    "random_squares",
    "shepp_logan",
    "standard",
]


def dynamic_range_signal(n: int, nonzeros: int, decibels: float, *, seed: int = 0) -> Array:
    """Entries at random places, each +-10**(u * decibels / 20) with u uniform on [0, 1]."""
    return _core.problems.dynamic_range_signal(n, nonzeros, decibels, as_seed(seed))


def gaussian_spikes(n: int, nonzeros: int, *, seed: int = 0) -> Array:
    """Entries at random places, each normal with deviation 2."""
    return _core.problems.gaussian_spikes(n, nonzeros, as_seed(seed))


def permuted_haar(image: ArrayLike, *, seed: int = 0) -> Array:
    """The Haar coefficients of a real image, in random order: an approximately sparse signal."""
    pixels = as_numbers(image, "image")
    if np.iscomplexobj(pixels):
        raise TypeError("image must be real")
    flat = Precision.DOUBLE.flatten(pixels, is_complex=False)
    return _core.problems.permuted_haar(flat, pixels.shape, as_seed(seed))


def random_squares(side: int, count: int = 10, decibels: float = 20, *, seed: int = 0) -> Array:
    """An image: the sum of `count` squares, with heights 10**(u * decibels / 20)."""
    return _core.problems.random_squares(side, count, decibels, as_seed(seed)).reshape(side, side)


def shepp_logan(side: int) -> Array:
    """The Shepp-Logan phantom, with Toft's contrasts: from 0 to 1."""
    return _core.problems.shepp_logan(side).reshape(side, side)


def radar_pulses(n: int = 2**20, *, seed: int = 0) -> Array:
    """At 5 GHz: a tone, Doppler pulses and frequency-hopping ones, of amplitudes 1000, 10, 1."""
    return _core.problems.radar_pulses(n, as_seed(seed))


def random_rows(n: int, m: int, *, seed: int = 0) -> Array:
    """m distinct indices below n, in rising order."""
    return _core.problems.random_rows(n, m, as_seed(seed))


def radial_rows(side: int, m: int) -> Array:
    """At least m flat indices of `ops.dft((side, side))`, on lines through the origin."""
    return _core.problems.radial_rows(side, m)


def _random_part(transform: Operator, m: int, seed: int) -> Operator:
    return transform[random_rows(transform.shape[0], m, seed=seed)]


def partial_dct(shape: ShapeLike, m: int, *, seed: int = 0) -> Operator:
    """m random rows of the DCT."""
    return _random_part(ops.dct(shape), m, seed)


def partial_dft(shape: ShapeLike, m: int, *, seed: int = 0) -> Operator:
    """m random rows of the DFT."""
    return _random_part(ops.dft(shape), m, seed)


def partial_hadamard(shape: ShapeLike, m: int, *, seed: int = 0) -> Operator:
    """m random rows of the Hadamard transform."""
    return _random_part(ops.hadamard(shape), m, seed)


def gaussian_matrix(m: int, n: int, *, orthonormal: bool = False, seed: int = 0) -> Array:
    """Standard normal entries, or the same with the rows made orthonormal."""
    return _core.problems.gaussian_matrix(m, n, orthonormal, as_seed(seed)).reshape(m, n)


def measure(A: Any, x: ArrayLike, *, sigma1: float = 0, sigma2: float = 0, seed: int = 0) -> Array:
    """b = A (x + e1) + e2, for normal noise of deviations sigma1 and sigma2."""
    sensing, signal, double = ops.matrix(A), as_numbers(x, "x"), Precision.DOUBLE
    if not conforms(signal.shape, sensing.input_shape):
        raise ValueError(f"x has shape {signal.shape}, but A takes {sensing.input_shape}")
    is_complex = np.iscomplexobj(signal)
    flat = double.flatten(signal, is_complex)
    b = _core.problems.measure(
        sensing._native(double), flat, is_complex, sigma1, sigma2, as_seed(seed)
    )
    return double.unflatten(b, sensing.output_shape)


class Instance(NamedTuple):
    A: Operator
    x: Array
    b: Array
    rows: Array
    noise: float


def standard(n: int = 262_144, decibels: float = 100, *, seed: int = 0) -> Instance:
    """n / 8 random rows of the DCT, a fifth as many nonzeros, and noise of deviation 0.1."""
    if n < 40:
        raise ValueError(f"the standard problem needs an n of at least 40, but it is {n}")
    rows = random_rows(n, n // 8, seed=seed)
    A, x = ops.dct(n)[rows], dynamic_range_signal(n, n // 40, decibels, seed=seed)
    return Instance(A, x, measure(A, x, sigma2=0.1, seed=seed), rows, 0.1)


class KnownSolution(NamedTuple):
    A: Operator
    b: Array
    x: Array
    dual: Array
    scales: Array


def known_solution(
    A: Any, b: ArrayLike, *, eps: float | None = None, delta: float | None = None, mu: float = 0
) -> KnownSolution:
    """A problem near the given one, whose solution x and dual are known to rounding.

    It is basis pursuit, or with eps the LASSO, or with delta the Dantzig selector, for the penalty
    `L1() + mu * SquaredL2()`. The new A is the given one with its columns times `scales`.
    """
    sensing, double = ops.matrix(A), Precision.DOUBLE
    data = checked_data(sensing, b)
    is_complex = np.iscomplexobj(data)
    fit = one_fit({"eps": eps, "delta": delta})
    new_b, x, dual, scales = _core.problems.known_solution(
        sensing._native(double), double.flatten(data, is_complex), is_complex, *fit, float(mu)
    )
    scales = scales.reshape(sensing.input_shape)
    return KnownSolution(
        sensing @ ops.diagonal(scales),
        double.unflatten(new_b, sensing.output_shape),
        double.unflatten(x, sensing.input_shape),
        double.unflatten(dual, sensing.output_shape if delta is None else sensing.input_shape),
        scales,
    )
