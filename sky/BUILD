load("//tools:cc.bzl", "tesseral_library")

# The part of libtesseral.so behind tesseral/solve.h and tesseral/healpix.h.
tesseral_library(
    name = "solve",
    srcs = [],
    hdrs = [],
    copts = ["-fopenmp"],
    visibility = [
        "//:__pkg__",
        "//bench:__subpackages__",
        "//bindings:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//mpi:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        "//engine",
        "//geometry",
        "//include:headers",
        "//tools/system:openmp",
    ],
)

tesseral_library(
    name = "jacobi",
    srcs = [],
    hdrs = ["jacobi.h"],
    copts = ["-fopenmp"],
    visibility = [
        "//bench:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        "//engine",
        "//include:headers",
        "//tools/system:openmp",
    ],
)

# What the commands do around transforms. It needs no engine.
tesseral_library(
    name = "sky",
    srcs = [],
    hdrs = [
        "beam.h",
        "ordering.h",
        "pixels.h",
        "simulate.h",
        "spectra.h",
    ],
    copts = ["-fopenmp"],
    visibility = [
        "//bench:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//io:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        "//geometry",
        "//include:headers",
        "//tools/system:openmp",
    ],
)
