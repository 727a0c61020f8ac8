"""Help, exit codes, the progress bar, and the care taken with output files."""

import os
import pty
import resource
import shlex
import signal
import subprocess
import time
from pathlib import Path

import healpy as hp
import numpy as np
import pytest
from command import PROGRAM, W_BAND, header, refused, run

COMMANDS = ["spectrum", "map2alm", "alm2map", "smooth", "simulate", "plot", "info", "check-backend"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_parse(command):
    assert f"  {command} " in run("--help").stdout.decode()
    text = run(command, "--help").stdout.decode()
    assert max(map(len, text.splitlines())) <= 100
    examples = [line for line in text.splitlines() if line.startswith(f"  tesseral {command}")]
    assert examples
    for example in examples:
        # The files do not exist, which is no usage error.
        run(*shlex.split(example)[1:], status=0 if command == "info" else 1)


def test_version_and_no_arguments():
    assert run("--version").stdout.startswith(b"tesseral 1.")
    assert "Usage" in run(status=2).stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("anafast m", "'anafast' is not a command"),
        ("spectrum", "MAP is required"),
        ("spectrum m --lmin 2", "--lmin"),
        ("spectrum a b c", "not expected: c"),
        ("spectrum m --lmax -1", "--lmax: '-1' is not a whole number from 0"),
        ("spectrum m --lmax 6.5", "whole number"),
        ("spectrum m --lmax 2000000", "to 1048575"),
        ("spectrum m --lmax 2 --lmax 3", "more than once"),
        ("spectrum m --iter 1 --tol 1e-3", "excludes"),
        ("spectrum m --tol 0", "between 0 and 1"),
        ("spectrum m --tol nan", "finite"),
        ("spectrum m --max-iterations 5", "requires --tol"),
        ("spectrum m --threads -2", "--threads"),
        ("spectrum m --ordering spiral", "ring or nested"),
        ("spectrum m --mask ''", "not a file name"),
        ("spectrum m --form dl -o cl.fits", "always C_l"),
        ("spectrum m -o cl.svg", "tesseral plot"),
        ("map2alm m", "--output is required"),
        ("map2alm m -o a --weights w", "requires --tol"),
        ("alm2map a -o m --nside 0", "--nside"),
        ("smooth m -o s", "--fwhm or --beam is required"),
        ("smooth m -o s --fwhm 1 --beam b", "excludes"),
        ("smooth m -o s --fwhm 3furlongs", "an angle"),
        ("simulate c -o m --seed -1", "--seed"),
        ("plot m -o m.jpg", ".png"),
        ("spectrum m --tol 1e-8 --ring-weights", "--ring-weights"),
        ("plot m -o m.png --min 2 --max 1", "below"),
        ("plot m -o m.png --lmax 5", "--lmax is for spectra"),
        ("plot c -o c.svg --width 500", "--width is for maps"),
    ],
)
def test_wrong_usage(line, cause):
    message = refused(*shlex.split(line), status=2)
    assert cause in message
    assert "--help" in message


def test_impossible_sizes_are_refused():
    assert "GB of memory" in refused("spectrum", W_BAND, "--lmax", 10**6)
    hp.write_alm("alm.fits", np.ones(6, complex))
    assert "GB of memory" in refused("alm2map", "alm.fits", "--nside", 2**19, "-o", "map.fits")


WRITERS = {
    "spectrum": ["spectrum", W_BAND, "-o", "out.txt"],
    "FITS spectrum": ["spectrum", W_BAND, "-o", "out.fits"],
    "map2alm": ["map2alm", W_BAND, "-o", "out.fits"],
    "alm2map": ["alm2map", "alm.fits", "-o", "out.fits"],
    "smooth": ["smooth", W_BAND, "--fwhm", 600, "-o", "out.fits.gz"],
    "simulate": ["simulate", "cl.fits", "-o", "out.fits"],
    "plot": ["plot", W_BAND, "-o", "out.png"],
}


@pytest.mark.parametrize("writer", WRITERS)
def test_an_existing_file_is_replaced_whole_and_only_by_force(writer):
    def nearly_full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    hp.write_alm("alm.fits", np.ones(6, complex))
    hp.write_cl("cl.fits", np.ones(6))
    arguments = WRITERS[writer]
    output = Path(arguments[-1])
    output.write_text("precious")
    assert "--force" in refused(*arguments)
    assert "File too large" in refused(*arguments, "--force", preexec_fn=nearly_full_disk)
    assert output.read_text() == "precious"
    run(*arguments, "--force")
    assert output.stat().st_size > 4000
    assert len(os.listdir()) == 3


def test_the_output_is_checked_before_the_input_is_read():
    assert "nowhere" in refused("map2alm", "missing.fits", "-o", "nowhere/alm.fits")


def test_fits_on_standard_output():
    Path("alm.fits").write_bytes(run("map2alm", W_BAND, "--lmax", 4, "-o", "-").stdout)
    assert header("alm.fits")["MAX-LPOL"] == 4


def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "wb") as full:
        command = [PROGRAM, "spectrum", W_BAND]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, check=False)
    assert done.returncode == 1
    assert b"No space left" in done.stderr


def test_a_terminal_shows_progress():
    ours, theirs = pty.openpty()
    command = [PROGRAM, "map2alm", W_BAND, "--iter", "100000", "--threads", "1", "-o", "alm.fits"]
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        while b"analysing" not in shown:
            shown += os.read(ours, 1000)
        process.terminate()
    os.close(ours)
    assert b"%" in shown


def test_an_interrupted_write_leaves_nothing():
    hp.write_cl("cl.fits", np.ones(100))
    command = [PROGRAM, "simulate", "cl.fits", "--nside", "1024", "--lmax", "99", "-o", "m.fits.gz"]
    with subprocess.Popen(command) as process:
        # Compression holds two temporary files, for seconds.
        while len(os.listdir()) < 3 and process.poll() is None:
            time.sleep(0.005)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert os.listdir() == ["cl.fits"]
