load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "fma4",
    copts = ["-mfma4"],
    cpu = "x86_64",
)
