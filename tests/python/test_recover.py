import multiprocessing
import sys
import threading

import numpy as np
import proofs
import pylops
import pytest
import scipy.optimize
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import Counting, normal, optimum, small_problem, spikes, standard_problem

import ellone as el

FITS = ["exact", "eps", "lam", "tau"]
KINDS = ["dct", "dft", "gaussian", "complex", "correlated", "scaled", "low rank"]
norm = np.linalg.norm
seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def assert_solves(A, M, b, weights=1.0, **arguments):
    result = el.recover(A, b, el.L1(weights), tol=1e-7, **arguments)
    proofs.check(result, M, b, weights=weights, tol=1e-7, **arguments)
    assert result.objective == pytest.approx(optimum(M, b, weights=weights, **arguments), rel=2e-6)


def varied_weights(seed, n=100):
    weights = 10 ** np.random.default_rng(seed).uniform(-1, 1, n)
    weights[:3], weights[3:6] = 0, np.inf
    return weights


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_cvxpy(kind, fit):
    A, M, b, arguments = small_problem(kind, fit)
    assert_solves(A, M, b, **arguments)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", ["dct", "dft", "gaussian"])
def test_weights(kind, fit):
    A, M, b, arguments = small_problem(kind, fit)
    assert_solves(A, M, b, varied_weights(0), **arguments)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", ["dct", "gaussian"])
@pytest.mark.parametrize(
    "bounds", [(0, None), (None, 0.5), (-2, 3), (-1e30, 2), (np.linspace(-3, 0.01, 100), 9)]
)
def test_bounds(kind, fit, bounds):
    A, M, b, arguments = small_problem(kind, fit, bounds=bounds)
    result = el.recover(A, b, bounds=bounds, tol=1e-7, **arguments)
    proofs.check(result, M, b, bounds=bounds, tol=1e-7, **arguments)
    loose = (None, 2) if bounds[1] == 2 else bounds
    assert result.objective == pytest.approx(optimum(M, b, bounds=loose, **arguments), rel=2e-6)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", ["dft", "complex"])
def test_real_x_from_complex_data(kind, fit):
    A, M, b, arguments = small_problem(kind, fit, real=True)
    assert_solves(A, M, b, real=True, **arguments)


@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
def test_a_lingering_residual_does_not_drive_the_step_to_zero():
    """In single precision the dual point would overflow, and end the solve far from the optimum."""
    for seed in range(4):
        rng = np.random.default_rng(seed)
        U, _, V = np.linalg.svd(normal(rng, (240, 400)), full_matrices=False)
        A = (U * np.logspace(0, -4, 240) @ V).astype(np.float32)
        assert el.recover(A, A @ spikes(rng, 400, 96, 0).astype(np.float32)).gap < 0.05


def test_least_squares_are_the_limit_of_no_penalty():
    rng = np.random.default_rng(0)
    A, b = normal(rng, (60, 25)), normal(rng, 60)
    assert_allclose(el.recover(A, b, lam=0).x, np.linalg.lstsq(A, b)[0], atol=1e-10)
    assert_allclose(el.recover(A, b, tau=100).x, np.linalg.lstsq(A, b)[0], atol=1e-10)
    assert_allclose(
        el.recover(A, b, lam=0, bounds=(0, None)).x, scipy.optimize.nnls(A, b)[0], atol=1e-10
    )


def test_noise_sets_eps():
    A, M, b, _ = small_problem("dct", "eps")
    proofs.check(el.recover(A, b, noise=0.05), M, b, eps=0.05 * np.sqrt(40 + 2 * np.sqrt(80)))


def test_lam_ratio_is_relative_to_the_least_lam_that_gives_zero():
    _, M, b, _ = small_problem("gaussian", "lam")
    assert el.recover(M, b, lam_ratio=0.1).lam == pytest.approx(0.1 * abs(M.T @ b).max())
    assert el.recover(M, -b, lam_ratio=1, bounds=(0, None)).lam == pytest.approx((M.T @ -b).max())

    weights = varied_weights(1)
    left = b - M[:, :3] @ np.linalg.lstsq(M[:, :3], b)[0]
    lam = 0.1 * (abs(M.T @ left)[3:] / weights[3:]).max()
    result = el.recover(M, b, el.L1(weights), lam_ratio=0.1)
    assert result.lam == pytest.approx(lam)
    proofs.check(result, M, b, weights=weights, lam=result.lam)


