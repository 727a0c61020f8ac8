load("//tools:cc.bzl", "tesseral_library")

INTERNALS = [
    "checks.cc",
    "extended_fft.cc",
    "polar_limit.cc",
]

# What the engine's stages need beside the public classes.
tesseral_library(
    name = "internals",
    srcs = INTERNALS,
    hdrs = glob(["*.h"]),
    visibility = [
        "//engine:__pkg__",
        "//mpi:__pkg__",
    ],
    deps = ["//include:headers"],
)

tesseral_library(
    name = "geometry",
    srcs = glob(
        ["*.cc"],
        exclude = INTERNALS,
    ),
    hdrs = glob(["*.h"]),
    visibility = [
        "//:__pkg__",
        "//autotune:__pkg__",
        "//bench:__subpackages__",
        "//bindings:__subpackages__",
        "//cli:__pkg__",
        "//commands:__pkg__",
        "//engine:__pkg__",
        "//io:__pkg__",
        "//sky:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        ":internals",
        "//include:headers",
    ],
)
