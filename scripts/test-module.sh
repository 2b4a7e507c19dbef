#!/bin/sh
# Test the Python module as `make test` has built it, laid out as in the wheel.
set -eu
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
package=$work/dlia2_chc

cp -R python/dlia2_chc "$work"
mkdir -p "$package/bin"
ln -s "$PWD/target/debug/dlia2-chc" "$(scripts/z3-library.sh)" "$package/bin"
for library in target/debug/libdlia2_python.so target/debug/libdlia2_python.dylib; do
    [ ! -e "$library" ] || cp "$library" "$package/_native.abi3.so"
done
PYTHONPATH=$work target/python/bin/pytest --quiet
