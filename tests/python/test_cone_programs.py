"""The interior-point method on a sparse factor: `conic`, graphs, and what it refuses."""

import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose
from samples import normal
from scipy.sparse.linalg import aslinearoperator
from template_cases import assert_solved, regression
from twins import SHAPE, TWINS, cases, solve

import ellone as el
from ellone import functions as fn

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
norm = np.linalg.norm
WITHOUT_CONES = {"sorted_l1", "log_det", "log_sum_exp", "conjugate", "smooth conjugate"}
EXPANDED = {"logistic", "poisson", "log_poisson", "entropy", "smooth sum"}


def stages(result):
    return [stage.name for stage in result.stages[1:]]


@pytest.mark.parametrize(
    ("name", "is_complex"), [case for case in cases() if case[0] not in WITHOUT_CONES | EXPANDED]
)
def test_each_function_has_its_cones(name, is_complex):
    twin, (A, b) = TWINS[name], regression(16, 24, is_complex)
    x = cp.Variable(24, complex=is_complex)
    image = cp.reshape(A @ x + b, SHAPE, order="C")
    limits = [cp.abs(x) <= 500, *twin.constraints(image)]
    best = solve(cp.sum_squares(x - 1) / 20 + cp.norm1(x - 1) + twin.cost(image), limits)
    blocks = [
        (el.ops.identity(SHAPE) @ el.ops.matrix(A), b, twin.f),
        (None, -1, fn.l1()),
        (None, None, fn.linf_ball(500)),
    ]
    result = el.conic(0.1 * fn.squared_l2().shift(1), blocks, tol=1e-7)
    assert stages(result) == ["sparse_interior"]
    assert_solved(result, best)
    y, *others = result.duals
    assert_allclose(A.conj().T @ y.ravel() + sum(others), 0.1 * (result.x - 1), atol=1e-3)


@pytest.mark.parametrize("name", sorted(EXPANDED))
def test_newtons_method_on_a_smooth_loss_of_uneven_columns(name):
    twin, rng, scales = TWINS[name], np.random.default_rng(0), np.geomspace(1, 1e6, 6)
    A, x = rng.random((16, 6)), cp.Variable(6)
    image = cp.reshape(A @ x + 0.5, SHAPE, order="C")
    best = solve(twin.cost(image), [x >= -0.05, x / scales <= 2, *twin.constraints(image)])
    uneven = el.ops.identity(SHAPE) @ el.ops.matrix(A * scales)
    result = el.minimize(twin.f, uneven, fn.box(-0.05 / scales, 2), b=0.5, tol=1e-7)
    assert "sparse_interior" in stages(result)
    assert_solved(result, best)


def sparse_program(seed, m=60, n=150, free=20):
    """Degenerate, with an optimal face that has no end, and rows and columns over eight decades."""
    rng = np.random.default_rng(seed)
    A = sp.random_array((m, n), density=0.06, rng=rng, data_sampler=rng.standard_normal).toarray()
    A[:, -1], A[-1] = -A[:, -2], A[0] + A[1]
    A[-1, -1] = -A[-1, -2]
    x = rng.random(n) * (rng.random(n) < 0.3)
    slack = rng.random(n) * (x == 0) * (np.arange(n) >= free) * (np.arange(n) < n - 2)
    c, lower = A.T @ normal(rng, m) + slack, np.where(np.arange(n) < free, -np.inf, 0)
    rows, columns = 10 ** rng.uniform(-4, 4, m), 10 ** rng.uniform(-4, 4, n)
    return c * columns, sp.csc_array(rows[:, None] * A * columns), rows * (A @ x), lower, c @ x


@pytest.mark.parametrize("seed", range(6))
def test_a_badly_scaled_linear_program_with_free_variables(seed):
    c, A, b, lower, best = sparse_program(seed)
    result = el.conic(fn.linear(c) + fn.box(lower, None), [(A, -b, fn.zero())], tol=1e-6)
    assert stages(result) == ["sparse_interior"]
    assert_solved(result, best)
    assert np.count_nonzero(result.x == 0) > 50
    assert (result.x >= lower).all()
    assert b @ result.dual == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_quadratic_program_whose_matrix_is_singular(dtype):
    rng = np.random.default_rng(1)
    R = np.round(4 * normal(rng, (5, 30))) * (rng.random((5, 30)) < 0.3)
    Q, c, A = (v.astype(dtype) for v in (R.T @ R, normal(rng, 30), normal(rng, (12, 30))))
    x = cp.Variable(30)
    best = solve(cp.sum_squares(R @ x) / 2 + c @ x, [cp.abs(A @ x) <= 1, x >= -1, x <= 3])
    blocks = [(A, None, fn.box(-1, 1)), (None, None, fn.box(-1, 3))]
    result = el.conic(fn.quadratic(sp.csc_array(Q), c), blocks)
    assert (result.status, stages(result), result.x.dtype) == (
        "optimal",
        ["sparse_interior"],
        dtype,
    )
    assert result.objective == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("form", ["inequality", "standard"])
