package(default_visibility = ["//visibility:public"])

exports_files([
    "backend.lds",
    "libtesseral.lds",
])

config_setting(
    name = "sanitize",
    define_values = {"tesseral_sanitize": "true"},
)

config_setting(
    name = "one_unit",
    values = {"features": "one_unit"},
)
