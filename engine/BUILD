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

tesseral_library(
    name = "engine",
    srcs = glob(
        ["*.cc"],
        exclude = ["threads.cc"],
    ),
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
        "//mpi:__pkg__",
        "//sky:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":threads",
        "//backends/api",
        "//geometry",
        "//include:headers",
        "//tools/system:boost_dll",
        "//tools/system:json",
        "//tools/system:openmp",
    ],
)
