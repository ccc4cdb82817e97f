"""Seeded problems, and their optima by CVXPY."""

import cvxpy as cp
import numpy as np
import scipy.fft
import scipy.linalg
from scipy.sparse.linalg import LinearOperator

import ellone as el

norm = np.linalg.norm


FITS_OF = {
    "auto": ["exact", "eps", "lam", "tau"],
    "nesta": ["exact", "eps", "lam"],
    "nesta_lasso": ["tau"],
    "parnes": ["exact", "eps", "tau"],
    "spgl1": ["exact", "eps", "tau"],
    "proximity": ["exact", "eps"],
    "fpc": ["lam"],
    "fpc_bb": ["lam"],
    "fista": ["lam"],
    "tfocs": ["exact", "eps", "lam", "tau"],
    "gpsr": ["lam"],
    "sparsa": ["lam"],
    "fpc_as": ["lam"],
    "bregman": ["exact", "eps"],
    "csalsa": ["exact", "eps"],
    "dadm": ["exact", "eps"],
    "l1_ls": ["lam"],
}
WITHOUT_BOUNDS = ("nesta", "l1_ls")


def matrix_of(A):
    return np.stack([A.matvec(column) for column in np.eye(A.shape[1])], axis=1)


def normal(rng, shape, is_complex=False):
    values = rng.standard_normal(shape)
    return values + 1j * rng.standard_normal(shape) if is_complex else values


def spikes(rng, n, count, decibels=20, is_complex=False):
    x = np.zeros(n, complex if is_complex else float)
    signs = normal(rng, count, is_complex)
    x[rng.choice(n, count, replace=False)] = (
        signs / abs(signs) * 10 ** (decibels / 20 * rng.random(count))
    )
    return x


def sensing(kind, rng, m, n):
    """What to pass to ellone, and the same as an explicit matrix."""
    rows = rng.choice(n, m, replace=False) if m <= n else None
    if kind == "dct":
        return el.ops.dct(n)[rows], scipy.fft.dct(np.eye(n), norm="ortho", axis=0)[rows]
    if kind == "dft":
        return el.ops.dft(n)[rows], np.fft.fft(np.eye(n), norm="ortho")[rows]
    M = normal(rng, (m, n), kind == "complex")
    if kind == "correlated":
        M = np.cumsum(M, axis=1)
    if kind == "scaled":
        M *= 10 ** rng.uniform(-2, 2, n)
    if kind == "low rank":
        M = normal(rng, (m, m // 2)) @ M[: m // 2]
    return M, M


def small_problem(kind, fit, seed=0, m=40, n=100, *, real=False, bounds=None):
    """(A, its matrix, b, the fit's keyword) for a sparse x, with 2% of noise unless exact."""
    rng = np.random.default_rng(seed)
    A, M = sensing(kind, rng, m, n)
    x = spikes(rng, n, max(1, min(m, n) // 8), is_complex=np.iscomplexobj(M) and not real)
    b = M @ (np.clip(x, *bounds) if bounds else x)
    error = normal(rng, m, np.iscomplexobj(M))
    error *= 0.02 * norm(b) / norm(error)
    values = {
        "eps": 1.1 * norm(error),
        "lam": 0.02 * abs(M.conj().T @ b).max(),
        "tau": 0.8 * norm(x, 1),
    }
    return (A, M, b, {}) if fit == "exact" else (A, M, b + error, {fit: values[fit]})


def standard_problem(n, decibels, seed=0):
    rng = np.random.default_rng(seed)
    rows = rng.choice(n, n // 8, replace=False)
    x = spikes(rng, n, n // 40, decibels)
    return el.ops.dct(n)[rows], scipy.fft.dct(x, norm="ortho")[rows] + 0.1 * normal(rng, n // 8)


class Counting(LinearOperator):
    """Hides an operator's structure, and counts its calls."""

    def __init__(self, A):
        super().__init__(A.dtype, A.shape)
        self.inner = el.ops.matrix(A)
        self.calls = 0

    def _matvec(self, x):
        self.calls += 1
        return self.inner.matvec(x)

    def _rmatvec(self, y):
        self.calls += 1
        return self.inner.rmatvec(y)


def optimum(M, b, *, weights=1.0, bounds=None, real=False, eps=0, lam=None, tau=None):
    is_complex = (np.iscomplexobj(M) or np.iscomplexobj(b)) and not real
    x = cp.Variable(M.shape[1], complex=is_complex)
    weights = np.broadcast_to(weights, x.shape)
    held = np.isinf(weights)
    penalty = np.where(held, 0, weights) @ cp.abs(x)
    constraints = [x[held] == 0] if held.any() else []
    lower, upper = bounds or (None, None)
    constraints += [] if lower is None else [x >= lower]
    constraints += [] if upper is None else [x <= upper]
    if lam is None and tau is None and not eps and not real:  # redundant rows cost Clarabel digits
        basis = scipy.linalg.orth(M).conj().T
        M, b = basis @ M, basis @ b
    residual = M @ x - b
    if lam is not None:
        objective = cp.sum_squares(residual) / 2 + lam * penalty
    elif tau is not None:
        objective = cp.sum_squares(residual) / 2
        constraints.append(penalty <= tau)
    else:
        objective = penalty
        constraints.append(cp.norm(residual) <= eps if eps else residual == 0)
    return cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)
