"""Declares the repositories that Tesseral needs. None is downloaded."""

def _forwarding_rules(ctx):
    macros = ["def {0}(**kwargs):\n    native.{0}(**kwargs)\n".format(r) for r in ctx.attr.rules]
    ctx.file(ctx.attr.package + "/BUILD")
    ctx.file(ctx.attr.package + "/defs.bzl", "\n".join(macros))

forwarding_rules = repository_rule(
    _forwarding_rules,
    attrs = {"package": attr.string(), "rules": attr.string_list()},
    doc = "Stands in for a rule set whose macros only call Bazel's native rules.",
)

def _no_coverage_tools(ctx):
    group = 'filegroup(name = "{}", visibility = ["//visibility:public"])\n'
    ctx.file("BUILD", group.format("coverage_report_generator") + group.format("lcov_merger"))

no_coverage_tools = repository_rule(_no_coverage_tools)

_MPI_BUILD = """
load("@rules_cc//cc:defs.bzl", "cc_library")

cc_library(
    name = "mpi",
    hdrs = glob(["include*/**/*.h"], allow_empty = True),
    defines = ["OMPI_SKIP_MPICXX", "MPICH_SKIP_MPICXX"],
    includes = {includes},
    linkopts = {linkopts},
    visibility = ["//visibility:public"],
)
"""

def _system_mpi(ctx):
    package = ctx.os.environ.get("TESSERAL_MPI_PACKAGE", "mpi-c")
    found = ctx.execute(["pkg-config", "--cflags", "--libs", package])
    if found.return_code != 0:
        fail(("pkg-config does not know the package '{}'. Install MPI, or name its package in " +
              "TESSERAL_MPI_PACKAGE (such as ompi-c or mpich).").format(package))
    includes = []
    linkopts = []
    for flag in found.stdout.strip().split(" "):
        if flag.startswith("-I"):
            includes.append("include{}".format(len(includes)))
            ctx.symlink(flag[2:], includes[-1])
        elif flag[:2] in ("-L", "-l") or flag.startswith("-Wl,"):
            linkopts.append(flag)
    ctx.file("BUILD", _MPI_BUILD.format(includes = includes, linkopts = linkopts))

system_mpi = repository_rule(
    _system_mpi,
    environ = ["PKG_CONFIG_PATH", "TESSERAL_MPI_PACKAGE"],
    doc = "Finds MPI, whose headers lie outside the compiler's own folders, when first needed.",
)

def tesseral_workspace():
    """Call this from the WORKSPACE file of any workspace that uses Tesseral."""
    system_mpi(name = "tesseral_system_mpi")

    # Debian's Bazel 4, which reports no version, would download these three. Later versions bring their own.
    if native.bazel_version[:2] not in ("", "4."):
        return
    declared = native.existing_rules()
    if "rules_cc" not in declared:
        kinds = ["binary", "import", "library", "test", "toolchain", "toolchain_suite"]
        forwarding_rules(name = "rules_cc", package = "cc", rules = ["cc_" + k for k in kinds])
    if "rules_java" not in declared:
        kinds = ["binary", "import", "library", "runtime", "test", "toolchain"]
        forwarding_rules(name = "rules_java", package = "java", rules = ["java_" + k for k in kinds])
    if "remote_coverage_tools" not in declared:
        no_coverage_tools(name = "remote_coverage_tools")
