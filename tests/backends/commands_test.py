"""`tesseral info`, `tesseral check-backend` and `tesseral-autotune`, as installed."""

import json
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from installed import BACKENDS, PREFIX, TESSERAL, add_fake, info, run

USABLE = [backend["name"] for backend in info()["backends"] if backend["usable"]]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TESSERAL_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache/tuning.json"


def test_info_explains_every_file(tmp_path, cache):
    (tmp_path / "empty.so").touch()
    environment = add_fake(tmp_path, "future", features="sse2 neon")
    found = info(**environment)
    assert found["backend"] == USABLE[0]
    assert found["tuning_cache"] == str(cache)
    assert found["search_path"] == [str(tmp_path), str(BACKENDS)]
    text = run(TESSERAL, "info", **environment).stdout
    assert f"Backend: {USABLE[0]} (it has the highest priority" in text
    assert " ".join(found["cpu_features"]) in text
    for backend in found["backends"]:
        assert backend["usable"] == (backend["name"] in USABLE) == (not backend["reason"])
        assert f"{backend['path']} {backend['reason']}".strip() in text
    forced = info(code=1, TESSERAL_BACKEND="future", **environment)
    assert forced["backend"] is None
    assert "which this CPU or OS lacks" in forced["backend_reason"]
    assert not (tmp_path / "future.so.ran").exists()


def test_a_dropped_file_is_ranked_but_the_working_directory_is_not_searched(tmp_path):
    copy = shutil.copytree(PREFIX, tmp_path / "copy", symlinks=True)
    add_fake(tmp_path, "stray", priority=2_000_000)
    add_fake(copy / "lib/tesseral/backends", "dropped")
    assert "Backend: dropped" in run(copy / "bin/tesseral", "info", cwd=tmp_path).stdout

    shutil.rmtree(copy / "lib/tesseral/backends")
    error = run(copy / "bin/tesseral-autotune", code=1).stderr
    assert f"no usable backend; looked in {copy.resolve()}/lib/tesseral/backends" in error


@pytest.mark.parametrize("name", USABLE)
def test_shipped_backend_conforms(name):
    output = run(TESSERAL, "check-backend", f"{name}.so", cwd=BACKENDS).stdout
    assert re.fullmatch(rf"{name} passed all \d{{3,}} checks\n", output)


@pytest.mark.parametrize(
    ("name", "verdict"), [("wrong_unless_default", "relative error"), ("crash", "it crashed")]
)
def test_faulty_backend_fails(tmp_path, name, verdict):
    environment = add_fake(tmp_path, name)
    output = run(TESSERAL, "check-backend", tmp_path / f"{name}.so", code=1, **environment).stdout
    assert verdict in output
    assert "FAILED" in output


def test_checking_a_refused_file_gives_the_reason():
    assert "is not an ELF file" in run(TESSERAL, "check-backend", __file__, code=1).stderr


def build_and_check(folder, source):
    command = re.search(r"```sh\n *(g\+\+ .*?)```", Path("docs/backends.md").read_text(), re.S)[1]
    (folder / "my_backend.cc").write_text(source)
    # Unoptimised, it compiles several times as fast.
    run("bash", "-ec", command.replace("-O2", "-O0"), cwd=folder, PREFIX=PREFIX)
    assert "mine passed" in run(TESSERAL, "check-backend", folder / "mine.so").stdout


def test_the_documented_command_builds_the_example(tmp_path):
    build_and_check(tmp_path, Path("examples/backend/my_backend.cc").read_text())
    assert info(TESSERAL_BACKEND_PATH=tmp_path, TESSERAL_BACKEND="mine")["backend"] == "mine"


def test_kernels_with_the_shape_of_avx512_on_any_cpu(tmp_path):
    """QEMU has no AVX-512, but the compiler can split vectors of that width."""
    source = Path("examples/backend/my_backend.cc").read_text()
    for old, new in {
        "NativeIsa<16>": "NativeIsa<64>",
        "kProductRows = 2;": "kProductRows = 6, kRecurrenceVectors = 6;",
        ".float32 = nullptr": ".float32 = &tesseral::kernels::kKernelTable<MyIsa, float>",
    }.items():
        assert old in source
        source = source.replace(old, new)
    build_and_check(tmp_path, source)


def autotune(*arguments, **options):
    return json.loads(run("tesseral-autotune", "--json", *arguments, **options).stdout)


def test_a_second_process_uses_what_the_tuner_stored(tmp_path):
    environment = add_fake(tmp_path, "slow")
    probe = Path("tests/backends/chosen_backend").absolute()
    assert run(probe, **environment).stdout == "slow\n"
    entries = autotune("--lmax", 15, "--threads", 1, **environment)["entries"]
    assert sorted(entry["backend"] for entry in entries) == sorted([*USABLE, "slow"])
    (fastest,) = (entry["backend"] for entry in entries if entry["fastest"])
    assert fastest != "slow"
    assert run(probe, **environment).stdout == f"{fastest}\n"
    assert autotune("--show", **environment)["entries"] == entries == info(**environment)["tuning"]
    assert f"{fastest} *" in run(TESSERAL, "info", **environment).stdout

    assert autotune("--clear")["entries"] == []
    assert run(probe, **environment).stdout == "slow\n"


def test_standard_run_draws_a_bar_and_prints_a_table():
    terminal, bar_end = pty.openpty()
    command = ["tesseral-autotune", "--seconds", "1.5", "--threads", "1"]
    environment = os.environ | {"TERM": "xterm"}
    table = subprocess.check_output(command, stderr=bar_end, text=True, env=environment)
    os.close(bar_end)
    assert re.search(rb"\r\[[#.]+\] \d+%", os.read(terminal, 4096))
    assert re.search(r"default ms +tuned ms +speed-up\n +63 +0 +1 +float64", table)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--show --clear", 2, "excludes"),
        ("--spin 2", 2, "requires --lmax"),
        ("--seconds soon", 2, "soon"),
        ("--seconds 0", 1, "time budget"),
        ("--lmax 9999999", 1, "lmax"),
        ("--lmax 8 --nside 0", 1, "nside"),
        ("--backend absent", 1, "'absent' was not found"),
    ],
)
def test_bad_arguments_are_explained(arguments, code, words, cache):
    assert words in run("tesseral-autotune", *arguments.split(), code=code).stderr
    assert not cache.exists()
