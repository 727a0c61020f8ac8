load("//tools:test.bzl", "tesseral_py_test")

tesseral_py_test(
    name = "install_test",
    srcs = ["install_test.py"],
    data = ["//examples"],
)
