"""Total variation, and l1 under a transform."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import Counting, matrix_of, normal

import ellone as el

SHAPE = (8, 12)
norm = np.linalg.norm


def differences(x):
    return np.stack([np.diff(x, axis=a, append=np.take(x, [-1], axis=a)) for a in range(x.ndim)])


D = np.stack([differences(e.reshape(SHAPE)).ravel() for e in np.eye(96)], axis=1)
WAVELET = el.ops.wavelet(SHAPE, "db2", 2)
FRAME = normal(np.random.default_rng(1), (130, 96))
COARSE_FREE = np.ones(SHAPE)
COARSE_FREE[:2, :3] = 0


def isotropic(x):
    return cp.sum(cp.norm(cp.vstack([D[:96] @ x, D[96:] @ x]), axis=0))


PENALTIES = {
    "tv": (el.TV(), isotropic),
    "anisotropic": (el.TV(isotropic=False), lambda x: cp.norm1(D @ x)),
    "wavelet": (el.L1(transform=WAVELET), lambda x: cp.norm1(matrix_of(WAVELET) @ x)),
    "free coarse scale": (
        el.L1(COARSE_FREE, WAVELET),
        lambda x: COARSE_FREE.ravel() @ cp.abs(matrix_of(WAVELET) @ x),
    ),
    "matrix": (el.L1(transform=FRAME), lambda x: cp.norm1(FRAME @ x)),
    "null space": (el.L1(transform=Counting(D)), lambda x: cp.norm1(D @ x)),
    "sum": (el.TV() + 0.2 * el.L1(), lambda x: isotropic(x) + 0.2 * cp.norm1(x)),
}


@pytest.mark.parametrize("shape", [(1,), (7,), (3, 1, 5), (40, 70), (2, 3, 1100)])
def test_the_gradient_is_forward_differences(shape):
    rng = np.random.default_rng(0)
    G = el.ops.gradient(shape)
    for is_complex in (False, True):
        x, y = normal(rng, shape, is_complex), normal(rng, (len(shape), *shape), is_complex)
        assert_allclose(G @ x, differences(x), atol=1e-14)
        assert np.vdot(G.H @ y, x) == pytest.approx(np.vdot(y, differences(x)), abs=1e-10)


@pytest.mark.parametrize("fit", [{}, {"eps": 0.5}, {"lam": 0.1}], ids=["exact", "eps", "lam"])
@pytest.mark.parametrize("name", PENALTIES)
@pytest.mark.parametrize("kind", ["dct", "dft", "no mean"])
def test_agrees_with_cvxpy_and_bounds_it_throughout(kind, name, fit):
    rng = np.random.default_rng(0)
    image = np.zeros(SHAPE)
    image[2:6, 3:8], image[5:, :4] = 2, -1
    rows = np.append(
        rng.choice(np.arange(1, 96), 40, replace=False), [] if kind == "no mean" else [0]
    ).astype(int)
    A = (el.ops.dft(SHAPE) if kind == "dft" else el.ops.dct(SHAPE))[rows]
    b = A @ (image + 0.03 * normal(rng, SHAPE))

    penalty, expression = PENALTIES[name]
    x = cp.Variable(96, complex=kind == "dft")
    residual = matrix_of(A) @ x - b
    if "lam" in fit:
        problem = cp.Problem(cp.Minimize(cp.sum_squares(residual) / 2 + 0.1 * expression(x)))
    else:
        problem = cp.Problem(
            cp.Minimize(expression(x)), [cp.norm(residual) <= 0.5 if fit else residual == 0]
        )
    best = problem.solve(cp.CLARABEL)

    result = el.recover(A, b, penalty, **fit)
    assert (result.status, result.method, result.x.shape) == ("optimal", "nesta", SHAPE)
    assert result.lower_bound <= best * (1 + 1e-7)
    x.value = result.x.ravel()
    assert problem.objective.value == pytest.approx(result.objective)
    assert result.objective == pytest.approx(best, rel=1.01e-4)
    assert "lam" in fit or norm(residual.value) <= 0.5 * len(fit) + 5e-5


def test_tv_of_a_step_in_its_own_units():
    """Each side of a jump moves in by lam over its length; uint8 must not wrap around."""
    b = np.repeat(np.uint8([0, 255]), 10)
    result = el.recover(el.ops.identity(20), b, el.TV(), lam=50, tol=1e-6)
    assert_allclose(result.x, np.repeat([5, 250], 10), atol=0.01)


@pytest.mark.parametrize("fit", [{"lam": 1e3}, {"eps": 10}])
def test_a_constant_is_the_answer_when_it_can_be(fit):
    result = el.recover(el.ops.identity(5), [1, 2, 3, 4, 5], el.TV(), **fit)
    assert result.status == "optimal"
    assert np.ptp(result.x) == 0


@pytest.mark.parametrize(
    ("penalty", "words"),
    [
        (el.TV((3, 3)), r"TV takes shape \(3, 3\), but x has shape \(4,\)"),
        (el.L1(transform=np.eye(3)), "transform takes shape"),
        (el.L1([1, np.inf, 1, 1], np.eye(4)), "weights must be finite"),
        (
            el.L1(transform=el.ops.from_functions(lambda x: x, lambda y: -y, 4, 4)),
            "adjoint is wrong",
        ),
    ],
)
def test_bad_penalties(penalty, words):
    with pytest.raises(ValueError, match=words):
        el.recover(np.eye(4), [1, 2, 3, 4], penalty, lam=1)
