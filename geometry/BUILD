load("//tools:cc.bzl", "tesseral_library")

tesseral_library(
    name = "geometry",
    srcs = glob(["*.cc"]),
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
        "//mpi:__pkg__",
        "//sky:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = ["//include:headers"],
)
