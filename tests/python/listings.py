"""The papers' listings, transcribed literally: dense matrices, no carried products, no shortcuts.

Each yields its iterates. Misprints are corrected as docs/methods.md says.
"""

import numpy as np
from scipy.optimize import brentq

norm = np.linalg.norm


def soft(v, t):
    return v * np.maximum(1 - t / np.maximum(abs(v), 1e-300), 0)


def project_l1(d, tau):
    """Gu, Lim and Wu, (6)."""
    sizes = np.sort(abs(d))[::-1]
    return soft(d, max(0, np.max((np.cumsum(sizes) - tau) / np.arange(1, d.size + 1))))


def project_ball(A, b, eps, q):
    """Becker, Bobin and Candès, (7.1)."""
    if norm(b - A @ q) <= eps:
        return q

    def point(lam):
        return np.linalg.solve(np.eye(q.size) + lam * A.conj().T @ A, q + lam * A.conj().T @ b)

    return point(brentq(lambda lam: norm(b - A @ point(lam)) - eps, 0, 1e6, xtol=1e-15))


def nesta(A, b, x, mus, deltas, *, eps=None, lam=None, W=None, groups=1, W_norm=1):
    """Sections 2.1, 3.5 and 3.6. `groups` rows of W x, once reshaped, share a length."""
    W = np.eye(x.size) if W is None else W

    def smoothed(x, mu):
        c = (W @ x).reshape(groups, -1)
        u = (c / np.maximum(mu, norm(c, axis=0))).ravel()
        value, gradient = np.vdot(u, W @ x).real - mu / 2 * norm(u) ** 2, W.conj().T @ u
        if lam is None:
            return value, gradient
        r = A @ x - b
        return lam * value + norm(r) ** 2 / 2, lam * gradient + A.conj().T @ r

    def project(q):
        return q if eps is None else project_ball(A, b, eps, q)

    for mu, delta in zip(mus, deltas, strict=True):
        L = W_norm**2 / mu if lam is None else lam * W_norm**2 / mu + norm(A, 2) ** 2
        x0, total, values = x, 0, [smoothed(x, mu)[0]]
        for k in range(10**6):
            gradient = smoothed(x, mu)[1]
            y = project(x - gradient / L)
            total = total + (k + 1) / 2 * gradient
            z = project(x0 - total / L)
            x = 2 / (k + 3) * z + (1 - 2 / (k + 3)) * y
            yield x
            mean = np.mean(values[-10:])
            values.append(smoothed(x, mu)[0])
            if abs(values[-1] - mean) / mean < delta:
                break


def nesta_lasso(A, b, tau, L, K=None, optimal=False):
    """Algorithms 1 to 3. A restart yields its new centre."""

    def gradient_and_gap(x):
        r = b - A @ x
        g = -A.conj().T @ r
        return g, norm(r) - max(0, np.vdot(b, r).real - tau * abs(g).max()) / norm(r)

    x = np.zeros(A.shape[1], A.dtype)
    while True:
        c, h = x, 0
        g, first_gap = gradient_and_gap(x)
        for k in range(K or 10**6):
            y = project_l1(x - g / L, tau)
            h = h + (k + 1) / 2 * g
            z = project_l1(c - h / L, tau)
            x = 2 / (k + 3) * z + (k + 1) / (k + 3) * y
            g, gap = gradient_and_gap(x)
            yield x
            if optimal and gap <= np.exp(-2) * first_gap:
                break
        x = project_l1(y + A.conj().T @ (b - A @ y) / L, tau)
        yield x


def spg(A, b, tau, step, M=3, gamma=1e-4):
    """Van den Berg and Friedlander, Algorithm 1."""
    x = np.zeros(A.shape[1], A.dtype)
    values = [norm(b) ** 2 / 2]
    g = -A.conj().T @ b
    while True:
        while True:
            trial = project_l1(x - step * g, tau)
            value = norm(b - A @ trial) ** 2 / 2
            if value <= max(values[-M:]) + gamma * np.vdot(trial - x, g).real:
                break
            step /= 2
        new_g = A.conj().T @ (A @ trial - b)
        step = norm(trial - x) ** 2 / np.vdot(trial - x, new_g - g).real
        x, g = trial, new_g
        values.append(value)
        yield x


