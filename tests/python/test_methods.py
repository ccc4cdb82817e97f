"""The papers' methods: their answers, their calls and their options."""

import numpy as np
import proofs
import pytest
import scipy.linalg
import scipy.stats
from numpy.testing import assert_allclose
from samples import FITS_OF, WITHOUT_BOUNDS, Counting, normal, optimum, small_problem

import ellone as el
from ellone import _core

norm = np.linalg.norm
PAIRS = [(method, fit) for method, fits in FITS_OF.items() for fit in fits if method != "auto"]
every_pair = pytest.mark.parametrize(("method", "fit"), PAIRS)


@every_pair
@pytest.mark.parametrize("kind", ["dct", "dft", "gaussian", "complex"])
def test_agrees_with_cvxpy(method, fit, kind):
    A, M, b, arguments = small_problem(kind, fit)
    result = el.recover(A, b, method=method, **arguments)
    proofs.check(result, M, b, **arguments)
    assert result.method == method
    assert result.objective == pytest.approx(optimum(M, b, **arguments), rel=1.01e-4)


@every_pair
@pytest.mark.parametrize("kind", ["dft", "gaussian"])
@pytest.mark.parametrize(("a", "c"), [(1e12, 1e-12), (1e-12, 1e12), (1e-12, 1e-12), (3, 7)])
@pytest.mark.parametrize("single", [False, True])
def test_any_scale_and_precision(method, fit, kind, a, c, single):
    A, M, b, arguments = small_problem(kind, fit)
    scaled = {
        key: value * {"eps": c, "lam": a * c, "tau": c / a}[key] for key, value in arguments.items()
    }
    dtype = (np.complex64 if kind == "dft" else np.float32) if single else b.dtype
    M, b = (a * M).astype(dtype), (c * b).astype(dtype)
    result = el.recover(a * A if kind == "dft" else M, b, method=method, **scaled)
    assert result.x.dtype == dtype
    proofs.check(result, M, b, **scaled)


@every_pair
def test_weights_real_x_and_warm_starts(method, fit):
    A, M, b, arguments = small_problem("dft", fit, real=True)
    weights = np.linspace(0.5, 2, 100)
    weights[:2], weights[-2:] = 0, np.inf
    arguments.update(real=True)
    cold = el.recover(A, b, el.L1(weights), method=method, **arguments)
    proofs.check(cold, M, b, weights=weights, **arguments)
    warm = el.recover(A, b, el.L1(weights), method=method, warm_start=1.1 * cold.x, **arguments)
    proofs.check(warm, M, b, weights=weights, **arguments)


@pytest.mark.parametrize(
    ("method", "fit"), [pair for pair in PAIRS if pair[0] not in WITHOUT_BOUNDS]
)
@pytest.mark.parametrize("bounds", [(0, None), (-2, 3)])
def test_bounds(method, fit, bounds):
    A, M, b, arguments = small_problem("dct", fit, bounds=bounds)
    proofs.check(
        el.recover(A, b, method=method, bounds=bounds, **arguments),
        M,
        b,
        bounds=bounds,
        **arguments,
    )


@every_pair
def test_limits_hold_and_calls_are_counted(method, fit):
    _, M, b, arguments = small_problem("gaussian", fit)
    best = optimum(M, b, **arguments)
    for max_calls in (1, 4, 15, 60, 120):
        A = Counting(M)
        result = el.recover(A, b, method=method, max_calls=max_calls, **arguments)
        assert A.calls == result.calls <= max_calls
        assert result.lower_bound <= best * (1 + 1e-7)
        assert result.residual_norm == pytest.approx(norm(M @ result.x - b))


@pytest.mark.parametrize("fit", ["exact", "eps"])
def test_nesta_projects_by_conjugate_gradients_on_an_operator(fit):
    _, M, b, arguments = small_problem("gaussian", fit, m=260, n=800)
    proofs.check(el.recover(Counting(M), b, method="nesta", **arguments), M, b, **arguments)


@pytest.fixture(scope="module", params=[20, 60])
def criterion_1(request):
    """The standard problem, an eighth of its size, with NESTA's answer and the matching lam."""
    problem = el.problems.standard(32768, request.param, seed=5)
    reference = el.recover(problem.A, problem.b, noise=0.1, method="nesta", stop="paper")
    return (
        request.param,
        problem,
        reference,
        el.recover(problem.A, problem.b, noise=0.1, tol=1e-7).lam,
    )


def test_nesta_takes_the_papers_calls_at_two_an_iteration(criterion_1):
    decibels, _, reference, _ = criterion_1
    assert reference.status == "uncertified"
    assert reference.calls == pytest.approx({20: 479, 60: 605}[decibels], rel=0.25)
    assert reference.calls <= 2 * reference.iterations + 8


