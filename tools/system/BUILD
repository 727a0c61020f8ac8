# Libraries that the system provides. scripts/lib/packages.sh names their Debian packages.

load("@rules_cc//cc:defs.bzl", "cc_library")

package(default_visibility = ["//visibility:public"])

# A target with OpenMP pragmas also needs `copts = ["-fopenmp"]`.
cc_library(
    name = "openmp",
    linkopts = ["-fopenmp"],
)

# With the standard file system library, Boost is needed at build time only.
cc_library(
    name = "boost_dll",
    defines = ["BOOST_DLL_USE_STD_FS"],
    linkopts = ["-ldl"],
)

cc_library(
    name = "cfitsio",
    linkopts = ["-lcfitsio"],
)

cc_library(name = "cli11")

cc_library(name = "json")

cc_library(
    name = "png",
    linkopts = ["-lpng"],
)

cc_library(
    name = "zlib",
    linkopts = ["-lz"],
)

alias(
    name = "mpi",
    actual = "@tesseral_system_mpi//:mpi",
)

cc_library(
    name = "gtest",
    testonly = True,
    linkopts = [
        "-lgtest",
        "-pthread",
    ],
)

cc_library(
    name = "gtest_main",
    testonly = True,
    linkopts = ["-lgtest_main"],
    deps = [":gtest"],
)

cc_library(
    name = "benchmark",
    testonly = True,
    linkopts = ["-lbenchmark"],
)

# Copyleft: a peer for tests and benchmarks, which nothing that we ship may link.
cc_library(
    name = "libsharp",
    testonly = True,
    linkopts = ["-lsharp"],
)
