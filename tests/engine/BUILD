load("//tools:cc.bzl", "tesseral_library")
load("//tools:test.bzl", "tesseral_test")

# Some tests run more threads than there are cores.
ENVIRONMENT = {"OMP_WAIT_POLICY": "passive"}

tesseral_library(
    name = "cases",
    testonly = True,
    srcs = [
        "cases.cc",
        "random_cases.cc",
    ],
    hdrs = [
        "cases.h",
        "random_cases.h",
    ],
    deps = [
        "//engine",
        "//tests/support",
        "//tests/support:backends",
        "//tests/support:libsharp",
    ],
)

tesseral_test(
    name = "small_test",
    timeout = "long",
    srcs = [
        "plan_test.cc",
        "properties_test.cc",
    ],
    copts = ["-fopenmp"],
    env = ENVIRONMENT,
    sanitize = True,
    deps = [
        ":cases",
        "//tests/support:errors",
    ],
)

tesseral_test(
    name = "large_test",
    timeout = "long",
    srcs = [
        "accuracy_test.cc",
        "process_test.cc",
    ],
    env = ENVIRONMENT,
    deps = [
        ":cases",
        "//tests/support:errors",
    ],
)
