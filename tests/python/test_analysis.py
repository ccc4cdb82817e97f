"""Penalties other than a plain l1 norm, under every fit."""

import numpy as np
import pytest
import twins
from models import FITS, PENALTIES, Model, differences, squares
from numpy.testing import assert_allclose
from samples import normal

import ellone as el

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


@pytest.mark.parametrize("shape", [(1,), (7,), (3, 1, 5), (40, 70), (2, 3, 1100)])
def test_the_gradient_is_forward_differences(shape):
    rng = np.random.default_rng(0)
    G = el.ops.gradient(shape)
    for is_complex in (False, True):
        x, y = normal(rng, shape, is_complex), normal(rng, (len(shape), *shape), is_complex)
        assert_allclose(G @ x, differences(x), atol=1e-14)
        assert np.vdot(G.H @ y, x) == pytest.approx(np.vdot(y, differences(x)), abs=1e-10)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("name", PENALTIES)
@pytest.mark.parametrize(
    ("kind", "bounds"),
    [("dct", None), ("dft", None), ("no mean", (0, None)), ("gaussian", (-0.5, 1.5))],
)
def test_auto_and_tfocs_agree_with_cvxpy(kind, bounds, name, fit):
    model = Model(kind, name, fit, bounds=bounds)
    best = model.optimum()
    for method in ("auto", "tfocs"):
        result = model.solve(method=method, tol=1e-6, max_calls=10**6)
        model.check(result, best, 1e-6)
        assert result.method == method
        assert model.solve(method=method, max_calls=100).lower_bound <= best * (1 + 1e-7) + 1e-9


@pytest.mark.parametrize("fit", ["exact", "eps", "lam"])
@pytest.mark.parametrize(
    "name", [name for name, (R, _) in PENALTIES.items() if "Squared" not in repr(R)]
)
@pytest.mark.parametrize("kind", ["dft", "no mean"])
def test_nesta_agrees_with_cvxpy(kind, name, fit):
    model = Model(kind, name, fit)
    model.check(model.solve(method="nesta"), model.optimum(), 1e-4)


@pytest.mark.parametrize("method", ["auto", "tfocs"])
@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("name", ["l1", "tv", "groups", "elastic net", "nuclear"])
@pytest.mark.parametrize(
    ("a", "c", "dtype"), [(1e12, 1e-12, float), (1e-12, 1e3, float), (1e-9, 1e-9, np.float32)]
)
def test_any_scale_and_precision(a, c, dtype, name, fit, method):
    model = Model("dct", name, fit)
    plain, size = model.solve(method=method), c / a
    factors = {"eps": c, "lam": a * c, "tau": size, "delta": a * c}
    scaled = {fit: model.keywords[fit] * factors[fit]} if fit in factors else {}
    penalty = el.L1() + 0.3 / size * el.SquaredL2() if name == "elastic net" else model.penalty
    result = el.recover(a * model.A, (c * model.b).astype(dtype), penalty, method=method, **scaled)
    assert (result.status, result.x.dtype) == ("optimal", dtype)
    unit = c * c if fit in ("lam", "tau") else size
    assert result.objective == pytest.approx(unit * plain.objective, rel=2.1e-4)


@pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("groups", None),
        ("nuclear", None),
        ("elastic net", None),
        ("sparse groups", (0, None)),
        ("tv", None),
        ("tv and wavelet", None),
        ("tv", (0.5, 3)),
    ],
)
def test_lam_ratio_of_one_is_where_the_penalty_vanishes(name, bounds):
    model = Model("dct", name, "exact", bounds=bounds)
    largest = model.solve(lam_ratio=0.5).lam / 0.5
    expression, x = PENALTIES[name][1], model.x
    for factor, vanishes in [(1.001, True), (0.99, False)]:
        box = [x >= bounds[0]] if bounds else []
        twins.solve(squares(model.M @ x - model.b) + factor * largest * expression(x), box)
        assert (expression(x).value < 1e-5) == vanishes


@pytest.mark.parametrize("name", ["groups", "nuclear", "elastic net"])
def test_a_large_lam_gives_zero_at_once(name):
    result = Model("gaussian", name, "exact").solve(lam=100)
    assert (result.status, result.iterations, np.count_nonzero(result.x)) == ("optimal", 0, 0)


@pytest.mark.parametrize("method", ["auto", "tfocs"])
def test_groups_and_ranks_are_exact(method):
    rng = np.random.default_rng(0)
    b = normal(rng, (6, 5), True)
    U, s, Vh = np.linalg.svd(b, full_matrices=False)
    x = el.recover(
        el.ops.identity(b.shape), b, el.Nuclear(), lam=s[1:3].mean(), method=method, tol=1e-10
    ).x
    assert_allclose(x, U * np.maximum(s - s[1:3].mean(), 0) @ Vh, atol=1e-4)
    assert np.linalg.matrix_rank(x) == 2
    x = el.recover(
        np.eye(4), [3, 0.1, 4, 0.2], el.GroupL1(list("abab")), lam=1, method=method, tol=1e-10
    ).x
    assert_allclose(x, [2.4, 0, 3.2, 0], rtol=1e-4)


@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
def test_bounds_that_leave_no_room_under_tau():
    arguments = (np.eye(3), [0, 5, 0], el.TV())
    bounds = ([-1, 2, -1], [1, 3, 1])  # the least variation is 2, and at the origin it is 4
    result = el.recover(*arguments, tau=1.9, bounds=bounds)
    assert result.status == "infeasible"
    assert_allclose(result.x, [1, 2, 1], atol=1e-3)
    assert el.recover(*arguments, tau=2.1, bounds=bounds).status == "optimal"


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
        (el.GroupL1([0, 1]), r"groups has shape \(2,\)"),
        (el.GroupL1([0, 1, np.nan, 1]), r"groups\[2\] is NaN"),
        (el.GroupL1([0, 1, 0, 1], [1, 2, 3]), "there are 2 groups"),
        (el.Nuclear(), "two axes"),
        (el.Nuclear((2, 3)), r"nuclear norm takes shape \(2, 3\)"),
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
