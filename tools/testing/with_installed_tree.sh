#!/bin/bash
# Usage: with_installed_tree.sh INSTALLER... -- COMMAND...
# Runs a test against a tree that was moved after it was installed, so must be relocatable.
set -euo pipefail

while [[ $1 != -- ]]; do
  "./$1" "$TEST_TMPDIR/before-the-move"
  shift
done
shift

export TESSERAL_PREFIX=$TEST_TMPDIR/prefix
if [[ -d $TEST_TMPDIR/before-the-move ]]; then
  mv "$TEST_TMPDIR/before-the-move" "$TESSERAL_PREFIX"
fi
export HOME=$TEST_TMPDIR
export PATH=$TESSERAL_PREFIX/bin:$PATH
export PYTHONPATH=$TESSERAL_PREFIX/lib/tesseral/python
export PYTHONDONTWRITEBYTECODE=1
export PYTEST_ADDOPTS="--junitxml=$XML_OUTPUT_FILE --basetemp=$TEST_TMPDIR/pytest"
export TESSERAL_CACHE_DIR=$TEST_TMPDIR/cache
exec "$@"
