load("@rules_cc//cc:defs.bzl", "cc_library")

package(default_visibility = ["//visibility:public"])

exports_files(["tesseral/version.h"])

filegroup(
    name = "sources",
    srcs = glob(["tesseral/*.h"]),
)

cc_library(
    name = "headers",
    hdrs = [":sources"],
    strip_include_prefix = ".",
)
