#!/bin/sh
# Unpack the pinned z3-solver wheel into DIR/lib and DIR/bin.
set -eu
dir=${1:?usage: fetch-z3.sh DIR}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 -m pip download --quiet --no-deps --only-binary :all: --require-hashes \
    --requirement "$(dirname "$0")/z3-requirements.txt" --dest "$work"
python3 -m zipfile --extract "$work"/*.whl "$work/wheel"

mkdir -p "$dir/lib" "$dir/bin"
cp "$work"/wheel/z3/lib/libz3* "$dir/lib/"
cp "$work"/wheel/*.data/data/bin/z3 "$dir/bin/z3"
chmod +x "$dir/bin/z3"
