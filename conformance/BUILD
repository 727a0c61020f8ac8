load("//tools:cc.bzl", "tesseral_library")

tesseral_library(
    name = "conformance",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//:__pkg__",
        "//cli:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = [
        "//engine",
        "//reference",
    ],
)
