#!/bin/bash
# Runs in its runfiles folder. installer.bzl fills in the steps.
set -euo pipefail

prefix=${1:?give the folder to install to}
[[ $prefix == /* ]] || prefix=${BUILD_WORKING_DIRECTORY:-$PWD}/$prefix

# Replaces by renaming, so that programs that are running keep the old file.
put() {
  local mode=644
  if [[ $2 == bin/* || $2 == *.so || $2 == *.so.* ]]; then mode=755; fi
  install -D -m "$mode" "$1" "$prefix/$2.part"
  mv -fT "$prefix/$2.part" "$prefix/$2"
}

link() {
  mkdir -p "$(dirname "$prefix/$2")"
  ln -sfT "$1" "$prefix/$2"
}

# STEPS
