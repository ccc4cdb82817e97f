"""The Dantzig selector, reweighting, and problems with a known solution."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal
from samples import Counting, matrix_of, normal, small_problem, spikes
from twins import solve

import ellone as el

norm = np.linalg.norm
each_method = pytest.mark.parametrize("method", ["auto", "tfocs"])


def linear_program(M, b, delta, weights=1, bounds=(None, None), D=1):
    n = M.shape[1]
    G, c, eye = M.T @ M / np.reshape(D, (-1, 1)), M.T @ b / D, np.eye(n)
    weights = weights * np.ones(n)
    limits = [(0, 0) if np.isinf(w) else bounds for w in weights] + [(None, None)] * n
    return scipy.optimize.linprog(
        np.append(np.zeros(n), np.where(np.isinf(weights), 0, weights)),
        np.block([[G, 0 * G], [-G, 0 * G], [eye, -eye], [-eye, -eye]]),
        np.concatenate([c + delta, delta - c, np.zeros(2 * n)]),
        bounds=limits,
    )


def check_proof(result, M, b, delta, D=1, tol=1e-4):
    """By the formulas of docs/certificates.md."""
    x, z = result.x, result.dual
    assert result.status == "optimal"
    assert abs(M.conj().T @ (M @ x - b) / D).max() <= delta * (1 + tol)
    assert abs(M.conj().T @ (M @ z)).max() <= 1 + 1e-9
    assert np.vdot(M @ z, b).real - delta * norm(D * z, 1) >= (1 - tol) * norm(x, 1)
    assert result.residual_norm == pytest.approx(norm(M @ x - b))


@pytest.mark.parametrize(
    "kind", ["dct", "dft", "gaussian", "complex", "correlated", "scaled", "low rank"]
)
def test_the_proof_can_be_checked(kind):
    A, M, b, _ = small_problem(kind, "eps")
    delta = 0.01 * abs(M.conj().T @ b).max()
    check_proof(el.recover(A, b, delta=delta), M, b, delta)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
def test_badly_conditioned_problems_agree_with_highs(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(5, 50, 2)
    M = np.cumsum(normal(rng, (m, n)), axis=1)
    M[:, -1], M[:, 0] = M[:, 1], M[:, 0] * (seed % 2)  # a repeated column, and an empty one
    b = M @ spikes(rng, n, 4) + normal(rng, m)
    weights = (
        rng.choice([0, 0.5, 1, 2, np.inf], n, p=[0.05, 0.3, 0.3, 0.3, 0.05]) if seed % 3 else 1
    )
    bounds = [(None, None), (0, None), (-3, 2), (None, 1)][seed % 4]
    delta = 10 ** rng.uniform(-4, -1) * abs(M.T @ b).max()
    wanted = linear_program(M, b, delta, weights, bounds)
    result = el.recover(M, b, el.L1(weights), delta=delta, bounds=bounds, tol=1e-7)
    assert result.status == ("optimal" if wanted.success else "infeasible")
    assert not wanted.success or result.objective == pytest.approx(wanted.fun, rel=1e-6)


@each_method
@pytest.mark.parametrize(
    ("kind", "m", "n"),
    [("gaussian", 20, 40), ("complex", 20, 40), ("gaussian", 40, 20), ("complex", 40, 20)],
)
def test_columns_can_be_scaled(kind, m, n, method):
    _, M, b, _ = small_problem(kind, "eps", m=m, n=n)
    M *= np.linspace(0.5, 2, n)
    D = norm(M, axis=0)
    for options in ({"scale_columns": True}, {"D": D}):
        result = el.recover(M, b, delta=1, method=method, options=options)
        check_proof(result, M, b, 1, D)
    again = el.recover(M, b, delta=1, method=method, options=options, warm_start=result)
    assert again.iterations <= result.iterations / 4


@each_method
def test_closed_forms(method):
    """With orthonormal columns the selector is soft thresholding."""
    A, b = np.eye(4)[:, :3], [3, -0.5, -2, 9]
    assert_allclose(el.recover(A, b, delta=1, method=method, tol=1e-9).x, [2, 0, -1], atol=1e-7)
    assert_allclose(el.recover(A, b, delta=0, method=method, tol=1e-9).x, b[:3], atol=1e-7)
    for data, delta in [(b, 3), (b, 1e300), ([0, 0, 0, 9], 0), ([0, 0, 0, 0], 0)]:
        result = el.recover(A, data, delta=delta, method=method)
        assert (result.status, result.iterations, result.residual_norm) == (
            "optimal",
            0,
            pytest.approx(norm(data)),
        )
        assert_array_equal(result.x, 0)
    with pytest.warns(el.ConvergenceWarning, match="infeasible"):
        assert_allclose(el.recover(A, b, delta=1, bounds=(0, 1), method=method).x[::2], [1, 0])


@each_method
@pytest.mark.parametrize("max_calls", [1, 2, 5, 6, 30, 200])
def test_limits_hold_and_calls_are_counted(max_calls, method):
    _, M, b, _ = small_problem("gaussian", "eps")
    A = Counting(M)
    result = el.recover(A, b, delta=3, method=method, max_calls=max_calls)
    assert (result.status, result.calls, A.calls) == ("call_limit", max_calls, max_calls)
    assert result.lower_bound <= linear_program(M, b, 3).fun
    assert result.residual_norm == pytest.approx(norm(M @ result.x - b))


def test_a_wrong_adjoint_is_found_though_the_product_hides_it():
    A = el.ops.from_functions(lambda x: x, lambda y: 2 * y, 2, 2)
    with pytest.raises(ValueError, match="adjoint is wrong"):
        el.recover(A, [1, 2], delta=0.1)


@pytest.mark.parametrize("mu", [0, 0.25])
@pytest.mark.parametrize("fit", [{}, {"eps": 0.3}, {"delta": 0.05}], ids=str)
@pytest.mark.parametrize("kind", ["dct", "dft"])
def test_a_known_solution_meets_the_conditions_to_rounding(kind, fit, mu):
    A, _, b, _ = small_problem(kind, "eps")
    known = el.problems.known_solution(A, b, mu=mu, **fit)
    M, x, dual = matrix_of(known.A), known.x, known.dual
    assert_allclose(known.scales, 1, atol=1e-2)
    assert norm(known.b - b) < 1e-2 * norm(b)

    def assert_subgradient(g, at, size):
        assert_allclose(g[at != 0], size * at[at != 0] / abs(at[at != 0]), atol=1e-13)
        assert abs(g).max() <= size * (1 + 1e-12)

    r = known.b - M @ x
    assert_subgradient(M.conj().T @ (M @ dual if "delta" in fit else dual) - mu * x, x, 1)
    if "delta" in fit:
        assert_subgradient(M.conj().T @ r, dual, 0.05)
    else:
        assert_allclose(r, fit.get("eps", 0) * dual / norm(dual), atol=1e-13)


def test_tfocs_has_an_exact_penalty_and_solves_the_smoothed_problem():
    A, _, b, _ = small_problem("dct", "eps")
    for smoothing, mu in [(0, 1e-3), (0.25, 0.25)]:
        known = el.problems.known_solution(A, b, delta=0.05, mu=smoothing)
        options = {"mu": mu, "continuation": "none", "xtol": 1e-13}
        result = el.recover(
            known.A,
            known.b,
            delta=0.05,
            method="tfocs",
            options=options,
            max_calls=10**6,
            tol=1e-12,
        )
        assert_allclose(result.x, known.x, atol=1e-7)


def test_accelerated_continuation_follows_listing_11():
    _, M, b, fit = small_problem("gaussian", "eps", m=15, n=30)
    x, centre = cp.Variable(30), cp.Parameter(30)
    stage = cp.Problem(
        cp.Minimize(cp.norm1(x) + cp.sum_squares(x - centre)), [cp.norm(M @ x - b) <= fit["eps"]]
    )
    for continuation in ("standard", "accelerated"):
        centre.value = last = np.zeros(30)
        for j in range(4):
            stage.solve(cp.CLARABEL)
            centre.value, last = (
                x.value + (continuation == "accelerated") * j / (j + 3) * (x.value - last),
                x.value,
            )
        options = {
            "mu": 2,
            "continuation": continuation,
            "stages": 4,
            "stage_tol": 1e-10,
            "restart": "gradient",
        }
        assert_allclose(
            el.recover(M, b, method="tfocs", stop="paper", options=options, **fit).x,
            last,
            atol=2e-3,
        )


def test_reweighting_recovers_what_l1_does_not():
    rng = np.random.default_rng(0)
    found = []
    for _ in range(30):
        A, x = normal(rng, (50, 128)), spikes(rng, 128, 19)
        found.append(
            [norm(run(A, A @ x).x - x) < 1e-3 * norm(x) for run in (el.recover, el.reweighted)]
        )
    assert [True, False] not in found
    assert found.count([False, True]) >= 5


@pytest.mark.parametrize("fit", [{"eps": 0.5}, {"lam": 0.5}, {"delta": 0.5}], ids=str)
@pytest.mark.parametrize("with_transform", [False, True])
def test_reweighting_is_a_chain_of_weighted_solves(with_transform, fit):
    rng = np.random.default_rng(0)
    M, b = normal(rng, (12, 24), True), normal(rng, 12, True)
    W = np.diff(np.eye(24), axis=0) if with_transform else np.eye(24)
    first = np.linspace(1, 2, len(W))
    x, weights = cp.Variable(24, complex=True), first
    for _ in range(3):
        used, r, R = weights, M @ x - b, weights @ cp.abs(W @ x)
        size = cp.norm(r) if "eps" in fit else cp.max(cp.abs(M.conj().T @ r))
        best = solve(cp.sum_squares(r) / 2 + R / 2) if "lam" in fit else solve(R, [size <= 0.5])
        weights = first * 0.3 / (abs(W @ x.value) + 0.3)
    A, seen = Counting(M), []
    penalty = el.L1(first, W if with_transform else None)
    result = el.reweighted(
        A, b, penalty, rounds=2, epsilon=0.3, tol=1e-8, max_calls=10**6, callback=seen.append, **fit
    )
    assert (result.status, result.rounds, result.calls) == ("optimal", 2, A.calls)
    assert result.objective == pytest.approx(best, rel=1e-3)
    assert_allclose(result.weights, used, rtol=1e-2)
    assert (
        [p.iteration for p in seen]
        == list(result.history.iteration)
        == list(range(1, result.iterations + 1))
    )


def test_reweighting_shares_its_limits_and_refuses_what_it_cannot_do():
    A, _, b, fit = small_problem("dct", "eps")
    calls = el.recover(A, b, **fit).calls
    for max_calls in (calls - 30, calls, calls + 5):
        assert el.reweighted(A, b, max_calls=max_calls, **fit).calls <= max_calls
    assert el.reweighted(A, 0 * b).rounds == 0
    for arguments, words in [
        ({"tau": 1}, "tau"),
        ({"penalty": el.TV()}, "one l1 norm"),
        ({"epsilon": 0}, "epsilon"),
        ({"rounds": -1}, "rounds"),
    ]:
        with pytest.raises(ValueError, match=words):
            el.reweighted(A, b, **arguments)
