import json
import re
from pathlib import Path

import numpy as np
import png
import pytest
import scipy.ndimage
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from samples import normal

import ellone as el

SHAPE = (31, 45)
BLOCKS = np.full(SHAPE, 0.2)
BLOCKS[5:20, 8:22], BLOCKS[14:27, 28:40] = 0.8, 0.5
KERNEL = np.array([[0, 1, 0, 0], [1, 4, 2, 1], [0, 1, 1, 0]]) / 11


def noise(shape=SHAPE, is_complex=False):
    return normal(np.random.default_rng(0), shape, is_complex)


def save_picture(name, pixels):
    channels = pixels.shape[2]
    if name.endswith(".tif"):
        extra = ["unassalpha"] if channels % 2 == 0 else None
        tifffile.imwrite(
            name,
            pixels.squeeze(),
            photometric="rgb" if channels > 2 else "minisblack",
            extrasamples=extra,
        )
    else:
        mode = ["L", "LA", "RGB", "RGBA"][channels - 1] + f";{8 * pixels.itemsize}"
        png.from_array(pixels.reshape(len(pixels), -1), mode).save(name)


def load_picture(name):
    if name.endswith(".tif"):
        return np.atleast_3d(tifffile.imread(name))
    width, height, rows, _ = png.Reader(bytes=Path(name).read_bytes()).read()
    return np.array([np.array(row) for row in rows]).reshape(height, width, -1)


def save_cfl(name, array):
    Path(f"{name}.hdr").write_text(
        f"# Dimensions\n{' '.join(map(str, array.shape))} 1 1\n# Command\nmade 1 2\n"
    )
    Path(f"{name}.cfl").write_bytes(array.astype("c8").tobytes(order="F"))


def load_cfl(name):
    shape = [int(word) for word in Path(f"{name}.hdr").read_text().splitlines()[1].split()]
    return np.fromfile(f"{name}.cfl", "c8").reshape(shape, order="F").squeeze()


def centred(x):
    return np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(x, (-2, -1)), norm="ortho"), (-2, -1))


@pytest.mark.parametrize("extension", ["png", "tif"])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_denoise_estimates_the_noise_and_keeps_the_format(ellone, extension, dtype, channels):
    white, colours = np.iinfo(dtype).max, channels - (channels + 1) % 2
    clean = white * BLOCKS[..., None] * np.linspace(1, 0.8, channels)
    noisy = (clean + 0.03 * white * noise(clean.shape)).astype(dtype)
    save_picture(f"in.{extension}", noisy)
    run = ellone(f"image denoise in.{extension} -o out.{extension}")
    assert run.returncode == 0
    estimates = [float(word) for word in re.findall(r"estimated at (\S+)", run.stderr)]
    assert_allclose(estimates, [0.03 * white] * colours, rtol=0.3)
    found = load_picture(f"out.{extension}")
    assert (found.dtype, found.shape) == (noisy.dtype, noisy.shape)
    assert (found - clean)[..., :colours].std() < 0.7 * 0.03 * white
    assert_array_equal(found[..., colours:], noisy[..., colours:])


@pytest.mark.parametrize(
    "style",
    [
        {"tile": (16, 16)},
        {"compression": "zlib"},
        {"byteorder": ">"},
        {"planarconfig": "separate"},
        {"rowsperstrip": 7},
    ],
    ids=str,
)
def test_each_layout_of_tiff(ellone, style):
    pixels = np.random.default_rng(0).integers(0, 65536, (*SHAPE, 3), "u2")
    stored = np.moveaxis(pixels, 2, 0) if "planarconfig" in style else pixels
    tifffile.imwrite("in.tif", stored, photometric="rgb", **style)
    assert ellone("image denoise in.tif --eps 0 -o out.npy").returncode == 0
    assert_allclose(np.load("out.npy"), pixels, atol=0.01)


def test_a_palette_and_interlacing(ellone):
    palette, index = [(1, 2, 3), (200, 100, 0)], (BLOCKS > 0.3).astype("u1")
    with Path("in.png").open("wb") as file:
        png.Writer(45, 31, palette=palette, bitdepth=1, interlace=True).write(file, index.tolist())
    assert ellone("image denoise in.png --eps 0 -o out.tif").returncode == 0
    assert_array_equal(load_picture("out.tif"), np.array(palette)[index])


@pytest.mark.parametrize("shape", [(1, 1), (1, 17), (13, 1), (2, 3), (29,), (5, 7, 3)])
@pytest.mark.parametrize("penalty", ["tv", "anisotropic-tv"])
def test_odd_sizes(ellone, shape, penalty):
    data = noise(shape)
    run = ellone(f"image denoise a.npy --penalty {penalty} --lam 0.3 --tol 1e-7 -o x.npy", a=data)
    assert run.returncode == 0
    wanted = el.recover(
        el.ops.identity(shape), data, el.TV(isotropic=penalty == "tv"), lam=0.3, tol=1e-7
    )
    assert_allclose(np.load("x.npy"), wanted.x, atol=2e-3)


@pytest.mark.parametrize(
    "flags", ["--penalty wavelet", "--wavelet-weight 0.5", "--periodic --bounds 0 1"]
)
def test_other_penalties_take_noise_away(ellone, flags):
    assert (
        ellone(
            f"image denoise a.npy --noise 0.05 {flags} -o x.npy", a=BLOCKS + 0.05 * noise()
        ).returncode
        == 0
    )
    assert (np.load("x.npy") - BLOCKS).std() < 0.03


