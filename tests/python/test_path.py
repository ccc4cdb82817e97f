"""Paths, cross-validation and several right-hand sides."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from samples import Counting, norm, normal, small_problem, spikes
from sklearn.linear_model import Lasso

import ellone as el

KINDS = {"dense": np.asarray, "sparse": sp.csc_array, "operator": Counting}


def regression(m=60, n=25, seed=0):
    rng = np.random.default_rng(seed)
    M = (1 + normal(rng, (m, n))) * (rng.random((m, n)) < 0.6)
    return M, 3 + M @ spikes(rng, n, 4) + normal(rng, m), rng.uniform(0.2, 2, m)


def true_gap(M, b, x, y, lam):
    assert abs(M.conj().T @ y).max() <= lam * (1 + 1e-6)
    objective = norm(M @ x - b) ** 2 / 2 + lam * norm(x, 1)
    return 1 - (np.vdot(b, y).real - norm(y) ** 2 / 2) / objective


@pytest.mark.parametrize("kind", ["gaussian", "complex", "correlated", "scaled", "dct"])
def test_each_point_has_its_proof(kind):
    A, M, b, _ = small_problem(kind, "lam")
    path = el.path(A, b, points=15, tol=1e-7, duals=True)
    assert (path.status, len(path)) == ("optimal", 15)
    assert_allclose(path.lam, abs(M.conj().T @ b).max() * np.geomspace(1, 0.01, 15))
    assert not path.x[0].any()
    for x, y, lam in zip(path.x, path.dual, path.lam, strict=True):
        assert true_gap(M, b, x, y, lam) <= 1e-7
    assert_allclose(path.penalty, norm(path.x, 1, axis=1))
    assert_allclose(path.residual_norm, norm(path.x @ M.T - b, axis=1))
    assert_array_equal(path.nonzeros, np.count_nonzero(path.x, axis=1))
    assert_allclose(np.diff(path.penalty).clip(max=0), 0)


@pytest.mark.parametrize("dtype", ["f", "d"])
@pytest.mark.parametrize("order", "CF")
def test_a_tall_path_needs_no_passes_after_its_gram_matrix(order, dtype):
    M, b, _ = regression(3000, 40)
    M, b = M.astype(dtype, order), b.astype(dtype)
    path = el.path(M, b, tol=1e-5)
    assert path.calls < 10
    M, b = M.astype(float), b.astype(float)
    for k in range(1, 100, 9):
        best = Lasso(path.lam[k] / 3000, fit_intercept=False, tol=1e-13).fit(M, b).coef_
        points = best, path.x[k].astype(float)
        least, ours = (norm(M @ x - b) ** 2 / 2 + path.lam[k] * norm(x, 1) for x in points)
        assert path.lower_bound[k] <= least <= ours * (1 + 1e-12) <= least * (1 + 1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_cross_validation_matches_a_naive_twin(kind):
    M, b, w = regression()
    M[:, 0], M[:, 1], M[:, 2] = 1, 0, 5 * (np.arange(60) % 3 == 0)  # fold 0 empties the last
    keywords = {"intercept": True, "sample_weight": w, "tol": 1e-12, "points": 8}
    path = el.path(KINDS[kind](M), b, folds=3, **keywords)
    errors = np.zeros((3, 8))
    for k, lam in enumerate(path.lam):
        model = Lasso(lam / w.sum(), tol=1e-14, max_iter=10**5).fit(M, b, w)
        assert_allclose(path.x[k], model.coef_, atol=1e-5)
        assert path.intercept[k] == pytest.approx(model.intercept_, abs=1e-5)
        for fold in range(3):
            out = np.arange(60) % 3 == fold
            misses = model.fit(M[~out], b[~out], w[~out]).predict(M[out]) - b[out]
            errors[fold, k] = np.average(misses**2, weights=w[out])
    cv = path.validation
    assert_allclose(cv.errors, errors, rtol=1e-4)
    assert_allclose(cv.standard_error, errors.std(axis=0, ddof=1) / 3**0.5, rtol=1e-3)
    assert cv.best == errors.mean(axis=0).argmin()
    assert cv.sparsest == np.argmax(cv.mean <= cv.mean[cv.best] + cv.standard_error[cv.best])


def test_folds_are_the_same_on_any_threads_and_by_labels():
    M, b, _ = regression()
    one = el.path(np.asfortranarray(M), b, folds=4, threads=1).validation
    labels = pd.Series(list("abcd" * 15))
    three = el.path(
        pd.DataFrame(dict(enumerate(M.T))), pd.Series(b), folds=labels, threads=3
    ).validation
    assert_array_equal(one.errors, three.errors)


@pytest.mark.parametrize("kind", KINDS)
def test_a_constant_target_is_all_intercept(kind):
    M, _, w = regression()
    path = el.path(KINDS[kind](M), np.full(60, 0.1), intercept=True, sample_weight=w, folds=3)
    assert path.status == "optimal"
    assert not path.x.any()
    assert_allclose(path.intercept, 0.1)


@pytest.mark.parametrize(
    "penalty",
    [el.L1() + el.SquaredL2(), el.GroupL1(np.arange(25) // 5), el.L1(np.arange(25.0)), el.TV()],
)
def test_other_penalties_agree_with_single_solves(penalty):
    M, b, _ = regression()
    path = el.path(M, b, penalty, lams=[3, 30, 0], tol=1e-7)
    assert_array_equal(path.lam, [30, 3, 0])
    alone = [el.recover(Counting(M), b, penalty, lam=lam, tol=1e-8).objective for lam in path.lam]
    assert_allclose(path.objective, alone, rtol=2e-7)


def test_the_callback_cuts_a_path_short():
    M, b, _ = regression()
    seen = []
    path = el.path(M, b, callback=lambda at: seen.append((at.x, at.lam)) or at.iteration == 3)
    assert (path.status, len(path)) == ("cancelled", 3)
    assert_array_equal([x for x, _ in seen], path.x)
    assert_array_equal([lam for _, lam in seen], path.lam)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"lams": [1, -1]}, r"lams\[1\]"),
        ({"lams": [1], "lam_ratios": [1]}, "not both"),
        ({"points": 0}, "points"),
        ({"min_ratio": 0}, "min_ratio"),
        ({"folds": 1}, "folds"),
        ({"folds": 61}, "60 rows"),
        ({"folds": [0, 1]}, "2 labels"),
        ({"folds": np.zeros(60)}, "both in a fit and out"),
        ({"sample_weight": -np.ones(60)}, "sample_weight"),
        ({"sample_weight": np.ones(7)}, "sample_weight"),
    ],
)
def test_bad_plans(keywords, message):
    with pytest.raises(ValueError, match=message):
        el.path(*regression()[:2], **keywords)


def several(is_complex, seed=1):
    rng = np.random.default_rng(seed)
    M = normal(rng, (20, 50), is_complex == "both")
    X = normal(rng, (50, 4), bool(is_complex)) * (np.arange(50) < 4)[:, None]
    return M, M @ X + 0.01 * normal(rng, (20, 4))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("is_complex", [False, "data", "both"])
def test_each_column_is_its_own_problem(is_complex, kind):
    M, B = several(is_complex)
    result = el.recover(KINDS[kind](M), B, eps=0.1)
    alone = [el.recover(KINDS[kind](M), b, eps=0.1) for b in B.T]
    assert result.status == "optimal"
    assert_array_equal(result.x.T, [column.x for column in alone])
    assert result.objective == pytest.approx(sum(column.objective for column in alone))
    assert el.recover(KINDS[kind](M), B, eps=0.1, warm_start=result).calls < result.calls


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("is_complex", [False, "data", "both"])
def test_joint_columns_share_their_support(is_complex, kind):
    M, B = several(is_complex)
    weights = np.linspace(1, 2, 50)
    X = cp.Variable((50, 4), complex=bool(is_complex))
    lengths = cp.hstack([cp.norm(X[j]) for j in range(50)])
    best = cp.Problem(cp.Minimize(weights @ lengths), [cp.norm(M @ X - B, "fro") <= 1]).solve()
    result = el.recover(KINDS[kind](M), B, el.L1(weights), eps=1, joint=True, tol=1e-6)
    assert weights @ norm(result.x, axis=1) == pytest.approx(best, rel=1e-5)
    assert_array_equal(result.x.all(axis=1), result.x.any(axis=1))
    path = el.path(KINDS[kind](M), B, el.L1(weights), lams=[result.lam], joint=True, tol=1e-9)
    assert_allclose(path.x[0], result.x, atol=1e-2)


def test_a_nan_among_several_columns_is_named():
    M, B = several(False)
    B[7, 2] = np.nan
    with pytest.raises(ValueError, match=r"b\[7, 2\] is NaN"):
        el.recover(M, B, eps=1)
