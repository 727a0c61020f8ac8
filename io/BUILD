load("//tools:cc.bzl", "tesseral_library")

package(default_visibility = [
    "//bench:__subpackages__",
    "//cli:__pkg__",
    "//tests:__subpackages__",
])

tesseral_library(
    name = "atomic_file",
    srcs = [],
    hdrs = ["atomic_file.h"],
    deps = ["//include:headers"],
)

tesseral_library(
    name = "text_spectra",
    srcs = [],
    hdrs = ["text_spectra.h"],
    deps = ["//sky"],
)

tesseral_library(
    name = "pictures",
    srcs = [],
    hdrs = ["pictures.h"],
    deps = [
        "//sky",
        "//tools/system:png",
    ],
)
