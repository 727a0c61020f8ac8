exports_files(["template.sh"])
