load("//tools:cc.bzl", "tesseral_library")

tesseral_library(
    name = "arrays",
    hdrs = [
        "parallel.h",
        "scratch.h",
    ],
    deps = ["//engine:threads"],
)

# What libtesseral.so offers the MPI library.
tesseral_library(
    name = "fit_headers",
    hdrs = [
        "fit.h",
        "fit_problem.h",
    ],
    visibility = ["//mpi:__pkg__"],
    deps = ["//include:headers"],
)

# The part of libtesseral.so behind tesseral/solve.h and tesseral/healpix.h.
tesseral_library(
    name = "solve",
    srcs = [
        "fit.cc",
        "fit_input.cc",
        "fit_input.h",
        "fit_problem.cc",
        "ring_weights.cc",
        "ring_weights.h",
        "solve.cc",
    ],
    hdrs = [
        "fit.h",
        "fit_problem.h",
        "resolution.h",
    ],
    copts = ["-fopenmp-simd"],
    visibility = [
        "//:__pkg__",
        "//bench:__subpackages__",
        "//bindings:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":arrays",
        "//engine",
        "//geometry",
        "//include:headers",
    ],
)

tesseral_library(
    name = "jacobi",
    srcs = ["jacobi.cc"],
    hdrs = ["jacobi.h"],
    visibility = [
        "//bench:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":arrays",
        "//engine",
        "//include:headers",
    ],
)

# What the commands do around transforms. It needs no plan.
tesseral_library(
    name = "sky",
    srcs = [
        "beam.cc",
        "ordering.cc",
        "pixels.cc",
        "simulate.cc",
        "spectra.cc",
        "stokes.h",
    ],
    hdrs = [
        "beam.h",
        "ordering.h",
        "pixels.h",
        "simulate.h",
        "spectra.h",
    ],
    copts = ["-fopenmp-simd"],
    visibility = [
        "//bench:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//io:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":arrays",
        "//geometry",
        "//include:headers",
    ],
)
