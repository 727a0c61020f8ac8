"""healpy's transform functions, with its arguments, defaults and results.

Replace ``from healpy import map2alm`` by ``from tesseral.healpy import map2alm``. healpy itself is
not needed. An argument that cannot be honoured is an error, and nothing is ever downloaded.
"""

from typing import NoReturn

from tesseral.healpy._coefficients import alm2cl, almxfl
from tesseral.healpy._maps import UNSEEN
from tesseral.healpy._transforms import (
    alm2map,
    alm2map_der1,
    alm2map_spin,
    anafast,
    map2alm,
    map2alm_spin,
    smoothing,
)

__all__ = [
    "UNSEEN",
    "alm2cl",
    "alm2map",
    "alm2map_der1",
    "alm2map_spin",
    "almxfl",
    "anafast",
    "map2alm",
    "map2alm_spin",
    "smoothing",
]


def __getattr__(name: str) -> NoReturn:
    raise AttributeError(f"{__name__} has only {', '.join(__all__)}; take {name!r} from healpy")
