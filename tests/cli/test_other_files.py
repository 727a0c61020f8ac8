"""Files of coefficients, spectra and beams, and what earlier releases stored."""

import gzip
from pathlib import Path

import healpy as hp
import numpy as np
import pytest
from astropy.io import fits
from command import (
    DATA,
    LMAX,
    NSIDE,
    W_BAND,
    assert_close,
    header,
    random_alm,
    random_maps,
    read_map,
    refused,
    run,
    save,
    spectrum,
    table,
)

ALM = random_alm()
MAPS = hp.alm2map(ALM, NSIDE)
DEGREES, ORDERS = hp.Alm.getlm(LMAX)
INDEX = DEGREES**2 + DEGREES + ORDERS + 1


def columns(kind=fits.BinTableHDU, form="D", **arrays):
    return kind.from_columns([fits.Column(k, form, array=v) for k, v in arrays.items()])


def alm_table(alm, index=INDEX, rows=slice(None)):
    return columns(index=index[rows], real=alm.real[rows], imag=alm.imag[rows])


def alm2map(name, *arguments, warning=None):
    done = run("alm2map", name, "--nside", NSIDE, "-fo", "out.fits", *arguments)
    assert warning in done.stderr if warning else done.stderr == ""
    return read_map("out.fits")


def test_alm_by_healpy():
    hp.write_alm("teb.fits", ALM)
    hp.write_alm("t.fits", ALM[0], out_dtype=np.float32)
    hp.write_alm("low-m.fits", ALM, mmax=5, lmax=LMAX)
    assert_close(alm2map("teb.fits"), MAPS)
    assert_close(alm2map("t.fits"), MAPS[0], 1e-6)
    assert_close(alm2map("low-m.fits"), hp.alm2map(ALM * (ORDERS <= 5), NSIDE))
    assert_close(alm2map("teb.fits", "--lmax", 9), hp.alm2map(ALM * (DEGREES <= 9), NSIDE))
    assert_close(alm2map("teb.fits", "--hdu", 2), hp.alm2map(ALM[1], NSIDE))


def test_alm_rows_in_any_order():
    rng = np.random.default_rng(6)
    name = save(*(alm_table(a, rows=rng.permutation(INDEX.size)) for a in ALM), name="a.fits.gz")
    assert_close(alm2map(name), MAPS)


def test_alm_as_healpix_names_them():
    order = np.argsort(INDEX)
    values = {"index=l^2+l+m+1": INDEX, "alm_real": ALM[0].real, "alm_imag": ALM[0].imag}
    values |= {"alm_real_err": INDEX, "alm_imag_err": INDEX}
    assert_close(alm2map(save(columns(**{k: v[order] for k, v in values.items()}))), MAPS[0])


def test_missing_alm_are_reported():
    ours = alm2map(save(alm_table(ALM[0], rows=DEGREES >= 2)), warning="lacks 3 of the 325")
    assert_close(ours, hp.alm2map(ALM[0] * (DEGREES >= 2), NSIDE))


@pytest.mark.parametrize(
    ("hdus", "cause"),
    [
        ([alm_table(ALM[0]), alm_table(ALM[1])], "2 sets of a_lm"),
        ([alm_table(ALM[0], rows=[3, 3])], "l = 3, m = 0 more than once"),
        ([alm_table(ALM[0], INDEX + 1, [0])], "l = 1, m = -1"),
        ([alm_table(ALM[0], INDEX - 1)], "index 0 is not"),
        ([alm_table(ALM[0], INDEX * 1e15)], "above the limit"),
        ([alm_table(ALM[0], INDEX + 1e12 + 2e6, [0])], "GB of memory"),
        ([alm_table(ALM[0] * np.nan)], "NaN"),
        ([alm_table(ALM[0], rows=[])], "no rows"),
        ([table(MAPS)], "holds no a_lm"),
    ],
)
def test_wrong_alm(hdus, cause):
    assert cause in refused("alm2map", save(*hdus), "--nside", 4, "-o", "out.fits")


def test_our_alm_cut_between_hdus():
    run("map2alm", save(table(MAPS)), "--lmax", LMAX, "-o", "alm.fits")
    data = Path("alm.fits").read_bytes()
    Path("alm.fits").write_bytes(data[: data.index(b"XTENSION", 3000)])
    assert "truncated" in refused("alm2map", "alm.fits", "-o", "out.fits")


