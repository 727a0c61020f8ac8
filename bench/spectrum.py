"""Times `tesseral spectrum --iter 0` on IQU files, beside a plain read of the same file."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import numpy as np

FORMS = {
    "float32, RING": ["--dtype=float32"],
    "float32, NESTED": ["--dtype=float32", "--nested"],
    "float64, RING": ["--dtype=float64"],
}
SIMULATED_LMAX = 16
# One process per read, so that it gets fresh memory as the command does, and so that this process
# stays small: a child's peak RSS starts from its parent's.
PLAIN_READ = """
import sys, time, numpy
start = time.perf_counter()
data = numpy.fromfile(sys.argv[1], numpy.uint8)
print(time.perf_counter() - start)
"""


@dataclass(frozen=True)
class Run:
    transforms: float  # Seconds, with planning.
    rest: float  # All other seconds from the start of the process to its end.
    peak_bytes: int


def write_map(file: Path, nside: int, form: list[str]) -> None:
    rows = "".join(f"{ell} 1 1 1\n" for ell in range(SIMULATED_LMAX + 1))
    size = [f"--nside={nside}", f"--lmax={SIMULATED_LMAX}"]
    command = ["tesseral", "simulate", "-", *size, "--seed=1", *form, "-qfo", str(file)]
    subprocess.run(command, input=f"# form: C_l\n# ell TT EE BB\n{rows}", text=True, check=True)


def time_plain_read(file: Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", PLAIN_READ, file]))


def time_spectrum(file: Path, lmax: int, threads: int) -> Run:
    output = file.with_suffix(".txt")
    options = [f"--lmax={lmax}", "--iter=0", f"--threads={threads}", "--timing", "-qfo"]
    start = perf_counter()
    command = ["tesseral", "spectrum", str(file), *options, str(output)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        messages = "".join(process.stderr or ())
        _, status, usage = os.wait4(process.pid, 0)
    seconds = perf_counter() - start
    timing = re.search(r"transforms ([\d.]+)", messages)
    if status != 0 or not timing:
        sys.exit(messages)
    if not np.loadtxt(output)[2 : SIMULATED_LMAX + 1, 1:4].min() > 0.01:
        sys.exit("The spectra lack the power that was simulated")
    return Run(float(timing[1]), seconds - float(timing[1]), 1024 * usage.ru_maxrss)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench spectrum", description=__doc__)
    parser.add_argument("--nside", type=int, default=2048, help="default: 2048")
    parser.add_argument("--lmax", type=int, help="default: the command's, 3 nside - 1")
    parser.add_argument("--threads", type=int, default=1, help="default: 1")
    parser.add_argument("--rounds", type=int, default=2, help="default: 2")
    arguments = parser.parse_args()
    if min(arguments.threads, arguments.rounds) < 1 or arguments.nside < SIMULATED_LMAX:
        parser.error(f"--threads and --rounds must be at least 1, and --nside {SIMULATED_LMAX}")
    nside, threads = arguments.nside, arguments.threads
    lmax = 3 * nside - 1 if arguments.lmax is None else arguments.lmax
    alm_bytes = 3 * 8 * (lmax + 1) * (lmax + 2)

    print(f"nside {nside}, lmax {lmax}, IQU, {threads} thread(s)\n")
    print(
        "| File | Plain read, s | Planning and transforms, s | The rest, s | Rest over read"
        " | Peak RSS, GB | RSS over file plus coefficients |"
    )
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory(prefix="tesseral-bench-") as folder:
        file = Path(folder, "map.fits")
        for name, form in FORMS.items():
            write_map(file, nside, form)
            reads, runs = [], []
            for _ in range(arguments.rounds):
                reads += [time_plain_read(file) for _ in range(2)]
                runs.append(time_spectrum(file, lmax, threads))
            read, best = min(reads), min(runs, key=lambda run: run.rest)
            peak = max(run.peak_bytes for run in runs)
            times = f"{read:.3g} | {best.transforms:.3g} | {best.rest:.3g} | {best.rest / read:.2f}"
            memory = f"{peak / 1e9:.3g} | {peak / (file.stat().st_size + alm_bytes):.2f}"
            print(f"| {name} | {times} | {memory} |", flush=True)


if __name__ == "__main__":
    main()
