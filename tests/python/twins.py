"""Each function of the library beside the same in CVXPY, on matrices of one shape."""

from collections.abc import Callable
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from ellone import functions as fn

SHAPE = (4, 4)
_rng = np.random.default_rng(0)
WEIGHTS = _rng.uniform(0.2, 2, SHAPE) * (_rng.random(SHAPE) < 0.8)
LABELS = _rng.choice([-1, 1], SHAPE)
COUNTS = _rng.poisson(2, SHAPE)
GROUPS = _rng.choice([7, 3, 40, -2], SHAPE)
GROUP_WEIGHTS = [1, 0.5, 0, 2]
SLOPE = np.sort(_rng.uniform(0, 1, 16))[::-1]
CENTRE = _rng.standard_normal(SHAPE)
ROWS = _rng.standard_normal((5, 16))
ROWS[4] = ROWS[0] + ROWS[1]


@dataclass
class Twin:
    f: fn.Function
    cost: Callable = lambda x: 0
    constraints: Callable = lambda x: []
    takes_complex: bool = True
    smooth: bool = False
    has_prox: bool = True


def flat(x):
    return cp.vec(x, order="C")


def real(x):
    return cp.real(x) if x.is_complex() else x


def group_sum(x, p):
    parts = (flat(x)[GROUPS.ravel() == label] for label in np.unique(GROUPS))
    return sum(w * cp.norm(cp.abs(part), p) for w, part in zip(GROUP_WEIGHTS, parts, strict=True))


def slope(x):
    steps = -np.diff(SLOPE, append=0)
    return sum(step * cp.sum_largest(cp.abs(x), k + 1) for k, step in enumerate(steps))


def as_real_matrix(x):
    """It has each singular value, or eigenvalue, twice."""
    if not x.is_complex():
        return cp.bmat([[x, 0 * x], [0 * x, x]])
    return cp.bmat([[cp.real(x), -cp.imag(x)], [cp.imag(x), cp.real(x)]])


def nuclear(x):
    return cp.normNuc(as_real_matrix(x)) / 2 if x.is_complex() else cp.normNuc(x)


def spectral(x):
    return cp.sigma_max(as_real_matrix(x) if x.is_complex() else x)


def semidefinite(x):
    X = as_real_matrix(x)
    return [X == X.T, X >> 0]


def cone(x, p=2):
    top = flat(x)[-1]
    return [cp.norm(flat(x)[:-1], p) <= real(top)] + ([cp.imag(top) == 0] if x.is_complex() else [])


def log_det(x):
    X = as_real_matrix(x)
    return -cp.log_det((X + X.T) / 2) / 2


def l1(x):
    return cp.sum(cp.abs(x))


def only_real(*arguments, **keywords):
    return Twin(*arguments, takes_complex=False, **keywords)


