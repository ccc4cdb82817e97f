"""Loading a 1 GB CSV beside numpy.loadtxt, and the size of the report at n = 2**24. Linux only."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import print_table

ELLONE = str(Path(sys.executable).parent / "ellone")


def measured(command: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) > 1:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def csv_row(path: Path, digits: str) -> list[str]:
    block = np.random.default_rng(0).standard_normal((5000, 100))
    np.savetxt(path, block, digits, ",")
    text = path.read_bytes()
    copies = -(-(10**9) // len(text))
    with path.open("wb") as file:
        file.writelines([text] * copies)
    code = f"import numpy; numpy.loadtxt({str(path)!r}, delimiter=',')"
    theirs, _ = measured([sys.executable, "-c", code])
    ours, peak = measured([ELLONE, "convert", str(path)])
    share = peak / (copies * block.nbytes / 2**20)
    return [f"`{digits}`", f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.1f}", f"{share:.2f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [csv_row(Path(folder) / "table.csv", digits) for digits in ("%.18e", "%.6g")]
        print_table(["numbers", "ellone, s", "loadtxt", "times faster", "memory / matrix"], rows)
        page = Path(folder) / "report.html"
        measured([ELLONE, "demo", f"--size={2**24}", "--max-calls=20", f"--report={page}"])
        print(f"the report at n = 2**24: {page.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()
