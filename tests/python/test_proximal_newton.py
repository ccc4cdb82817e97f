"""Logistic and Poisson regression on a matrix, against CVXPY and their own dual problems."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from samples import normal
from scipy.special import xlogy
from sklearn.datasets import load_breast_cancer
from twins import solve

import ellone as el
from ellone import functions as fn

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def regression(m=40, n=60):
    """The last column is that of an intercept."""
    rng = np.random.default_rng(0)
    X = np.c_[normal(rng, (m, n - 1)) * (rng.random((m, n - 1)) < 0.6), np.ones(m)]
    return X, X[:, :3] @ [1, -1, 0.5], np.arange(n) < n - 1, rng


@pytest.mark.parametrize("layout", [np.array, sp.csr_array, np.float32])
@pytest.mark.parametrize("penalty", ["l1", "elastic net", "groups"])
@pytest.mark.parametrize("loss", ["logistic", "poisson with an offset"])
def test_the_optimum_is_that_of_cvxpy(loss, penalty, layout):
    X, score, is_paid, rng = regression()
    x = cp.Variable(60)
    if loss == "logistic":
        y, offset = np.sign(score + rng.logistic(size=40)), np.zeros(40)
        f, fit = 3 * fn.logistic(y), 3 * cp.sum(cp.logistic(-cp.multiply(y, X @ x)))
    else:
        offset = rng.uniform(0, 3, 40)
        y = rng.poisson(np.exp(score + offset))
        f, fit = fn.log_poisson(y), cp.sum(cp.exp(X @ x + offset)) - y @ (X @ x + offset)
    given, R = {
        "l1": (2 * fn.l1(is_paid), 2 * cp.norm1(x[:-1])),
        "elastic net": (el.L1(is_paid) + el.SquaredL2(), cp.norm1(x[:-1]) + cp.sum_squares(x) / 2),
        "groups": (
            3 * el.GroupL1(np.arange(60) // 3),
            3 * sum(cp.norm(x[k : k + 3]) for k in range(0, 60, 3)),
        ),
    }[penalty]
    result = el.minimize(f, layout(X), given, b=offset)
    best = solve(fit + R)
    assert (result.status, result.stages[-1].name) == ("optimal", "proximal_newton")
    assert result.lower_bound <= best + 1e-6 * abs(best)
    assert result.objective == pytest.approx(best, rel=1e-4)


def test_the_dual_point_proves_a_raw_table_with_an_intercept():
    """Wolberg, Street and Mangasarian's tumours, whose columns differ by 1e5."""
    X, labels = load_breast_cancer(return_X_y=True)
    A, y, lam = np.c_[X, np.ones(len(X))], 2 * labels - 1, 0.5
    result = el.recover(A, y, el.L1(np.arange(31) < 30), lam=lam, loss="logistic", tol=1e-8)
    assert (result.status, result.stages[-1].name) == ("optimal", "proximal_newton")
    p, slopes = y * result.dual, A.T @ result.dual
    assert abs(slopes[:-1]).max() <= lam * (1 + 1e-9)
    assert abs(slopes[-1]) < 1e-12
    objective = np.logaddexp(0, -y * (A @ result.x)).sum() + lam * abs(result.x[:-1]).sum()
    assert_allclose(-np.sum(xlogy(p, p) + xlogy(1 - p, 1 - p)), objective, rtol=1e-8)
    assert 0 < np.count_nonzero(result.x) < 20


def test_bounds_hold_exactly():
    X, score, _, rng = regression()
    y, x = np.sign(score + rng.logistic(size=40)), cp.Variable(60)
    result = el.recover(X, y, lam=0.5, loss="logistic", bounds=(0, 0.4))
    objective = cp.sum(cp.logistic(-cp.multiply(y, X @ x))) + 0.5 * cp.sum(x)
    assert (result.stages[-1].name, result.x.min(), result.x.max()) == ("proximal_newton", 0, 0.4)
    assert result.objective == pytest.approx(solve(objective, [x >= 0, x <= 0.4]), rel=1e-4)


@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
@pytest.mark.parametrize("max_calls", [1, 2, 5, 12, 30])
def test_a_limit_leaves_a_true_bound_and_objective(max_calls):
    X, score, _, _ = regression()
    y = np.where(score > 0, 1, -1)
    best = el.recover(X, y, lam=0.1, loss="logistic", tol=1e-9).objective
    result = el.recover(X, y, lam=0.1, loss="logistic", max_calls=max_calls)
    assert (result.status, result.calls <= max_calls) == ("call_limit", True)
    assert result.lower_bound <= best <= result.objective
    objective = np.logaddexp(0, -y * (X @ result.x)).sum() + 0.1 * abs(result.x).sum()
    assert result.objective == pytest.approx(objective)


@pytest.mark.parametrize("lam", [1e-6, 1e-9, 3e-11, 1e-13])
def test_separable_classes_keep_a_true_bound(lam):
    """With one sample, the optimum is at sigmoid(-x) = lam."""
    result = el.recover(np.ones((1, 1)), [1.0], lam=lam, loss="logistic", tol=1e-9)
    best = -np.log1p(-lam) + lam * np.log(1 / lam - 1)
    assert result.status == "optimal"
    assert result.lower_bound <= best * (1 + 1e-14)
    assert result.objective == pytest.approx(best, rel=1e-9, abs=0)
