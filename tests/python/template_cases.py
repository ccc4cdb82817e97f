"""What the tests of `minimize` and `conic` share."""

import numpy as np
import pytest
from samples import normal

from ellone import functions as fn

LS = fn.squared_l2()
VARIANTS = ["AT", "N07", "TS", "LLM", "N83", "GRA"]
expects_no_proof = pytest.mark.filterwarnings("ignore::ellone.ConvergenceWarning")


def assert_solved(result, best, status="optimal"):
    assert result.status == status
    assert result.objective == pytest.approx(best, rel=1e-6)
    assert result.lower_bound <= best + 1e-7 * abs(best)


def regression(m=30, n=16, is_complex=False, seed=0):
    rng = np.random.default_rng(seed)
    return normal(rng, (m, n), is_complex), normal(rng, m, is_complex)


def soft(u, t):
    return np.sign(u) * np.maximum(abs(u) - t, 0)