ELL = np.arange(LMAX + 1)
CL = hp.alm2cl(ALM) * (ELL >= 2)
DL = CL * ELL * (ELL + 1) / (2 * np.pi)
NAMES = ["TT", "EE", "BB", "TE", "EB", "TB"]


def text(rows, head="", separator=" ", end="\n", spell=lambda number: f"{number:.17e}"):
    lines = [separator.join(map(spell, row)) for row in np.transpose(rows)]
    Path("in.txt").write_bytes((head + end.join(lines) + end).encode())
    return "in.txt"


def simulate(name, *arguments, warning=None):
    done = run("simulate", name, "--nside", 8, "--seed", 1, "-fo", "out.fits", *arguments)
    assert warning in done.stderr if warning else done.stderr == ""
    return read_map("out.fits")


def spectra_by_healpy(cl):
    hp.write_cl("cl.fits", cl, overwrite=True)
    return "cl.fits"


def as_fortran_writes():
    names = ["TEMPERATURE", "GRADIENT", "CURL", "G-T", "C-T", "C-G"]
    arrays = dict(zip(names, CL[[0, 1, 2, 3, 5, 4]], strict=True))
    return save(columns(fits.TableHDU, "D25.17", **arrays))


def packed(name):
    Path("in.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    return "in.gz"


HEAD = "# C_l\n# ell " + " ".join(NAMES) + "\n"
LISTED = ("--columns", ",".join(NAMES), "--form", "cl")
SPECTRA = {
    "from l = 2": lambda: [text([ELL[2:], *CL[:, 2:]], HEAD)],
    "no header": lambda: [text([ELL, *CL]), "--columns", "l," + ",".join(NAMES), "--form", "cl"],
    "no ell, from 0": lambda: [text(CL), *LISTED, "--first-ell", 0],
    "no ell, from 2": lambda: [text(CL[:, 2:]), *LISTED, "--first-ell", 2],
    "D_l by header": lambda: [text([ELL, *DL], HEAD.replace("C_l", "D_l"))],
    "D_l by flag": lambda: [text([ELL, *DL], HEAD[6:]), "--form", "dl"],
    "other order": lambda: [text([ELL, *CL[::-1]], "# C_l\n# ell TB EB TE BB EE TT\n")],
    "commas, CRLF, BOM": lambda: [
        text([ELL, *CL], "\ufeff# C_l\r\nell," + ",".join(NAMES) + "\r\n", ",", "\r\n")
    ],
    "tabs": lambda: [text([ELL, *CL], HEAD, "\t")],
    "D exponents": lambda: [text([ELL, *CL], HEAD, spell=lambda x: f"{x:.17e}".replace("e", "D"))],
    "gzip": lambda: [packed(text([ELL, *CL], HEAD))],
    "FITS by Fortran": lambda: [as_fortran_writes()],
    "FITS with ell and D_l": lambda: [
        save(columns(ELL=ELL[2:], **{f"DL_{n}": d[2:] for n, d in zip(NAMES, DL, strict=True)}))
    ],
    "FITS with flags": lambda: [save(columns(**dict(zip("abcdef", CL, strict=True)))), *LISTED],
}


@pytest.mark.parametrize("form", SPECTRA)
def test_spectra(form):
    clean = simulate(text([ELL, *CL], HEAD))
    assert_close(simulate(*SPECTRA[form]()), clean)


def test_spectra_by_healpy():
    clean = simulate(text([ELL, *CL], HEAD))
    assert_close(simulate(spectra_by_healpy(CL), warning="computes them as EB and TB"), clean)
    assert_close(simulate(spectra_by_healpy(CL[0])), clean[0])
    four = simulate(text([ELL, *CL[:4]], "# C_l\n# ell TT EE BB TE\n"))
    assert_close(simulate(spectra_by_healpy(CL[:4])), four)


def test_short_spectra_are_padded_with_a_warning():
    expected = simulate(spectra_by_healpy(CL[0] * (ELL < 10)))
    assert_close(simulate(spectra_by_healpy(CL[0, :10]), warning="warning"), expected)


def test_ambiguous_spectra():
    def message(name, *arguments):
        return refused("simulate", name, "-o", "out.fits", *arguments)

    assert "--columns" in message(text([ELL, *CL]))
    assert "--form" in message(text([ELL, *CL]), "--columns", "l," + ",".join(NAMES))
    assert "--form" in message(save(columns(TT=CL[0])))
    assert "--columns" in message(save(columns(POWER=CL[0], ERROR=CL[1])))
    assert "mix C_l and D_l" in message(save(columns(CL_TT=CL[0], DL_EE=CL[1])))
    assert "holds a map, not spectra" in message(W_BAND)


def test_our_spectra_in_every_form_are_read_back():
    name = save(table(MAPS))
    expected = hp.anafast(MAPS, lmax=LMAX)
    for output in ("cl.fits", "cl.fits.gz"):
        run("spectrum", name, "--lmax", LMAX, "-o", output)
        assert_close(hp.read_cl(output), expected)
    factor = ELL * (ELL + 1) / (2 * np.pi)
    assert_close(spectrum(name, "--form", "dl"), expected * factor)
    run("spectrum", name, "--lmax", LMAX, "-o", "cl.txt")
    np.testing.assert_array_equal(simulate("cl.txt"), simulate("cl.fits.gz"))


WINDOWS = hp.gauss_beam(np.radians(10), LMAX, pol=True).T
BEAMS = {
    "FITS by healpy": lambda: [spectra_by_healpy(WINDOWS)],
    "FITS image": lambda: [save(fits.ImageHDU(WINDOWS))],
    "FITS with two windows": lambda: [
        save(columns(TEMPERATURE=WINDOWS[0], POLARIZATION=WINDOWS[1]))
    ],
    "text with a header": lambda: [text([ELL, *WINDOWS[:3]], "# ell T E B\n")],
    "text with flags": lambda: [text(WINDOWS), "--beam-columns", "T,E,B,-", "--beam-first-ell", 0],
}


def smooth(*arguments):
    noise = save(table(random_maps()), name="noise.fits")
    done = run("smooth", noise, "--lmax", LMAX, "-fo", "out.fits", *arguments)
    return read_map("out.fits"), done.stderr


def smoothed(windows):
    alm = hp.map2alm(random_maps(), lmax=LMAX)
    return hp.alm2map([hp.almxfl(a, w) for a, w in zip(alm, windows, strict=False)], NSIDE)


@pytest.mark.parametrize("form", BEAMS)
def test_beams(form):
    ours, messages = smooth("--beam", *BEAMS[form]())
    assert messages == ""
    assert_close(ours, smoothed(WINDOWS))


def test_beams_as_debian_has_them():
    gaussian = hp.gauss_beam(np.radians(10 / 60), LMAX, pol=True).T
    ours, _ = smooth("--beam", DATA / "gaussbeam_10arcmin_lmax512_pol.fits")
    assert_close(ours, smoothed(gaussian), 1e-9)
    pixel_window = DATA.parents[1] / "data" / "pixel_window_n0016.fits"
    t, p = hp.read_cl(pixel_window)
    assert_close(smooth("--beam", pixel_window)[0], smoothed([t, p, p]))


def test_short_and_ambiguous_beams():
    ours, messages = smooth("--beam", text([ELL[:10], WINDOWS[0, :10]]))
    assert "warning" in messages
    assert_close(ours, smoothed([WINDOWS[0] * (ELL < 10)] * 3))
    assert "--beam-columns" in refused("smooth", W_BAND, "--beam", text(WINDOWS), "-o", "x.fits")


# Written by release 1.0.0 from the coefficients below. They must open in every later one.
STORED = Path(__file__).parent / "stored"
STORED_ALM = np.arange(1, 7) * np.array([1, 1, 1, 1j, 1, 1j]) * [[1], [2], [3]]
STORED_ALM[1:, [0, 1, 3]] = 0


def test_format_1_is_still_read():
    expected = hp.alm2map(STORED_ALM, 2)
    run("alm2map", STORED / "alm-1.fits.gz", "-o", "map.fits")
    assert_close(read_map("map.fits"), expected)
    assert (header("map.fits")["TUNIT1"], header("map.fits")["COORDSYS"]) == ("K", "G")
    assert_close(spectrum(STORED / "map-1.fits.gz", lmax=2), hp.anafast(expected, lmax=2))
    cl = hp.anafast(expected, lmax=2)
    clean = simulate(text([ELL[:3], *cl], HEAD), "--lmax", 2)
    for name in ("spectra-1.fits.gz", "spectra-1.txt"):
        assert_close(simulate(STORED / name, "--lmax", 2), clean, 1e-6)
        assert header("out.fits")["TUNIT1"] == "K"