def test_penalties_scale_and_add():
    A, M, b, arguments = small_problem("dct", "lam")
    weights = np.linspace(0, 1, 100)
    result = el.recover(A, b, np.float64(2) * el.L1(weights) + el.L1() * 0.5, **arguments)
    proofs.check(result, M, b, weights=2 * weights + 0.5, **arguments)


@pytest.mark.parametrize(
    "wrap", [scipy.sparse.csr_array, scipy.sparse.lil_matrix, Counting, pylops.MatrixMult]
)
@pytest.mark.parametrize("is_complex", [False, True])
def test_other_libraries_operators(wrap, is_complex):
    _, M, b, arguments = small_problem("gaussian", "eps")
    b = b * (0.6 + 0.8j) if is_complex else b
    proofs.check(el.recover(wrap(M), b, **arguments), M, b, **arguments)


def test_x_has_the_shape_of_the_input():
    rng = np.random.default_rng(0)
    x = spikes(rng, 16 * 12, 5).reshape(16, 12)
    for A in (el.ops.dft(x.shape)[rng.random(x.shape) < 0.4], pylops.signalprocessing.DCT(x.shape)):
        assert_allclose(el.recover(A, A @ x, real=True).x, x, atol=1e-10)


@seeded
@given(
    st.sampled_from(KINDS[:4]),
    st.sampled_from(FITS),
    st.integers(-12, 12),
    st.integers(-12, 12),
    st.booleans(),
)
def test_scale_changes_neither_status_nor_digits(kind, fit, A_power, b_power, single):
    A, M, b, arguments = small_problem(kind, fit)
    a, c = 10.0**A_power, 10.0**b_power
    scaled = {
        key: value * {"eps": c, "lam": a * c, "tau": c / a}[key] for key, value in arguments.items()
    }
    narrow = np.complex64 if np.iscomplexobj(b) else np.float32
    dtype = narrow if single else b.dtype
    plain = el.recover(A, b, **arguments)
    result = el.recover((a * M).astype(dtype) if A is M else a * A, (c * b).astype(dtype), **scaled)
    assert result.status == "optimal"
    assert norm(result.x.astype(b.dtype) * (a / c) - plain.x) <= (1e-4 if single else 1e-9) * norm(
        plain.x
    )


@seeded
@given(st.sampled_from(KINDS), st.sampled_from(FITS), st.integers(0, 99), st.booleans())
def test_no_lower_bound_exceeds_the_optimum(kind, fit, seed, weighted):
    A, M, b, arguments = small_problem(kind, fit, seed)
    weights = varied_weights(seed) if weighted else 1.0
    counts_as_zero = (1e-8 * norm(b)) ** 2 / 2
    best = optimum(M, b, weights=weights, **arguments) * (1 + 1e-6) + counts_as_zero
    for max_calls in (1 + seed, 3000):
        result = el.recover(A, b, el.L1(weights), max_calls=max_calls, **arguments)
        assert result.calls <= max_calls
        assert result.lower_bound <= best
        assert np.all(result.history.objective * (1 - result.history.gap) <= best)
        assert result.residual_norm == pytest.approx(norm(M @ result.x - b), abs=1e-12 * norm(b))


@pytest.mark.parametrize(("decibels", "ceiling"), [(20, 240), (60, 420), (100, 580)])
@pytest.mark.parametrize("opaque", [False, True])
def test_calls_on_the_standard_problem(decibels, ceiling, opaque):
    A, b = standard_problem(65536, decibels)
    A = Counting(A) if opaque else A
    result = el.recover(A, b, noise=0.1, tol=1e-6)
    assert result.status == "optimal"
    assert result.calls <= ceiling
    assert not opaque or A.calls == result.calls