def test_the_lovasz_number_of_a_cycle(form):
    n = 31
    edges = np.zeros((n, n, n))
    for i in range(n):
        edges[i, i, (i + 1) % n] = edges[i, (i + 1) % n, i] = 1
    F = sp.csr_array(np.vstack([np.eye(n).ravel(), edges.reshape(n, -1)]))
    first, ones = np.eye(n + 1)[0], np.ones((n, n))
    if form == "inequality":
        result = el.conic(fn.linear(first), [(F.T, -ones.ravel(), fn.semidefinite((n, n)))])
    else:
        result = el.conic(fn.linear(-ones) + fn.semidefinite(), [(F, -first, fn.zero())])
    assert (result.status, stages(result)) == ("optimal", ["sparse_interior"])
    assert abs(result.objective) == pytest.approx(n / (1 + 1 / np.cos(np.pi / n)), rel=1e-6)


def test_the_multiplier_of_a_matrix_of_variables_has_its_skew_part():
    C = normal(np.random.default_rng(0), (5, 5))
    blocks = [(None, None, fn.semidefinite()), (np.eye(5).reshape(1, -1), -1, fn.zero())]
    result = el.conic(fn.linear(C), blocks, shape=(5, 5))
    assert_solved(result, np.linalg.eigvalsh(C + C.T)[0] / 2)
    assert_allclose(result.duals[0] + result.duals[1] * np.eye(5), C, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["linear", "quadratic", "second order", "semidefinite"])
def test_an_unbounded_problem_has_its_ray(kind, seed):
    rng = np.random.default_rng(seed)
    ray, A, c = rng.random(6), normal(rng, (9, 6)), normal(rng, 6)
    c -= (c @ ray + 1) * ray / (ray @ ray)
    rise = {"second order": np.eye(9)[-1], "semidefinite": np.diag([1.0, 1, 0]).ravel()}
    if kind == "semidefinite":
        A = (A.reshape(3, 3, 6) + A.reshape(3, 3, 6).transpose(1, 0, 2)).reshape(9, 6)
    A += np.outer(rise.get(kind, np.arange(9) % 2) - A @ ray, ray) / (ray @ ray)
    cone = {"second order": fn.second_order_cone(), "semidefinite": fn.semidefinite((3, 3))}
    inside = cone.get(kind, fn.nonnegative())
    b = (
        inside.prox(A @ normal(rng, 6))
        + rise.get(kind, 1)
        + np.eye(3).ravel() * (kind[1:3] == "em")
    )
    blocks = [(A, b - A @ normal(rng, 6), inside)]
    if kind == "quadratic":
        blocks.append((np.array([[ray[1], -ray[0], 0, 0, 0, 0]]), 2, fn.squared_l2()))
    with pytest.warns(el.ConvergenceWarning, match="unbounded"):
        result = el.conic(fn.linear(c), blocks)
    assert (result.status, result.lower_bound) == ("unbounded", -np.inf)
    assert c @ result.ray < -1e-3
    for far in (0, 1e6):
        image = A @ (result.x + far * result.ray) + blocks[0][1]
        assert norm(inside.prox(image) - image) <= 1e-6
    assert kind != "quadratic" or abs(blocks[1][0] @ result.ray) < 1e-12


@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
def test_a_ray_without_a_point_or_with_a_far_end_is_not_unbounded():
    c, A = np.array([0.0, -1]), np.array([[1.0, 0], [-1, 0]])
    with pytest.warns(el.ConvergenceWarning, match="infeasible"):
        assert el.conic(fn.linear(c), [(A, -1, fn.nonnegative())]).ray is None
    far = el.conic(fn.linear(c), [(np.array([[1, -1e-12], [-1, -1e-12]]), 1, fn.nonnegative())])
    assert (far.status, far.ray) == ("optimal", None)
    assert far.objective == pytest.approx(-1e12)


@pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(4))
def test_an_infeasible_program_ends_at_its_nearest_point(seed):
    """y >= 0 with A'y = 0 and <b, y> < 0 rules out A x + b >= 0."""
    rng = np.random.default_rng(seed)
    y, A, b = rng.random(40), normal(rng, (40, 12)) * 10 ** rng.uniform(-3, 3, 12), normal(rng, 40)
    A -= np.outer(y, y @ A) / (y @ y)
    b -= y * (b @ y + 1) / (y @ y)
    result = el.conic(fn.linear(normal(rng, 12)), [(A, b, fn.nonnegative())])
    assert (result.status, result.stages[-1].name) == ("infeasible", "sparse_interior")
    least = solve(cp.norm(cp.neg(A @ cp.Variable(12) + b)))
    assert np.linalg.norm(np.minimum(A @ result.x + b, 0)) == pytest.approx(least, rel=1e-4)
    dual = result.duals[0] / np.linalg.norm(result.duals[0])
    assert dual.min() >= 0 > b @ dual
    assert_allclose(dual @ A / np.linalg.norm(A, axis=0), 0, atol=1e-12)


