import subprocess

import numpy as np
import pytest


@pytest.fixture
def ellone(tmp_path, monkeypatch):
    """Saves the keywords as .npy files in a scratch folder, and runs the command there."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, **arrays):
        for name, array in arrays.items():
            np.save(name, array)
        return subprocess.run(["ellone", *arguments.split()], capture_output=True, text=True)

    return run
