"""Each method's iterates, against its paper's listing."""

from itertools import islice

import listings
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import matrix_of, small_problem

import ellone as el

norm = np.linalg.norm
tight = pytest.mark.parametrize("kind", ["dct", "dft"])


def assert_follows(listing, count, A, b, *penalty, **arguments):
    """The first `count` iterates agree; with None, all do, and both stop at the same one."""
    seen = []

    def watch(p):
        seen.append(p.x.ravel())
        return p.iteration == count

    result = el.recover(A, b, *penalty, stop="paper", callback=watch, **arguments)
    wanted = list(islice(listing, count))
    assert len(seen) == len(wanted) >= 3
    assert_allclose(seen, wanted, atol=1e-8 * abs(wanted[-1]).max())
    if count is None:
        assert_allclose(result.x.ravel(), wanted[-1], atol=1e-8 * abs(wanted[-1]).max())


@tight
def test_nesta_with_continuation_and_its_stopping_rule(kind):
    A, M, b, fit = small_problem(kind, "eps", m=16, n=40)
    x0 = M.conj().T @ b
    shares = np.arange(1, 5) / 4
    mus, deltas = abs(x0).max() ** (1 - shares) * 0.02**shares, 0.1 * (1e-5 / 0.1) ** shares
    listing = listings.nesta(M, b, x0, mus, deltas, **fit)
    assert_follows(listing, None, A, b, method="nesta", options={"delta": 1e-5}, **fit)


@pytest.mark.parametrize("kind", ["gaussian", "complex"])
def test_nesta_on_any_matrix(kind):
    A, M, b, fit = small_problem(kind, "eps", m=16, n=40)
    x0 = listings.project_ball(M, b, fit["eps"], np.zeros(40))
    listing = listings.nesta(M, b, x0, [0.1], [1e-7], **fit)
    assert_follows(listing, 10, A, b, method="nesta", options={"mu": 0.1, "T": 0}, **fit)


@pytest.mark.parametrize("fit", ["eps", "lam"])
@pytest.mark.parametrize("penalty", ["l1", "analysis", "tv"])
def test_nesta_objectives(penalty, fit):
    A, M, b, arguments = small_problem("dct", fit, m=16, n=40)
    frame = el.ops.vstack(el.ops.dct(40), el.ops.wavelet(40, "db2", 2))
    D = matrix_of(el.ops.gradient((5, 8)))
    R, transform = {
        "l1": (el.L1(), {}),
        "analysis": (el.L1(transform=frame), {"W": matrix_of(frame), "W_norm": np.sqrt(2)}),
        "tv": (el.TV((5, 8)), {"W": D, "W_norm": norm(D, 2), "groups": 2}),
    }[penalty]
    listing = listings.nesta(M, b, M.T @ b, [0.05], [1e-7], **arguments, **transform)
    assert_follows(listing, 12, A, b, R, method="nesta", options={"mu": 0.05, "T": 1}, **arguments)


@pytest.mark.parametrize("kind", ["dct", "complex"])
@pytest.mark.parametrize(
    ("options", "listed", "count"),
    [({"restart": "none"}, {}, 30), ({"K": 7}, {"K": 7}, 30), ({}, {"optimal": True}, 15)],
)
def test_nesta_lasso(kind, options, listed, count):
    A, M, b, fit = small_problem(kind, "tau")
    L = norm(M, 2) ** 2
    listing = listings.nesta_lasso(M, b, fit["tau"], L, **listed)
    assert_follows(
        listing, count, A, b, method="nesta_lasso", options={"L": L, "eta": 1e-12, **options}, **fit
    )


@tight
def test_spg(kind):
    A, M, b, fit = small_problem(kind, "tau")
    assert_follows(listings.spg(M, b, fit["tau"], 1), 8, A, b, method="spgl1", **fit)


def test_parnes_starts_with_a_newton_step_from_zero():
    A, M, b, fit = small_problem("dct", "eps")
    tau = (norm(b) - fit["eps"]) * norm(b) / abs(M.T @ b).max()
    listing = listings.nesta_lasso(M, b, tau, 1)
    assert_follows(listing, 3, A, b, method="parnes", options={"L": 1, "restart": "none"}, **fit)


@tight
@pytest.mark.parametrize("fit", ["exact", "eps"])
def test_proximity_algorithm_1_gives_the_iterates_of_algorithm_2(kind, fit):
    A, M, b, arguments = small_problem(kind, fit)
    listing = listings.proximity_1(M, 3 * b, 3 * arguments.get("eps", 0), 0.7)
    scaled = {name: 3 * value for name, value in arguments.items()}
    assert_follows(
        listing, 50, A, 3 * b, method="proximity", options={"alpha": 0.7, "T": 0}, **scaled
    )


@tight
def test_proximity_algorithm_3(kind):
    A, M, b, _ = small_problem(kind, "exact")
    T = np.floor(np.log10(100 / 40 * abs(M.conj().T @ b).max())) + 1
    assert_follows(listings.proximity_3(M, b, 0, 20, T), 100, A, b, method="proximity")


@tight
@pytest.mark.parametrize("method", ["fpc", "fpc_bb"])
@pytest.mark.parametrize("rule", ["geometric", "residual"])
def test_fpc_to_its_own_stop(kind, method, rule):
    A, M, b, fit = small_problem(kind, "lam", m=50)
    tau = min(-1.665 * 0.5 + 2.665, 1.999)
    listing = listings.fpc(
        M, b, 1 / fit["lam"], tau, bb=method == "fpc_bb", by_residual=rule == "residual"
    )
    assert_follows(listing, None, A, b, method=method, options={"continuation": rule}, **fit)


def test_fpc_bb_line_search_and_its_fall_back():
    """A search without memory, and with timid cuts, is often needed and sometimes fails."""
    A, M, b, fit = small_problem("dct", "lam", m=20)
    lam, taken = fit["lam"] / 10, []
    listing = listings.fpc(M, b, 1 / lam, 1.999, bb=True, memory=0, beta=0.95, taken=taken)
    assert_follows(listing, 40, A, b, method="fpc_bb", lam=lam, options={"lambda": 0, "beta": 0.95})
    assert None in taken
    assert set(taken) - {1, None}


@tight
def test_fpc_with_a_weighting(kind):
    """Four times the identity keeps the frame tight, so that the step is known."""
    A, M, b, fit = small_problem(kind, "lam")
    listing = listings.fpc(M, b, 1 / fit["lam"], 1.5 / 4, M=4 * np.eye(40))
    assert_follows(
        listing, 30, A, b, method="fpc", options={"M": np.full(40, 4), "tau": 1.5}, **fit
    )


@pytest.mark.parametrize("kind", ["dct", "complex"])
@pytest.mark.parametrize("restart", ["none", "gradient"])
def test_fista(kind, restart):
    A, M, b, fit = small_problem(kind, "lam")
    listing = listings.fista(M, b, fit["lam"], 0.01, restart=restart == "gradient")
    assert_follows(
        listing, 30, A, b, method="fista", options={"L": 0.01, "restart": restart}, **fit
    )
