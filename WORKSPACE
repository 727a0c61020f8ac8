workspace(name = "tesseral")

load("//tools:workspace.bzl", "tesseral_workspace")

tesseral_workspace()
