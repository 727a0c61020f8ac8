"""Measures the power spectrum of a map that no rank holds in full."""

import numpy as np
from mpi4py import MPI

import tesseral as ts

comm = MPI.COMM_WORLD
lmax = 255
plan = ts.mpi.Plan(comm, ts.Grid.healpix(128), lmax)

# A rank's coefficients follow each other, order by order.
ell = np.array([degree for m in plan.orders for degree in range(m, lmax + 1)], int)
alm = np.ones(plan.alm_shape, complex) / (1 + ell)
maps = plan.synthesis(alm)  # This rank's pixels: plan.pixel_indices of the whole map.

fit = plan.solve(maps)
both_signs = np.where(plan.alm_indices > lmax, 2, 1)  # An order above 0 also stands for -m.
power = comm.allreduce(np.bincount(ell, both_signs * abs(fit.alm) ** 2, lmax + 1))
degrees = np.arange(lmax + 1)
spectrum = power / (2 * degrees + 1)
assert np.allclose(spectrum * (1 + degrees) ** 2, 1)

whole = plan.gather("maps", maps)  # None but on rank 0.
if whole is not None:
    print(f"{whole.size} pixels on {comm.size} ranks, {fit.iterations} iterations")
