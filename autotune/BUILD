load("//tools:cc.bzl", "tesseral_binary", "tesseral_library")

tesseral_library(
    name = "autotune",
    srcs = ["autotune.cc"],
    copts = ["-fopenmp"],
    visibility = [
        "//:__pkg__",
        "//bench:__subpackages__",
        "//tests:__subpackages__",
    ],
    deps = ["//engine"],
)

tesseral_binary(
    name = "tesseral-autotune",
    srcs = ["main.cc"],
    # It only reads arguments, and CLI11 is slow to optimise.
    copts = ["-O0"],
    linkopts = ["-Wl,-rpath,$$ORIGIN/../lib"],
    visibility = ["//visibility:public"],
    deps = [
        "//:tesseral",
        "//cli:progress",
        "//cli:tuning_table",
        "//tools/system:cli11",
    ],
)