@pytest.mark.parametrize("tol", [1e-4, 1e-12])
@pytest.mark.parametrize(("kind", "ceiling"), [("dct", 250), ("dft", 250), ("gaussian", 400)])
def test_exactly_sparse_signals_come_back_to_rounding(kind, ceiling, tol):
    rng = np.random.default_rng(1)
    n = 1024 if kind == "gaussian" else 8192
    rows = rng.choice(n, n // 4, replace=False)
    A = normal(rng, (n // 4, n)) if kind == "gaussian" else getattr(el.ops, kind)(n)[rows]
    x = spikes(rng, n, n // 50, 100, kind == "dft")
    result = el.recover(A, A @ x, tol=tol)
    assert result.status == "optimal"
    assert result.calls <= ceiling
    assert norm(result.x - x) <= 1e-14 * norm(x)
    assert_array_equal(result.x != 0, x != 0)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("kind", ["dct", "complex"])
def test_warm_starts(kind, fit):
    A, M, b, arguments = small_problem(kind, fit, m=200, n=800)
    cold = el.recover(A, b, tol=1e-8, **arguments)
    assert el.recover(A, b, tol=1e-8, warm_start=cold, **arguments).calls <= 6
    rough = el.recover(A, b, max_calls=cold.calls // 2, tol=1e-8, **arguments)
    for start in (rough, cold.x):
        warm = el.recover(A, b, tol=1e-8, warm_start=start, **arguments)
        proofs.check(warm, M, b, tol=1e-8, **arguments)
        assert warm.calls < cold.calls
    proofs.check(el.recover(A, b, warm_start=np.full(800, 1e3), **arguments), M, b, **arguments)


def test_the_callback_sees_each_iteration_at_no_cost():
    A, b = standard_problem(4096, 40)
    seen = []

    def watch(p):
        assert p.objective == pytest.approx(norm(p.x, 1))
        assert p.residual_norm == pytest.approx(norm(A @ p.x - b))
        seen.append((p.iteration, p.calls, p.gap))

    result = el.recover(A, b, noise=0.1, callback=watch)
    assert seen == result.history[["iteration", "calls", "gap"]].tolist()
    assert [row[0] for row in seen] == list(range(1, result.iterations + 1))
    assert result.calls == el.recover(A, b, noise=0.1).calls


def test_stopping_early():
    A, b = standard_problem(4096, 40)
    kept = []
    result = el.recover(A, b, noise=0.1, callback=lambda p: kept.append(p) or p.iteration == 3)
    assert (result.status, result.iterations) == ("cancelled", 3)
    assert result.gap > 1e-4
    with pytest.raises(RuntimeError, match="only while the callback runs"):
        _ = kept[0].x
    with pytest.raises(ZeroDivisionError):
        el.recover(A, b, noise=0.1, callback=lambda p: 1 / 0)
    assert el.recover(A, b, noise=0.1, max_calls=10).status == "call_limit"
    assert el.recover(A, b, noise=0.1, max_seconds=0).status == "time_limit"


def test_verbose_prints_and_the_default_is_silent(capsys):
    el.recover(np.eye(2), [1, 2])
    assert capsys.readouterr() == ("", "")
    el.recover(np.eye(2), [1, 2], verbose=True)
    assert capsys.readouterr().out.splitlines()[-1].startswith("optimal")


def test_other_threads_run_during_a_solve():
    """With switching turned off, this thread can run only if the solve lets go of the lock."""
    A, b = standard_problem(65536, 100)
    solving = []

    def solve():
        solving.append(True)
        el.recover(A, b, noise=0.1, threads=1)
        solving.pop()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=solve)
        worker.start()
        frame = sys._current_frames().get(worker.ident)
        assert solving
        assert frame.f_code.co_name == "recover"
    finally:
        sys.setswitchinterval(interval)
        worker.join()


def threaded_solve(threads):
    return el.recover(*standard_problem(65536, 20), noise=0.1, threads=threads).x


@pytest.mark.filterwarnings("ignore:.*fork")
def test_threads_change_no_bit_and_survive_a_fork():
    x = threaded_solve(2)
    assert_array_equal(threaded_solve(1), x)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(threaded_solve, (2,)).get(120), x)
