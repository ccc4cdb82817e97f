"""The working set for coherent columns."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.ndimage
import scipy.sparse as sp
from samples import Counting, matrix_of, normal
from scipy.sparse.linalg import LinearOperator
from twins import solve

import ellone as el

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
norm = np.linalg.norm


def stages(result):
    return [stage.name for stage in result.stages if stage.name not in ("setup", "least_lam")]


def ricker(width):
    t = np.arange(-4 * width, 4 * width + 1) / width
    return (1 - t**2) * np.exp(-(t**2) / 2)


def bell(width):
    return np.exp(-((np.arange(-3 * width, 3 * width + 1) / width) ** 2) / 2)


def measured(A, density=0.03, is_complex=False, seed=0):
    rng = np.random.default_rng(seed)
    clean = A @ (normal(rng, A.input_shape, is_complex) * (rng.random(A.input_shape) < density))
    return clean + 0.02 * normal(rng, clean.shape, is_complex)


def instrument(kind):
    convolution = el.ops.convolution
    if kind == "stack":
        return el.ops.hstack([convolution(120, ricker(3)), convolution(120, bell(3), "zero")])
    return {
        "zero": lambda: convolution(240, ricker(4), "zero"),
        "circular": lambda: convolution(240, np.r_[np.zeros(20), 0.9 ** np.arange(21)]),
        "stride": lambda: convolution(240, bell(4), "zero")[np.arange(0, 240, 3)],
        "picture": lambda: convolution((15, 16), np.outer(bell(1), bell(2))),
        "complex": lambda: convolution(240, bell(4) * np.exp(0.9j * np.arange(25)), "zero"),
    }[kind]()


def check(A, M, b, name, fit):
    n, rng = M.shape[1], np.random.default_rng(0)
    x = cp.Variable(n, complex=np.iscomplexobj(b))
    keywords, R, box = {}, cp.norm1(x), []
    if name == "weights":
        weights = rng.uniform(0.5, 2, n) * (np.arange(n) % 80 != 7)
        keywords, R = {"penalty": el.L1(weights)}, weights @ cp.abs(x)
    if name == "square":
        keywords, R = {"penalty": el.L1() + 0.2 * el.SquaredL2()}, R + cp.sum_squares(x) / 10
    if name == "groups":
        keywords = {"penalty": el.GroupL1(np.arange(n) % (n // 2))}
        R = cp.sum(cp.norm(cp.abs(cp.reshape(x, (2, n // 2), order="C")), axis=0))
    if name in ("positive", "box"):
        lower, upper = (0, 1e3) if name == "positive" else (-0.3, 0.6)
        keywords, box = {"bounds": (lower, upper if name == "box" else None)}, [x >= lower]
        box.append(x <= upper)
    r = M @ x - b.ravel()
    best = solve(cp.sum_squares(r) / 2 + 0.1 * R, box)
    keywords[fit] = {"lam": 0.1, "eps": norm(r.value), "tau": R.value}[fit]
    best = {"lam": best, "eps": R.value, "tau": norm(r.value) ** 2 / 2}[fit]
    result = el.recover(A, b, tol=1e-6, **keywords)
    assert (result.status, stages(result)[0]) == ("optimal", "peaks")
    assert set(stages(result)) == {"peaks"} or name == "weights"
    assert result.objective == pytest.approx(best, rel=1e-5)
    assert result.lower_bound <= best * (1 + 1e-6)


@pytest.mark.parametrize("fit", ["lam", "eps", "tau"])
@pytest.mark.parametrize("name", ["l1", "weights", "square", "groups", "positive", "box"])
@pytest.mark.parametrize("kind", ["zero", "circular", "stride", "picture", "stack"])
def test_agrees_with_cvxpy(kind, name, fit):
    A = instrument(kind)
    check(A, matrix_of(A), measured(A), name, fit)


@pytest.mark.parametrize("fit", ["lam", "eps", "tau"])
@pytest.mark.parametrize("name", ["l1", "square", "groups"])
@pytest.mark.parametrize("kind", ["zero", "complex"])
def test_complex_data(kind, name, fit):
    A = instrument(kind)
    check(A, matrix_of(A), measured(A, is_complex=True), name, fit)


@pytest.mark.parametrize("fit", ["lam", "eps"])
@pytest.mark.parametrize("given", [sp.csr_array, sp.csc_array, Counting])
def test_sparse_and_opaque_forms(given, fit):
    A = instrument("zero")
    check(given(matrix_of(A)), matrix_of(A), measured(A), "l1", fit)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("lam_ratio", [1e-4, 2e-3])
def test_a_long_trace_has_a_proof_that_can_be_checked(lam_ratio, dtype):
    """The smaller lam fits the noise, and joins all the columns in one cluster."""
    kernel = ricker(6)
    A = el.ops.convolution(8000, kernel, "zero")
    b = (1e4 * measured(A, 0.02)).astype(dtype)
    result = el.recover(A, b, lam_ratio=lam_ratio)
    assert (result.status, stages(result)) == ("optimal", ["peaks"])
    assert result.calls < 60
    x, y, b = (v.astype(float) for v in (result.x, result.dual, b))
    r = b - scipy.ndimage.convolve(x, kernel, mode="constant")
    y *= min(1, result.lam / abs(scipy.ndimage.correlate(y, kernel, mode="constant")).max())
    assert b @ y - y @ y / 2 >= (1 - 1.1e-4) * (r @ r / 2 + result.lam * abs(x).sum())


@pytest.mark.parametrize("fit", [{}, {"noise": 0.05}, {"lam": 1}, {"lam_ratio": 1e-4}], ids=str)
def test_an_opaque_running_sum_takes_few_calls(fit):
    n, rng = 8192, np.random.default_rng(5)
    steps = np.zeros(n)
    steps[rng.choice(n, 12, replace=False)] = 1 + rng.random(12)
    A = LinearOperator((n, n), np.cumsum, lambda y: np.cumsum(y[::-1])[::-1], dtype=float)
    b = np.cumsum(steps) + (0.05 * normal(rng, n) if fit else 0)
    result = el.recover(A, b, max_calls=1000, **fit)
    assert result.status == "optimal"
    assert norm(np.cumsum(result.x - steps)) <= 0.03 * np.sqrt(n)


def test_a_dense_answer_goes_on_to_the_other_methods():
    A = el.ops.convolution(3000, bell(1))
    result = el.recover(A, measured(A, density=0.9), lam_ratio=1e-3)
    assert (result.status, stages(result)[:2]) == ("optimal", ["peaks", "primal_dual"])


def test_a_warm_start_keeps_its_support():
    A = el.ops.convolution(4000, ricker(6), "zero")
    cold = el.recover(A, b := measured(A), lam=0.1)
    assert el.recover(A, b, lam=0.1, warm_start=cold).iterations <= 2 < cold.iterations
