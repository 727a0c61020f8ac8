"""Times the smallest possible transform, which bounds from above what Python adds to a call."""

import functools
import timeit

import numpy as np

import tesseral as ts

CALLS = 5000

grid = ts.Grid.gauss_legendre(1, 1)
plan = ts.Plan(grid, 0, threads=1)
alm, maps = np.ones(plan.alm_shape, complex), np.empty(plan.map_shape)

print(f"Python call overhead: lmax 0, one pixel, backend {plan.backend}")
for label, call in {
    "plan.synthesis(alm, out)": functools.partial(plan.synthesis, alm, maps),
    "plan.synthesis(alm)": functools.partial(plan.synthesis, alm),
    "ts.synthesis(alm, grid)": functools.partial(ts.synthesis, alm, grid),
}.items():
    seconds = min(timeit.repeat(call, number=CALLS, repeat=9)) / CALLS
    print(f"{label:<26}{1e6 * seconds:6.1f} microseconds")
