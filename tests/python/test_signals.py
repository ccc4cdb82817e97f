"""Differences of any order, direct total variation, and the banded interior-point method."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from samples import matrix_of, normal
from twins import solve

import ellone as el

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
norm = np.linalg.norm


def stages(result):
    return [stage.name for stage in result.stages[1:] if stage.name != "least_lam"]


def difference_matrix(n, order):
    taps = np.diff(np.eye(order + 1), order)[:, 0]
    return sp.diags_array(list(taps), offsets=range(order + 1), shape=(n - order, n)).tocsr()


def signal(n, seed=0):
    t = np.linspace(0, 1, n)
    return np.sin(9 * t * t) + (t > 0.6) + 0.2 * normal(np.random.default_rng(seed), n)


def with_gaps(n, seed=0):
    seen = np.random.default_rng(seed).random(n) < 0.7
    seen[:3] = seen[n // 3 : n // 2] = False
    return np.flatnonzero(seen)


def check_fit(A, M, b, penalty, R, x, fit, stage, bounds=None):
    """`R` is the penalty of the variable x, and the size of the fit that of a moderate lam."""
    box = [] if bounds is None else [x >= bounds[0], x <= bounds[1]]
    r = M @ x - b
    best = solve(cp.sum_squares(r) / 2 + 0.7 * R, box)
    size = {"lam": 0.7, "eps": norm(r.value), "tau": R.value}[fit]
    best = {"lam": best, "eps": R.value, "tau": norm(r.value) ** 2 / 2}[fit]
    result = el.recover(A, b, penalty, bounds=bounds, tol=1e-6, **{fit: size})
    assert (result.status, stages(result)) == ("optimal", [stage])
    x.value = result.x.ravel()
    cost = {"lam": norm(r.value) ** 2 / 2 + 0.7 * R.value, "eps": R.value}
    assert cost.get(fit, norm(r.value) ** 2 / 2) == pytest.approx(best, rel=3e-6)
    assert result.lower_bound <= best * (1 + 3e-7)
    assert result.lam == pytest.approx(0.7, rel=1e-2)
    assert_allclose(result.dual * (result.lam if fit == "eps" else 1), -r.value, atol=5e-3)


@pytest.mark.parametrize("fit", ["lam", "eps", "tau"])
@pytest.mark.parametrize("kind", ["plain", "gaps", "repeats", "weights", "fused", "box", "square"])
def test_direct_variation_agrees_with_cvxpy(kind, fit):
    n, rng = 200, np.random.default_rng(1)
    rows = {"gaps": with_gaps(n), "repeats": rng.integers(0, n, 300)}.get(kind, np.arange(n))
    gains = rng.uniform(0.1, 3, n) if kind in ("weights", "square") else np.full(n, 2.0)
    A = (el.ops.diagonal(gains) if np.ptp(gains) else 2 * el.ops.identity(n))[rows]
    x = cp.Variable(n)
    penalty, R = 1.5 * el.TV(), 1.5 * cp.tv(x)
    if kind in ("fused", "box"):
        penalty, R = penalty + 0.3 * el.L1(), R + 0.3 * cp.norm1(x)
    if kind == "square":
        penalty, R = penalty + 0.3 * el.SquaredL2(), R + 0.15 * cp.sum_squares(x)
    M, bounds = np.diag(gains)[rows], (-0.2, 0.5) if kind == "box" else None
    check_fit(A, M, signal(n)[rows], penalty, R, x, fit, "taut_string", bounds)


@pytest.mark.parametrize("shape", ["steps", "ramp", "parabola", "offset", "two", "constant"])
@pytest.mark.parametrize("lam", [1e-6, 1, 300, 1e9])
def test_direct_variation_meets_its_optimality_conditions(shape, lam):
    """A smooth ramp is the worst case of scanning, and goes to dynamic programming."""
    n, rng = 50_000, np.random.default_rng(0)
    t, steps = np.linspace(0, 1, n), np.repeat(normal(rng, 50), n // 50) + normal(rng, n)
    data = {"steps": steps, "ramp": t, "parabola": (t - 0.3) ** 2, "offset": steps + 1e6}
    b = data.get(shape, np.array([1.0, 4]) if shape == "two" else np.ones(9))
    result = el.recover(el.ops.identity(b.size), b, el.TV(), lam=lam)
    assert (result.status, stages(result)) == ("optimal", ["taut_string"])
    u, jumps = np.cumsum(result.x - b), np.sign(np.diff(result.x))
    noise = 1e-15 * n * (abs(b).max() + 10 * abs(u).max())
    assert abs(u).max() <= lam + noise
    assert abs(u[-1]) <= noise
    assert_allclose(u[:-1][jumps != 0], lam * jumps[jumps != 0], atol=noise, rtol=0)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_lines_along_one_axis_are_solved_one_by_one(axis):
    b = normal(np.random.default_rng(0), (30, 40, 35)).cumsum(axis)
    result = el.recover(el.ops.identity(b.shape), b, el.TV(axes=axis), lam=2)
    assert stages(result) == ["taut_string"]
    u, jumps = np.cumsum(result.x - b, axis), np.diff(result.x, axis=axis)
    assert abs(u).max() <= 2 + 1e-10
    assert np.sum(np.delete(u, -1, axis) * jumps) == pytest.approx(2 * abs(jumps).sum())


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.parametrize(("axes", "order"), [(0, 2), ((0, 2), 1), (None, 2), ((2, 1), 3), (1, 5)])
def test_variation_along_axes_and_of_any_order(axes, order, isotropic, periodic):
    shape, n = (5, 4, 6), 120
    b, x = normal(np.random.default_rng(0), shape), cp.Variable(n)
    planes = []
    for axis in range(3) if axes is None else np.atleast_1d(axes):
        D = np.eye(n).reshape(*shape, n)
        for _ in range(order):
            D = np.roll(D, -1, axis) - D
        if not periodic:
            np.moveaxis(D, axis, 0)[max(0, shape[axis] - order) :] = 0
        planes.append(D.reshape(n, n) @ x)
    R = cp.sum(cp.norm(cp.vstack(planes), 2 if isotropic else 1, axis=0))
    best = solve(cp.sum_squares(x - b.ravel()) / 2 + 0.1 * R)
    penalty = el.TV(isotropic=isotropic, periodic=periodic, axes=axes, order=order)
    result = el.recover(el.ops.identity(shape), b, penalty, lam=0.1, tol=1e-6)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=2e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"axes": 2}, "axis 2 is out of range"),
        ({"axes": (0, -2)}, "axis 0 is repeated"),
        ({"axes": ()}, "one or more whole numbers"),
        ({"axes": 0.5}, "one or more whole numbers"),
        ({"order": 0}, "order must be from 1"),
        ({"order": 1.5}, "order must be a whole number"),
    ],
)
def test_bad_axes_and_orders(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        el.recover(el.ops.identity((3, 4)), np.ones((3, 4)), el.TV(**keywords), lam=1)


@pytest.mark.parametrize("fit", ["lam", "eps", "tau"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("kind", ["plain", "gaps", "uneven", "blur", "weights", "sum"])
def test_trend_filtering_agrees_with_cvxpy(kind, order, fit):
    n, rng = 150, np.random.default_rng(2)
    A, D, x, weights = el.ops.identity(n), difference_matrix(n, order), cp.Variable(n), 4.0**order
    if kind == "gaps":
        A = A[with_gaps(n)]
    if kind == "blur":
        A = el.ops.convolution(n, [0.2, 0.5, 0.2, 0.1], "zero")
    if kind == "uneven":
        D = D @ sp.diags_array(1 + 0.02 * rng.random(n))
    if kind == "weights":
        weights = weights * rng.random(n - order) * (np.arange(n - order) != 90)
    penalty, R = el.L1(weights, D), cp.norm1(cp.multiply(weights, D @ x))
    if kind == "sum":
        penalty, R = penalty + 0.2 * el.TV() + 0.05 * el.L1(), R + 0.2 * cp.tv(x) + cp.norm1(x) / 20
    check_fit(A, matrix_of(A), A @ signal(n), penalty, R, x, fit, "banded_interior")


def dual_bound(b, D, dual, lam):
    """That of the nearest feasible point to the u with D'u = dual, from running sums."""
    u = dual.astype(np.longdouble)
    for _ in range(D.shape[1] - D.shape[0]):
        u = -np.cumsum(u)[:-1]
    u = u * min(1, lam / abs(u).max())
    for _ in range(D.shape[1] - D.shape[0]):
        u = -np.diff(np.r_[0, u, 0])
    return float(u @ b - u @ u / 2)


