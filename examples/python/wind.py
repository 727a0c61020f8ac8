"""Splits a wind on a latitude-longitude grid into its divergent and rotational parts."""

import numpy as np

import tesseral as ts

# The 2.5 degree grid of many weather archives, with both poles.
grid = ts.Grid.clenshaw_curtis(73, 144)
plan = ts.Plan(grid, grid.exact_lmax(spin=1), spin=1)

# A tangent vector is a field of spin 1, with components to the south and to the east. This one is
# a rigid rotation, plus a flow from pole to pole.
sine = np.broadcast_to(grid.sin_theta[:, None], grid.shape)
southward, eastward = 2 * sine, 30 * sine

alm = plan.analysis([southward, eastward])
alm[0] = 0  # E is the divergent part, and B the rotational one.
rotational = plan.synthesis(alm)

error = np.abs(rotational - [0 * sine, eastward]).max()
print(f"lmax {plan.lmax} on {plan.backend}: the rotation is recovered to {error:.1e} m/s")
assert error < 1e-11
