"""Every form of map file gives the result that healpy computes from the clean arrays."""

import gzip
from pathlib import Path

import healpy as hp
import numpy as np
import pytest
from astropy.io import fits
from command import (
    DATA,
    IQU,
    LMAX,
    NSIDE,
    assert_close,
    edit_card,
    header,
    random_maps,
    read_map,
    refused,
    run,
    save,
    spectrum,
    table,
)

MAPS = random_maps()
NPIX = MAPS.shape[1]
NESTED = hp.reorder(MAPS, r2n=True)
IAU = MAPS * [[1], [1], [-1]]
HITS = np.ones(NPIX)
CLEAN = hp.anafast(MAPS, lmax=LMAX)


def by_healpy(maps=MAPS, name="in.fits", **options):
    hp.write_map(name, maps, **{"dtype": np.float64} | options)
    return name


def scaled(form, zero=0):
    """Integers that TSCAL and TZERO turn into the maps."""
    hdu = table(64 * MAPS + zero, form=form, per_row=1024)
    for n in "123":
        hdu.header.update({f"TSCAL{n}": 1 / 64, f"TZERO{n}": -zero / 64})
    return save(hdu)


def indexed(pixels, maps=MAPS, names=IQU, per_row=1, **keywords):
    """Values at the listed pixels."""
    hdu = table(maps[:, pixels % NPIX], names, per_row=per_row, **keywords)
    index = fits.Column("PIXEL", f"{per_row}J", array=pixels.reshape(-1, per_row))
    return fits.BinTableHDU.from_columns(fits.ColDefs([index]) + hdu.columns, header=hdu.header)


def notes():
    return fits.BinTableHDU.from_columns([fits.Column("FREQUENCY", "E", array=np.ones(12))])


def in_ascii():
    columns = [fits.Column(name, "D25.17", array=m) for name, m in zip(IQU, MAPS, strict=True)]
    return save(fits.TableHDU.from_columns(columns, header=fits.Header({"ORDERING": "RING"})))


def keywords_in_primary():
    primary = fits.PrimaryHDU(header=fits.Header({"ORDERING": "NESTED", "NSIDE": NSIDE}))
    fits.HDUList([primary, table(NESTED, ORDERING=None, NSIDE=None)]).writeto("in.fits")
    return "in.fits"


def packed_as(name):
    Path(name).write_bytes(gzip.compress(Path(by_healpy(name="plain.fits")).read_bytes()))
    return name


def cut_sky_hdus():
    pixels = np.arange(NPIX)
    names = ("SIGNAL", "N_OBS")
    return save(*(indexed(pixels, np.array([m, HITS]), names, POLAR=True) for m in MAPS))


SHUFFLED = np.random.default_rng(3).permutation(NPIX)
FORMS = {
    "healpy": by_healpy,
    "float32": lambda: by_healpy(dtype=np.float32),
    "nested": lambda: by_healpy(NESTED, nest=True),
    "one per row": lambda: by_healpy(fits_IDL=False),
    "nested float32, one per row": lambda: save(table(NESTED, form="E", ORDERING="NESTED")),
    "one row": lambda: save(table(MAPS, per_row=NPIX)),
    "padded last row": lambda: save(table(np.pad(MAPS, ((0, 0), (0, 928))), per_row=1000)),
    "float32, 6 per row": lambda: save(table(MAPS, form="E", per_row=6)),
    "scaled int16": lambda: scaled("I"),
    "scaled int32 with a zero": lambda: scaled("J", 100000),
    "scaled int64": lambda: scaled("K"),
    "ascii table": in_ascii,
    "more columns": lambda: save(table([*MAPS, HITS], [*IQU, "N_OBS"])),
    "columns in another order": lambda: save(table([HITS, *MAPS[::-1]], ["HITS", "u", "q", "t"])),
    "later HDU": lambda: save(fits.ImageHDU(np.ones((20, 20))), notes(), table(MAPS)),
    "keywords in the primary HDU": keywords_in_primary,
    "gzip": lambda: by_healpy(name="in.fits.gz"),
    "gzip without the suffix": lambda: packed_as("in.fits"),
    "no NSIDE": lambda: save(table(MAPS, NSIDE=None)),
    "no PIXTYPE": lambda: save(table(MAPS, PIXTYPE=None)),
    "NSIDE as text": lambda: save(table(MAPS, NSIDE=f" {NSIDE} ")),
    "NSIDE as a real": lambda: save(table(MAPS, NSIDE=float(NSIDE))),
    "case and padding": lambda: save(table(NESTED, PIXTYPE=" HEALPix", ORDERING="  nested ")),
    "NEST": lambda: save(table(NESTED, ORDERING="NEST")),
    "COSMO": lambda: save(table(MAPS, POLCCONV="COSMO")),
    "IAU": lambda: save(table(IAU, POLCCONV=" iau")),
    "shuffled index": lambda: save(indexed(SHUFFLED, INDXSCHM="explicit")),
    "nested IAU index, 1024 per row": lambda: save(
        indexed(
            SHUFFLED, NESTED * [[1], [1], [-1]], per_row=1024, ORDERING="NESTED", POLCCONV="IAU"
        )
    ),
    "cut-sky HDUs": cut_sky_hdus,
}


