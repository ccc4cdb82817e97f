import runpy
from pathlib import Path

import matplotlib.image

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_camera_is_certified_within_800_calls(tmp_path):
    picture = tmp_path / "camera.png"
    result = runpy.run_path(str(EXAMPLES / "camera.py"))["main"](str(picture))
    assert result.status == "optimal"
    assert result.calls <= 800
    assert matplotlib.image.imread(picture).std() > 0.1
