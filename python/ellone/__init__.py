"""Sparse recovery with a proof of optimality.

>>> import ellone as el
>>> result = el.recover([[1, 0, 1], [0, 1, 1]], [1, 1])
>>> print(result.status, result.x.round(9))
optimal [0. 0. 1.]
"""

from . import _core, ops, problems
from ._debias import debias
from ._operator import Operator
from ._penalties import L1, TV, Penalty
from ._recover import recover
from ._result import ConvergenceWarning, Progress, Result, Status

__version__ = _core.version

__all__ = [
    "L1",
    "TV",
    "ConvergenceWarning",
    "Operator",
    "Penalty",
    "Progress",
    "Result",
    "Status",
    "debias",
    "ops",
    "problems",
    "recover",
]
