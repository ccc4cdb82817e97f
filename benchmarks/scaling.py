"""Time and memory of the standard problem as n grows. It reads /proc, so it needs Linux."""

import json
import math
import sys
from pathlib import Path

from common import in_new_process, print_table, resident_bytes, standard

import ellone as el

POWERS = (20, 21, 22, 23, 24)


def solve(n: int) -> dict[str, float]:
    """Memory is the rise of the peak over building the operator and solving, result included."""
    problem = standard(60, 0, n)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_bytes("VmRSS")
    result = el.recover(problem.native(), problem.b, eps=problem.eps)
    assert result.status == "optimal"
    vectors = (resident_bytes("VmHWM") - before) / (8 * n)
    return {"seconds": result.seconds, "calls": result.calls, "vectors": vectors}


def main() -> None:
    rounds = [[in_new_process(__file__, 2**power) for power in POWERS] for _ in range(3)]
    runs = [sorted(same, key=lambda run: run["seconds"])[1] for same in zip(*rounds, strict=True)]
    unit = [
        run["seconds"] / math.ldexp(power, power) for power, run in zip(POWERS, runs, strict=True)
    ]
    print_table(
        ["n", "calls", "time", "time / (n log n), relative", "memory, in vectors of length n"],
        (
            [
                f"2^{power}",
                run["calls"],
                f"{run['seconds']:.1f} s",
                f"{u / unit[0]:.2f}",
                f"{run['vectors']:.1f}",
            ]
            for power, run, u in zip(POWERS, runs, unit, strict=True)
        ),
    )


if __name__ == "__main__":
    print(json.dumps(solve(int(sys.argv[1])))) if len(sys.argv) > 1 else main()