@pytest.mark.parametrize("form", FORMS)
def test_form(form):
    assert_close(spectrum(FORMS[form]()), CLEAN)


@pytest.mark.parametrize("nside", [1, 3, 12, 21])
def test_any_ring_nside(nside):
    maps = random_maps(nside)
    lmax = 2 * nside
    ours = spectrum(save(table(maps, NSIDE=None)), lmax=lmax)
    assert_close(ours, hp.anafast(maps, lmax=lmax))


@pytest.mark.parametrize("per_row", [1, 1024, 12 * 512**2])
def test_a_map_of_many_blocks_on_several_threads(per_row):
    maps = random_maps(512)[:2]
    nested = table(hp.reorder(maps, r2n=True), IQU, "E", per_row, ORDERING="NESTED", NSIDE=512)
    ours = spectrum(save(nested), "--columns", 2, "--iter", 0, "--threads", 3, lmax=8)
    assert_close(ours, hp.anafast(maps[1], lmax=8, iter=0))


def test_unsigned_and_logical_columns():
    values = np.random.default_rng(4).integers(0, 200, NPIX)
    for dtype in (np.uint8, np.uint16, np.uint64, bool):
        hdu = fits.BinTableHDU(np.rec.fromarrays([values.astype(dtype)], names="T"), uint=True)
        hdu.header["ORDERING"] = "RING"
        assert_close(spectrum(save(hdu)), hp.anafast(values.astype(dtype) * 1.0, lmax=LMAX))


def test_image():
    fits.PrimaryHDU(NESTED[0], fits.Header({"ORDERING": "NESTED"})).writeto("in.fits")
    assert_close(spectrum("in.fits"), CLEAN[0])


def test_pipe():
    data = Path(by_healpy()).read_bytes()
    assert_close(spectrum("-", input=data), CLEAN)
    assert_close(spectrum("-", input=gzip.compress(data)), CLEAN)


def test_choosing_columns_and_hdus():
    name = save(table([HITS, *MAPS[::-1]], ["A", "B", "C", "D"]))
    assert "ambiguous which of its columns are the map: 1 A, 2 B" in refused("spectrum", name)
    assert_close(spectrum(name, "--columns", "d,C,b"), CLEAN)
    assert_close(spectrum(name, "--columns", "4,3,2"), CLEAN)
    assert_close(spectrum(name, "--columns", 4), CLEAN[0])
    assert "no column 'E'; its map columns are: 1 A" in refused("spectrum", name, "--columns", "E")
    assert "no column '0'" in refused("spectrum", name, "--columns", 0)
    assert "three (I,Q,U)" in refused("spectrum", name, "--columns", "1,2,3,4")

    name = save(table(MAPS[:1]), table(MAPS, EXTNAME="Full"))
    assert_close(spectrum(name, warning="2 HDUs hold maps"), CLEAN[0])
    assert_close(spectrum(name, "--hdu", 2), CLEAN)
    assert_close(spectrum(name, "--hdu", "full"), CLEAN)
    assert "tables are in: 1, 2 Full" in refused("spectrum", name, "--hdu", 3)


def test_assumed_columns_are_reported():
    hits = save(table([MAPS[0], HITS, HITS], ["I_STOKES", "HITS", "II_COV"]))
    assert_close(spectrum(hits, warning="taking I_STOKES alone"), CLEAN[0])
    unnamed = by_healpy([*MAPS, HITS], "unnamed.fits")
    assert_close(spectrum(unnamed, warning="the first three as I, Q and U"), CLEAN)
    q_and_u = spectrum(by_healpy(MAPS[1:], "qu.fits"), warning="T as zero")
    assert_close(q_and_u, CLEAN * [[0], [1], [1], [0], [1], [0]])


def test_flags_override_the_header():
    name = save(table(NESTED * [[1], [1], [-1]], PIXTYPE=None, ORDERING=None))
    assert "no ORDERING keyword" in refused("spectrum", name)
    assert_close(spectrum(name, "--ordering", "nested", "--polcconv", "IAU"), CLEAN)


SEEN = np.arange(100, 2000)
PARTIAL = np.where(np.isin(np.arange(NPIX), SEEN), MAPS, hp.UNSEEN)