@pytest.mark.parametrize(
    "change",
    [lambda b: b, lambda b: b + 1e5, lambda b: 1e-20 * b, lambda b: b.astype(np.float32)],
    ids=["plain", "offset", "tiny", "single"],
)
def test_a_long_trend_has_few_knots_and_is_exactly_straight_between_them(change):
    n = 100_000
    b = change(signal(n))
    lam = float(1e5 * b.std())
    result = el.recover(el.ops.identity(n), b, el.TV(order=2), lam=lam)
    assert (result.status, stages(result)) == ("optimal", ["banded_interior"])
    x, b = result.x.astype(float), b.astype(float)
    assert result.x.dtype == change(np.ones(1)).dtype
    assert np.count_nonzero(np.diff(x, 2)) < 300
    objective = norm(x - b) ** 2 / 2 + lam * abs(np.diff(x, 2)).sum()
    assert objective == pytest.approx(result.objective, rel=1e-9)
    if result.x.dtype == float:
        bound = dual_bound(b - b.mean(), difference_matrix(n, 2), result.dual, lam)
        assert bound >= (1 - 2e-4) * objective


@pytest.mark.parametrize(("order", "gap", "lam"), [(4, 5000, 0.25), (3, 8000, 1e3)])
def test_a_long_gap_under_a_high_order(order, gap, lam):
    seen = np.delete(np.arange(20_000), slice(6000, 6000 + gap))
    A = el.ops.identity(20_000)[seen]
    result = el.recover(A, signal(20_000)[seen], el.TV(order=order), lam=lam, max_calls=20)
    assert (result.status, stages(result)) == ("optimal", ["banded_interior"])


