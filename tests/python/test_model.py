"""One model: any penalty and loss in each entry point, and the same stages through all of them."""

import itertools
import re
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import aslinearoperator

import ellone as el
from ellone import functions as fn

ROOT = Path(__file__).parents[2]
norm = np.linalg.norm
rng = np.random.default_rng(0)
M = rng.standard_normal((30, 48))
B = M @ np.repeat([0, 2.0, 0, 0, 1, 0], 8) + 0.3 * rng.standard_normal(30)
LABELS = np.where(np.median(B) < B, 1.0, -1.0)
D = np.diff(np.eye(48), axis=0)
GROUPS = np.arange(48) // 4
SLOPE = np.linspace(2, 1, 48)
FORMS = {"matrix": lambda A: A, "operator": aslinearoperator}
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def best(cost, constraints=lambda x: []):
    x = cp.Variable(48)
    return cp.Problem(cp.Minimize(cost(x)), constraints(x)).solve(cp.CLARABEL)


def assert_solved(result, optimum):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=2e-4)
    assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
    assert sum(stage.calls for stage in result.stages) == result.calls


def stages(result):
    return [stage.name for stage in result.stages]


def squares(x):
    return cp.sum_squares(M @ x - B) / 2


def slope(x):
    return cp.dotsort(cp.abs(x), SLOPE)


def own_l1(**parts):
    return fn.custom(
        lambda x: abs(x).sum(), prox=lambda u, t: u - np.clip(u, -t, t), name="mine", **parts
    )


