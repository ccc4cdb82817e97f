"""Checks a result's claims with NumPy alone, from the formulas in docs/certificates.md."""

import numpy as np

norm = np.linalg.norm


def _box(bounds, n):
    lower, upper = bounds or (None, None)
    return (
        np.broadcast_to(-np.inf if lower is None else lower, n).astype(float),
        np.broadcast_to(np.inf if upper is None else upper, n).astype(float),
    )


def penalty(x, weights):
    return np.sum(np.where(np.isinf(weights), 0, weights) * np.abs(x))


def conjugate(g, lam, weights, bounds, rounding):
    """max of <g, x> - lam R(x) over the box, letting each g_i be off by `rounding`."""
    held = np.isinf(weights)
    excess = np.where(held, 0, np.abs(g) - lam * np.where(held, 0, weights))
    if np.iscomplexobj(g):
        return np.inf if np.any(excess > rounding) else 0
    lower, upper = _box(bounds, g.size)
    far = np.where(g > 0, upper, lower)
    if np.any((excess > rounding) & np.isinf(far)):
        return np.inf
    near = np.clip(0, lower, upper)
    far = np.where((excess > rounding) & ~held, far, near)
    price = lam * np.where(held, 0, weights)
    return np.sum(g * far - price * np.abs(far))


def check(result, A, b, *, weights=1.0, bounds=None, real=False, tol=1e-4, **fit):
    """Asserts that `result` is optimal for the problem with the explicit matrix A."""
    assert result.status == "optimal"
    unit = np.finfo(result.x.dtype).eps
    A, b = A.astype(np.result_type(A, float)), b.astype(np.result_type(b, float))
    x, y = (v.ravel().astype(np.result_type(v, float)) for v in (result.x, result.dual))
    weights = np.broadcast_to(weights, x.shape).astype(float)
    g = A.conj().T @ y
    g = g.real if real else g
    rounding = 16 * unit * norm(A) * norm(y)
    residual, value = norm(A @ x - b), penalty(x, weights)
    assert abs(result.residual_norm - residual) <= 100 * unit * (norm(b) + norm(A) * norm(x))
    if bounds:
        lower, upper = _box(bounds, x.size)
        assert np.all((lower <= x) & (x <= upper))
    assert np.all(x[np.isinf(weights)] == 0)

    bound = np.vdot(b, y).real
    if "lam" in fit or "tau" in fit:
        if fit.get("tau") == 0:
            weights = np.where(weights > 0, np.inf, 0)
        lam = 0 if fit.get("tau") == 0 else fit.get("lam", result.lam)
        objective = residual**2 / 2 + fit.get("lam", 0) * value
        bound -= norm(y) ** 2 / 2 + lam * fit.get("tau", 0)
        assert value <= fit.get("tau", np.inf) * (1 + tol)
        if objective <= (max(tol**2, 32 * unit) * norm(b)) ** 2 / 2 * 1.01:
            return
    else:
        eps, lam, objective = fit.get("eps", 0), 1, value
        bound -= eps * norm(y)
        assert residual <= (eps * (1 + tol) if eps else tol * norm(b) * (1 + 1e-6))
    bound -= conjugate(g, lam, weights, bounds, rounding)
    assert objective - bound <= tol * objective * (1 + 1e-3)
    assert result.gap <= tol
