"""The Shepp-Logan phantom, sparse in Haar wavelets, from a part of its DCT (FPC, 5.5).

    python examples/phantom.py [picture.png]

As in the paper, the rows are chosen evenly, so a quarter of them misses too many low frequencies.
camera.py favours those.
"""

import sys

from pictures import relative_error, save_row

import ellone as el

NOISE = 1e-3


def main(path: str = "phantom.png") -> list[tuple[el.Result, float]]:
    truth = el.problems.shepp_logan(128)
    haar = el.ops.wavelet(truth.shape, "haar")
    panels, found = {"The phantom": truth}, []
    for percent in (25, 50, 75):
        # Row 0 is the mean, of which the other rows say nothing.
        rows = sorted({0, *el.problems.random_rows(truth.size, truth.size * percent // 100)})
        sensing = el.ops.dct(truth.shape)[rows]
        result = el.recover(
            sensing @ haar.H, el.problems.measure(sensing, truth, sigma2=NOISE), noise=NOISE
        )
        print(result)
        image = haar.H @ result.x
        error = relative_error(image, truth)
        panels[f"From {percent}% (error {error:.1e})"] = image
        found.append((result, error))
    save_row(path, panels, vmin=0, vmax=1)
    return found


if __name__ == "__main__":
    main(*sys.argv[1:2])
