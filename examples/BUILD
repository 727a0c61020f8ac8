# Bazel does not build these: //tests/install does, as a user would.
filegroup(
    name = "examples",
    srcs = [
        "CMakeLists.txt",
        "Makefile",
    ] + glob([
        "c/*",
        "cpp/*",
        "fortran/*",
        "python/*.py",
    ]),
    visibility = ["//tests:__subpackages__"],
)

# Likewise //tests/mpi.
filegroup(
    name = "mpi_examples",
    srcs = glob(["mpi/*"]),
    visibility = ["//tests:__subpackages__"],
)
