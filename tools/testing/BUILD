load("//tools:cc.bzl", "tesseral_library")

package(default_visibility = ["//visibility:public"])

exports_files(["with_installed_tree.sh"])

tesseral_library(
    name = "environment",
    testonly = True,
    srcs = ["environment.cc"],
)
