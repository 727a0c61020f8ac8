load("//tools:backend.bzl", "tesseral_backend")

tesseral_backend(
    name = "scalar",
    copts = ["-fno-tree-vectorize"],
)
