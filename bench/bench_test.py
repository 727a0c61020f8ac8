"""Runs every kind of benchmark at a small size. Times are not judged."""

import json
import subprocess
import sys

import pytest

from bench.peers.cases import Case
from bench.peers.contenders import Libsharp
from bench.peers.race import DisagreementError, race


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_every_family_of_rows_reports_its_figure(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    small = "--benchmark_filter=lmax:63/|^product.*lmax:255/"
    rows = json.loads(output_of("bench/bench", small, "--benchmark_format=json"))["benchmarks"]
    families = {row["name"].split("/")[0] for row in rows}
    assert families >= {
        *("libsharp", "backend:scalar", "tuning", "spin_method", "resampling"),
        *("batch", "partial_sky", "float32", "threads:2", "memory"),
    }
    figures = {"partial_sky": "1/2_%", "memory": "stated_%", "product": "peak_fma/s"}
    for row in rows:
        family = row["name"].split("/")[0].split(":")[0]
        assert row[figures.get(family, "ratio")] > 0, row["name"]


def test_omitted_peers_leave_empty_columns(tmp_path):
    command = ["-m", "bench.peers", "--small", "--seconds=0", f"--output={tmp_path}"]
    output_of(sys.executable, *command, "--without=SHTns", "--without=ducc0")
    lines = (tmp_path / "peers.md").read_text().splitlines()
    row = next(line for line in lines if line.startswith("| HEALPix 64, lmax 128, spin 2"))
    shtns, ducc0, libsharp = (cell.strip() for cell in row.split("|")[3:6])
    assert (shtns, ducc0) == ("", "")
    assert float(libsharp) > 0
    assert (tmp_path / "peers.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("method", ["maps_as_ours", "analysed_as_ours"])
def test_a_peer_that_computes_something_else_is_caught(monkeypatch, method):
    right = getattr(Libsharp, method)
    monkeypatch.setattr(Libsharp, method, lambda self: right(self) * (1 + 1e-9))
    with pytest.raises(DisagreementError, match="libsharp"):
        race(Case("gl", 15), [Libsharp], rounds=1, seconds=0)


def test_healpy_runs_on_both_libraries():
    table = output_of(sys.executable, "-m", "bench.healpy_drop_in", "--nside=16", "--rounds=1")
    assert "| alm2map |" in table
    assert "| map2alm, iter=0 |" in table


def test_python_calls_are_timed():
    table = output_of(sys.executable, "-m", "bench.python_calls", "--rounds=1")
    assert "ts.synthesis(alm, grid)" in table


def test_the_spectrum_of_each_file_is_timed():
    table = output_of(sys.executable, "-m", "bench.spectrum", "--nside=16", "--rounds=1")
    rows = [line.split("|")[2:-1] for line in table.splitlines() if line.startswith("| float")]
    assert len(rows) == 3
    assert all(float(cell) > 0 for row in rows for cell in row)
