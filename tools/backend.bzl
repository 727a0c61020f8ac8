"""Builds backends, and gathers them where the engine looks."""

load("@rules_cc//cc:defs.bzl", "cc_binary")
load(":cc.bzl", "SANITIZE", "compile_flags")

BACKEND_COPTS = [
    "-ffp-contract=fast",
    "-fno-math-errno",
    "-fno-exceptions",
    "-fno-rtti",
    "-fno-threadsafe-statics",
    # Bazel turns these two on, and the kernels need every register.
    "-fno-stack-protector",
    "-fomit-frame-pointer",
]

# Without the start files, a backend has no initialiser at all.
BACKEND_LINKOPTS = ["-nostartfiles", "-static-libgcc", "-Wl,--as-needed", "-Wl,-z,defs"]

def tesseral_backend(name, copts = [], cpu = None, srcs = None, **kwargs):
    """Compiles a folder's vector type and the generic kernels to `<name>.so`.

    Args:
      name: The backend's name.
      copts: The -m flags of its instruction set.
      cpu: "x86_64" or "aarch64", or None for portable code.
      srcs: By default the folder's .cc and .h files.
      **kwargs: Passed to cc_binary.
    """
    srcs = srcs or native.glob(["*.cc", "*.h"])
    version_script = str(Label("//tools:backend.lds"))
    visibility = kwargs.pop("visibility", ["//backends:__pkg__", "//tests:__subpackages__"])
    cc_binary(
        name = name + ".so",
        srcs = srcs,
        copts = compile_flags(optimise_sanitized = "-Og") + BACKEND_COPTS + copts,
        linkopts = ["-Wl,--version-script=$(location {})".format(version_script)] + select({
            SANITIZE: [],
            "//conditions:default": BACKEND_LINKOPTS,
        }),
        linkshared = True,
        target_compatible_with = ["@platforms//cpu:" + cpu] if cpu else [],
        deps = [str(Label("//backends/kernels")), version_script],
        visibility = visibility,
        **kwargs
    )
    native.alias(name = name, actual = name + ".so", visibility = visibility, tags = ["manual"])
    native.filegroup(name = name + "_sources", srcs = srcs, visibility = visibility)

def _backend_folder(ctx):
    links = []
    for backend in ctx.files.backends:
        links.append(ctx.actions.declare_file(ctx.attr.path + "/" + backend.basename))
        ctx.actions.symlink(output = links[-1], target_file = backend)
    return [DefaultInfo(files = depset(links), runfiles = ctx.runfiles(links))]

backend_folder = rule(
    _backend_folder,
    attrs = {"backends": attr.label_list(allow_files = True), "path": attr.string()},
    doc = "Links the backends into the folder `path` of this package.",
)
