"""Splitting in a metric on blurs, coils, selections and projectors; steps in single precision."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.ndimage
import scipy.sparse
import twins
from models import differences, squares
from numpy.testing import assert_array_equal
from samples import Counting, matrix_of, normal, spikes, standard_problem

import ellone as el

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
norm = np.linalg.norm


def bell(axes, width=1.0):
    reach = int(2 * width)
    kernel = np.exp(-(np.mgrid[(slice(-reach, reach + 1),) * axes] ** 2).sum(0) / (2 * width**2))
    return kernel / kernel.sum()


def blobs(shape):
    place = np.indices(shape) / np.reshape(shape, (-1, *[1] * len(shape))) - 0.5
    return 0.6 * (norm(place, axis=0) < 0.4) + 0.4 * (abs(place - 0.1).max(axis=0) < 0.15)


def projector(shape, views, rng):
    """Sums over the slabs across random directions."""
    places = np.indices(shape).reshape(len(shape), -1)
    bins = [
        np.rint(0.8 * d @ places / norm(d)).astype(int) for d in normal(rng, (views, len(shape)))
    ]
    rows = np.unique(np.concatenate([k + 10**4 * v for v, k in enumerate(bins)]), return_inverse=1)
    columns = np.tile(np.arange(places.shape[1]), views)
    return scipy.sparse.csr_array((np.ones(columns.size), (rows[1], columns)))


def instrument(kind, shape, rng):
    blur = el.ops.convolution(shape, bell(len(shape)), "zero")
    if kind == "coils":
        maps = scipy.ndimage.gaussian_filter(normal(rng, (2, *shape), True), 2, axes=-1)
        return el.ops.multicoil(maps, rng.random(shape) < 0.3)
    if kind == "projector":
        return el.ops.matrix(projector(shape, 3, rng)) @ el.ops.identity(shape)
    return {
        "blur": blur,
        "sampled blur": el.ops.convolution(shape, bell(len(shape)))[rng.random(shape) < 0.5],
        "selection": el.ops.identity(shape)[rng.random(shape) < 0.5],
        "opaque": el.ops.matrix(Counting(blur)) @ el.ops.identity(shape),
    }[kind]


def stages(result):
    return [stage.name for stage in result.stages]


def variation(x):
    return norm(differences(x), axis=0).sum()


@pytest.mark.parametrize("fit", ["eps", "lam", "tau"])
@pytest.mark.parametrize("penalty", ["tv", "tv in a box", "tv and wavelets"])
@pytest.mark.parametrize(
    "kind", ["blur", "sampled blur", "selection", "opaque", "coils", "projector"]
)
@pytest.mark.parametrize("shape", [(37,), (8, 10), (4, 4, 6)])
def test_agrees_with_cvxpy(shape, kind, penalty, fit):
    rng, n = np.random.default_rng(0), np.prod(shape)
    A, truth = instrument(kind, shape, rng), blobs(shape)
    noise = 0.02 * normal(rng, (A @ truth).shape)
    b = A @ truth + noise
    x = cp.Variable(n, complex=kind == "coils" and penalty != "tv in a box")
    D = np.stack([differences(e.reshape(shape)).ravel() for e in np.eye(n)], axis=1)
    R = cp.sum(cp.norm(cp.abs(cp.reshape(D @ x, (len(shape), n), order="C")), axis=0))
    keywords, box = {"penalty": el.TV()}, []
    if penalty == "tv in a box":
        keywords, box = {**keywords, "bounds": (0, 1), "real": True}, [x >= 0, x <= 1]
    if penalty == "tv and wavelets":
        W = el.ops.undecimated_wavelet(shape, "haar", 1)
        keywords["penalty"] += 0.3 * el.L1(transform=W)
        R += 0.3 * cp.norm1(matrix_of(W) @ x)
    x.value = truth.ravel()
    r = matrix_of(A) @ x - b.ravel()
    keywords[fit] = size = {"eps": 1.2 * norm(noise), "lam": 0.01, "tau": 0.6 * R.value}[fit]
    objective = {"eps": R, "lam": squares(r) + size * R, "tau": squares(r)}[fit]
    best = twins.solve(
        objective, box + {"eps": [cp.norm(r) <= size], "tau": [size >= R]}.get(fit, [])
    )

    result = el.recover(A, b, **keywords)
    first = {"preconditioned"} | ({"taut_string", "banded_interior"} if len(shape) == 1 else set())
    assert result.status == "optimal"
    assert stages(result)[1] in first
    x.value = result.x.ravel()
    assert result.lower_bound <= best * (1 + 1e-7)
    assert objective.value == pytest.approx(best, rel=1.01e-4)
    assert {"eps": cp.norm(r).value, "tau": R.value}.get(fit, 0) <= size * 1.0001


@pytest.mark.parametrize("frame", [el.ops.wavelet, el.ops.undecimated_wavelet])
@pytest.mark.parametrize("kind", ["blur", "coils"])
def test_coefficients_behind_an_instrument(kind, frame):
    """The proof of an l1 norm can be checked in full, at a size that is stepped in single."""
    rng, shape = np.random.default_rng(0), (128, 128)
    B = instrument(kind, shape, rng)
    A, b = B @ frame(shape, "db2", 2).H, el.problems.measure(B, blobs(shape), sigma2=0.01)
    r = el.recover(A, b, lam=0.003)
    assert (r.status, stages(r)[-1]) == ("optimal", "preconditioned")
    assert abs(A.H @ r.dual).max() <= 0.003
    bound = np.vdot(r.dual, b).real - norm(r.dual) ** 2 / 2
    assert (norm(A @ r.x - b) ** 2 / 2 + 0.003 * abs(r.x).sum()) * (1 - 1e-4) <= bound


class Photograph:
    """Large enough for steps in single precision. A tol of 1e-5 is too fine for them."""

    def __init__(self):
        self.kernel = bell(2, 1.5)
        self.A = el.ops.convolution((131, 140), self.kernel)[np.arange(131 * 140) % 7 > 0]
        self.b = el.problems.measure(self.A, blobs((131, 140)), sigma2=0.01)
        self.fine = el.recover(self.A, self.b, el.TV(), lam=0.003, tol=1e-5)

    def objective(self, x):
        blurred = np.delete(scipy.ndimage.convolve(x, self.kernel, mode="wrap"), np.s_[::7])
        return norm(blurred - self.b) ** 2 / 2 + 0.003 * variation(x)


@pytest.fixture(scope="module")
def photograph():
    return Photograph()


@pytest.mark.parametrize(
    ("a", "c", "offset"), [(1, 1, 0), (1e-30, 1e50, 0), (1e60, 1, 0), (1, 1, 30), (1, 1, 1e5)]
)
def test_steps_in_single_precision_prove_the_problem_in_double(photograph, a, c, offset):
    p = photograph
    r = el.recover(a * p.A, c * (p.b + offset), el.TV(), lam=0.003 * a * c)
    assert (r.status, r.x.dtype, stages(r)[-1]) == ("optimal", np.float64, "preconditioned")
    objective = p.objective(r.x * a / c - offset)
    assert r.objective / c**2 == pytest.approx(objective, rel=1e-7)
    assert objective * (1 - 1e-4) <= r.lower_bound / c**2 <= p.objective(p.fine.x)
    assert r.calls < 2000


def test_bounds_that_single_precision_cannot_hold(photograph):
    x = el.recover(photograph.A, photograph.b, el.TV(), lam=0.003, bounds=(0.1, 0.7)).x
    assert (x.min(), x.max()) == (0.1, 0.7)


def test_threads_change_no_bit(photograph):
    p = photograph
    assert_array_equal(*(el.recover(p.A, p.b, el.TV(), noise=0.01, threads=k).x for k in (1, 2)))


@pytest.mark.parametrize("gain", [3, 30, 300])
def test_an_operator_that_no_symbol_describes(gain):
    """A few bright pixels are what the probes of a blur's symbol miss."""
    rng, shape = np.random.default_rng(0), (12, 12)
    gains = np.where(rng.random(shape) < 0.03, gain, 1.0)
    M = matrix_of(el.ops.convolution(shape, bell(2), "zero") @ el.ops.diagonal(gains))
    b = M @ blobs(shape).ravel() + 0.02 * normal(rng, 144)
    x = cp.Variable(shape)
    steps = cp.sum(cp.abs(cp.diff(x, axis=0))) + cp.sum(cp.abs(cp.diff(x, axis=1)))
    best = twins.solve(squares(M @ twins.flat(x) - b) + 0.01 * steps)
    result = el.recover(Counting(el.ops.matrix(M)), b, el.TV(shape, isotropic=False), lam=0.01)
    assert result.status == "optimal"
    assert result.lower_bound <= best * (1 + 1e-7)
    assert result.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("penalty", ["plain", "weighted", "not negative"])