@pytest.mark.parametrize(
    "flags", ["holed.npy", "torn.npy --mask known.npy", "torn.npy --mask lost.png --invert-mask"]
)
def test_inpaint(ellone, flags):
    known = np.ones(SHAPE, bool)
    known[8:12, 11:15] = known[15:25, 33] = False
    save_picture("lost.png", (255 * ~known[..., None]).astype("u1"))
    run = ellone(
        f"image inpaint {flags} -o x.npy",
        holed=np.where(known, BLOCKS, np.nan),
        torn=BLOCKS * known,
        known=known,
    )
    assert run.returncode == 0
    assert_allclose(np.load("x.npy"), BLOCKS, atol=0.01)


@pytest.mark.parametrize(
    ("boundary", "mode"), [("circular", "wrap"), ("zero", "constant"), ("unknown", "nearest")]
)
def test_deblur(ellone, boundary, mode):
    blurred = scipy.ndimage.convolve(BLOCKS, KERNEL, mode=mode) + 1e-3 * noise()
    run = ellone(
        f"image deblur b.npy --kernel k.npy --boundary {boundary} --noise 1e-3 -o x.npy",
        b=blurred,
        k=KERNEL,
    )
    assert run.returncode == 0
    assert_allclose(np.load("x.npy"), BLOCKS, atol=0.02)


def sampling():
    mask = np.random.default_rng(1).random(SHAPE) < 0.4
    mask[13:18, 20:25] = True
    return mask


def test_mri_from_a_cfl_pair(ellone):
    save_cfl("k", centred(BLOCKS * (1 + 1j)) * sampling())
    run = ellone("image mri k.cfl --lam 1e-3 -o x.cfl --json")
    assert json.loads(run.stdout)["status"] == "optimal"
    assert_allclose(load_cfl("x"), BLOCKS * (1 + 1j), atol=0.02)


def test_single_precision_data_get_a_proof_that_needs_double(ellone):
    save_cfl("k", centred(BLOCKS))
    assert ellone("image mri k --lam 1e-6 -o x").returncode == 0
    assert_allclose(load_cfl("x"), BLOCKS, atol=1e-5)


@pytest.mark.parametrize("files", ["k --maps s --mask p", "k.npy --maps s.npy"])
def test_mri_with_coils(ellone, files):
    maps, lines = noise((3, *SHAPE), is_complex=True), np.arange(45) % 2 == 0
    data = centred(maps * BLOCKS)
    save_cfl("k", np.moveaxis(data, 0, -1)[:, :, None])
    save_cfl("s", np.moveaxis(maps, 0, -1)[:, :, None])
    save_cfl("p", lines[None])
    assert ellone(f"image mri {files} --lam 0.01 -o x.npy", k=data * lines, s=maps).returncode == 0
    assert_allclose(np.load("x.npy"), BLOCKS, atol=0.03)


def test_a_picture_of_numbers_says_its_scale(ellone):
    run = ellone("image denoise a.npy --eps 0 -o x.png", a=BLOCKS * 1j)
    assert "0 as black and 0.8 as white" in run.stderr
    assert_allclose(load_picture("x.png").squeeze(), 65535 * BLOCKS / 0.8, atol=0.51)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("inpaint a.npy --mask small.npy", "the mask in small.npy has shape (3, 4)"),
        ("inpaint a.npy --mask zeros.npy", "the mask in zeros.npy is empty"),
        ("inpaint a.npy", "no pixel is missing"),
        ("deblur a.npy --kernel cube.npy", "needs as many axes"),
        ("deblur a.npy --kernel zeros.npy", "is 0 everywhere"),
        ("denoise holed.npy", "entry 0 of holed.npy is nan"),
        ("denoise cut.png", "cannot read cut.png"),
        ("denoise cut.tif", "cannot read cut.tif"),
        ("denoise a.jpg", "images are .png, .tif, .npy or .cfl"),
        ("mri cut", "truncated"),
        ("mri long", "not the file of that header"),
        ("mri absent", "absent.hdr"),
        ("mri zeros.npy", "no sample is measured"),
        ("mri coils", "has 2 coils"),
        ("mri coils --maps small.npy --lam 1", "the maps in small.npy have shape"),
    ],
)
def test_bad_input(ellone, command, words):
    for name in ("cut.png", "cut.tif"):
        save_picture(name, (100 + 20 * noise((*SHAPE, 1))).astype("u1"))
    for name in ("cut", "long"):
        save_cfl(name, BLOCKS)
    save_cfl("coils", np.ones((*SHAPE, 1, 2)))
    for path in map(Path, ("cut.png", "cut.tif", "cut.cfl")):
        path.write_bytes(path.read_bytes()[:700])
    Path("long.hdr").write_text("# Dimensions\n31 44\n")
    arrays = {
        "a": BLOCKS,
        "small": KERNEL,
        "zeros": 0 * BLOCKS,
        "cube": np.ones((2, 2, 2)),
        "holed": np.nan * BLOCKS,
    }
    run = ellone(f"image {command} -o x.npy", **arrays)
    assert run.returncode == 2
    assert words in run.stderr
    assert list(Path().glob("x.*")) == []


@pytest.mark.parametrize("shape", [(40_001,), (201, 199), (35, 34, 33)])
@pytest.mark.parametrize("is_complex", [False, True])
def test_estimate_noise(shape, is_complex):
    added = 0.3 * noise(shape, is_complex)
    smooth = 50 * np.sin(np.indices(shape).sum(axis=0) / 200)
    assert el.estimate_noise(smooth + added) == pytest.approx(added.std(), rel=0.06)
