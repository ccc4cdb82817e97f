"""The function library, against CVXPY, differences and the identities of convex analysis."""

import pickle

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import normal
from twins import SHAPE, TWINS, cases, solve

import ellone as el
from ellone import functions as fn

norm = np.linalg.norm
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
with_prox = pytest.mark.parametrize(("name", "is_complex"), cases(lambda twin: twin.has_prox))


def inner(a, b):
    return np.vdot(a, b).real


@with_prox
def test_prox_and_value_agree_with_cvxpy(name, is_complex):
    twin, t = TWINS[name], 0.7
    u = normal(np.random.default_rng(1), SHAPE, is_complex)
    x = cp.Variable(SHAPE, complex=is_complex)
    best = solve(t * twin.cost(x) + cp.sum_squares(x - u) / 2, twin.constraints(x))
    p = twin.f.prox(u, t)
    assert_allclose(p, x.value, atol=2e-4)
    assert t * twin.f(p) + norm(p - u) ** 2 / 2 == pytest.approx(best, rel=1e-7)


@with_prox
@pytest.mark.parametrize("single", [False, True])
def test_moreau_identity_and_fenchel_equality(name, is_complex, single):
    f, rng = TWINS[name].f, np.random.default_rng(2)
    dtype = (np.complex64 if is_complex else np.float32) if single else None
    digits = 1e-4 if single else 1e-11
    for size, t in [(1, 1), (0.1, 3), (10, 0.2), (3, 20)]:
        u = np.asarray(size * normal(rng, SHAPE, is_complex), dtype)
        p, g = f.prox(u, t), f.conjugate().prox(u / t, 1 / t)
        assert norm(p + t * g - u) <= digits * (norm(u) + norm(p))
        assert np.isfinite(f(p))
        if name != "quadratic" and not single:  # whose conjugate has no value here
            terms = np.array([f(p), f.conjugate()(g), -inner(p, g)])
            assert abs(terms.sum()) <= 1e-9 * (abs(terms).sum() + norm(u) ** 2)


@pytest.mark.parametrize(("name", "is_complex"), cases(lambda twin: twin.smooth))
def test_gradients_by_differences(name, is_complex):
    twin, rng = TWINS[name], np.random.default_rng(3)
    x = normal(rng, SHAPE, is_complex)
    if name in ("poisson", "entropy", "log_det"):
        x = (x if is_complex else abs(x)) + 0.1 + 4 * np.eye(4)
    variable = cp.Variable(SHAPE, complex=is_complex)
    variable.value = x
    assert twin.f(x) == pytest.approx(twin.cost(variable).value)
    g = twin.f.gradient(x)
    for d in 1e-6 * normal(rng, (3, *SHAPE), is_complex):
        assert (twin.f(x + d) - twin.f(x - d)) / 2 == pytest.approx(
            inner(g, d), rel=1e-6, abs=1e-13
        )


@pytest.mark.parametrize(
    ("name", "is_complex"), cases(lambda twin: twin.constraints(cp.Variable(SHAPE)))
)
def test_a_point_just_outside_the_domain_has_no_value(name, is_complex):
    f = TWINS[name].f
    u = 5 * normal(np.random.default_rng(4), SHAPE, is_complex)
    u = u if f(u) == np.inf else -u
    nearest = (0 * f).prox(u)
    assert f(nearest + 1e-6 * (u - nearest)) == np.inf


def test_long_vectors_against_numpy():
    rng = np.random.default_rng(0)
    u, w = normal(rng, 40_000, True), rng.random(40_000)
    assert_allclose(fn.l1(w).prox(u, 2), u * np.maximum(1 - 2 * w / abs(u), 0), atol=1e-14)
    pairs = u.reshape(2, -1)
    kept = np.maximum(1 - 2 / norm(pairs, axis=0), 0)
    assert_allclose(
        fn.group_l2(np.tile(np.arange(20_000), 2)).prox(u, 2), (kept * pairs).ravel(), atol=1e-14
    )
    falling = np.sort(u.real)[::-1]
    threshold = np.max((np.cumsum(falling) - 30) / np.arange(1, 40_001))
    assert_allclose(fn.simplex(30).prox(u.real), np.maximum(u.real - threshold, 0), atol=1e-12)


