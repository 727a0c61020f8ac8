load("//tools:cc.bzl", "tesseral_binary")

# What scripts/accuracy runs.
tesseral_binary(
    name = "accuracy",
    testonly = True,
    srcs = ["long_runs.cc"],
    data = ["//backends:all_backends"],
    deps = [
        "//engine",
        "//tests/support",
        "//tests/support:libsharp",
        "//tools/testing:environment",
    ],
)
