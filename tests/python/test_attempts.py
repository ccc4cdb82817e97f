"""Problems that the first attempt leaves unproved, and the shares of the side solves."""

import cvxpy as cp
import numpy as np
import pytest
import sklearn.datasets
from numpy.testing import assert_allclose, assert_array_equal
from samples import normal
from scipy.optimize import nnls
from twins import solve

import ellone as el
from ellone import functions as fn

norm = np.linalg.norm
TOL = 1e-4


def counted(A, dtype=float):
    """A as a user's operator, and the list that its calls fill."""
    calls = []

    def through(product):
        return lambda v: calls.append(v.dtype) or product(v)

    apply, adjoint = (A.dot, A.T.dot) if isinstance(A, np.ndarray) else (A.matvec, A.rmatvec)
    return el.ops.from_functions(through(apply), through(adjoint), *A.shape[::-1], dtype), calls


def lasso_objective(A, b, x, lam):
    A, b, x = (np.asarray(v, float) for v in (A, b, x))
    return norm(A @ x - b) ** 2 / 2 + lam * np.abs(x).sum()


def lasso_optimum(A, b, lam):
    """By Clarabel, in an orthonormal basis of the columns."""
    A, b = np.asarray(A, float), np.asarray(b, float)
    lengths = norm(A, axis=0)
    Q, R = np.linalg.qr(A / lengths)
    start = np.linalg.solve(R, Q.T @ b)
    move = cp.Variable(len(start))
    z = start + np.linalg.inv(R) @ move
    solve(cp.sum_squares(move) / 2 + lam * cp.norm1(cp.multiply(1 / lengths, z)))
    return lasso_objective(A, b, z.value / lengths, lam)


@pytest.mark.parametrize("form", ["matrix", "product", "user's"])
def test_wine_in_single_precision(form):
    X, y = (v.astype(np.float32) for v in sklearn.datasets.load_wine(return_X_y=True))
    own, calls = counted(X, np.float32)
    A = {"matrix": X, "product": el.ops.matrix(X) @ el.ops.identity(13), "user's": own}[form]
    result = el.recover(A, y, lam=0.1)
    assert (result.status, result.x.dtype) == ("optimal", np.float32)
    assert lasso_objective(X, y, result.x, 0.1) <= lasso_optimum(X, y, 0.1) * (1 + TOL)
    assert form != "user's" or (len(calls), set(calls)) == (result.calls, {np.dtype(np.float32)})


def test_six_coils_in_single_precision():
    rng = np.random.default_rng(0)
    grid = np.mgrid[-1:1:24j, -1:1:24j]
    turns = np.exp(2j * np.pi * np.arange(6) / 6)[:, None, None]
    maps = (turns / (1 + np.abs(grid[0] + 1j * grid[1] - turns) ** 2)).astype(np.complex64)
    mask = rng.random((24, 24)) < 0.4
    b = el.ops.multicoil(maps, mask) @ (norm(grid, axis=0) < 0.6).astype(np.complex64)
    b = (b + 1e-4 * normal(rng, b.shape)).astype(np.complex64)
    result = el.recover(el.ops.multicoil(maps, mask), b, el.TV(), lam=1e-5)
    wide = el.recover(el.ops.multicoil(maps.astype(complex), mask), b, el.TV(), lam=1e-5, tol=1e-6)
    assert (result.status, result.x.dtype) == ("optimal", np.complex64)
    assert result.objective == pytest.approx(wide.objective, rel=TOL)


BUILT_IN = {
    "dct": lambda _: el.ops.dct(64)[::2],
    "long dft": lambda _: el.ops.dft(2048)[::50],
    "hadamard": lambda _: el.ops.hadamard(64)[:40],
    "wavelet": lambda _: el.ops.wavelet(64, "db2").H,
    "undecimated": lambda _: el.ops.undecimated_wavelet(32).H,
    "gabor": lambda _: el.ops.gabor(32).H,
    "gradient": lambda _: 0.3 * el.ops.gradient(40),
    "convolution": lambda dtype: el.ops.convolution(64, np.float32([0.1, 1, 0.3]).astype(dtype)),
    "stack": lambda dtype: el.ops.hstack(
        [el.ops.dct(32), el.ops.diagonal(np.linspace(1, 2, 32, dtype=np.float32).astype(dtype))]
    ),
}


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_operator_is_judged_in_double_precision(name):
    single, double = BUILT_IN[name](np.float32), BUILT_IN[name](float)
    b = normal(np.random.default_rng(0), single.output_shape).astype(np.float32)
    result = el.recover(single, b, lam=0.01, tol=1e-7)
    x = result.x.astype(np.result_type(result.x, float))
    assert (result.status, np.finfo(result.x.dtype).bits) == ("optimal", 32)
    assert result.residual_norm == pytest.approx(norm(double @ x - b), rel=1e-11)


def test_a_transform_in_double_is_not_rounded_with_the_data():
    rng = np.random.default_rng(0)
    W, b = normal(rng, (8, 10)), normal(rng, 10).astype(np.float32)
    result = el.recover(el.ops.identity(10), b, el.L1(transform=W), eps=0.5)
    assert result.x.dtype == np.float32
    assert result.objective == pytest.approx(np.abs(W @ result.x).sum(), rel=1e-12)