@pytest.mark.parametrize(
    ("decibels", "factor", "tol"), [(20, 1, 1e-4), (140, 1, 1e-4), (60, 1e60, 1e-4), (60, 1, 1e-9)]
)
@pytest.mark.parametrize("transform", [el.ops.dct, el.ops.dft])
def test_rough_products_with_a_tight_frame_leave_the_proof_true(
    transform, decibels, factor, tol, penalty
):
    """With that factor, a part of A is beyond single precision. Every cut is at a rough product."""
    rng, n = np.random.default_rng(0), 2**14
    F = transform(n)[rng.choice(n, n // 4, replace=False)]
    A = el.ops.diagonal(np.full(n // 4, factor)) @ (F / factor) if factor != 1 else F
    b = F @ abs(spikes(rng, n, n // 50, decibels)) + 0.1 * normal(rng, n // 4)
    w = rng.uniform(0.1, 2, n) if penalty == "weighted" else 1
    keywords = {"bounds": (0, None), "real": True} if penalty == "not negative" else {}
    for max_calls in (20, 60, 20_000):
        r = el.recover(A, b, el.L1(w), eps=6, tol=tol, max_calls=max_calls, **keywords)
        g = F.H @ r.dual
        assert ((g.real if keywords else abs(g)) <= w).all()
        assert r.lower_bound <= np.vdot(r.dual, b).real - 6 * norm(r.dual)
        assert r.residual_norm == pytest.approx(norm(F @ r.x - b), rel=1e-8)
    assert r.status == "optimal"
    assert (w * abs(r.x)).sum() * (1 - tol) <= r.lower_bound
    assert r.residual_norm <= 6 * (1 + tol)


@pytest.mark.parametrize("decibels", [20, 60, 100])
@pytest.mark.parametrize("fit", ["eps", "lam", "tau"])
def test_rough_products_take_no_more_steps(fit, decibels):
    """A user's own operator has no such products."""
    A, b = standard_problem(2**14, decibels)
    best = el.recover(A, b, eps=5, tol=1e-9)
    size = {"eps": 5, "lam": best.lam, "tau": best.objective}[fit]
    rough, exact = (el.recover(op, b, **{fit: size}) for op in (A, Counting(A)))
    assert rough.status == exact.status == "optimal"
    assert rough.iterations <= 1.1 * exact.iterations


@pytest.mark.parametrize("kernel", [bell(2), np.eye(5) / 5], ids=["bell", "diagonal"])
def test_a_cropped_blur_needs_no_probes(kernel):
    A, _ = el.unknown_boundary((14, 11), kernel)
    b = A @ blobs(A.input_shape)
    b += 0.01 * normal(np.random.default_rng(0), b.shape)
    result = el.recover(A, b, el.TV(), lam=0.003)
    x = cp.Variable(A.shape[1])
    D = np.stack([differences(e.reshape(A.input_shape)) for e in np.eye(x.size)], axis=-1)
    lengths = cp.norm(cp.vstack([plane.reshape(x.size, -1) @ x for plane in D]), axis=0)
    fit = cp.sum_squares(matrix_of(A) @ x - b.ravel()) / 2
    best = cp.Problem(cp.Minimize(fit + 0.003 * cp.sum(lengths))).solve(solver="CLARABEL")
    assert result.status == "optimal"
    assert "preconditioned" in stages(result)
    assert result.objective == pytest.approx(best, rel=1e-4)
    assert result.history["calls"][0] < 30
