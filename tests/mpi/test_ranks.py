"""Runs the C++ tests on several numbers of ranks, and the benchmark on a small problem."""

import re

import pytest
from launch import mpirun


@pytest.mark.parametrize("ranks", [1, 2, 3, 7])
def test_cpp(ranks):
    log = mpirun(ranks, "tests/mpi/on_each_rank", "--gtest_brief=1", "--gtest_output=")
    assert len(re.findall(r"\[  PASSED  \] [1-9]", log)) == ranks


def test_benchmark_compares_with_the_serial_plan():
    assert "| Round robin |" in mpirun(2, "bench/mpi/mpi_bench", "healpix", "63", "2", "1")


def test_cost_model_predicts_the_bytes_that_are_sent():
    assert mpirun(3, "bench/mpi/mpi_bench", "model", "255").count("| 4096 |") == 2