@pytest.mark.parametrize("template", ["minimize", "conic"])
def test_templates_go_on_in_double_precision(template):
    rng = np.random.default_rng(0)
    A = normal(rng, (30, 10)).astype(np.float32)
    b = (A[:, :3].sum(axis=1) + 1e-3 * normal(rng, 30)).astype(np.float32)
    if template == "minimize":
        result = el.minimize(fn.squared_l2(), A, 1e-5 * fn.l1(), b=-b)
    else:
        result = el.conic(1e-5 * fn.l1(), [(A, -b, fn.squared_l2())])
    assert (result.status, result.x.dtype) == ("optimal", np.float32)
    assert lasso_objective(A, b, result.x, 1e-5) <= lasso_optimum(A, b, 1e-5) * (1 + TOL)


@pytest.mark.parametrize("columns", [5, 1200])
@pytest.mark.parametrize("is_operator", [False, True])
def test_a_column_of_time_stamps(columns, is_operator):
    """With 1200 columns it is too large for the interior-point method."""
    rng = np.random.default_rng(0)
    X = normal(rng, (400, columns))
    X[:, 0] = 1.7e12 + 6e7 * np.arange(400)
    y = 2e-12 * X[:, 0] + X[:, 1] - X[:, 2] + 0.01 * normal(rng, 400)
    result = el.recover(counted(X)[0] if is_operator else X, y, lam=2)
    assert result.status == "optimal"
    assert_array_equal(np.flatnonzero(result.x), [0, 1, 2])
    assert result.objective == pytest.approx(lasso_optimum(X[:, :3], y, 2), rel=TOL)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("fit", [{}, {"eps": 1e-3}], ids=str)
def test_a_raw_polynomial_library(fit, seed):
    """The terms up to degree 4 in three variables, of which the longest fit a sum of three."""
    u = np.random.default_rng(seed).uniform(1, 300, (200, 3))
    powers = [p for p in np.ndindex(5, 5, 5) if sum(p) <= 4]
    X = np.column_stack([np.prod(u**p, axis=1) for p in powers])
    truth = np.zeros(len(powers))
    truth[[powers.index(p) for p in ((1, 0, 0), (0, 1, 0), (1, 0, 1))]] = 28, -1, -1
    result = el.recover(X, X @ truth, **fit)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(30, rel=TOL)
    assert fit or np.count_nonzero(result.x) == 3


@pytest.mark.parametrize("shape", [(20, 10), (1500, 700)])
def test_a_tau_that_does_not_bind(shape):
    rng = np.random.default_rng(0)
    A, b = normal(rng, shape), normal(rng, shape[0])
    result = el.recover(A, b, el.TV() + el.SquaredL2(), tau=1e4, bounds=(0, None))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(nnls(A, b)[1] ** 2 / 2, rel=TOL)


def test_the_sparse_group_lasso_has_exact_zeros():
    result = el.recover(np.eye(3), [3, 0.5, -0.2], el.L1() + el.GroupL1([0, 0, 0]), lam=1)
    assert result.x[0] == pytest.approx(1, abs=1e-2)
    assert_array_equal(result.x[1:], 0)


@pytest.mark.parametrize("fit", ["lam", "eps", "tau"])
def test_every_term_on_x_gives_its_zeros(fit):
    """The prox of the sum is that of the l1 norm, and then that of the groups."""
    b = np.random.default_rng(0).choice([0.2, -0.5, 3, -4], (500, 4), p=[0.4, 0.4, 0.1, 0.1])
    soft = np.sign(b) * np.maximum(np.abs(b) - 1, 0)
    x = soft * (1 - 1 / np.maximum(norm(soft, axis=1, keepdims=True), 1))
    value = {"lam": 1, "eps": norm(x - b), "tau": np.abs(x).sum() + norm(x, axis=1).sum()}[fit]
    penalty = el.L1() + el.GroupL1(np.repeat(np.arange(500), 4))
    result = el.recover(el.ops.identity(2000), b.ravel(), penalty, **{fit: value})
    assert_array_equal(result.x != 0, x.ravel() != 0)


