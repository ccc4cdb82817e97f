"""The cheapest diet: a linear program with inequalities, and the price of each of them."""

import numpy as np

import ellone as el
from ellone import functions as fn

COST = np.array([2.0, 3.5, 8.0, 1.5, 11.0])  # of a unit of each food
CONTENT = np.array([[4, 8, 7, 1.3, 8], [1, 5, 9, 0.1, 7], [15, 11.7, 0.4, 22.6, 0]])
NEEDED = np.array([30, 20, 50])


def main() -> el.ConicResult:
    # min <COST, x> such that 0 <= x <= 2 and CONTENT x - NEEDED >= 0
    return el.conic(
        fn.linear(COST) + fn.box(0, 2), [(CONTENT, -NEEDED, fn.nonnegative())], tol=1e-7
    )


if __name__ == "__main__":
    result = main()
    print(result.status, result.objective, result.x.round(4), "prices:", result.duals[0].round(4))
