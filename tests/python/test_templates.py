"""`minimize` and `conic`."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.optimize
import twins
from numpy.testing import assert_allclose, assert_array_equal
from samples import Counting, normal
from twins import SHAPE, TWINS, cases, flat, solve

import ellone as el
from ellone import functions as fn

norm = np.linalg.norm
VARIANTS = ["AT", "N07", "TS", "LLM", "N83", "GRA"]
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
expects_no_proof = pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")


def assert_solved(result, best, status="optimal"):
    assert result.status == status
    assert result.objective == pytest.approx(best, rel=1e-6)
    assert result.lower_bound <= best + 1e-7 * abs(best)


def regression(m=30, n=16, is_complex=False, seed=0):
    rng = np.random.default_rng(seed)
    return normal(rng, (m, n), is_complex), normal(rng, m, is_complex)


@pytest.mark.parametrize(("name", "is_complex"), cases(lambda twin: twin.has_prox))
def test_minimize_with_each_prox(name, is_complex):
    twin, (A, b) = TWINS[name], regression(is_complex=is_complex)
    x = cp.Variable(SHAPE, complex=is_complex)
    best = solve(cp.sum_squares(A @ flat(x) + b) / 2 + twin.cost(x), twin.constraints(x))
    result = el.minimize(fn.squared_l2(), A, twin.f, b=b, shape=SHAPE, tol=1e-7)
    assert_solved(result, best)
    assert twin.f(result.x) + norm(A @ result.x.ravel() + b) ** 2 / 2 == pytest.approx(best)


@pytest.mark.parametrize(("name", "is_complex"), cases(lambda twin: twin.smooth))
def test_minimize_with_each_smooth_function(name, is_complex):
    twin, (A, _) = TWINS[name], regression(16, 9, is_complex)
    A, b = el.ops.identity(SHAPE) @ el.ops.matrix(A / 4), 0.5 + 2 * np.eye(4)
    x = cp.Variable(9, complex=is_complex)
    image = cp.reshape(A @ np.eye(9) @ x, SHAPE, order="C") + b
    penalty = (
        (fn.l1_ball(2), 0, [cp.norm1(x) <= 2])
        if name in ("linear", "quadratic", "log_sum_exp")
        else (0.05 * fn.l1(), 0.05 * cp.norm1(x), [])
    )
    best = solve(twin.cost(image) + penalty[1], twin.constraints(image) + penalty[2])
    if name == "poisson":  # a count of 0 leaves an edge at which the gradient says nothing
        twin = twins.Twin(fn.poisson(twins.COUNTS + 1))
        best = solve(cp.sum(image - cp.multiply(twins.COUNTS + 1, cp.log(image))) + penalty[1])
    assert_solved(el.minimize(twin.f, A, penalty[0], b=b, tol=1e-7), best)


@pytest.mark.parametrize("method", VARIANTS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"restart": "none"},
        {"restart": "function"},
        {"K": 20},
        {"backtracking": "5.7"},
        {"m": 1.0},
    ],
    ids=str,
)
def test_every_variant_proves_a_lasso(method, options):
    A, b = regression()
    result = el.minimize(
        fn.squared_l2(), A, 3 * fn.l1(), b=-b, method=method, tol=1e-7, options=options
    )
    x = cp.Variable(16)
    assert_solved(result, solve(cp.sum_squares(A @ x - b) / 2 + 3 * cp.norm1(x)))
    assert result.method == method
    assert np.count_nonzero(result.x) == np.count_nonzero(abs(x.value) > 1e-6)
    if "m" not in options:
        y = result.dual
        assert abs(A.T @ y).max() <= 3 * (1 + 1e-12)
        assert b @ y - y @ y / 2 == pytest.approx(result.lower_bound)


def listing_8(method, gradient, prox, z, L, steps):
    first, bar, theta, total = z, z, 1, 0
    for _ in range(steps):
        y = (1 - theta) * z + theta * bar
        g = gradient(y)
        total = total + g / theta
        if method in ("N07", "TS"):
            bar = prox(first - total / L, 1 / (theta**2 * L))
        elif method in ("AT", "LLM"):
            bar = prox(bar - g / (theta * L), 1 / (theta * L))
        new = (1 - theta) * z + theta * bar if method in ("AT", "TS") else prox(y - g / L, 1 / L)
        if method in ("N83", "GRA"):
            bar = new if method == "GRA" else (new - (1 - theta) * z) / theta
        z, theta = new, 2 / (1 + np.sqrt(1 + 4 / theta**2))
        yield z


def soft(u, t):
    return np.sign(u) * np.maximum(abs(u) - t, 0)


@pytest.mark.parametrize("method", VARIANTS)
def test_a_fixed_step_follows_the_listing_at_two_calls_a_projection(method):
    (A, b), seen = regression(20, 40), []
    L, counting = norm(A, 2) ** 2, Counting(A)
    el.minimize(
        fn.squared_l2(),
        counting,
        fn.l1(),
        b=-b,
        method=method,
        stop="paper",
        options={"L": L, "backtracking": "none"},
        callback=lambda p: seen.append((p.x, counting.calls)) or p.iteration == 30,
    )
    points, calls = zip(*seen, strict=True)
    wanted = listing_8(method, lambda y: A.T @ (A @ y - b), soft, np.zeros(40), L, 30)
    assert_allclose(points, list(wanted), atol=1e-12)
    assert set(np.diff(calls)) == {3 if method in ("N07", "LLM") else 2}


@pytest.mark.parametrize("test", ["5.6", "5.7"])
def test_backtracking_follows_listing_9(test):
    (A, b), seen = regression(20, 40), []
    options = {"L": 40, "backtracking": test}
    el.minimize(
        fn.squared_l2(),
        A,
        fn.l1(),
        b=-b,
        stop="paper",
        options=options,
        callback=lambda p: seen.append(p.x) or p.iteration == 40,
    )
    z = bar = np.zeros(40)
    L, last_L, last_theta = 40, 1, np.inf
    for point in seen:
        while True:
            theta = 2 / (1 + np.sqrt(1 + 4 * L / (last_theta**2 * last_L)))
            y = (1 - theta) * z + theta * bar
            new_bar = soft(bar - A.T @ (A @ y - b) / (theta * L), 1 / (theta * L))
            d = theta * (new_bar - bar)
            needed = (1 if test == "5.6" else 2) * (norm(A @ d) / norm(d)) ** 2
            if needed <= (1 + 1e-9) * L:
                break
            L = max(2 * L, needed)
        z, bar, last_L, last_theta, L = y + d, new_bar, L, theta, 0.9 * L
        assert_allclose(point, z, atol=1e-9)


def test_restart_and_a_known_m_give_linear_convergence():
    curvatures = np.geomspace(0.01, 50, 60)
    f = fn.quadratic(el.ops.diagonal(curvatures), -curvatures)

    def steps(method="AT", **options):
        def is_near(p):
            return norm(p.x - 1) < 1e-9 or p.iteration == 20_000

        options["xtol"] = 1e-300
        return el.minimize(
            f, shape=60, method=method, stop="paper", options=options, callback=is_near
        ).iterations

    plain = steps()
    assert (
        max(steps(K=200), steps(restart="gradient"), steps("N83", m=0.01), steps(m=0.01))
        < plain / 2
    )
    proved = el.minimize(f, shape=60, options={"m": 0.01})
    assert proved.status == "optimal"
    assert proved.lower_bound <= -curvatures.sum() / 2 <= proved.objective


@pytest.mark.parametrize(("name", "is_complex"), cases(lambda twin: twin.has_prox))
def test_conic_with_each_function_as_a_block(name, is_complex):
    twin, (A, b) = TWINS[name], regression(16, 24, is_complex)
    x = cp.Variable(24, complex=is_complex)
    image = cp.reshape(A @ x + b, SHAPE, order="C")
    best = solve(cp.norm1(x) + cp.sum_squares(x) / 20 + twin.cost(image), twin.constraints(image))
    block = el.Constraint(el.ops.identity(SHAPE) @ el.ops.matrix(A), b, twin.f)
    assert_solved(el.conic(fn.l1() + 0.1 * fn.squared_l2(), [block], tol=1e-7), best)


@pytest.mark.parametrize(("name", "is_complex"), cases(lambda twin: twin.has_prox))
def test_conic_with_each_function_as_the_objective(name, is_complex):
    twin, (A, _) = TWINS[name], regression(5, 16, is_complex)
    inside = twin.f.prox(normal(np.random.default_rng(5), SHAPE, is_complex))
    b, centre = A @ inside.ravel(), inside + 0.3
    x = cp.Variable(SHAPE, complex=is_complex)
    constraints = [cp.norm(A @ flat(x) - b) <= 0.1, *twin.constraints(x)]
    best = solve(twin.cost(x) + 5 * cp.norm(flat(x - centre)), constraints)
    blocks = [(A, -b, fn.l2_ball(0.1)), (None, -centre, 5 * fn.l2())]
    assert_solved(el.conic(twin.f, blocks, tol=1e-7), best)


def linear_program(seed=0, m=15, n=40):
    rng = np.random.default_rng(seed)
    A = normal(rng, (m, n))
    return A.T @ normal(rng, m) + rng.random(n), A, A @ rng.random(n)


@pytest.mark.parametrize("method", VARIANTS)
@pytest.mark.parametrize("continuation", ["standard", "accelerated"])
def test_a_linear_program_with_its_dual(method, continuation):
    c, A, b = linear_program()
    wanted = scipy.optimize.linprog(c, A_eq=A, b_eq=b)
    result = el.conic(
        fn.linear(c) + fn.nonnegative(),
        [(A, -b, fn.zero())],
        method=method,
        tol=1e-7,
        max_calls=10**6,
        options={"continuation": continuation},
    )
    assert_solved(result, wanted.fun)
    assert_allclose(result.x, wanted.x, atol=1e-4)
    assert_allclose(result.duals[0], wanted.eqlin.marginals, atol=1e-5)


@pytest.mark.parametrize(
    "scales", [(1, 1, 1), (1e12, 1e-12, 1), (1e-12, 1, 1e12), (1e6, 1e-6, 1e-12)]
)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_blocks_of_any_scale(scales, dtype):
    (A, b), (B, _) = regression(12, 30), regression(8, 30, seed=1)
    x = cp.Variable(30)
    best = solve(cp.norm1(x), [cp.norm(A @ x - b) <= 0.5, B @ x >= 0.2])
    first, second, size = scales
    blocks = [
        (
            (first * A).astype(dtype),
            (-first * size * b).astype(dtype),
            fn.l2_ball(0.5 * first * size),
        ),
        ((second * B).astype(dtype), -0.2 * second * size, fn.nonnegative()),
    ]
    result = el.conic(fn.l1(), blocks)
    assert (result.status, result.x.dtype) == ("optimal", dtype)
    assert result.objective == pytest.approx(size * best, rel=1.1e-4)
    assert result.calls < 3000


@pytest.mark.parametrize("scales", [(1e12, 1), (1e-12, 1), (1, 1e12), (1e6, 1e-12)])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_minimize_at_any_scale(scales, dtype):
    (A, b), (a, c) = regression(), scales
    wanted = el.recover(A, b, lam=3, tol=1e-9).objective
    result = el.minimize(
        fn.squared_l2(), (a * A).astype(dtype), 3 * a * c * fn.l1(), b=(-c * b).astype(dtype)
    )
    assert (result.status, result.x.dtype) == ("optimal", dtype)
    assert result.objective == pytest.approx(c * c * wanted, rel=1.1e-4)
    assert result.calls < 300


def test_a_fixed_mu_without_continuation_solves_the_smoothed_problem():
    A, b = regression(12, 30)
    x = cp.Variable(30)
    solve(cp.norm1(x) + 2.5 * cp.sum_squares(x), [A @ x == b])
    result = el.conic(fn.l1(), [(A, -b, fn.zero())], mu=5, options={"continuation": "none"})
    assert result.status == "uncertified"
    assert_allclose(result.x, x.value, atol=1e-6)


def test_a_warm_start_saves_calls_and_real_x_meets_complex_data():
    A, b = regression(8, 30, is_complex=True)
    x = cp.Variable(30)
    best = solve(cp.norm1(x), [cp.norm(A @ x - b) <= 0.5])
    blocks = [(A, -b, fn.l2_ball(0.5))]
    cold = el.conic(fn.l1(), blocks, real=True, tol=1e-7)
    assert_solved(cold, best)
    assert (cold.x.dtype, cold.duals[0].dtype) == (float, complex)
    assert el.conic(fn.l1(), blocks, real=True, warm_start=cold).calls < cold.calls / 4


def test_users_own_functions():
    A, b = regression()
    loss = {
        "value": lambda r: np.sqrt(1 + r * r).sum(),
        "gradient": lambda r: r / np.sqrt(1 + r * r),
    }
    mine = fn.custom(lambda x: abs(x).sum(), prox=soft)
    x = cp.Variable(16)
    best = solve(cp.sum(cp.norm(cp.vstack([np.ones(30), A @ x - b]), axis=0)) + cp.norm1(x))
    calls = []
    for f, h in [(fn.custom(**loss, least=0), fn.l1()), (fn.custom(**loss), mine)]:
        result = el.minimize(f, A, h, b=-b, tol=1e-7)
        assert_solved(result, best)
        calls.append(result.calls)
    assert calls[0] < calls[1]
    best = solve(cp.norm1(x) + cp.norm1(A @ x - b))
    assert_solved(el.conic(mine, [(A, -b, mine)], tol=1e-7), best)


def test_functions_whose_minimum_is_away_from_zero_set_the_scale():
    (A, d), x = regression(30, 10), cp.Variable(10)
    y = np.sign(d)
    best = solve(cp.sum_squares(x) / 2 + cp.sum(cp.logistic(-cp.multiply(y, A @ x))))
    assert_solved(el.conic(LS, [(A, None, fn.logistic(y))], tol=1e-7), best)
    assert_solved(
        el.conic(fn.nonnegative(), [(None, None, fn.poisson([1, 2]))], tol=1e-7), 3 - 2 * np.log(2)
    )
    best = solve(cp.sum_squares(A @ x) / 2 + d @ A @ x + cp.sum(x))
    assert_solved(el.minimize(LS + fn.linear(d), A, fn.linear(np.ones(10)), tol=1e-7), best)


def test_the_functions_tell_the_shape_and_a_far_start_is_dropped():
    assert_allclose(
        el.minimize(fn.quadratic(np.diag([1, 3])), None, fn.simplex()).x, [0.75, 0.25], atol=1e-2
    )
    A, b = regression(8, 30)
    assert el.minimize(LS, A, fn.l1(), b=b, warm_start=np.full(30, 1e5)).calls < 500


def test_without_a_bound_it_says_so():
    f = fn.custom(lambda x: np.cosh(x - 3).sum(), gradient=lambda x: np.sinh(x - 3))
    with pytest.warns(el.ConvergenceWarning, match="uncertified"):
        result = el.minimize(f, shape=4)
    assert (result.lower_bound, result.gap) == (-np.inf, np.inf)
    assert_allclose(result.x, 3, atol=1e-6)


def test_an_optimum_of_zero_is_proved():
    A, b = regression(8, 30)
    assert el.minimize(fn.squared_l2(), A, fn.nonnegative(), b=-b).status == "optimal"
    result = el.conic(None, [(A, -b, fn.zero()), (None, None, fn.nonnegative())])
    assert result.status == "optimal"
    assert norm(A @ result.x - b) <= 1e-4 * norm(b)


@pytest.mark.parametrize("f", [fn.log_det((3, 3)) + fn.linear(np.eye(3)), fn.poisson(1)], ids=repr)
@expects_no_proof
def test_a_start_is_found_where_zero_is_outside_the_domain(f):
    result = el.minimize(f, 0.5 * el.ops.identity((3, 3)), tol=1e-10)
    assert result.objective == pytest.approx(3 if "log_det" in repr(f) else 9)


@expects_no_proof
@pytest.mark.parametrize(
    ("objective", "blocks", "x"),
    [
        (fn.l1(), [(None, [-1, -1], fn.nonnegative()), (None, None, fn.box(upper=0))], [0.5, 0.5]),
        (fn.nonnegative(), [([[1, 1]], 1, fn.zero())], [0, 0]),
        (fn.l2(), [(None, [-3, 0], fn.l2_ball()), (None, [3, 0], fn.l2_ball())], [0, 0]),
    ],
)
def test_infeasible(objective, blocks, x):
    result = el.conic(objective, blocks)
    assert (result.status, result.lower_bound) == ("infeasible", np.inf)
    assert_allclose(result.x, x, atol=1e-3)


@expects_no_proof
def test_no_proof_without_a_minimum():
    unbounded = el.conic(fn.linear([-1, 0]), [([[1, -1]], None, fn.nonnegative())], max_calls=5000)
    assert unbounded.status != "optimal"
    assert np.isfinite(unbounded.x).all()
    assert el.minimize(fn.linear([1, 1]), shape=2, max_calls=5000).status != "optimal"
    short_column = el.minimize(
        fn.squared_l2(), [[1, 0], [0, 1e-18], [0, 0]], b=[1, 1, 1], max_calls=5000
    )
    assert short_column.status != "optimal" or short_column.objective == pytest.approx(0.5)


@pytest.mark.parametrize("max_calls", [1, 3, 20, 45, 100])
def test_limits_hold_and_bounds_are_true_throughout(max_calls):
    A, b = regression(20, 40)
    for run, best in [
        (
            lambda A: el.minimize(fn.squared_l2(), A, fn.l1(), b=-b, max_calls=max_calls),
            el.recover(A, b, lam=1),
        ),
        (lambda A: el.conic(fn.l1(), [(A, -b, fn.zero())], max_calls=max_calls), el.recover(A, b)),
    ]:
        counting = Counting(A)
        result = run(counting)
        assert (result.status, result.calls, counting.calls) == ("call_limit", max_calls, max_calls)
        assert result.lower_bound <= best.objective
        assert np.isfinite(result.x).all()


def test_threads_change_no_bit():
    A = el.problems.partial_dct(2**16, 2**13)
    b = A @ el.problems.gaussian_spikes(2**16, 300)
    points = [
        el.conic(fn.l1(), [(A, -b, fn.l2_ball(0.1))], threads=k, max_calls=60).x for k in (1, 2)
    ]
    assert_array_equal(*points)


def raises_error(x):
    raise ZeroDivisionError("mine")


I2, LS = np.eye(2), fn.squared_l2()
HALF_GRADIENT = fn.custom(lambda x: (x - 1) @ (x - 1), gradient=lambda x: x - 1)
WRONG_ADJOINT = el.ops.from_functions(lambda x: x, lambda y: -y, 2, 2)


@pytest.mark.parametrize(
    ("solver", "arguments", "keywords", "error", "words"),
    [
        (el.minimize, (fn.l1(), I2), {}, ValueError, "smooth needs a gradient, but l1 has none"),
        (
            el.minimize,
            (LS, I2, fn.log_sum_exp()),
            {},
            ValueError,
            "prox needs a prox, but log_sum_exp",
        ),
        (el.minimize, (LS, I2, fn.l1([1, 2, 3])), {}, ValueError, "prox: l1 has 3 weights"),
        (
            el.minimize,
            (fn.logistic([1, 1, 1]), I2),
            {},
            ValueError,
            "smooth: logistic has 3 labels",
        ),
        (el.minimize, (fn.logistic(), 1j * I2), {}, ValueError, "logistic takes real numbers"),
        (el.minimize, (LS, I2), {"b": [1, 2, 3]}, ValueError, r"b has shape \(3,\)"),
        (el.minimize, (LS, I2), {"b": [1, np.nan]}, ValueError, r"b\[1\] is NaN"),
        (el.minimize, (LS,), {}, ValueError, "nothing tells the shape of x"),
        (el.minimize, (fn.squared_l2, I2), {}, TypeError, "call it"),
        (el.minimize, (LS, I2), {"method": "fista"}, ValueError, "known ones are auto, AT, N07"),
        (el.minimize, (LS, I2), {"options": {"mu": 1}}, ValueError, "no parameter 'mu'"),
        (
            el.minimize,
            (LS, I2),
            {"options": {"backtracking": "none"}},
            ValueError,
            "L must be given",
        ),
        (el.minimize, (LS, I2), {"b": [1, 1], "options": {"m": 5}}, ValueError, "m is 5, but"),
        (
            el.minimize,
            (fn.entropy(), I2),
            {"warm_start": [-1, 1]},
            ValueError,
            "not finite at warm_start",
        ),
        (el.minimize, (HALF_GRADIENT, I2), {}, ValueError, "gradient of your function is wrong"),
        (el.minimize, (fn.quadratic(-I2, 1), I2), {}, ValueError, "not convex"),
        (el.minimize, (LS, WRONG_ADJOINT), {}, ValueError, "adjoint is wrong"),
        (el.minimize, (fn.custom(raises_error, gradient=abs), I2), {}, ZeroDivisionError, "mine"),
        (el.conic, (fn.l1() + fn.l2(), [(I2, 1, LS)]), {}, ValueError, "objective needs a prox"),
        (
            el.conic,
            (LS, [(I2, 1, LS), (I2, 1, fn.log_sum_exp())]),
            {},
            ValueError,
            "constraint 1 needs a prox",
        ),
        (
            el.conic,
            (LS, [(I2, 1, LS), (np.eye(3), 1, LS)]),
            {},
            ValueError,
            r"constraint 1: A takes shape \(3,\)",
        ),
        (
            el.conic,
            (LS, [(I2, 1, fn.semidefinite())]),
            {},
            ValueError,
            "constraint 0: semidefinite needs a matrix",
        ),
        (
            el.conic,
            (LS, [(I2, 1, LS), (WRONG_ADJOINT, 1, LS)]),
            {},
            ValueError,
            "constraint 1: .* adjoint is wrong",
        ),
        (el.conic, (LS, []), {}, ValueError, "empty"),
        (el.conic, (LS, [(I2, fn.zero())]), {}, TypeError, "triples"),
        (el.conic, (LS, [(I2, 1, LS)]), {"mu": 0}, ValueError, "mu must be in"),
    ],
)
def test_misfits_are_refused_before_the_first_iteration(solver, arguments, keywords, error, words):
    seen = []
    with pytest.raises(error, match=words):
        solver(*arguments, callback=seen.append, **keywords)
    assert seen == []
