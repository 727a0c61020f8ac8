load("//tools:cc.bzl", "tesseral_library")

tesseral_library(
    name = "threads",
    srcs = ["threads.cc"],
    hdrs = ["threads.h"],
    copts = ["-fopenmp"],
    visibility = ["//sky:__pkg__"],
    deps = [
        "//include:headers",
        "//tools/system:openmp",
    ],
)

# What finds, loads and tunes backends, and what the public headers declare. A process has it once.
ONCE = glob([
    "backend_*.cc",
    "block_search.cc",
    "configuration.cc",
    "cpu.cc",
    "file.cc",
    "info.cc",
    "json_formats.cc",
    "plan.cc",
    "testbed.cc",
    "tun*.cc",
])

# The stages of a transform. They have no global state, so the MPI library links them too.
tesseral_library(
    name = "stages",
    srcs = glob(
        ["*.cc"],
        exclude = ONCE + ["threads.cc"],
    ),
    hdrs = glob(["*.h"]),
    visibility = [
        "//bench:__subpackages__",
        "//mpi:__pkg__",
    ],
    deps = [
        ":threads",
        "//backends/api",
        "//geometry:internals",
        "//include:headers",
    ],
)

tesseral_library(
    name = "engine",
    srcs = ONCE,
    hdrs = glob(["*.h"]),
    copts = ["-fopenmp"],
    visibility = [
        "//:__pkg__",
        "//autotune:__pkg__",
        "//bench:__subpackages__",
        "//bindings:__subpackages__",
        "//cli:__pkg__",
        "//conformance:__pkg__",
        "//commands:__pkg__",
        "//sky:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":stages",
        ":threads",
        "//backends/api",
        "//geometry",
        "//include:headers",
        "//tools/system:boost_dll",
        "//tools/system:json",
        "//tools/system:openmp",
    ],
)
