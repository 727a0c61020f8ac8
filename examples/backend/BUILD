exports_files(["my_backend.cc"])
