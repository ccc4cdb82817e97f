from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]
_Shape = Sequence[int]

class Parameter:
    name: str
    range: str
    help: str

class MethodInfo:
    name: str
    help: str
    fits: str
    takes_transforms: bool
    takes_bounds: bool
    parameters: list[Parameter]

class Operator:
    input_shape: list[int]
    output_shape: list[int]
    is_complex: bool
    def apply(self, x: _Array, y: _Array, /) -> None: ...
    def on_complex(self) -> Operator: ...
    def estimate_norm(self, tolerance: float, /) -> float: ...
    def check_adjoint(self, seed: int, /) -> float: ...

class Penalty:
    def plus(self, other: Penalty, /) -> Penalty: ...
    def times(self, factor: float, /) -> Penalty: ...

class Backend:
    """The submodule of one precision. Operators are made by name; see _operator.py."""

    def __getattr__(self, name: str) -> Callable[..., Operator]: ...
    def l1(self, weights: tuple[_Array, bool] | None, /) -> Penalty: ...
    def analysis(self, W: Operator, weights: tuple[_Array, bool] | None, /) -> Penalty: ...
    def tv(self, shape: _Shape, isotropic: bool, /) -> Penalty: ...
    def debias(self, A: Operator, /, *arguments: Any) -> tuple[_Array, int, bool]: ...
    def recover(
        self,
        A: Operator,
        b: _Array,
        is_complex: bool,
        penalty: Penalty,
        fit: str,
        value: float,
        options: dict[str, Any],
        /,
    ) -> tuple[dict[str, Any], BaseException | None]: ...

class Generators:
    def __getattr__(self, name: str) -> Callable[..., _Array]: ...

problems: Generators
version: str
single: Backend
double: Backend

def fit_parameters() -> list[Parameter]: ...
def option_parameters() -> list[Parameter]: ...
def methods() -> list[MethodInfo]: ...
def option_default(name: str, /) -> str: ...
