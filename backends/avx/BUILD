load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "avx",
    copts = ["-mavx"],
    cpu = "x86_64",
)
