"""scikit-learn's sparse linear models on ellone's solver. docs/migration.md lists what differs.

All scale alpha as scikit-learn does: the loss is a weighted mean, and for squared errors halved.
`tol` is the relative duality gap that a fit proves, and `dual_gap_` the absolute one that it has.
"""

try:
    from sklearn.utils.validation import validate_data as _validate_data  # noqa: F401
except ImportError as error:
    raise ImportError(
        "ellone.sklearn needs scikit-learn 1.6 or later: pip install 'ellone[sklearn]'"
    ) from error

from ._cross_validated import ElasticNetCV, LassoCV, MultiTaskElasticNetCV, MultiTaskLassoCV
from ._estimators import (
    DantzigSelector,
    ElasticNet,
    GroupLasso,
    Lasso,
    MultiTaskElasticNet,
    MultiTaskLasso,
)
from ._paths import enet_path, lasso_path
from ._quantile import QuantileRegressor

__all__ = [
    "DantzigSelector",
    "ElasticNet",
    "ElasticNetCV",
    "GroupLasso",
    "Lasso",
    "LassoCV",
    "MultiTaskElasticNet",
    "MultiTaskElasticNetCV",
    "MultiTaskLasso",
    "MultiTaskLassoCV",
    "QuantileRegressor",
    "enet_path",
    "lasso_path",
]