@pytest.mark.parametrize("size", [1e-8, 1e8])
@pytest.mark.parametrize("t", [1e-8, 1, 1e8])
@pytest.mark.parametrize(
    "f", [fn.logistic(), fn.poisson(3), fn.log_poisson(3), fn.entropy()], ids=repr
)
def test_a_prox_by_newton_steps_holds_at_extremes(f, size, t):
    """The root of x + t f'(x) = u lies between two points just beside the answer."""
    for u in (size, -size):
        x = f.prox(u, t)
        if x != 0:
            below, above = (v + t * f.gradient(v) for v in (x - 1e-7 * abs(x), x + 1e-7 * abs(x)))
            assert below - 1e-14 * t <= u <= above + 1e-14 * t


def test_a_small_ball_is_not_lost_beside_large_entries():
    assert_array_equal(fn.l1_ball(1e-10).prox([1e10, -3, 0]), [1e-10, 0, 0])


def test_precision_follows_the_data_and_functions_pickle():
    u = np.float32([1, -3])
    assert (2 * fn.l1()).prox(u).dtype == np.float32
    assert fn.l1(np.ones(2)).prox(u).dtype == np.float64
    assert_array_equal(
        pickle.loads(pickle.dumps(sum([fn.l1([1, 2]), fn.linear(1)]))).prox(u), [0, -2]
    )


def test_a_users_prox_gives_that_of_the_conjugate():
    mine = fn.custom(
        lambda x: abs(x).sum(), prox=lambda u, t: np.sign(u) * np.maximum(abs(u) - t, 0)
    )
    assert_allclose((3 * mine).conjugate().prox([1, -7], 5), [1, -3])


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: fn.l1([1, -1]), r"weights\[1\] is -1"),
        (lambda: fn.l1([1, 2])([1, 2, 3]), "l1 has 2 weights, but its argument has 3"),
        (lambda: fn.sorted_l1([1, 2]), r"must not rise, but do at weights\[1\]"),
        (lambda: fn.logistic([1, 2]), r"labels\[1\] is 2"),
        (lambda: fn.poisson([np.nan]), r"counts\[0\] is nan"),
        (lambda: fn.group_l2([0, 1], [1, 2, 3]), "3 entries, but there are 2 groups"),
        (lambda: fn.group_l2([0, 1])([1, 2, 3]), "2 labels, but x has 3"),
        (lambda: fn.box(2, 1), "no number lies between 2 and 1"),
        (lambda: fn.nonnegative().prox([1j]), "nonnegative takes real numbers"),
        (lambda: fn.l2_ball(-1), "radius"),
        (lambda: fn.simplex(0), "total"),
        (lambda: fn.nuclear()([1, 2, 3, 4]), "nuclear needs a matrix"),
        (lambda: fn.semidefinite()(np.ones((2, 3))), "needs a square matrix"),
        (lambda: fn.affine([[1], [1]], [1, 2]), "no x has A x = b"),
        (lambda: fn.quadratic([[1, 2], [0, 1]]), "symmetric"),
        (lambda: fn.quadratic(-np.eye(2)).prox([1, 1]), "semidefinite"),
        (lambda: fn.l1().gradient([1]), "needs a gradient, but l1 has none"),
        (lambda: (fn.l1() + fn.l2()).prox([1]), r"needs a prox, but \(l1 \+ l2\) has none"),
        (lambda: fn.entropy().gradient([-1]), "outside the domain"),
        (lambda: fn.l1().prox([np.nan]), r"x\[0\] is NaN"),
        (lambda: fn.l1().prox([1], 0), "t must be"),
        (lambda: -1 * fn.l1(), "factor"),
        (lambda: fn.separable([(fn.l1(), 2)])([1, 2, 3]), "have 2 entries, but its argument has 3"),
        (lambda: fn.custom(sum, prox=lambda u, t: u[:1]).prox([1, 2]), r"returned shape \(1,\)"),
        (lambda: fn.custom(lambda x: x)([1, 2]), "instead of one number"),
        (lambda: el.functions.custom(sum, least=np.nan), "least"),
    ],
)
def test_bad_input(action, words):
    with pytest.raises(ValueError, match=words):
        action()