def with_null():
    hdu = table(np.where(PARTIAL == hp.UNSEEN, -9999, 64 * MAPS), form="I")
    for n in "123":
        hdu.header.update({f"TSCAL{n}": 1 / 64, f"TNULL{n}": -9999})
    return save(hdu)


PARTIAL_FORMS = {
    "UNSEEN": lambda: by_healpy(PARTIAL),
    "UNSEEN in float32": lambda: by_healpy(PARTIAL, dtype=np.float32),
    "UNSEEN under IAU": lambda: save(table(np.where(PARTIAL < -9, PARTIAL, IAU), POLCCONV="IAU")),
    "index": lambda: by_healpy(PARTIAL, partial=True),
    "nested index": lambda: by_healpy(hp.reorder(PARTIAL, r2n=True), partial=True, nest=True),
    "range": lambda: save(table(MAPS[:, SEEN], FIRSTPIX=100, LASTPIX=1999)),
    "TNULL": with_null,
    "BAD_DATA": lambda: save(table(np.maximum(PARTIAL, -99.9), form="E", BAD_DATA=-99.9)),
}


@pytest.mark.parametrize("form", PARTIAL_FORMS)
def test_partial_sky(form):
    ours = spectrum(PARTIAL_FORMS[form](), warning="1172 of 3072 pixels (1172 UNSEEN)")
    assert_close(ours, hp.anafast(np.where(PARTIAL == hp.UNSEEN, 0, MAPS), lmax=LMAX))


@pytest.mark.parametrize("form", "ED")
@pytest.mark.parametrize(
    ("values", "report"),
    [
        ([np.nan], "(1 NaN)"),
        ([-np.inf], "(1 infinite)"),
        ([hp.UNSEEN, np.nan, np.nan, np.inf, -np.inf], "(1 UNSEEN, 2 NaN, 2 infinite)"),
    ],
)
@pytest.mark.parametrize("per_row", [1, 1024])
def test_bad_pixels_are_counted_zeroed_and_restored(form, values, report, per_row):
    where = (2, slice(7, 7 + len(values)))
    bad, zeroed = MAPS.copy(), MAPS.copy()
    bad[where], zeroed[where] = values, 0
    name = save(table(bad, form=form, per_row=per_row))
    done = run("smooth", name, "--fwhm", 600, "--lmax", LMAX, "-o", "out.fits")
    assert f"U_STOKES: {len(values)} of 3072 pixels {report} are treated as zero" in done.stderr
    expected = hp.smoothing(zeroed, fwhm=np.radians(10), lmax=LMAX)
    expected[where] = values
    np.testing.assert_allclose(read_map("out.fits"), expected, rtol=2e-7, atol=1e-12)


@pytest.mark.parametrize(
    "name",
    ["a[1].fits", "[col x]", " my map.fits ", "!a.fits", "a.fits+1", "~a", "mem://a", "a(b)"],
)
def test_names_are_plain_local_names(name):
    for folder in ("mem:", "out/mem:"):
        Path(folder).mkdir(parents=True)
    source = Path(by_healpy(name="plain.fits")).rename(name).absolute()
    assert_close(spectrum(name), CLEAN)
    run("smooth", source, "--fwhm", 0, "--lmax", LMAX, "-o", name, cwd="out")
    assert [path for path in Path("out").rglob("*") if path.is_file()] == [Path("out", name)]
    assert "--force" in refused("smooth", source, "--fwhm", 0, "-o", name, cwd="out")
    Path("out", name).rename("result.fits")
    assert_close(read_map("result.fits"), hp.smoothing(MAPS, fwhm=0, lmax=LMAX))


def test_no_other_file_stands_in_for_a_missing_one():
    by_healpy(name="in.fits.gz")
    by_healpy(name="other.fits")
    for name in ("in.fits", "other.fits[1]", "file://other.fits"):
        assert f"{name}: cannot open the file: No such file" in refused("spectrum", name)


def test_units_and_coordinates_carry_through():
    name = save(table(MAPS, unit="uK_CMB", COORDSYS=" galactic"))
    run("smooth", name, "--fwhm", 600, "-o", "smooth.fits")
    run("map2alm", name, "-o", "alm.fits")
    run("alm2map", "alm.fits", "-o", "map.fits")
    for form in ("txt", "fits"):
        run("spectrum", name, "-o", f"cl.{form}")
        run("simulate", f"cl.{form}", "-o", f"from-{form}.fits")
    for output in ("smooth", "alm", "map", "from-txt", "from-fits"):
        cards = header(f"{output}.fits")
        assert (cards["TUNIT3"], cards["COORDSYS"], cards["TSRLFMT"]) == ("uK_CMB", "G", 1)
    assert header("cl.fits")["TUNIT1"] == "uK_CMB^2"


def cut(name, size):
    Path(name).write_bytes(Path(name).read_bytes()[:size])
    return name


