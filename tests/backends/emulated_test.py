"""One installed build on older x86-64 CPUs, and the cross-built one on aarch64, under QEMU."""

import json
from pathlib import Path

import pytest
from installed import BACKENDS, PREFIX, info, run

CROSS_BUILT = Path("tests/backends/aarch64")


@pytest.mark.parametrize(
    ("cpu", "expected"),
    [
        ("qemu64", "sse2"),
        ("Nehalem", "sse2"),
        ("SandyBridge", "avx"),
        ("Haswell", "avx2"),
        # The CPU has AVX2, but the system does not save its registers.
        ("Haswell,-xsave", "sse2"),
    ],
)
def test_older_cpu_picks_its_backend_and_transforms_correctly(cpu, expected):
    qemu = ("qemu-x86_64", "-cpu", cpu)
    assert info(*qemu)["backend"] == expected
    installed_library = ("-E", f"LD_PRELOAD={PREFIX}/lib/libtesseral.so.1")
    assert run(*qemu, *installed_library, "tests/backends/chosen_backend").stdout == f"{expected}\n"


def test_forcing_a_backend_that_the_cpu_lacks_is_an_error():
    found = info("qemu-x86_64", "-cpu", "SandyBridge", code=1, TESSERAL_BACKEND="avx2")
    assert "needs avx2, fma" in found["backend_reason"]


def test_neon_is_chosen_on_aarch64_and_conforms():
    qemu = ("qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu")
    search_path = f"{BACKENDS}/avx2.so:{CROSS_BUILT}"
    found = json.loads(run(*qemu, CROSS_BUILT / "check", TESSERAL_BACKEND_PATH=search_path).stdout)
    assert found["backend"] == "neon"
    assert found["backends"][1]["reason"] == "is for another architecture: x86-64, not aarch64"


def test_neon_is_refused_on_x86():
    found = info(TESSERAL_BACKEND_PATH=CROSS_BUILT)
    (neon,) = (backend for backend in found["backends"] if backend["name"] == "neon")
    assert neon["reason"] == "is for another architecture: aarch64, not x86-64"
