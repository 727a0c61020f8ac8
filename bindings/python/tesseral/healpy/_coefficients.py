"""Arrays of coefficients in healpy's layout, and the functions that need no transform."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tesseral._arrays import Array, numbers, well_formed
from tesseral._layout import triangular_lmax, triangular_size
from tesseral._library import integer


def whole(name: str, value: Any) -> int:
    """Accept what healpy does for an integer, such as ``2.5 * nside``."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    return integer(name, value)


def read_alms(name: str, alms: ArrayLike) -> tuple[Array, bool]:
    """Return one row per set, and whether the input was a sequence of sets."""
    array = well_formed(numbers(name, alms, allow_complex=True), np.complex128)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} has shape {array.shape}, but (nalm,) or (n, nalm) was expected")
    return np.atleast_2d(array), array.ndim == 2


def band_limits(size: int, lmax: int | None, mmax: int | None) -> tuple[int, int]:
    """Complete lmax and mmax, where None and negative numbers stand for the default."""
    mmax = None if mmax is None or mmax < 0 else whole("mmax", mmax)
    lmax = triangular_lmax(size, mmax) if lmax is None or lmax < 0 else whole("lmax", lmax)
    mmax = lmax if mmax is None else min(mmax, lmax)
    if size != triangular_size(lmax, mmax):
        raise ValueError(
            f"alm has {size} elements, but {triangular_size(lmax, mmax)} were expected for "
            f"lmax = {lmax} and mmax = {mmax}"
        )
    return lmax, mmax


def _orders(lmax: int, mmax: int) -> Iterator[tuple[int, slice]]:
    start = 0
    for m in range(mmax + 1):
        yield m, slice(start, start + lmax + 1 - m)
        start += lmax + 1 - m


def scale_degrees(alm: Array, factors: ArrayLike, lmax: int, mmax: int) -> None:
    """Multiply in place by a function of l, which is zero where it is not given."""
    given = np.atleast_1d(numbers("the window", factors, allow_complex=True))
    if given.ndim != 1:
        raise ValueError(f"the window has shape {given.shape}, but one axis, of l, was expected")
    padded = np.zeros(lmax + 1, np.complex128)
    padded[: given.size] = given[: lmax + 1]
    for m, elements in _orders(lmax, mmax):
        alm[..., elements] *= padded[m:]


def almxfl(alm: ArrayLike, fl: ArrayLike, mmax: int | None = None, inplace: bool = False) -> Array:
    """Multiply coefficients by a function of l.

    Parameters
    ----------
    alm : array_like of shape (nalm,)
        The coefficients.
    fl : array_like
        The function, from l = 0. It is zero where it is not given.
    mmax : int, optional
        The highest order in `alm`, by default its lmax.
    inplace : bool
        Whether to change and return `alm`, which must then be a writable complex array.

    Returns
    -------
    ndarray of shape (nalm,)
    """
    if not inplace:
        result = np.array(numbers("alm", alm, allow_complex=True), np.complex128)
    elif isinstance(alm, np.ndarray) and alm.dtype.kind == "c" and alm.flags.writeable:
        result = alm
    else:
        raise TypeError("inplace=True needs alm to be a writable NumPy array of complex numbers")
    if result.ndim != 1:
        raise ValueError(f"alm has shape {result.shape}, but (nalm,) was expected")
    scale_degrees(result, fl, *band_limits(result.size, None, mmax))
    return result


def alm2cl(
    alms1: ArrayLike,
    alms2: ArrayLike | None = None,
    lmax: int | None = None,
    mmax: int | None = None,
    lmax_out: int | None = None,
    nspec: int | None = None,
) -> Array:
    """Compute auto- and cross-spectra of coefficients.

    Parameters
    ----------
    alms1 : array_like of shape (nalm,) or (n, nalm)
        One set of coefficients, or several.
    alms2 : array_like, optional
        The sets to correlate them with, by default themselves.
    lmax, mmax : int, optional
        Those of the input. By default they are equal, and follow from ``nalm``.
    lmax_out : int, optional
        The highest degree to return.
    nspec : int, optional
        Return only ``result[:nspec]``.

    Returns
    -------
    ndarray of shape (lmax + 1,) or (n (n + 1) / 2, lmax + 1)
        By diagonal: for T, E and B that is TT, EE, BB, TE, EB, TB.
    """
    first, several = read_alms("alms1", alms1)
    second = first if alms2 is None else read_alms("alms2", alms2)[0]
    if second.shape != first.shape:
        raise ValueError(f"alms2 has shape {second.shape}, but {first.shape} was expected")
    count, size = first.shape
    lmax, mmax = band_limits(size, lmax, mmax)
    if lmax_out is not None and lmax_out < 0:
        raise ValueError(f"lmax_out must not be negative, but is {lmax_out}")

    diagonals = [(i, i + distance) for distance in range(count) for i in range(count - distance)]
    # Re(a conj(b)) is the sum of the products of like parts, which stay apart until the end.
    first_parts = first.view(np.float64).reshape(count, size, 2)
    second_parts = second.view(np.float64).reshape(count, size, 2)
    sums = np.zeros((len(diagonals), lmax + 1, 2))
    for m, elements in _orders(lmax, mmax):
        for total, (i, j) in zip(sums, diagonals, strict=True):
            total[m:] += first_parts[i, elements] * second_parts[j, elements]
        if m == 0:
            sums *= (0.5, 0.0)  # Order 0 is real, and has no mirror image at -m.
    spectra: Array = sums.sum(axis=-1) / (np.arange(lmax + 1) + 0.5)
    if lmax_out is not None:
        spectra = spectra[:, : whole("lmax_out", lmax_out) + 1]
    return (spectra if several else spectra[0])[:nspec]
