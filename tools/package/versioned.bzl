"""Puts the release number into text files."""

def versioned(name):
    """Makes the file `name` from `name`.in, with @VERSION@ replaced."""
    header = str(Label("//include:tesseral/version.h"))
    native.genrule(
        name = name + "_versioned",
        srcs = [name + ".in", header],
        outs = [name],
        cmd = """
            version=$$(sed -n 's/^#define TESSERAL_VERSION "\\(.*\\)"/\\1/p' $(location {header}))
            sed "s/@VERSION@/$${{version:?}}/" $(location {name}.in) >$@
        """.format(header = header, name = name),
    )