SMALL = {
    "tv": (el.TV(), lambda x: cp.norm1(cp.diff(x))),
    "groups": (
        el.GroupL1(np.arange(12) // 3),
        lambda x: sum(cp.norm(x[k : k + 3]) for k in range(0, 12, 3)),
    ),
    "nuclear": (el.Nuclear((3, 4)), lambda x: cp.normNuc(cp.reshape(x, (3, 4), order="C"))),
    "elastic": (el.L1() + el.SquaredL2(), lambda x: cp.norm1(x) + cp.sum_squares(x) / 2),
}


@pytest.mark.parametrize("fit", ["exact", "eps", "lam", "tau", "delta"])
@pytest.mark.parametrize("name", SMALL)
def test_a_small_ill_conditioned_problem_is_proved_in_few_calls(name, fit):
    rng = np.random.default_rng(0)
    U, _, Vt = np.linalg.svd(normal(rng, (8, 12)), full_matrices=False)
    A = U * np.logspace(0, -4, 8) @ Vt
    truth = normal(rng, 12)
    b, (penalty, R), x = A @ truth, SMALL[name], cp.Variable(12)
    r, tau = 1e4 * (A @ x - b), 0.5 * R(cp.Constant(truth)).value
    gradient = 1e3 * A.T @ r
    size = cp.norm(cp.reshape(gradient, (3, 4), order="C"), 2) if name == "nuclear" else None
    given, best = {
        "exact": lambda: ({}, solve(R(x), [r == 0])),
        "eps": lambda: ({"eps": 1e-4}, solve(R(x), [cp.norm(r) <= 1])),
        "lam": lambda: ({"lam": 1e-8}, 1e-8 * solve(cp.sum_squares(r) / 2 + R(x))),
        "tau": lambda: ({"tau": tau}, 1e-8 * solve(cp.norm(r), [R(x) <= tau]) ** 2 / 2),
        "delta": lambda: (
            {"delta": 1e-7},
            solve(R(x), [(cp.norm_inf(gradient) if size is None else size) <= 1]),
        ),
    }[fit]()
    result = el.recover(A, b, penalty, max_calls=10000, **given)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=2 * TOL)
    assert result.lower_bound <= best * (1 + 1e-6)
    assert_array_equal(result.history.iteration, np.arange(1, result.iterations + 1))


def test_trend_filtering_has_its_knots():
    t = np.linspace(0, 1, 120)
    b = np.abs(t - 0.4) + 0.02 * normal(np.random.default_rng(0), 120)
    D3, x = np.diff(np.eye(120), 3, axis=0), cp.Variable(120)
    best = solve(cp.sum_squares(x - b) / 2 + 20 * cp.norm1(D3 @ x))
    result = el.recover(el.ops.identity(120), b, el.L1(transform=D3), lam=20, tol=1e-8)
    assert (result.status, result.stages[-1].name) == ("optimal", "sparse_interior")
    assert result.objective == pytest.approx(best, rel=TOL)
    assert np.count_nonzero(np.abs(D3 @ result.x) > 1e-12) <= 6


def picture(side):
    grid = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    shapes = 1.0 * (norm(grid, axis=0) < 0.6) + 0.5 * (grid[0] > 0.2 * grid[1] + 0.3)
    return shapes + 0.1 * normal(np.random.default_rng(0), shapes.shape)


def test_the_least_lam_costs_little_and_its_calls_are_counted():
    A, b = el.ops.identity((128, 128)), picture(128)
    by_ratio = el.recover(A, b, el.TV(), lam_ratio=0.01)
    by_lam = el.recover(A, b, el.TV(), lam=by_ratio.lam)
    assert by_lam.calls < by_ratio.calls <= by_lam.calls + 300
    assert by_ratio.objective == pytest.approx(by_lam.objective, rel=TOL)
    flat, bent = (el.recover(A, b, el.TV(), lam=f * by_ratio.lam, tol=1e-6) for f in (102, 95))
    assert np.ptp(flat.x) < 1e-3 < np.ptp(bent.x)


@pytest.mark.parametrize("limit", [1, 2, 9])
def test_a_limit_says_that_lam_was_not_found(limit):
    A, b = el.ops.identity((64, 64)), picture(64)
    with pytest.warns(el.ConvergenceWarning, match="lam was not found"):
        result = el.recover(A, b, el.TV(), lam_ratio=0.1, max_calls=limit)
    assert (result.status, result.gap) == ("call_limit", np.inf)
    assert np.isnan(result.lam)
    assert result.calls <= limit


def test_the_search_for_a_feasible_point_leaves_the_solve_most_of_its_calls():
    n = 8192
    x = np.zeros(n)
    x[np.random.default_rng(0).choice(n, 30)] = 1
    A = el.ops.from_functions(np.cumsum, lambda y: np.cumsum(y[::-1])[::-1], n, n)
    history = el.recover(A, np.cumsum(x), max_calls=12000, tol=1e-9).history
    moved = history.calls[1:][np.diff(history.objective) != 0]
    assert np.diff(moved, prepend=0, append=history.calls[-1]).max() <= 12000 / 4


@pytest.mark.parametrize("limit", [1, 2, 3, 10, 1100, 2100, 4100])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
def test_all_attempts_keep_one_count_and_one_limit(dtype, limit):
    rng = np.random.default_rng(0)
    M = (normal(rng, (10, 14)) * np.logspace(-4, 4, 14)).astype(dtype)
    A, calls = counted(M, dtype)
    b, seen = normal(rng, 10).astype(dtype), []
    result = el.recover(A, b, el.TV(), lam=1e-3, max_calls=limit, callback=seen.append)
    assert len(calls) == result.calls <= limit
    assert [progress.iteration for progress in seen] == list(range(1, result.iterations + 1))
    assert_allclose(result.residual_norm, norm(M.astype(float) @ result.x - b), rtol=1e-3)
