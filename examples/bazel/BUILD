load("@rules_cc//cc:defs.bzl", "cc_test")

cc_test(
    name = "monopole",
    srcs = ["monopole.cc"],
    copts = ["-std=c++20"],
    deps = ["@tesseral"],
)
