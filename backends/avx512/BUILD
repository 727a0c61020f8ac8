load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "avx512",
    copts = ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"],
    cpu = "x86_64",
)