TWINS = {
    "l1": Twin(fn.l1(), l1),
    "weighted l1": Twin(fn.l1(WEIGHTS), lambda x: l1(cp.multiply(WEIGHTS, x))),
    "nonnegative_l1": only_real(
        fn.nonnegative_l1(WEIGHTS), lambda x: cp.sum(cp.multiply(WEIGHTS, x)), lambda x: [x >= 0]
    ),
    "l2": Twin(fn.l2(), lambda x: cp.norm(flat(x))),
    "linf": Twin(fn.linf(), lambda x: cp.max(cp.abs(x))),
    "group_l2": Twin(fn.group_l2(GROUPS, GROUP_WEIGHTS), lambda x: group_sum(x, 2)),
    "group_linf": Twin(fn.group_linf(GROUPS, GROUP_WEIGHTS), lambda x: group_sum(x, "inf")),
    "sorted_l1": Twin(fn.sorted_l1(SLOPE), slope),
    "hinge": only_real(fn.hinge(LABELS), lambda x: cp.sum(cp.pos(1 - cp.multiply(LABELS, x)))),
    "nuclear": Twin(fn.nuclear(), nuclear),
    "oblong nuclear": Twin(
        fn.separable([(fn.nuclear(), (2, 3)), (fn.nuclear(), (5, 2))]),
        lambda x: (
            nuclear(cp.reshape(flat(x)[:6], (2, 3), order="C"))
            + nuclear(cp.reshape(flat(x)[6:], (5, 2), order="C"))
        ),
    ),
    "spectral": Twin(fn.spectral(), spectral),
    "trace": Twin(fn.trace(), lambda x: real(cp.trace(x)), semidefinite),
    "zero": Twin(fn.zero(), constraints=lambda x: [x == 0]),
    "box": only_real(fn.box(-WEIGHTS, 0.5), constraints=lambda x: [x >= -WEIGHTS, x <= 0.5]),
    "nonnegative": only_real(fn.nonnegative(), constraints=lambda x: [x >= 0]),
    "simplex": only_real(fn.simplex(2), constraints=lambda x: [x >= 0, cp.sum(x) == 2]),
    "affine": Twin(
        fn.affine(ROWS, ROWS @ CENTRE.ravel()),
        constraints=lambda x: [ROWS[:4] @ flat(x - CENTRE) == 0],
    ),
    "tight affine": Twin(
        fn.affine(2 * np.eye(16)[:3], 1), constraints=lambda x: [flat(x)[:3] == 0.5]
    ),
    "l1_ball": Twin(fn.l1_ball(3), constraints=lambda x: [l1(x) <= 3]),
    "l2_ball": Twin(fn.l2_ball(2), constraints=lambda x: [cp.norm(flat(x)) <= 2]),
    "linf_ball": Twin(fn.linf_ball(0.7), constraints=lambda x: [cp.abs(x) <= 0.7]),
    "nuclear_ball": Twin(fn.nuclear_ball(3), constraints=lambda x: [nuclear(x) <= 3]),
    "spectral_ball": Twin(fn.spectral_ball(1.5), constraints=lambda x: [spectral(x) <= 1.5]),
    "second_order_cone": Twin(fn.second_order_cone(), constraints=cone),
    "l1_cone": Twin(fn.l1_cone(), constraints=lambda x: cone(x, 1)),
    "linf_cone": Twin(fn.linf_cone(), constraints=lambda x: cone(x, "inf")),
    "semidefinite": Twin(fn.semidefinite(), constraints=semidefinite),
    "squared_l2": Twin(fn.squared_l2(), lambda x: cp.sum_squares(x) / 2, smooth=True),
    "quadratic": Twin(
        fn.quadratic(ROWS.T @ ROWS, CENTRE),
        lambda x: cp.sum_squares(ROWS @ flat(x)) / 2 + CENTRE.ravel() @ real(flat(x)),
        smooth=True,
    ),
    "linear": Twin(fn.linear(CENTRE), lambda x: CENTRE.ravel() @ real(flat(x)), smooth=True),
    "huber": Twin(fn.huber(0.6), lambda x: cp.sum(cp.huber(cp.abs(x), 0.6)) / 2, smooth=True),
    "logistic": only_real(
        fn.logistic(LABELS), lambda x: cp.sum(cp.logistic(-cp.multiply(LABELS, x))), smooth=True
    ),
    "poisson": only_real(
        fn.poisson(COUNTS),
        lambda x: cp.sum(x) - COUNTS[COUNTS > 0] @ cp.log(x[COUNTS > 0]),
        lambda x: [x >= 0],
        smooth=True,
    ),
    "log_poisson": only_real(
        fn.log_poisson(COUNTS), lambda x: cp.sum(cp.exp(x) - cp.multiply(COUNTS, x)), smooth=True
    ),
    "log_sum_exp": only_real(fn.log_sum_exp(), cp.log_sum_exp, smooth=True, has_prox=False),
    "entropy": only_real(fn.entropy(), lambda x: -cp.sum(cp.entr(x)), smooth=True),
    "log_det": Twin(fn.log_det(), log_det, smooth=True),
    "conjugate": Twin((2 * fn.l1_ball(3)).conjugate(), lambda x: 3 * cp.max(cp.abs(x))),
    "smooth conjugate": Twin(
        (2 * fn.squared_l2() + fn.linear(CENTRE)).conjugate(),
        lambda x: cp.sum_squares(x - CENTRE) / 4,
        smooth=True,
    ),
    "scaled and shifted": Twin(
        3 * fn.huber().stretch(-0.5).shift(CENTRE),
        lambda x: 1.5 * cp.sum(cp.huber(cp.abs(x - CENTRE) / 2)),
        smooth=True,
    ),
    "shifted ball": Twin(
        fn.l2_ball(1e-3).shift(100), constraints=lambda x: [cp.norm(flat(x - 100)) <= 1e-3]
    ),
    "elastic net": Twin(
        0.5 * fn.squared_l2().shift(CENTRE) + fn.l1(),
        lambda x: cp.sum_squares(x - CENTRE) / 4 + l1(x),
    ),
    "tilted cone": only_real(
        fn.linear(CENTRE) + fn.nonnegative(), lambda x: CENTRE.ravel() @ flat(x), lambda x: [x >= 0]
    ),
    "smooth sum": only_real(
        fn.logistic() + fn.huber(),
        lambda x: cp.sum(cp.logistic(-x) + cp.huber(x) / 2),
        smooth=True,
        has_prox=False,
    ),
}


def cases(wanted=lambda twin: True):
    """Pairs (name, whether x is complex)."""
    return [
        (name, is_complex)
        for name, twin in TWINS.items()
        for is_complex in (False, True)[: 1 + twin.takes_complex]
        if wanted(twin)
    ]


def solve(objective, constraints=()):
    problem = cp.Problem(cp.Minimize(objective), list(constraints))
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-9, tol_feas=1e-9)
    assert problem.status.startswith("optimal")
    return problem.value