@pytest.mark.parametrize(
    ("method", "published"),
    [
        ("parnes", (122, 214)),
        ("spgl1", (58, 191)),
        ("fista", (69, 1020)),
        ("fpc", (474, 478)),
        ("fpc_bb", (164, 206)),
        ("gpsr", (305, 497)),
        ("sparsa", (345, 542)),
        ("fpc_as", (156, 218)),
        ("bregman", (211, 364)),
        ("csalsa", (242, 702)),
    ],
)
def test_calls_to_criterion_1(criterion_1, method, published):
    decibels, problem, reference, lam = criterion_1
    fit = {"noise": 0.1} if "eps" in FITS_OF[method] else {"lam": lam}

    def met(p):
        return (
            p.residual_norm <= 1.05 * reference.residual_norm
            and norm(p.x, 1) <= reference.objective
        )

    result = el.recover(problem.A, problem.b, method=method, tol=1e-8, callback=met, **fit)
    assert result.status == "cancelled"
    assert result.calls <= 1.5 * published[decibels == 60]


@pytest.mark.parametrize("decibels", [20, 100])
def test_proximity_takes_the_papers_iterations(decibels):
    A = el.problems.partial_dct(8192, 2048)
    x = el.problems.dynamic_range_signal(8192, 164, decibels)
    result = el.recover(A, A @ x, method="proximity", stop="paper")
    assert result.iterations == pytest.approx(395, rel=0.15)
    assert norm(result.x - x) <= 1e-13 * norm(x)


def test_restarts_save_nesta_lasso_calls():
    A, _, b, fit = small_problem("gaussian", "tau", m=200, n=512)
    none, optimal = (
        el.recover(A, b, method="nesta_lasso", tol=1e-7, options={"restart": restart}, **fit).calls
        for restart in ("none", "optimal")
    )
    assert optimal < none / 2


@every_pair
def test_the_papers_own_rule_ends_near_the_optimum(method, fit):
    A, M, b, arguments = small_problem("dct", fit)
    result = el.recover(A, b, method=method, stop="paper", **arguments)
    assert result.status in ("optimal", "uncertified")
    assert (result.gap <= 1e-4) == (result.status == "optimal")
    assert result.objective == pytest.approx(optimum(M, b, **arguments), rel=0.05)


@pytest.mark.parametrize(
    ("method", "fit", "options"),
    [
        ("nesta", "eps", {"mu": 0.01}),
        ("nesta", "eps", {"delta": 0.1}),
        ("spgl1", "tau", {"eta": 0.01}),
        ("proximity", "eps", {"Tol": 1e-3}),
        ("fpc", "lam", {"xtol": 1e-2}),
        ("fista", "lam", {"delta": 1e-3}),
    ],
)
def test_a_methods_own_tolerance_stops_it(method, fit, options):
    A, _, b, arguments = small_problem("dct", fit)
    result = el.recover(A, b, method=method, tol=1e-7, options=options, **arguments)
    assert result.status == "uncertified"


@pytest.mark.parametrize("method", ["fpc", "fpc_bb"])
@pytest.mark.parametrize("kind", ["gaussian", "complex"])
def test_fpc_minimises_the_weighted_residual(method, kind):
    rng = np.random.default_rng(0)
    A, _, b, fit = small_problem(kind, "lam")
    root = np.eye(40) + 0.05 * normal(rng, (40, 40), kind == "complex")
    for M, W in (
        (root.conj().T @ root, root),
        (np.linspace(1, 4, 40), np.diag(np.linspace(1, 4, 40) ** 0.5)),
    ):
        result = el.recover(A, b, method=method, options={"M": M}, **fit)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum(W @ A, W @ b, **fit), rel=1e-4)
        assert abs(A.conj().T @ result.dual).max() <= fit["lam"] * (1 + 1e-12)


@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_fpc_chooses_mu_from_the_noise(alpha):
    rng = np.random.default_rng(0)
    m, n, s1, s2 = 40, 100, 0.1, 0.5
    G, b = normal(rng, (m, n)), normal(rng, m)
    spread = np.sqrt(n / scipy.stats.chi2.isf(alpha, m))
    high, low = scipy.linalg.svdvals(G)[[0, -1]]

    def solve(A, **options):
        return el.recover(A, b, method="fpc_bb", options={"alpha": alpha, **options})

    # The paper's mu is for A divided by its norm, so lam = norm**2 / mu.
    case_2 = solve(3 * el.ops.dct(n)[:m], sigma1=s1, sigma2=s2)
    assert 9 / case_2.lam == pytest.approx(3 * spread / np.sqrt(9 * s1**2 + s2**2))  # (24)
    assert high**2 / solve(G, sigma2=s2).lam == pytest.approx(
        high / s2 * (high / low) * spread, rel=1e-3
    )  # (23)
    approximate = solve(G, sigma1=s1, sigma2=s2, weighting="approximate")
    assert high**2 / approximate.lam == pytest.approx(
        high**2 / low / np.hypot(s1 * high, s2) * spread, rel=1e-3
    )  # (40)

    W = np.linalg.inv(scipy.linalg.sqrtm(s1**2 * G @ G.T + s2**2 * np.eye(m)))  # (20)
    lam = scipy.linalg.svdvals(W @ G)[-1] / spread  # (21)
    case_0 = solve(G, sigma1=s1, sigma2=s2)
    assert case_0.lam == pytest.approx(lam)
    assert case_0.objective == pytest.approx(optimum(W @ G, W @ b, lam=lam), rel=1e-4)


