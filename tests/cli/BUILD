load("//tools:test.bzl", "tesseral_py_test")

tesseral_py_test(
    name = "cli_test",
    size = "large",
    srcs = glob(["test_*.py"]),
    data = [
        "command.py",
        "conftest.py",
    ] + glob(["stored/*"]),
)