NORMS = {
    "l1": (fn.l1(), cp.norm1),
    "groups": (fn.group_l2(GROUPS), lambda x: cp.sum(cp.norm(cp.reshape(x, (12, 4), "C"), axis=1))),
    "slope": (fn.sorted_l1(SLOPE), slope),
    "linf": (fn.linf(), cp.norm_inf),
    "own": (own_l1(), cp.norm1),
    "own with its dual": (own_l1(dual_norm=lambda g: abs(g).max()), cp.norm1),
    "TV": (el.TV(), lambda x: cp.norm1(D @ x)),
    "transform": (el.L1(transform=D), lambda x: cp.norm1(D @ x)),
    "sum": (el.TV() + 0.5 * fn.l1(), lambda x: cp.norm1(D @ x) + cp.norm1(x) / 2),
    "elastic": (fn.l1() + 0.2 * fn.squared_l2(), lambda x: cp.norm1(x) + cp.sum_squares(x) / 10),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", NORMS)
def test_the_lam_form_takes_the_same_stages_through_every_entry_point(name, form):
    (R, cost), A = NORMS[name], FORMS[form](M)
    results = [
        el.recover(A, B, R, lam=2),
        el.minimize(fn.squared_l2(), A, 2 * R, b=-B),
        el.minimize(fn.squared_l2().shift(B), A, 2 * R),
        el.conic(2 * R, [(A, -B, fn.squared_l2())]),
    ]
    optimum = best(lambda x: squares(x) + 2 * cost(x))
    for result in results:
        assert_solved(result, optimum)
        assert stages(result) == stages(results[0])
        assert result.calls <= 1.1 * results[0].calls


@pytest.mark.parametrize("radius", [0, 1.5])
@pytest.mark.parametrize("name", NORMS)
def test_a_ball_takes_the_same_stages_through_conic(name, radius):
    R, cost = NORMS[name]
    results = el.recover(M, B, R, eps=radius), el.conic(R, [(M, -B, fn.l2_ball(radius))])
    fit = (lambda x: [cp.norm(M @ x - B) <= radius]) if radius else (lambda x: [M @ x == B])
    for result in results:
        assert_solved(result, best(cost, fit))
    assert stages(results[0]) == stages(results[1])


@pytest.mark.parametrize("name", NORMS)
def test_any_norm_takes_tau_and_delta(name):
    R, cost = NORMS[name]
    assert_solved(el.recover(M, B, R, tau=1.5), best(squares, lambda x: [cost(x) <= 1.5]))
    dantzig = best(cost, lambda x: [cp.norm_inf(M.T @ (M @ x - B)) <= 3])
    assert_solved(el.recover(M, B, R, delta=3), dantzig)


@pytest.mark.parametrize(("dtype", "unit"), [("f8", 1e9), ("f8", 1e-9), ("f4", 1e3)])
@pytest.mark.parametrize("name", ["slope", "own"])
def test_norms_at_any_scale_and_precision(name, dtype, unit):
    R, cost = NORMS[name]
    result = el.recover(M.astype(dtype), (unit * B).astype(dtype), R, lam=2 * unit)
    assert result.x.dtype == dtype
    assert_solved(result, unit**2 * best(lambda x: squares(x) + 2 * cost(x)))


def test_the_factor_of_the_fit_scales_the_objective_the_history_and_the_dual():
    plain = el.recover(M, B, lam=0.4, tol=1e-9)
    result = el.minimize(5 * fn.squared_l2(), M, 2 * fn.l1(), b=-B, tol=1e-9)
    assert_solved(result, 5 * best(lambda x: squares(x) + 0.4 * cp.norm1(x)))
    assert_allclose(result.history.objective, 5 * plain.history.objective)
    assert_allclose(result.dual, 5 * (B - M @ result.x), atol=1e-3)


BALL = (M, -B, fn.l2_ball(3))
CONICS = {
    "box": (fn.l1(), [BALL, (None, None, fn.nonnegative()), (None, -1.0, fn.box(-2, 1.2))]),
    "transform": (None, [(D, None, fn.l1()), BALL]),
    "both": (0.1 * fn.l1(), [BALL, (D, None, 3 * fn.l1()), (None, None, fn.nonnegative())]),
    "tau": (None, [(M, -B, 2 * fn.squared_l2()), (None, None, fn.l1_ball(9))]),
    "fit last": (fn.squared_l2().shift(M[0]), [(D, None, fn.l1())]),
    "square": (fn.l1(), [BALL, (None, None, fn.squared_l2())]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", CONICS)
def test_the_duals_of_a_recognised_problem_give_its_bound(name, form):
    f, blocks = CONICS[name]
    given = [(A if A is None else FORMS[form](A), b, h) for A, b, h in blocks]
    result = el.conic(f, given, tol=1e-7)
    assert result.status == "optimal"
    assert "smoothed_dual" not in stages(result)
    slopes, bound = np.zeros(48), 0
    for (A, b, h), dual in zip(blocks, result.duals, strict=True):
        slopes += dual if A is None else A.T @ dual
        bound -= np.sum(dual * (0 if b is None else b)) + h.conjugate()(-(1 - 1e-6) * dual)
    if f is None:
        assert norm(slopes) <= 1e-6 * norm(M.T @ B)
    else:
        bound -= f.conjugate()((1 - 1e-5) * slopes)
    assert bound == pytest.approx(result.objective, rel=1e-4)


@pytest.mark.parametrize(
    ("given", "stage"), [(np.array, "sparse_interior"), (aslinearoperator, "interior_point")]
)
def test_the_duals_after_the_interior_point_method(given, stage):
    A = M * np.geomspace(1, 1e7, 48)
    result = el.conic(None, [(given(A), -B, fn.l2_ball(3)), (D, None, fn.l1())])
    y, u = result.duals
    assert (result.status, stages(result)[-1]) == ("optimal", stage)
    assert abs(u).max() <= 1 + 1e-9
    assert_allclose(A.T @ y, -D.T @ u, atol=1e-6)
    assert B @ y - 3 * norm(y) == pytest.approx(result.lower_bound, rel=1e-6)


def test_slope_has_a_path_from_its_least_lam():
    found = el.path(M, B, fn.sorted_l1(SLOPE), points=4)
    largest = np.max(np.cumsum(np.sort(abs(M.T @ B))[::-1]) / np.cumsum(SLOPE))
    assert found.status == "optimal"
    assert found.lam[0] == pytest.approx(largest)
    assert found.nonzeros[0] == 0 < found.nonzeros[1]
    for lam, objective in zip(found.lam, found.objective, strict=True):
        wanted = best(lambda x, lam=lam: squares(x) + lam * slope(x))
        assert objective == pytest.approx(wanted, rel=2e-4)


@pytest.mark.parametrize(
    ("R", "cost", "inside"),
    [
        (fn.huber(0.5), lambda x: cp.sum(cp.huber(x, 0.5)) / 2, lambda x: []),
        (fn.l1().shift(1), lambda x: cp.norm1(x - 1), lambda x: []),
        (fn.nonnegative_l1(), cp.sum, lambda x: [x >= 0]),
        (fn.simplex(20), lambda x: 0, lambda x: [x >= 0, cp.sum(x) == 20]),
    ],
)
def test_a_penalty_need_not_be_a_norm(R, cost, inside):
    assert_solved(el.recover(M, B, R, lam=2), best(lambda x: squares(x) + 2 * cost(x), inside))
    ball = best(lambda x: cost(x) + cp.norm1(x), lambda x: [cp.norm(M @ x - B) <= 12, *inside(x)])
    assert_solved(el.recover(M, B, el.L1() + R, eps=12), ball)


class PseudoHuber(el.Loss):
    def of(self, b):
        value, gradient = lambda r: (np.hypot(1, r) - 1).sum(), lambda r: r / np.hypot(1, r)
        return fn.custom(value, gradient=gradient, least=0).shift(b)


LOSSES = {
    "huber": (el.Huber(0.5), B, lambda w: cp.sum(cp.huber(w - B, 0.5)) / 2),
    "logistic": ("logistic", LABELS, lambda w: cp.sum(cp.logistic(-cp.multiply(LABELS, w)))),
    "quantile": (el.Quantile(0.3), B, lambda w: cp.sum(cp.maximum(0.3 * (B - w), 0.7 * (w - B)))),
    "own": (PseudoHuber(), B, lambda w: cp.sum(cp.norm(cp.vstack([w - B, 0 * w + 1]), axis=0) - 1)),
}


@pytest.mark.parametrize(
    ("penalty", "dtype"), [("own", "f8"), *itertools.product(["l1", "slope", "sum"], ["f8", "f4"])]
)
@pytest.mark.parametrize("name", LOSSES)
def test_each_loss_with_lam(name, penalty, dtype):
    (loss, b, fit), (R, cost) = LOSSES[name], NORMS[penalty]
    result = el.recover(M.astype(dtype), b.astype(dtype), R, lam=0.7, loss=loss)
    assert_solved(result, best(lambda x: fit(M @ x) + 0.7 * cost(x)))
    assert result.residual_norm == pytest.approx(norm(M @ result.x - b), rel=1e-5)


@pytest.mark.parametrize("name", LOSSES)
def test_each_loss_with_tau_bounds_and_a_path(name):
    loss, b, fit = LOSSES[name]
    level = best(lambda x: fit(M @ x), lambda x: [cp.norm1(x) <= 2])
    assert_solved(el.recover(M, b, tau=2, loss=loss), level)
    bounded = best(lambda x: fit(M @ x) + cp.norm1(x), lambda x: [x >= 0, x <= 0.3])
    assert_solved(el.recover(M, b, lam=1, bounds=(0, 0.3), loss=loss), bounded)
    found = el.path(M, b, lam_ratios=[1.01, 0.9, 0.1], loss=loss)
    assert found.status == "optimal"
    assert abs(found.x[0]).max() < 1e-3 < abs(found.x[1]).max()
    wanted = best(lambda x: fit(M @ x) + found.lam[2] * cp.norm1(x))
    assert found.objective[2] == pytest.approx(wanted, rel=2e-4)


def test_a_loss_takes_the_same_stages_through_every_entry_point():
    results = [
        el.recover(M, LABELS, lam=1, loss=el.Logistic()),
        el.minimize(fn.logistic(LABELS), M, el.L1()),
        el.conic(fn.l1(), [(M, None, fn.logistic(LABELS))]),
    ]
    assert [stages(result) for result in results] == 3 * [["setup", "proximal_newton"]]
    assert len({result.calls for result in results}) == 1


@pytest.mark.parametrize(
    ("prox", "cost", "inside"),
    [
        (None, lambda x: 0, lambda x: []),
        (fn.nonnegative(), lambda x: 0, lambda x: [x >= 0]),
        (fn.l1(np.arange(48) > 2), lambda x: cp.norm1(x[3:]), lambda x: []),
    ],
)
def test_free_directions_have_a_proof_under_a_loss(prox, cost, inside):
    own = np.random.default_rng(1)
    X, labels = own.standard_normal((400, 48)), own.choice([-1.0, 1.0], 400)
    result = el.minimize(fn.logistic(labels), X, prox)
    wanted = best(lambda x: cp.sum(cp.logistic(-cp.multiply(labels, X @ x))) + cost(x), inside)
    assert_solved(result, wanted)
    assert result.calls < 200


@pytest.mark.parametrize("name", ["huber", "logistic", "quantile"])
def test_total_variation_alone_has_a_proof_under_a_loss(name):
    loss, b, fit = LOSSES[name]
    result = el.recover(M, b, el.TV(), lam=3, loss=loss)
    assert_solved(result, best(lambda x: fit(M @ x) + 3 * cp.norm1(D @ x)))


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"loss": "hubert", "lam": 1}, ValueError, "no loss 'hubert'; there are squared, "),
        ({"loss": el.Huber, "lam": 1}, TypeError, "loss must be a name"),
        ({"loss": "huber", "eps": 1}, ValueError, "goes with lam, lam_ratio or tau"),
        ({"loss": "logistic", "lam": 1}, ValueError, r"labels\[0\]"),
        ({"loss": el.Quantile(1), "lam": 1}, ValueError, r"in \(0, 1\)"),
        ({"loss": "huber", "lam": 1, "method": "fista"}, ValueError, "these do: auto, tfocs"),
        ({"loss": "huber", "lam_ratio": 1, "penalty": el.TV()}, ValueError, "give lam"),
        ({"penalty": fn.entropy(), "lam_ratio": 0.1}, ValueError, "penalty of norms"),
        ({"penalty": fn.entropy(), "delta": 1}, ValueError, "delta needs"),
        ({"penalty": fn.sorted_l1([2, 1]), "lam": 1}, ValueError, "48"),
        ({"penalty": fn.l1}, TypeError, "call it"),
    ],
)
def test_what_does_not_fit_is_refused(keywords, error, words):
    with pytest.raises(error, match=words):
        el.recover(M, B, **keywords)


def test_a_function_that_only_looks_like_a_norm_gets_no_false_proof():
    """Its value is that of l1, and its prox that of twice as much."""
    wrong = fn.custom(lambda x: abs(x).sum(), prox=lambda u, t: u - np.clip(u, -2 * t, 2 * t))
    with pytest.warns(el.ConvergenceWarning):
        result = el.recover(M, B, wrong, lam=20)
    assert result.status != "optimal"


def test_the_docs_name_every_stage_and_quote_rows_that_exist():
    table = (ROOT / "src/plan/table.cpp").read_text()
    sources = "".join(path.read_text() for path in (ROOT / "src").rglob("*pp"))
    names = re.findall(r'^  \{"(\w+)",', table, re.M) + re.findall(r'_stage\("(\w+)"', sources)
    auto = (ROOT / "docs/auto.md").read_text()
    assert len(names) > 20
    assert [name for name in names if f"`{name}`" not in auto] == []
    page = (ROOT / "docs/architecture.md").read_text()
    rows = re.findall(r"\]\(\.\./(\S+)\): `([^`]+)`", page)
    assert len(rows) == 4
    for path, row in rows:
        assert row in " ".join((ROOT / path).read_text().split())
