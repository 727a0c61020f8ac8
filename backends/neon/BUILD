load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "neon",
    cpu = "aarch64",
)
