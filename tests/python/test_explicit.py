"""`auto` on explicit matrices, against CVXPY."""

import cvxpy as cp
import numpy as np
import proofs
import pytest
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from samples import norm, normal, small_problem, spikes

import ellone as el

LAYOUTS = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "csr": sp.csr_array,
    "csc": sp.csc_matrix,
}
FITS = ["exact", "eps", "lam", "tau"]
# The other methods take hundreds of calls, so this shows that the working set gave the proof.
FEW_CALLS = 90


def penalties(rng, n):
    weights, groups = rng.uniform(0.5, 2, n), rng.permutation(n) % (n // 3)
    free = np.where(np.arange(n) < 2, 0, weights)

    def lengths(x):
        return cp.hstack([cp.norm(x[groups == label]) for label in range(n // 3)])

    def net(x):
        return cp.norm1(x) + 0.15 * cp.sum_squares(x)

    return {
        "weighted": (el.L1(weights), lambda x: weights @ cp.abs(x)),
        "free entries": (el.L1(free), lambda x: free @ cp.abs(x)),
        "elastic net": (el.L1() + 0.3 * el.SquaredL2(), net),
        "groups": (el.GroupL1(groups, weights[: n // 3]), lambda x: weights[: n // 3] @ lengths(x)),
        "groups and squares": (
            el.GroupL1(groups) + el.SquaredL2(),
            lambda x: cp.sum(lengths(x)) + cp.sum_squares(x) / 2,
        ),
    }


def solved_by_cvxpy(M, b, R, x, fit, truth):
    """The fit's keyword, and the optimum."""
    x.value = truth
    r = M @ x - b
    size = {"eps": 0.1 * norm(b), "lam": 0.03 * abs(M.conj().T @ b).max(), "tau": 0.7 * R.value}
    problems = {
        "exact": (R, [r == 0]),
        "eps": (R, [cp.norm(r) <= size["eps"]]),
        "lam": (cp.sum_squares(r) / 2 + size["lam"] * R, []),
        "tau": (cp.sum_squares(r) / 2, [size["tau"] >= R]),
    }
    objective, constraints = problems[fit]
    best = cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)
    return {} if fit == "exact" else {fit: size[fit]}, best


@pytest.mark.parametrize("shape", [(30, 90), (200, 24)])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("name", penalties(np.random.default_rng(0), 6))
def test_every_penalty_fit_and_layout(name, fit, is_complex, shape):
    rng = np.random.default_rng(1)
    m, n = shape
    M = normal(rng, shape, is_complex) * (rng.random(shape) < 0.4)
    truth = spikes(rng, n, 5, is_complex=is_complex)
    b = M @ truth + (fit != "exact") * 0.05 * normal(rng, m, is_complex)
    penalty, expression = penalties(rng, n)[name]
    x = cp.Variable(n, complex=is_complex)
    keywords, best = solved_by_cvxpy(M, b, expression(x), x, fit, truth)
    for layout in LAYOUTS.values():
        result = el.recover(layout(M), b, penalty, tol=1e-6, **keywords)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=3e-6)
        assert result.lower_bound <= best * (1 + 2e-7)
        assert result.residual_norm == pytest.approx(norm(M @ result.x - b), abs=1e-12 * norm(b))
        assert result.calls <= FEW_CALLS


def awkward(kind, rng):
    M = normal(rng, (40, 60)) * (rng.random((40, 60)) < 0.5)
    if kind == "constant":
        M[:, :3] = [1, 1, -2]
    if kind == "empty":
        M[:, ::4] = 0
    if kind == "duplicate":
        M[:, 30:] = M[:, :30] * rng.choice([-1, 1], 30)
    if kind == "scaled":
        M *= 10.0 ** rng.choice([-4, 0, 4], 60)
    return M


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", ["constant", "empty", "duplicate", "scaled"])
def test_awkward_columns(kind, fit, layout):
    rng = np.random.default_rng(2)
    M = awkward(kind, rng)
    x = spikes(rng, 60, 8) / np.maximum(norm(M, axis=0), 1e-9) * M.any(axis=0)
    b = M @ x
    sizes = {"eps": 0.01 * norm(b), "lam": 1e-6 * abs(M.T @ b).max(), "tau": 0.5 * norm(x, 1)}
    keywords = {} if fit == "exact" else {fit: sizes[fit]}
    proofs.check(el.recover(LAYOUTS[layout](M), b, **keywords), M, b, **keywords)


@pytest.mark.parametrize("index", [np.int32, np.int64])
@pytest.mark.parametrize("kind", [sp.csr_array, sp.csc_array])
def test_unsorted_and_repeated_indices(kind, index):
    rng = np.random.default_rng(3)
    starts, places = np.arange(0, 50 * 12 + 1, 12, index), rng.integers(50, size=600, dtype=index)
    A = kind((normal(rng, 600), places.copy(), starts), shape=(50, 50))
    assert A.indices.dtype == index
    M, b = A.toarray(), normal(rng, 50)
    proofs.check(el.recover(A, b, lam=0.5, tol=1e-10), M, b, lam=0.5, tol=1e-10)
    assert_array_equal(A.indices, places)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_nan_is_named(layout):
    M = np.ones((5, 7))
    M[3, 2] = np.nan
    with pytest.raises(ValueError, match=r"A\[3, 2\] is NaN"):
        el.recover(LAYOUTS[layout](M), np.ones(5), lam=1)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fit", FITS)
def test_single_precision(fit, layout):
    _, M, b, keywords = small_problem("gaussian", fit)
    M, b = M.astype("f"), b.astype("f")
    result = el.recover(LAYOUTS[layout](M), b, **keywords)
    assert result.x.dtype == np.float32
    proofs.check(result, M, b, **keywords)


@pytest.mark.parametrize("shape", [(300, 3000), (20000, 120)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_large_problems_are_the_same_on_any_threads(layout, shape):
    rng = np.random.default_rng(4)
    M = normal(rng, shape) * (rng.random(shape) < 0.2)
    b = M @ spikes(rng, shape[1], 60) + normal(rng, shape[0])
    lam = 0.003 * abs(M.T @ b).max()
    one, three = (el.recover(LAYOUTS[layout](M), b, lam=lam, tol=1e-8, threads=k) for k in (1, 3))
    proofs.check(one, M, b, lam=lam, tol=1e-8)
    assert one.calls <= FEW_CALLS
    assert_array_equal(one.x, three.x)


def dantzig_by_highs(M, b, delta, weights, positive):
    lengths = np.maximum(norm(M, axis=0), 1e-9)
    G, g = M.T @ M / np.outer(lengths, lengths), M.T @ b / lengths
    sides = np.block([[G, -G], [-G, G]])
    bounds = [(0, None)] * g.size + [(0, 0 if positive else None)] * g.size
    limits = np.concatenate([delta / lengths + g, delta / lengths - g])
    return scipy.optimize.linprog(np.tile(weights / lengths, 2), sides, limits, bounds=bounds).fun


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("share", [0.3, 0.01])
@pytest.mark.parametrize("kind", ["constant", "empty", "duplicate", "wide", "correlated"])
def test_dantzig_selector(kind, share, positive):
    rng = np.random.default_rng(5)
    M = awkward(kind, rng) if kind not in ("wide", "correlated") else normal(rng, (60, 400))
    M = np.cumsum(M, axis=1) if kind == "correlated" else M
    b = M @ abs(spikes(rng, M.shape[1], 8)) + 0.1 * normal(rng, len(M))
    delta, weights = share * abs(M.T @ b).max(), rng.uniform(0.5, 2, M.shape[1])
    best = dantzig_by_highs(M, b, delta, weights, positive)
    for layout in LAYOUTS.values():
        bounds = (0 if positive else None, None)
        result = el.recover(layout(M), b, el.L1(weights), delta=delta, bounds=bounds, tol=1e-8)
        assert result.status == "optimal"
        assert weights @ abs(result.x) == pytest.approx(best, rel=1e-6)
        assert abs(M.T @ (M @ result.x - b)).max() <= delta * (1 + 1e-8)
        assert result.calls <= FEW_CALLS


@pytest.mark.parametrize("layout", LAYOUTS)
def test_weighted_and_centered_rows(layout):
    rng = np.random.default_rng(6)
    M, b, w = awkward("constant", rng) ** 2, 5 + normal(rng, 40), rng.integers(0, 4, 40)
    W = el.ops.row_weighting(40, w, center=True)
    naive = np.sqrt(w)[:, None] * (np.eye(40) - w / w.sum())
    assert_allclose(W @ b, naive @ b, atol=1e-13)
    assert_allclose(W.H @ b, naive.T @ b, atol=1e-13)
    result = el.recover(W @ LAYOUTS[layout](M), W @ b, lam=0.5, tol=1e-9)
    proofs.check(result, naive @ M, naive @ b, lam=0.5, tol=1e-9)
    assert result.calls <= FEW_CALLS
    assert not result.x[:3].any()


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("shape", [(701, 251), (9001, 243), (20_011, 37)])
def test_a_proof_from_the_gram_matrix_holds_on_the_matrix_itself(shape, is_complex, order):
    rng = np.random.default_rng(0)
    A = rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)
    b = A @ rng.standard_normal(shape[1]) + rng.standard_normal(shape[0])
    lams = np.geomspace(1, 1e-3, 40) * abs(A.conj().T @ b).max()
    path = el.path(np.asarray(A, order=order), b, lams=lams, tol=1e-7)
    assert path.calls < lams.size  # so no pass over A has proved them
    r = b[:, None] - A @ path.x.T
    y = r * np.minimum(1, lams / abs(A.conj().T @ r).max(axis=0))
    objective = (abs(r) ** 2).sum(axis=0) / 2 + lams * abs(path.x).sum(axis=1)
    bound = (b.conj() @ y).real - (abs(y) ** 2).sum(axis=0) / 2
    assert (1 - bound / objective).max() < 1.1e-7
