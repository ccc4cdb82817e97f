"""A slice of the differential test in soak/, and tests of that test itself."""

import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from soak import atoms, losses, problems, workers
from soak.fits import Recovery
from soak.model import Affine, Constraint, Model, Term
from soak.penalties import gradient
from soak.verdict import Claim, false_claims
from soak.witness import find_reference

TOL = 1e-4
RNG = np.random.default_rng(0)
A, B = RNG.standard_normal((6, 6)), RNG.standard_normal(6)
Z, C = A + 1j * RNG.standard_normal((6, 6)), B + 1j * RNG.standard_normal(6)
SIGNS, COUNTS = np.sign(B), np.arange(1.0, 7)


def test_no_false_claim_on_a_slice():
    command = [sys.executable, Path(__file__).with_name("soak"), "--count=1000", "--jobs=2"]
    run = subprocess.run([*command, "--brief"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout.startswith("1000 problems; 0 with")
    assert all(f"\n  {entry} " in run.stdout for entry in problems.ENTRIES)


# Each once gave a false claim.
FOUND = [9907, 10920, 11402, 11672, 14758, 18104, 18157, 20400, 21173, 21539, 24922]
FOUND += [78947, 79900, 28690, 31064, 106673, 164602, 166014, 168123, 183656]
FOUND += [2727, 11640, 11809, 28330, 12811, 24088, 26074, 26510, 28969, 37519, 41241, 44652]
FOUND += [45336, 48100, 59526, 63850, 66255, 75941, 81195, 94286, 96611, 14299, 35478, 57334, 91314]


@pytest.mark.parametrize("max_calls", [4000, problems.MAX_CALLS])
@pytest.mark.parametrize("seed", FOUND)
def test_no_false_claim_where_a_long_run_found_one(seed, max_calls):
    assert problems.examine(seed, max_calls=max_calls).failures == {}


def test_a_problem_depends_on_its_seed_alone():
    for seed in range(20):
        first, second = (replace(problems.examine(seed), seconds=0) for _ in range(2))
        assert first == second


def denoising(b, penalty=None, bounds=None):
    """With A = I and the l1 norm, each answer is b shrunk by a known threshold."""
    b, n = np.asarray(b), len(b)
    return Recovery(
        Affine(np.eye(n), -b), penalty or [Term(atoms.l1(n), Affine())], b, False, bounds
    )


def kinds(model, claim):
    return set(false_claims(model, claim, find_reference(model, claim.tol)))


# Shrinking (4, 3) by 1 leaves a residual of sqrt(2) and an l1 norm of 5.
BALL = denoising([4.0, 3.0], bounds=(0, None)).model("eps", np.sqrt(2))
TRUE = Claim("optimal", np.array([3.0, 2.0]), TOL, 5, 5 - 1e-9, 0, np.sqrt(2))


def moved(step, **changes):
    """Along the diagonal, with the numbers of the new x."""
    numbers = {"objective": 5 + 2 * step, "residual_norm": np.sqrt(2) * (1 - step)}
    return replace(TRUE, x=TRUE.x + step, **numbers | changes)


@pytest.mark.parametrize(
    "claim",
    [
        TRUE,
        moved(2.4 * TOL),
        moved(-0.9 * TOL),
        moved(0.5, status="call_limit", gap=0.2),
    ],
)
def test_a_true_claim_passes(claim):
    assert kinds(BALL, claim) == set()


@pytest.mark.parametrize(
    ("kind", "claim"),
    [
        ("optimal, but not finite", replace(TRUE, objective=np.nan)),
        ("optimal, but not finite", replace(TRUE, x=np.array([np.inf, 2]))),
        ("bounds broken", replace(TRUE, status="call_limit", x=np.array([3, -1e-300]))),
        ("optimal, but a constraint is broken", moved(-1.1 * TOL)),
        ("objective misreported", replace(TRUE, objective=5 * (1 + 1.1 * TOL))),
        ("objective misreported, without a proof", replace(TRUE, status="call_limit", objective=0)),
        ("residual misreported", replace(TRUE, residual_norm=np.sqrt(2) * (1 - 1.1 * TOL))),
        ("optimal, but a point is better", moved(2.8 * TOL, lower_bound=None)),
        ("optimal, but gap above tol", replace(TRUE, gap=1.1 * TOL)),
        ("optimal, but gap above tol", replace(TRUE, lower_bound=5 * (1 - 1.1 * TOL))),
        ("bound above a feasible point", replace(TRUE, status="call_limit", lower_bound=5.001)),
        ("bound above a feasible point, by less than tol", replace(TRUE, lower_bound=5 + 1e-6)),
        ("infeasible, but a point is feasible", replace(TRUE, status="infeasible")),
    ],
)
def test_a_planted_false_claim_is_caught(kind, claim):
    assert kind in kinds(BALL, claim)


def test_optimal_is_false_on_an_infeasible_problem():
    model = denoising([-1.0, 0.0], bounds=(0, None)).model("eps", 1 - 2 * TOL)
    assert kinds(model, Claim("infeasible", np.zeros(2), TOL, lower_bound=np.inf)) == set()
    assert kinds(model, Claim("optimal", np.zeros(2), TOL, lower_bound=8e10)) == {
        "optimal, but a constraint is broken",
        "optimal, but bound above the objective",
    }


def test_a_huge_weight_hides_nothing():
    penalty = [Term(atoms.l1(3, [1, 1e300, 1e300]), Affine())]
    model = denoising([2.0, 2.0, 2.0], penalty).model("lam", 1)
    assert kinds(model, Claim("optimal", np.array([1.0, 0, 0]), TOL)) == set()
    for x in ([2.0, 0, 0], [1, 1e-300, 0]):
        assert kinds(model, Claim("optimal", np.array(x), TOL)) == {
            "optimal, but a point is better"
        }


def test_only_a_vanishing_residual_counts_as_an_optimum_of_zero():
    model, x = denoising([4.0, 3.0]).model("tau", 10), np.array([4.0, 3.0])
    assert kinds(model, Claim("optimal", x + 1e-8, TOL, lower_bound=0)) == set()
    assert "optimal, but a point is better" in kinds(model, Claim("optimal", x + 1e-7, TOL))


def test_a_constant_of_the_counts_widens_no_gap():
    counts = np.full(2, 1000.0)
    model = Model([Term(losses.Poisson(counts), Affine())], [], counts, upper=990, known=[counts])
    assert kinds(model, Claim("optimal", counts - 10, TOL)) == set()
    assert kinds(model, Claim("optimal", counts - 11, TOL)) == {"optimal, but a point is better"}


def test_a_wrong_lam_is_caught():
    """Under TV the least lam is the largest running sum of b less its mean: 2.3 / 3."""
    variation = [Term(atoms.l1(3), Affine(gradient((3,), periodic=False)))]
    recovery = denoising([300.1, 300.2, 301.3], variation)
    claim = Claim("optimal", np.full(3, 300.0), TOL)
    for fit, lam, wrong in [
        ("lam_ratio", 0.23 / 3, set()),
        ("lam_ratio", 0.08, {"lam is not that share of the least lam"}),
        ("lam_ratio", np.inf, {"optimal, but not finite"}),
        ("lam", 6e-50, {"lam misreported"}),
    ]:
        assert set(recovery.answer(fit, 0.1, claim, lam)[2]) == wrong


def misbehave(seed):
    if seed == 1:
        os._exit(3)
    time.sleep(60 if seed == 2 else 0)
    return problems.Outcome(seed, "recover")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_crash_and_a_hang_are_reported_with_their_seeds():
    found = {o.seed: list(o.failures) for o in workers.outcomes(misbehave, range(5), 2, patience=2)}
    assert found == {0: [], 1: ["crash"], 2: ["hang"], 3: [], 4: []}


def as_matrix(w):
    return cp.reshape(w, (2, 3), order="C")


ANY_FIELD = [
    (atoms.l1(6, COUNTS - 1), lambda w: (COUNTS - 1) @ cp.abs(w)),
    (atoms.Lengths([0, 0, 1, 1, 1, 1], [2, 3]), lambda w: 2 * cp.norm(w[:2]) + 3 * cp.norm(w[2:])),
    (atoms.Largest(), lambda w: cp.max(cp.abs(w))),
    (atoms.Squares(), lambda w: cp.sum_squares(w) / 2),
    (atoms.Nuclear((2, 3)), lambda w: cp.normNuc(as_matrix(w))),
    (atoms.Spectral((2, 3)), lambda w: cp.sigma_max(as_matrix(w))),
    (losses.Huber(0.3), lambda w: cp.sum(cp.huber(cp.abs(w), 0.3)) / 2),
]
REAL = [
    (losses.Hinge(SIGNS), lambda w: cp.sum(cp.pos(1 - cp.multiply(SIGNS, w)))),
    (losses.Logistic(-SIGNS), lambda w: cp.sum(cp.logistic(cp.multiply(SIGNS, w)))),
    (losses.Poisson(COUNTS), lambda w: cp.sum(w) - COUNTS @ cp.log(w)),
    (losses.LogPoisson(COUNTS), lambda w: cp.sum(cp.exp(w)) - COUNTS @ w),
    (losses.Highest(), cp.max),
    (losses.OutsideCone(), lambda w: (cp.norm(w[:-1]) - w[-1]) / np.sqrt(2)),
]


@pytest.mark.parametrize(
    ("atom", "stated", "is_complex"),
    [(*pair, False) for pair in ANY_FIELD + REAL] + [(*pair, True) for pair in ANY_FIELD],
)
def test_the_cones_agree_with_cvxpy(atom, stated, is_complex):
    """The function of M x + c is least over a ball, a plane and, if x is real, a bound."""
    M, c = (Z, C) if is_complex else (A, np.abs(B))
    x = cp.Variable(6, complex=is_complex)
    limits = [cp.sum_squares(x) / 2 <= 0.1, cp.sum(x) == 0] + ([] if is_complex else [x >= -0.2])
    best = cp.Problem(cp.Minimize(stated(M @ x + c)), limits).solve(cp.CLARABEL)
    plane = Term(atoms.l2(1), Affine(np.ones((1, 6))))
    constraints = [
        Constraint([Term(atoms.Squares(), Affine())], 0.1),
        Constraint([plane], 0, lambda x: 1, is_equality=True),
    ]
    model = Model([Term(atom, Affine(M, c))], constraints, np.ones(6), is_complex, known=[0 * c])
    model.lower = -np.inf if is_complex else -0.2
    found = find_reference(model, TOL).objective.value
    assert float(found) == pytest.approx(best, rel=1e-6, abs=1e-7)
