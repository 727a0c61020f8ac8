"""The installed Fortran module declares exactly what the C header does, and works."""

import os
import re
import subprocess
from pathlib import Path

import pytest

PREFIX = Path(os.environ["TESSERAL_PREFIX"])
HEADER = PREFIX / "include/tesseral/tesseral.h"
MODULE = PREFIX / "include/tesseral/tesseral.f90"

VALUE_TYPES = {
    "void": "void",
    "int": "integer(c_int)",
    "tesseral_status": "integer(c_int)",
    "int64_t": "integer(c_int64_t)",
    "size_t": "integer(c_size_t)",
    "float": "real(c_float)",
    "double": "real(c_double)",
    "char": "character(kind=c_char)",
    "tesseral_progress": "type(c_funptr)",
    "tesseral_solve_progress": "type(c_funptr)",
}


def fortran_type(c_type):
    c_type = c_type.replace("const", "").strip()
    return "type(c_ptr)" if "*" in c_type else VALUE_TYPES.get(c_type, f"type({c_type})")


def passing(c_type):
    """The type and the attribute that a C parameter must have in Fortran."""
    if not c_type.endswith("*"):
        return fortran_type(c_type), "value"
    target = c_type[:-1]
    if not re.search(r"\*|_options|^(const )?(int64_t|float|double|char)$", target):
        return "type(c_ptr)", "value"  # A handle, a report or void*.
    is_constant = target.endswith("const") if "*" in target else target.startswith("const")
    return fortran_type(target), "read" if is_constant else "written"


def c_declarations(text):
    """Maps each name in a C header to what Fortran must declare for it."""
    text = " ".join(re.sub(r"(?ms)/\*.*?\*/|^#.*?$", "", text).split())
    found = dict(re.findall(r"(TESSERAL_\w+) = (\d+)", text))
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", text):
        members = re.findall(r" ?([^;]+?) (\w+)(?:\[(\d+)\])?;", body)
        found[name] = [(member, fortran_type(c_type), n) for c_type, member, n in members]
    functions = re.findall(r"TESSERAL_EXPORT (.+?) (\w+)\( ?(.*?)\);", text)
    callbacks = re.findall(r"typedef (\w+) \(\*(\w+)\)\((.*?)\);", text)
    for result, name, parameters in functions + callbacks:
        pairs = [p.rsplit(" ", 1) for p in parameters.split(", ") if p != "void"]
        found[name] = fortran_type(result), [(n, *passing(t)) for t, n in pairs]
    return found


def entities(body):
    """Yields the name, type, attributes and extent of each variable that `body` declares."""
    for kind, attributes, names in re.findall(r"(?m)^ *(\w+\(.*?\))(.*?) :: (.*)", body):
        for name, extent in re.findall(r"(\w+)(?:\((.*?)\))?(?: = \d+)?", names):
            yield name, kind, attributes, extent


def fortran_declarations(text):
    text = re.sub(r" *&\n *", " ", re.sub(r"!.*", "", text))
    found = {}
    for constants in re.findall(r"integer\(c_int\), parameter :: (.*)", text):
        found.update(re.findall(r"(\w+) = (\d+)", constants))
    for name, body in re.findall(r"(?s)type, bind\(c\) :: (\w+)(.*?)end type", text):
        found[name] = [(member, kind, extent) for member, kind, _, extent in entities(body)]
    procedure = r"(?s)(?:(\S+) function|subroutine) (\w+)\(([^)]*)\) bind\(c\)\n(.*?)\bend "
    for result, name, listed, body in re.findall(procedure, text):
        declared = {}
        for argument, kind, attributes, extent in entities(body):
            how = "read" if "intent(in)" in attributes else "written"
            # Any other extent would pass a descriptor.
            assert extent in ("", "*")
            declared[argument] = kind, "value" if "value" in attributes else how
        names = re.findall(r"\w+", listed)
        found[name] = result or "void", [(n, *declared[n]) for n in names]
    return found


def test_the_module_declares_what_the_header_does():
    assert fortran_declarations(MODULE.read_text()) == c_declarations(HEADER.read_text())


def test_the_header_declares_what_the_library_exports():
    library = PREFIX / "lib/libtesseral.so"
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    declared = c_declarations(HEADER.read_text())
    functions = {name for name, what in declared.items() if isinstance(what, tuple)}
    callbacks = {"tesseral_progress", "tesseral_solve_progress"}
    assert set(re.findall(r" T (tesseral_\w+)", symbols)) == functions - callbacks


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("TESSERAL_WRITE_ADD = 1", "TESSERAL_WRITE_ADD = 2"),
        ("  int threads;", "  int64_t threads;"),
        ("int64_t memory_budget;", "int64_t memory_budget; int added;"),
        ("steps_per_block[2]", "steps_per_block[3]"),
        ("int64_t nrings, int64_t nphi", "int64_t nphi, int64_t nrings"),
        ("int64_t* bytes", "int64_t bytes"),
        ("tesseral_plan** plan", "tesseral_plan* plan"),
        ("const double* in,", "double* in,"),
        ("int tesseral_grid_kind", "int64_t tesseral_grid_kind"),
        ("tesseral_clear_tuning(void);", "tesseral_forget_tuning(void);"),
    ],
)
def test_a_change_to_the_header_alone_is_noticed(old, new):
    changed = HEADER.read_text().replace(old, new, 1)
    assert c_declarations(changed) != c_declarations(HEADER.read_text())


def test_a_fortran_program_runs(tmp_path):
    source = Path(__file__).with_name("fortran_user.f90").absolute()
    flags = ["-std=f2018", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fcheck=bounds"]
    link = [f"-L{PREFIX}/lib", f"-Wl,-rpath,{PREFIX}/lib", "-ltesseral"]
    subprocess.run(["gfortran", *flags, MODULE, source, *link], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"], text=True) == "passed\n"
