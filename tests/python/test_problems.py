import numpy as np
import pytest
import pywt
import scipy.fft
import scipy.linalg
import scipy.stats
import skimage.data
from numpy.testing import assert_allclose, assert_array_equal

from ellone import ops, problems


def is_drawn_from(sample, distribution):
    return scipy.stats.kstest(np.ravel(sample), distribution.cdf).pvalue > 1e-3


def test_sparse_signals():
    x = problems.dynamic_range_signal(50000, 4000, 60, seed=1)
    support = np.flatnonzero(x)
    assert support.size == 4000
    assert is_drawn_from(np.log10(abs(x[support])), scipy.stats.uniform(0, 3))
    assert is_drawn_from(support, scipy.stats.uniform(0, 50000))
    assert abs(np.sign(x).sum()) < 4 * np.sqrt(4000)
    spikes = problems.gaussian_spikes(50000, 4000)
    assert is_drawn_from(spikes[spikes != 0], scipy.stats.norm(0, 2))


def test_a_seed_fixes_the_problem():
    first, again, other = (problems.standard(4096, 40, seed=seed) for seed in (1, 1, 2))
    assert_array_equal(first.b, again.b)
    assert not np.array_equal(first.rows, other.rows)
    noise = first.b - scipy.fft.dct(first.x, norm="ortho")[first.rows]
    assert is_drawn_from(noise, scipy.stats.norm(0, 0.1))


def test_operators():
    rows, x = problems.random_rows(64, 20, seed=3), np.arange(64.0)
    assert_allclose(
        problems.partial_dct(64, 20, seed=3) @ x, scipy.fft.dct(x, norm="ortho")[rows], atol=1e-12
    )
    assert_allclose(problems.partial_dft(64, 20, seed=3) @ x, np.fft.fft(x)[rows] / 8)
    assert_allclose(
        problems.partial_hadamard(64, 20, seed=3) @ x,
        scipy.linalg.hadamard(64)[rows] @ x / 8,
        atol=1e-12,
    )
    G, Q = (problems.gaussian_matrix(30, 80, orthonormal=flag) for flag in (False, True))
    assert is_drawn_from(G, scipy.stats.norm())
    assert_allclose(Q @ Q.T, np.eye(30), atol=1e-14)
    assert_allclose(G @ Q.T @ Q, G, atol=1e-13)


def test_radial_rows_are_symmetric_lines_through_the_origin():
    mask = np.zeros((64, 64), bool)
    mask.flat[problems.radial_rows(64, 400)] = True
    assert 400 <= mask.sum() < 400 + 2 * 64
    assert mask[0].all()
    assert_array_equal(mask, np.roll(mask[::-1, ::-1], 1, (0, 1)))


def test_both_kinds_of_noise():
    b = problems.measure(3 * ops.identity(20000), np.zeros(20000), sigma1=1, sigma2=4)
    assert is_drawn_from(b, scipy.stats.norm(0, 5))
    b = problems.measure(ops.dft(20000), np.zeros(20000), sigma2=2)
    assert is_drawn_from(b.imag, scipy.stats.norm(0, np.sqrt(2)))


def test_permuted_haar():
    image = skimage.data.camera()[:64, :64]
    wanted = pywt.coeffs_to_array(pywt.wavedec2(image.astype(float), "haar"))[0].ravel()
    x = problems.permuted_haar(image)
    assert_allclose(np.sort(x), np.sort(wanted), atol=1e-9)
    assert np.argmax(x) != 0


def test_images():
    assert (
        np.mean(abs(problems.shepp_logan(400) - skimage.data.shepp_logan_phantom()) > 0.01) < 0.01
    )
    square = problems.random_squares(64, 1, 40)
    assert square.any(0).sum() == square.any(1).sum() == np.sqrt(np.count_nonzero(square))
    assert 1 <= square.max() <= 100


def test_radar_pulses():
    x = problems.radar_pulses(50000)
    spectrum = 2 * abs(np.fft.rfft(x)) / x.size  # in steps of 100 kHz
    assert spectrum[8350] == pytest.approx(1000, rel=1e-4)
    assert spectrum[23300] == pytest.approx(10 * (1000 - 25) / 10000, rel=1e-2)
    tone = np.fft.irfft(np.fft.rfft(x) * (np.arange(25001) == 8350))
    assert abs(x - tone)[5100:9700].max() == pytest.approx(1, abs=0.02)
    assert abs(x - tone)[10000:].max() < 0.02


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: problems.dynamic_range_signal(10, 11, 20), "cannot choose 11 of 10"),
        (lambda: problems.dynamic_range_signal(10, 1, -1), "decibels must be in"),
        (lambda: problems.gaussian_matrix(5, 4, orthonormal=True), "cannot be orthonormal"),
        (lambda: problems.measure(np.eye(2), [1, 1], sigma2=-1), "sigma2 must be in"),
        (lambda: problems.random_rows(4, 2, seed=-1), "seed must be in"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(ValueError, match=words):
        make()