@pytest.mark.parametrize("wrap", [np.asarray, Counting])
@pytest.mark.parametrize("kind", ["gaussian", "complex"])
def test_debias_is_least_squares_above_the_threshold(kind, wrap):
    _, A, b, fit = small_problem(kind, "lam")
    x = el.recover(A, b, **fit).x
    x[0] = 1e-3
    s1, s2 = 0.01, 0.1
    W = np.linalg.inv(scipy.linalg.sqrtm(s1**2 * A @ A.conj().T + s2**2 * np.eye(40)))
    tol = 3 * np.hypot(s1, s2 / scipy.linalg.svdvals(A)[-1])  # (36)
    for arguments, weight, level in (
        ({}, np.eye(40), 0),
        ({"tol": 2}, np.eye(40), 2),
        ({"sigma1": s1, "sigma2": s2}, W, tol),
    ):
        support = abs(x) > level
        wanted = np.zeros_like(x)
        wanted[support] = np.linalg.lstsq(weight @ A[:, support], weight @ b)[0]
        assert_allclose(el.debias(wrap(A), b, x, **arguments), wanted, atol=1e-11)


def test_debias_takes_repeated_rows():
    _, A, b, _ = small_problem("gaussian", "exact")
    x = el.recover(A, b).x
    twice = np.vstack([A, A[:1]]), np.append(b, b[0])
    assert_allclose(el.debias(*twice, x / 2, 0.1, sigma1=0.01, sigma2=0.01), x, atol=1e-10)


def test_debias_keeps_a_real_x_real_and_leaves_a_dense_x():
    A, M, b, _ = small_problem("dft", "exact", real=True)
    x = el.recover(A, b, real=True).x
    assert_allclose(el.debias(A, b, x / 2), x, atol=1e-12)
    with pytest.warns(UserWarning, match="100 entries are above tol"):
        assert_allclose(el.debias(A, b, np.ones(100)), 1)
    with pytest.raises(ValueError, match=r"tol must be in \[0, inf\)"):
        el.debias(M, b, x, -1)


@pytest.mark.parametrize(
    ("method", "parameter"),
    [(m.name, p) for m in _core.methods() for p in m.parameters if p.range],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_parameter_out_of_range_is_named_with_its_range(method, parameter):
    with pytest.raises(ValueError, match=parameter.name) as caught:
        el.recover(np.eye(2), [1, 2], method=method, options={parameter.name: -1})
    assert parameter.range in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "fista", "eps": 1}, "these do: auto, nesta, parnes, spgl1, proximity"),
        ({"method": "nesta", "tau": 1}, "these do: auto, nesta_lasso, parnes, spgl1"),
        ({"method": "nesta", "bounds": (0, 1)}, "A x = b under bounds; these do: auto, parnes"),
        ({"method": "fpc", "lam": 1, "penalty": el.TV()}, "these do: auto, nesta"),
        ({"method": "nesta", "penalty": el.SquaredL2()}, "squared norm; these do: auto, tfocs"),
        ({"method": "spgl1", "delta": 1}, "the delta form; these do: auto, tfocs"),
        ({"lam_ratio": 1, "penalty": el.SquaredL2()}, "lam_ratio needs a penalty"),
        ({"eps": 1, "options": {"scale_columns": True}}, "go with delta"),
        ({"method": "fpc", "lam": 1, "options": {"mu": 1}}, "no parameter 'mu'; it has tau, eta"),
        ({"method": "fpc", "lam": 1, "options": {"sigma2": 1}}, "lam cannot be given too"),
        ({"method": "fpc", "options": {"sigma2": 0}}, "must not both be 0"),
        ({"method": "fpc", "lam": 1, "options": {"M": [1, -1]}}, r"M\[1\] is -1"),
        ({"method": "fpc", "lam": 1, "options": {"M": [[1, 2], [2, 1]]}}, "positive definite"),
        ({"method": "fpc", "lam": 1, "options": {"M": [1, 2, 3]}}, "M has 3 entries"),
    ],
)
def test_a_problem_that_a_method_cannot_take(arguments, words):
    with pytest.raises(ValueError, match=words):
        el.recover(np.eye(2), [1, 2], **arguments)
