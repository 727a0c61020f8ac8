"""Times healpy's alm2map and map2alm on IQU maps, with its own libsharp and with ours."""

import argparse
import math
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CALLS = ("alm2map", "map2alm, iter=0")
TOLERANCE = 1e-11


def loaded_libsharp() -> Path:
    import healpy  # noqa: F401

    lines = Path("/proc/self/maps").read_text().splitlines()
    return next(Path(line.split(maxsplit=5)[5]) for line in lines if "/libsharp" in line)


def take_turn(nside: int, lmax: int) -> tuple[list[float], list[Array]]:
    """Returns the seconds of each call, and a sample of its result."""
    import healpy

    degrees, orders = healpy.Alm.getlm(lmax)
    alm = np.random.default_rng(1).uniform(-1, 1, (3, 2 * degrees.size)).view(np.complex128)
    alm.imag[:, orders == 0] = 0
    alm[1:, degrees < 2] = 0

    start = perf_counter()
    maps = healpy.alm2map(alm, nside, lmax)
    middle = perf_counter()
    analysed = healpy.map2alm(maps, lmax, iter=0)
    seconds = [middle - start, perf_counter() - middle]
    return seconds, [np.asarray(result)[:, ::7] for result in (maps, analysed)]


def start_worker(library_path: str) -> tuple[ProcessPoolExecutor, Path]:
    """One process can hold only one libsharp, so each contender gets its own."""
    os.environ["LD_LIBRARY_PATH"] = library_path
    worker = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    return worker, worker.submit(loaded_libsharp).result()


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench healpy", description=__doc__)
    parser.add_argument("--nside", type=int, default=1024, help="default: 1024")
    parser.add_argument("--lmax", type=int, help="default: healpy's, 3 nside - 1")
    parser.add_argument("--threads", type=int, default=1, help="default: 1")
    parser.add_argument("--rounds", type=int, default=2, help="default: 2")
    arguments = parser.parse_args()
    if min(arguments.nside, arguments.threads, arguments.rounds) < 1:
        parser.error("--nside, --threads and --rounds must be at least 1")
    nside = arguments.nside
    lmax = 3 * nside - 1 if arguments.lmax is None else arguments.lmax
    os.environ["OMP_NUM_THREADS"] = str(arguments.threads)

    compat = Path(os.environ["TESSERAL_PREFIX"], "lib/tesseral/compat").resolve()
    theirs, their_file = start_worker("")
    ours, our_file = start_worker(str(compat))
    if our_file.parent != compat or their_file.parent == compat:
        sys.exit(f"The contenders loaded the wrong libraries: {their_file} and {our_file}")

    first: list[list[float]] = []
    best = np.full((2, len(CALLS)), math.inf)
    for _ in range(arguments.rounds):
        turns = [worker.submit(take_turn, nside, lmax).result() for worker in (theirs, ours)]
        seconds, results = zip(*turns, strict=True)
        first = first or list(seconds)
        best = np.minimum(best, seconds)

    print(f"nside {nside}, lmax {lmax}, IQU, {arguments.threads} thread(s); theirs: {their_file}\n")
    print("| healpy call | Theirs, s | Ours, s | Ratio | Ratio on the first call | Difference |")
    print("|---" * 6 + "|")
    for i, call in enumerate(CALLS):
        difference = np.linalg.norm(results[1][i] - results[0][i]) / np.linalg.norm(results[0][i])
        if not difference <= TOLERANCE:
            sys.exit(f"The results of {call} differ by {difference:.1e}")
        times = f"{best[0, i]:.3g} | {best[1, i]:.3g}"
        ratios = f"{best[0, i] / best[1, i]:.2f} | {first[0][i] / first[1][i]:.2f}"
        print(f"| {call} | {times} | {ratios} | {difference:.0e} |")


if __name__ == "__main__":
    main()
