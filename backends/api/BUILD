load("@rules_cc//cc:defs.bzl", "cc_library")

package(default_visibility = ["//visibility:public"])

exports_files(["backend.h"])

cc_library(
    name = "api",
    hdrs = ["backend.h"],
)
