"""The Dantzig selector with its constraint as two sets of inequalities.

This is the form of Becker, Candès and Grant, section 3.5. `el.recover(A, b, delta=DELTA)` solves
the same problem, in fewer calls.
"""

import ellone as el
from ellone import functions as fn

A = el.problems.partial_dct(256, 96)
B = el.problems.measure(A, el.problems.gaussian_spikes(256, 10), sigma2=0.01)
DELTA = 0.02


def main() -> el.ConicResult:
    gram, correlation = A.H @ A, A.H @ B
    above = (-gram, DELTA + correlation, fn.nonnegative())  # delta + A.H (b - A x) >= 0
    below = (gram, DELTA - correlation, fn.nonnegative())
    return el.conic(fn.l1(), [above, below], tol=1e-7)


if __name__ == "__main__":
    print(main())
