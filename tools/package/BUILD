# How pkg-config and CMake find an installed tree. Paths are relative, so that it can be moved.

load(":versioned.bzl", "versioned")

package(default_visibility = ["//visibility:public"])

exports_files(["tesseral-config.cmake"])

versioned(name = "tesseral.pc")

versioned(name = "tesseral-mpi.pc")

versioned(name = "tesseral-config-version.cmake")