def proximity_1(A, b, eps, alpha):
    """Chen, Shen, Suter and Xu, Algorithm 1."""
    ratio = 0.999 / norm(A, 2) ** 2
    u, v, w = np.zeros(A.shape[1]), np.zeros(len(b)), b
    while True:
        u = soft(u - ratio * A.conj().T @ (A @ u) - ratio * A.conj().T @ (v - w), 1 / alpha)
        p = A @ u + v - b
        w = A @ u + v if norm(p) < eps else b + eps * p / norm(p)
        v = A @ u + v - w
        yield u


def proximity_3(A, b, eps, p, T, tau=4):
    m, n = A.shape
    alpha = m / n * 20 * norm(A, 2) ** 2 / abs(A.conj().T @ b).max()
    ratio = 0.999 / norm(A, 2) ** 2
    u, v = np.zeros(n), np.zeros(m)
    previous_v = v - (A @ u - b)
    for k in range(1, 10**6):
        u = soft(u - ratio * A.conj().T @ (2 * v - previous_v), 1 / alpha)
        q = A @ u + v - b
        previous_v, v = v, 0 * q if norm(q) < eps else (1 - eps / norm(q)) * q
        yield u
        if k % p == 0 and k // p <= T:
            alpha *= tau


def fpc(
    A, b, mu_bar, tau_d, *, M=None, bb=False, by_residual=False, memory=0.85, beta=0.5, taken=None
):
    """Hale, Yin and Zhang, Algorithms 1 and 2."""
    eta, xtol, gtol = 4, 1e-4, 0.2
    M = np.eye(len(b)) if M is None else M

    def gradient(x):
        return A.conj().T @ M @ (A @ x - b)

    def misfit(x):
        return np.sqrt(np.vdot(A @ x - b, M @ (A @ x - b)).real)

    def next_mu(x):
        by_29 = np.sqrt(x.size) / np.linalg.svd(A)[1].min() / misfit(x) if by_residual else 0
        return min(eta * max(mu, by_29), mu_bar)

    def f(x):
        return norm(x, 1) + mu * misfit(x) ** 2 / 2

    x = tau_d * A.conj().T @ M @ b
    mu = 1 / abs(A.conj().T @ M @ b).max()
    mu = next_mu(0 * x)
    while True:
        tau, Q, C = tau_d, 1, f(x)
        while True:
            xp, gp = x, gradient(x)
            x = soft(xp - tau * gp, tau / mu)
            if bb:
                slope = mu * np.vdot(gp, x - xp).real + norm(x, 1) - norm(xp, 1)
                shares = (
                    a for a in beta ** np.arange(5) if f(xp + a * (x - xp)) <= C + 1e-3 * a * slope
                )
                share = next(shares, None)
                if taken is not None:
                    taken.append(share)
                x = soft(xp - tau_d * gp, tau_d / mu) if share is None else xp + share * (x - xp)
                tau = norm(x - xp) ** 2 / np.vdot(x - xp, gradient(x) - gp).real
                C, Q = (memory * Q * C + f(x)) / (memory * Q + 1), memory * Q + 1
            yield x
            small_step = norm(x - xp) <= xtol * np.sqrt(mu_bar / mu) * norm(xp)
            if small_step and mu * abs(gp).max() - 1 <= gtol:
                break
        if mu == mu_bar:
            return
        mu = next_mu(x)


def fista(A, b, lam, L, eta=2, restart=False):
    """Beck and Teboulle, with backtracking."""

    def f(x):
        return norm(A @ x - b) ** 2 / 2

    x = y = np.zeros(A.shape[1], A.dtype)
    t = 1
    while True:
        g = A.conj().T @ (A @ y - b)
        while True:
            new = soft(y - g / L, lam / L)
            if f(new) <= f(y) + np.vdot(g, new - y).real + L / 2 * norm(new - y) ** 2:
                break
            L *= eta
        if restart and np.vdot(y - new, new - x).real > 0:
            t = 1
        new_t = (1 + np.sqrt(1 + 4 * t * t)) / 2
        x, y, t = new, new + (t - 1) / new_t * (new - x), new_t
        yield x