@pytest.mark.parametrize("order", [2, 3])
def test_the_least_lam_of_a_trend_leaves_a_polynomial(order):
    n = 5000
    b, t = signal(n), np.linspace(-1, 1, n)
    u = residual = b - np.polyval(np.polyfit(t, b, order - 1), t)
    for _ in range(order):
        u = np.cumsum(u)
    result = el.recover(el.ops.identity(n), b, el.TV(order=order), lam_ratio=1)
    assert result.status == "optimal"
    assert result.lam == pytest.approx(abs(u).max(), rel=1e-6)
    assert_allclose(b - result.x, residual, atol=1e-3)


def test_first_differences_as_a_matrix_get_exact_ties():
    b = signal(3000)
    direct = el.recover(el.ops.identity(3000), b, el.TV(), lam=5)
    penalty = el.L1(transform=difference_matrix(3000, 1))
    banded = el.recover(el.ops.identity(3000), b, penalty, lam=5, tol=1e-10)
    assert stages(banded) == ["banded_interior"]
    assert_array_equal(np.diff(banded.x) == 0, np.diff(direct.x) == 0)


def test_a_cancelled_trend_returns_its_iterate():
    b = signal(2000)
    stop = {"callback": lambda progress: progress.iteration == 6}
    result = el.recover(el.ops.identity(2000), b, el.TV(order=2), lam=100, **stop)
    assert (result.status, result.iterations) == ("cancelled", 6)
    objective = norm(result.x - b) ** 2 / 2 + 100 * abs(np.diff(result.x, 2)).sum()
    assert result.objective == pytest.approx(objective)
    assert objective < norm(b) ** 2 / 10


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_constant_that_neither_a_nor_the_penalty_sees_stays_small(order):
    n = 80
    A, W = 0.37 * difference_matrix(n, 1), difference_matrix(n, order)
    b = A @ signal(n)
    result = el.recover(A, b, el.L1(transform=W), lam=0.01)
    x = cp.Variable(n)
    best = cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b) / 2 + 0.01 * cp.norm1(W @ x)))
    assert result.status == "optimal"
    assert abs(result.x).max() < 10
    assert result.objective == pytest.approx(best.solve(cp.CLARABEL), rel=1e-4)