def test_a_feasible_origin_is_the_exact_answer():
    result = el.conic(fn.squared_l2(), [(np.eye(3) + 1, [7e5, 1, 2], fn.nonnegative())])
    assert (result.status, result.x.any(), result.iterations) == ("optimal", False, 0)


def test_a_free_variable_with_a_cost_is_unbounded():
    with pytest.warns(el.ConvergenceWarning, match="unbounded"):
        result = el.conic(fn.linear([1.0, 2]), [(np.array([[1.0, 0]]), -1, fn.nonnegative())])
    assert result.ray @ [1, 2] < 0 <= result.ray[0]


@pytest.mark.parametrize("fit", ["lam", "eps", "tau"])
def test_total_variation_on_a_graph(fit):
    """Two long paths, joined at random and with uneven weights, of which few nodes are measured."""
    rng, n = np.random.default_rng(0), 1500
    ends = np.c_[[np.arange(n - 1), np.arange(1, n)], rng.integers(0, n, (2, 12))]
    weights, edges = 10 ** rng.uniform(-2, 2, ends.shape[1]), np.arange(ends.shape[1])
    D = sp.csr_array((np.r_[weights, -weights], (np.tile(edges, 2), ends.ravel())))
    seen = rng.choice(n, 200, replace=False)
    b, x = np.sign(np.sin(seen / 100)) + 0.3 * normal(rng, 200), cp.Variable(n)
    size, r, R = {"lam": 3, "eps": 4, "tau": 0.2}[fit], x[seen] - b, cp.norm1(D @ x)
    limits = {"lam": [], "eps": [cp.norm(r) <= size], "tau": [size >= R]}[fit]
    best = solve(R if fit == "eps" else cp.sum_squares(r) / 2 + (fit == "lam") * size * R, limits)
    result = el.recover(el.ops.identity(n)[seen], b, el.L1(transform=D), tol=1e-7, **{fit: size})
    assert stages(result)[-1] == "sparse_interior"
    assert_solved(result, best)
    assert np.count_nonzero(D @ result.x) <= 1.2 * np.count_nonzero(
        abs(np.diff(x.value[ends], axis=0)) > 1e-6
    )


def test_a_small_picture_to_many_digits():
    rng, shape = np.random.default_rng(0), (28, 28)
    b = (norm(np.indices(shape) - 12.0, axis=0) < 8) + 0.3 * normal(rng, shape)
    x = cp.Variable(shape)
    down = cp.vstack([cp.diff(x, axis=0), np.zeros((1, 28))])
    across = cp.hstack([cp.diff(x, axis=1), np.zeros((28, 1))])
    lengths = cp.norm(cp.vstack([cp.vec(down, "C"), cp.vec(across, "C")]), axis=0)
    best = solve(cp.sum_squares(x - b) / 2 + 0.5 * cp.sum(lengths))
    result = el.recover(el.ops.identity(shape), b, el.TV(), lam=0.5, tol=1e-9)
    assert stages(result)[-1] == "sparse_interior"
    assert_solved(result, best)


def test_an_opaque_operator_is_written_out_once_first_order_methods_are_slow():
    c, A, b, lower, best = sparse_program(0, 20, 40, 4)
    result = el.conic(fn.linear(c) + fn.box(lower, None), [(aslinearoperator(A), -b, fn.zero())])
    assert (stages(result)[0], stages(result)[-1]) == ("smoothed_dual", "sparse_interior")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(("megabytes", "stage"), [(2000, "sparse_interior"), (30, "smoothed_dual")])
def test_a_factor_that_would_not_fit_in_memory_is_not_begun(megabytes, stage):
    program = f"""
import resource, warnings, numpy as np, scipy.sparse as sp, ellone as el
from ellone import functions as fn
warnings.simplefilter("ignore")
A = sp.random_array((2000, 3000), density=4e-3, rng=np.random.default_rng(0), format="csc")
problem = fn.linear(np.ones(3000)) + fn.nonnegative(), [(A, -A @ np.ones(3000), fn.zero())]
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20, -1))
seen = []
stop = lambda progress: seen.append(progress.calls) or seen[-3:] == seen[-1:] * 3
result = el.conic(*problem, max_calls=2500, threads=1, callback=stop)
print(*[stage.name for stage in result.stages])
"""
    names = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert names[-1] == stage
    assert megabytes > 100 or "sparse_interior" not in names


def test_a_linear_program_of_inequalities_agrees_with_highs():
    rng = np.random.default_rng(3)
    A, b, c = normal(rng, (80, 20)), rng.random(80), normal(rng, 20)
    best = scipy.optimize.linprog(c, A, b, bounds=(None, None))
    result = el.conic(fn.linear(c), [(-A, b, fn.nonnegative())])
    assert_solved(result, best.fun)
    assert_allclose(result.dual, -best.ineqlin.marginals, atol=1e-4)
