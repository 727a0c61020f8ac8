"""Runs clang-tidy on the given files, with the flags that Bazel compiles them with.

Nearly all of clang-tidy's time goes into system headers. So the files of one top-level folder that
share their flags are read as one translation unit. Files whose private names clash there are set
aside and read in a further unit. Run this from the root of the workspace.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

Flags = tuple[str, ...]

# Harmless where they are not needed, and so no reason to keep files apart.
COMMON_FLAGS = ("-I.", "-Iinclude", "-fopenmp", "-DBOOST_DLL_USE_STD_FS", "-w")
# Lends its flags to the MPI programs that Bazel does not compile.
SEES_MPI_AND_LIBSHARP = "bindings/libsharp/execute_mpi.cc"
FOREIGN_FOLDERS = {"backends/neon": "aarch64"}


def bazel(*arguments: str) -> str:
    run = subprocess.run(["bazel", *arguments], capture_output=True, text=True)
    if run.returncode != 0:
        sys.exit(run.stderr)
    return run.stdout.strip()


def portable_flags(command: list[str], output_base: str) -> Flags:
    """The flags of a GCC command that decide what the source means, as paths that need no build."""
    flags = []
    for previous, flag in pairwise(command):
        if previous == "-isystem" and flag.startswith("external/"):
            flags.append(f"-isystem{output_base}/{flag}")
        elif previous == "-isystem" and not flag.startswith("bazel-out/"):
            flags.append(f"-I{flag}")
        elif virtual := re.fullmatch(r"-Ibazel-out/[^/]+/bin/(.+)/_virtual_includes/.+", flag):
            flags.append(f"-I{virtual[1]}")
        elif re.match(r"-I|-D(?!__)|-m(avx|sse|fma|arch|xop)", flag):
            flags.append(flag)
    return tuple(sorted(set(flags) - set(COMMON_FLAGS)))


def flags_by_source() -> dict[str, Flags]:
    output_base = bazel("info", "output_base")
    query = "mnemonic(CppCompile, //...)"
    graph = json.loads(bazel("aquery", "--output=jsonproto", "--noinclude_artifacts", query))
    commands = [action["arguments"] for action in graph["actions"]]
    return {c[c.index("-c") + 1]: portable_flags(c, output_base) for c in commands}


def group_into_units(files: list[str]) -> dict[tuple[str, Flags], list[str]]:
    known = flags_by_source()
    units = defaultdict(list)
    for file in files:
        folder = os.path.dirname(file)
        neighbours = (flags for other, flags in known.items() if os.path.dirname(other) == folder)
        flags = known.get(file, next(neighbours, ()))
        if file not in known and "mpi" in re.split(r"[/_.]", file):
            flags = known[SEES_MPI_AND_LIBSHARP]
        if folder in FOREIGN_FOLDERS:
            flags = (f"--target={FOREIGN_FOLDERS[folder]}-linux-gnu",)
        language = ("-xc", "-std=c11") if file.endswith(".c") else ("-xc++", "-std=c++20")
        # Each backend defines the same names.
        top = folder if file.startswith("backends/") else file.split("/")[0]
        units[top, language + flags].append(file)
    return units


def without_included_headers(files: list[str]) -> list[str]:
    """A header is checked as part of any file that includes it."""
    text = "".join(Path(file).read_text() for file in files)
    included = set(re.findall(r'#include ["<](.+?)[">]', text))
    return [
        file
        for file in files
        if not (file.endswith(".h") and any(f"/{file}".endswith(f"/{i}") for i in included))
    ]


def check(files: list[str], flags: Flags) -> str:
    """Returns clang-tidy's complaints."""
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as unit:
        for number, file in enumerate(files):
            unit.write(f'#define main main_{number}\n#include "{file}"\n#undef main\n')
        unit.flush()
        command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy", unit.name, "--"]
        run = subprocess.run([*command, *flags, *COMMON_FLAGS], capture_output=True, text=True)
    if run.returncode == 0:
        return ""

    errors = re.findall(
        r"^(\S+):\d+:\d+: error: (.*) \[clang-diagnostic-error\]$", run.stdout, re.M
    )
    if not errors or len(files) == 1:
        return run.stdout or run.stderr
    broken = {os.path.relpath(path) for path, _ in errors}
    aside = [file for file in files[1:] if file in broken] or files[len(files) // 2 :]
    print(f"Reading apart, which takes longer: {' '.join(aside)}: {errors[0][1]}", flush=True)
    return check([file for file in files if file not in aside], flags) + check(aside, flags)


def main() -> int:
    units = group_into_units(without_included_headers(sys.argv[1:]))
    largest_first = sorted(units, key=lambda key: -len(units[key]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        complaints = "".join(pool.map(lambda key: check(units[key], key[1]), largest_first))
    print(complaints, end="")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
