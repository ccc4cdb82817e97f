"""Every kind of penalty and fit on a small image, in ellone and in CVXPY."""

import cvxpy as cp
import numpy as np
import twins
from samples import Counting, matrix_of, normal

import ellone as el

SHAPE = (8, 6)
N = 48
norm = np.linalg.norm


def differences(x):
    return np.stack([np.diff(x, axis=a, append=np.take(x, [-1], axis=a)) for a in range(x.ndim)])


D = np.stack([differences(e.reshape(SHAPE)).ravel() for e in np.eye(N)], axis=1)
PERIODIC = matrix_of(el.ops.gradient(SHAPE, periodic=True))
UNDECIMATED = el.ops.undecimated_wavelet(SHAPE, "haar", 1)
WAVELET = el.ops.wavelet(SHAPE, "db2", 1)
FRAME = normal(np.random.default_rng(1), (70, N))
COARSE_FREE = np.ones(SHAPE)
COARSE_FREE[:2, :2] = 0
GROUPS = np.arange(N).reshape(SHAPE) % 11
FIRST_FREE = np.arange(11) / 5


def isotropic(x, D=D):
    return cp.sum(cp.norm(cp.vstack([D[:N] @ x, D[N:] @ x]), axis=0))


def wavelet(x, weights=1):
    return np.ravel(weights * np.ones(SHAPE)) @ cp.abs(matrix_of(WAVELET) @ x)


def groups(x, weights=1):
    lengths = cp.hstack([cp.norm(x[GROUPS.ravel() == label]) for label in range(11)])
    return (weights * np.ones(11)) @ lengths


def nuclear(x):
    return twins.nuclear(cp.reshape(x, SHAPE, order="C"))


def squares(x):
    return cp.sum_squares(x) / 2


PENALTIES = {
    "l1": (el.L1(), cp.norm1),
    "tv": (el.TV(), isotropic),
    "anisotropic": (el.TV(isotropic=False), lambda x: cp.norm1(D @ x)),
    "periodic": (el.TV(periodic=True), lambda x: isotropic(x, PERIODIC)),
    "undecimated": (el.L1(transform=UNDECIMATED), lambda x: cp.norm1(matrix_of(UNDECIMATED) @ x)),
    "wavelet": (el.L1(transform=WAVELET), wavelet),
    "free coarse scale": (el.L1(COARSE_FREE, WAVELET), lambda x: wavelet(x, COARSE_FREE)),
    "matrix": (el.L1(transform=FRAME), lambda x: cp.norm1(FRAME @ x)),
    "null space": (el.L1(transform=Counting(D)), lambda x: cp.norm1(D @ x)),
    "tv and l1": (el.TV() + 0.2 * el.L1(), lambda x: isotropic(x) + 0.2 * cp.norm1(x)),
    "tv and wavelet": (
        el.TV() + 0.2 * el.L1(transform=WAVELET),
        lambda x: isotropic(x) + 0.2 * wavelet(x),
    ),
    "groups": (el.GroupL1(GROUPS), groups),
    "a free group": (el.GroupL1(GROUPS, FIRST_FREE), lambda x: groups(x, FIRST_FREE)),
    "sparse groups": (el.GroupL1(GROUPS) + 0.5 * el.L1(), lambda x: groups(x) + 0.5 * cp.norm1(x)),
    "ridge": (el.SquaredL2(), squares),
    "elastic net": (el.L1() + 0.3 * el.SquaredL2(), lambda x: cp.norm1(x) + 0.3 * squares(x)),
    "tv and squares": (el.TV() + el.SquaredL2(), lambda x: isotropic(x) + squares(x)),
    "nuclear": (el.Nuclear(), nuclear),
    "nuclear and l1": (el.Nuclear() + 0.1 * el.L1(), lambda x: nuclear(x) + 0.1 * cp.norm1(x)),
}
FITS = ["exact", "eps", "lam", "tau", "delta"]


class Model:
    """A noisy image of two rectangles, measured by half as many rows as it has entries."""

    def __init__(self, kind, name, fit, *, bounds=None, seed=0):
        rng = np.random.default_rng(seed)
        image = np.zeros(SHAPE)
        image[2:6, 2:5], image[5:, :3] = 2, -1
        if bounds:
            image = np.clip(image, *bounds)
        rows = np.append(rng.choice(np.arange(1, N), 24, replace=False), [0] * (kind != "no mean"))
        if kind in ("gaussian", "complex"):
            self.A = el.ops.matrix(normal(rng, (24, N), kind == "complex") / 7) @ el.ops.identity(
                SHAPE
            )
        else:
            self.A = (el.ops.dft if kind == "dft" else el.ops.dct)(SHAPE)[rows.astype(int)]
        noisy = image + 0.03 * normal(rng, SHAPE)
        self.M, self.b = matrix_of(self.A), self.A @ (np.clip(noisy, *bounds) if bounds else noisy)
        self.penalty, expression = PENALTIES[name]
        self.x = x = cp.Variable(N, complex=np.iscomplexobj(self.M))
        x.value = image.ravel()
        sizes = {"eps": 0.5, "lam": 0.1, "tau": 0.7 * expression(x).value, "delta": 0.1}
        self.keywords = {} if fit == "exact" else {fit: sizes[fit]}
        self.keywords["bounds"] = bounds

        residual = self.M @ x - self.b
        correlation = self.M.conj().T @ residual
        self.objective, self.radius = expression(x), sizes.get(fit, 0)
        if fit == "lam":
            self.objective, self.constrained = (
                squares(residual) + 0.1 * expression(x),
                cp.Constant(0),
            )
        elif fit == "tau":
            self.objective, self.constrained = squares(residual), expression(x)
        elif fit != "delta":
            self.constrained = cp.norm(residual)
        elif "nuclear" in name:
            self.constrained = twins.spectral(cp.reshape(correlation, SHAPE, order="C"))
        else:
            self.constrained = cp.max(cp.abs(correlation))
        self.constraints = [residual == 0 if fit == "exact" else self.constrained <= self.radius]
        lower, upper = bounds or (None, None)
        self.constraints += [x >= lower] if lower is not None else []
        self.constraints += [x <= upper] if upper is not None else []

    def optimum(self):
        return twins.solve(self.objective, self.constraints)

    def solve(self, **keywords):
        return el.recover(self.A, self.b, self.penalty, **self.keywords, **keywords)

    def check(self, result, best, tol):
        """Asserts that the result is what it claims, by CVXPY's evaluation and optimum."""
        assert (result.status, result.x.shape) == ("optimal", SHAPE)
        self.x.value = x = result.x.ravel().astype(np.result_type(result.x, float))
        digits = 1e4 * np.finfo(result.x.dtype).eps
        assert abs(self.objective.value - result.objective) <= digits * (1 + best)
        assert abs(norm(self.M @ x - self.b) - result.residual_norm) <= digits * norm(self.b)
        allowed = self.radius * (1 + tol) if self.radius else tol * norm(self.b)
        assert self.constrained.value <= allowed * (1 + 1e-10)
        assert result.lower_bound <= best * (1 + 1e-7) + 1e-9
        assert abs(result.objective - best) <= max(1.01 * tol, 1e-6) * best + 1e-9
        lower, upper = self.keywords["bounds"] or (None, None)
        assert lower is None or np.all(x >= lower)
        assert upper is None or np.all(x <= upper)
