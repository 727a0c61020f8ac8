load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "avx2",
    copts = ["-mavx2", "-mfma"],
    cpu = "x86_64",
)
