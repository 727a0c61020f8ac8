"""What HEALPix's Fortran programs made of the WMAP maps, as Debian's healpy-data has it."""

import healpy as hp
import numpy as np
import pytest
from command import DATA, MASK, W_BAND, assert_close, read_map, run, spectrum

W_MASKED = DATA / "wmap_band_iqumap_r9_7yr_W_v4_udgraded32_masked.fits"
V_BAND = DATA / "wmap_band_iqumap_r9_7yr_V_v4_udgraded32.fits"
V_MASKED = DATA / "wmap_band_iqumap_r9_7yr_V_v4_udgraded32_masked.fits"
UNSEEN_WARNING = "4686 of 12288 pixels (4686 UNSEEN)"
# The mask is given either by UNSEEN pixels or by a file.
MASKINGS = [
    pytest.param([W_MASKED], [V_MASKED], UNSEEN_WARNING, id="unseen"),
    pytest.param([W_BAND], [V_BAND], None, id="file"),
]


def anafast(*arguments, **options):
    return spectrum(*arguments, "--iter", 3, "--remove-monopole", lmax=64, **options)


def fortran(band, kind, suffix=""):
    name = f"cl_wmap_band_iqumap_r9_7yr_{band}_v4_udgraded32_{kind}_lmax64_rmmono_3iter{suffix}"
    return np.atleast_2d(hp.read_cl(DATA / f"{name}.fits")).astype(float)


def test_temperature_spectrum():
    expected = fortran("W", "II", "_nomask")[0]
    np.testing.assert_allclose(anafast(W_BAND)[0, 1:], expected[1:], rtol=1e-6)


@pytest.mark.parametrize(("w", "v", "warning"), MASKINGS)
def test_masked_polarised_and_cross_spectra(w, v, warning):
    mask = [] if warning else ["--mask", MASK]
    ours = anafast(*w, *mask, warning=warning)
    np.testing.assert_allclose(ours[0, 1:], fortran("W", "II")[0, 1:], rtol=1e-6)

    # Fortran's order is TE, TB, EB. A cross term is as good as the two spectra that bound it.
    theirs = fortran("W", "IQU")[[0, 1, 2, 3, 5, 4], 2:]
    scale = np.sqrt(theirs[[0, 1, 2, 0, 1, 0]] * theirs[[0, 1, 2, 1, 2, 2]])
    assert abs((ours[:, 2:] - theirs) / scale).max() < 1e-6

    cross = anafast(*w, *v, *mask, warning=warning)
    np.testing.assert_allclose(cross[0, 1:], fortran("WVxspec", "II")[0, 1:], rtol=1e-6)


@pytest.mark.parametrize("source", [W_BAND, W_MASKED], ids=["full", "masked"])
def test_smoothed_maps(source):
    run("smooth", source, "--fwhm", "10deg", "--lmax", 64, "--iter", 3, "-o", "out.fits")
    ours = read_map("out.fits")
    theirs = read_map(DATA / f"{source.stem}_smoothed10deg_fortran.fits")
    # Fortran fills the unseen pixels, and we restore them.
    unseen = hp.mask_bad(read_map(source))
    np.testing.assert_array_equal(hp.mask_bad(ours), unseen)
    assert_close(np.where(unseen, theirs, ours), theirs, 3e-7)
