"""C and C++ rules with the project's flags."""

load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library")

SANITIZE = str(Label("//tools:sanitize"))

_STANDARDS = {"c": ["-std=c11"], "c++": ["-std=c++20", "-fvisibility-inlines-hidden"]}

# Bazel passes -no-as-needed, which would make every binary need every library that it names.
_LINKOPTS = ["-Wl,--as-needed"]

def compile_flags(language = "c++", optimise = "-O2"):
    """Returns the copts of a target in `language`, which is "c++" or "c"."""
    return _STANDARDS[language] + ["-fvisibility=hidden"] + select({
        # Instrumented code takes several times as long to optimise fully.
        SANITIZE: ["-O0" if optimise == "-O0" else "-O1"],
        "//conditions:default": [optimise],
    })

def tesseral_library(name, copts = [], language = "c++", alwayslink = True, **kwargs):
    """A static library. It is linked whole, so that shared libraries keep what it exports."""
    cc_library(
        name = name,
        copts = compile_flags(language) + copts,
        alwayslink = alwayslink,
        linkstatic = True,
        **kwargs
    )

def tesseral_binary(name, copts = [], language = "c++", linkopts = [], **kwargs):
    """A program."""
    cc_binary(
        name = name,
        copts = compile_flags(language) + copts,
        linkopts = _LINKOPTS + linkopts,
        **kwargs
    )

def tesseral_shared_library(name, version_script, linkopts = [], deps = [], **kwargs):
    """A shared library whose soname is the last part of `name`, such as "libtesseral.so.1"."""
    tesseral_binary(
        name = name,
        linkshared = True,
        linkopts = [
            "-Wl,-soname," + name.split("/")[-1],
            "-Wl,--version-script=$(location {})".format(version_script),
            "-Wl,-z,defs",
        ] + linkopts,
        deps = deps + [version_script],
        **kwargs
    )
