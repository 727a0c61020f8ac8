"""Simulates a polarised sky, and measures its spectra with healpy's function names."""

import numpy as np

from tesseral.healpy import alm2cl, alm2map, almxfl, anafast

nside, lmax = 64, 100
size = (lmax + 1) * (lmax + 2) // 2
rng = np.random.default_rng(1)
white = (rng.normal(size=(3, size)) + 1j * rng.normal(size=(3, size))) / np.sqrt(2)
white[:, : lmax + 1] = rng.normal(size=(3, lmax + 1))  # Order 0 is real.

l = np.arange(2, lmax + 1)
model = np.concatenate([[0, 0], 1 / (l * (l + 1))])
alms = [almxfl(one, np.sqrt(model)) for one in white]  # T, E and B

measured = np.asarray(anafast(alm2map(alms, nside), lmax=lmax))
error = np.abs(measured[:3, 2:] / alm2cl(alms)[:3, 2:] - 1).max()
print(f"TT, EE and BB of the maps equal those of the coefficients to {error:.1e}")
assert error < 1e-5