def text(content):
    Path("in.fits").write_text(content)
    return "in.fits"


def clean():
    return save(table(MAPS))


def corrupt_gzip():
    data = bytearray(Path(packed_as("in.gz")).read_bytes())
    data[-6] ^= 1
    Path("in.gz").write_bytes(data)
    return "in.gz"


def coefficients():
    hp.write_alm("in.fits", hp.map2alm(MAPS[0]))
    return "in.fits"


WRONG = {
    "missing": (lambda: "nothing.fits", "No such file"),
    "folder": (lambda: ".", "directory"),
    "empty": (lambda: text(""), "empty"),
    "text": (lambda: text("1 2 3\n"), "not a FITS file"),
    "no table": (save, "not a HEALPix map"),
    "picture": (lambda: save(fits.ImageHDU(np.ones((48, 48)))), "not a HEALPix map"),
    "spectra": (lambda: next(DATA.glob("cl_wmap*IQU*")), "not a HEALPix map"),
    "coefficients": (coefficients, "it holds a_lm"),
    "other pixels": (lambda: save(table(MAPS, PIXTYPE="GLESP")), "PIXTYPE is 'GLESP'"),
    "cut in the first header": (lambda: cut(clean(), 100), "truncated"),
    "cut in the second header": (lambda: cut(clean(), 3500), "truncated"),
    "cut in the data": (lambda: cut(clean(), 40000), "truncated"),
    "cut gzip": (lambda: cut(packed_as("in.gz"), 5000), "truncated"),
    "corrupt gzip": (corrupt_gzip, "corrupt"),
    "no ORDERING": (lambda: save(table(MAPS, ORDERING=None)), "give --ordering ring or nested"),
    "odd ORDERING": (lambda: save(table(MAPS, ORDERING="XY")), "ORDERING is 'XY'"),
    "multi-order": (lambda: save(table(MAPS, ORDERING="NUNIQ")), "multi-order"),
    "odd POLCCONV": (lambda: save(table(MAPS, POLCCONV="WMAP")), "POLCCONV is 'WMAP'"),
    "NSIDE too high": (lambda: save(table(MAPS, NSIDE=32)), "needs 12288 pixels"),
    "NSIDE too low": (lambda: save(table(MAPS, NSIDE=8)), "needs 768 pixels"),
    "NSIDE negative": (lambda: save(table(MAPS, NSIDE=-16)), "not positive"),
    "NSIDE a word": (lambda: save(table(MAPS, NSIDE="high")), "NSIDE = high"),
    "size not 12 n^2": (lambda: save(table(MAPS[:, 1:], NSIDE=None)), "not 12 nside^2"),
    "NESTED 3": (lambda: save(table(random_maps(3), NSIDE=3, ORDERING="NESTED")), "power of two"),
    "index without NSIDE": (lambda: save(indexed(SEEN, NSIDE=None)), "no NSIDE"),
    "index twice": (lambda: save(indexed(np.array([5, 6, 5]))), "pixel 5 more than once"),
    "index too high": (lambda: save(indexed(np.array([NPIX]))), "run from 0 to 3071"),
    "index negative": (lambda: save(indexed(np.array([-1]))), "pixel -1"),
    "later format": (lambda: save(table(MAPS, TSRLFMT=2)), "later release"),
    "absurd NSIDE": (lambda: save(table(MAPS, NSIDE=2**40)), "above the limit"),
    "absurd rows": (lambda: edit_card(clean(), "NAXIS2", 10**15), "claims a wrong size"),
    "rows that overflow": (lambda: edit_card(clean(), "NAXIS2", 2**61), "claims a wrong size"),
    "absurd partial sky": (lambda: save(indexed(SEEN, NSIDE=2**19)), "GB of memory"),
}


@pytest.mark.parametrize("case", WRONG)
def test_the_cause_is_named(case):
    make, cause = WRONG[case]
    name = make()
    message = refused("spectrum", name, "-o", "cl.txt")
    assert f"{name}: " in message
    assert cause in message


def test_damaged_headers_never_crash():
    data = Path(save(indexed(SEEN[:64], NSIDE=NSIDE))).read_bytes()
    values = [at + 10 for at in range(0, 5760, 80) if data[at + 8 : at + 10] == b"= "]
    damage = [b"0", b"-1", b"999", b"9" * 19, b"1E300", b"'2P'", b"'9999999999D'", b"'", b"\xff"]
    rng = np.random.default_rng(5)
    for _ in range(80):
        at, value = rng.choice(values), damage[rng.integers(len(damage))]
        if data[at - 10 :].startswith(b"NSIDE"):
            continue
        Path("in.fits").write_bytes(data[:at] + value.ljust(70) + data[at + 70 :])
        run("spectrum", "in.fits", "--lmax", 2, "--iter", 0, status=(0, 1))
