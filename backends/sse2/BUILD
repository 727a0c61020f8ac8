load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "sse2",
    copts = ["-msse2"],
    cpu = "x86_64",
)
