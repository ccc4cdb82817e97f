"""mpirun, on this machine alone."""

import os
import subprocess

LAUNCH = "mpirun --allow-run-as-root --oversubscribe --quiet --mca pml ob1 --mca btl self,vader"
LAUNCH += " --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0"
LAUNCH += " --mca mpi_yield_when_idle 1"
ENVIRONMENT = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def launched(ranks, words):
    return [*LAUNCH.split(), "-n", str(ranks), *words]


def mpirun(ranks, *words):
    command = launched(ranks, words)
    return subprocess.run(command, capture_output=True, text=True, timeout=300, env=ENVIRONMENT)
