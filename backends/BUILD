PORTABLE = [
    "//backends/scalar",
]

X86_64 = [
    "//backends/sse2",
    "//backends/avx",
    "//backends/fma4",
    "//backends/avx2",
    "//backends/avx512",
]

AARCH64 = [
    "//backends/neon",
]

# Instrumented kernels are slow to compile. These are without vectors, and with the widest ones that
# nearly every CPU runs.
SANITIZED = [
    "//backends/scalar",
    "//backends/avx2",
]

# All of them in one folder, bazel-bin/lib/tesseral/backends.
alias(
    name = "all_backends",
    actual = "//:backend_folder",
    visibility = ["//visibility:public"],
)

filegroup(
    name = "for_this_cpu",
    srcs = select({
        ":sanitize_x86_64": SANITIZED,
        ":x86_64": PORTABLE + X86_64,
        ":aarch64": PORTABLE + AARCH64,
        "//conditions:default": PORTABLE,
    }),
    visibility = ["//:__pkg__"],
)

config_setting(
    name = "x86_64",
    constraint_values = ["@platforms//cpu:x86_64"],
    visibility = ["//visibility:public"],
)

config_setting(
    name = "aarch64",
    constraint_values = ["@platforms//cpu:aarch64"],
    visibility = ["//visibility:public"],
)

config_setting(
    name = "sanitize_x86_64",
    constraint_values = ["@platforms//cpu:x86_64"],
    define_values = {"tesseral_sanitize": "true"},
)
