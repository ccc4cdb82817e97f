"""The papers' tables and figures, by `ellone reproduce NAME` or `python -m ellone.reproduce`."""

from . import _fpc, _nesta, _proximity, _tfocs
from ._runner import EXPERIMENTS, Scale, Table

__all__ = ["EXPERIMENTS", "Scale", "Table"]
_DESCRIPTIONS = _fpc, _nesta, _proximity, _tfocs  # importing one registers its experiments
