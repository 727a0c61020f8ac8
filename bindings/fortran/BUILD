package(default_visibility = [
    "//:__pkg__",
    "//tests:__subpackages__",
])

exports_files(["tesseral_mpi.f90"])

# Compiled modules suit one compiler only, so users get the source, as one file.
genrule(
    name = "fortran",
    srcs = [
        # In the order of use.
        "c_types.f90",
        "c_api.f90",
        "procedures.f90",
    ],
    outs = ["tesseral.f90"],
    cmd = "cat $(SRCS) > $@",
)
