#!/bin/sh
# Unpack the pinned Clang, which is a part of Zig, and the C library's headers into DIR/ziglang.
set -eu
dir=${1:?usage: fetch-clang.sh DIR}/ziglang
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 -m pip download --quiet --no-deps --only-binary :all: --require-hashes \
    --requirement "$(dirname "$0")/clang-requirements.txt" --dest "$work"
python3 - "$work"/*.whl "$work" <<'END'
import sys, zipfile

kept = ["zig", "LICENSE", "lib/include/", "lib/libc/musl/COPYRIGHT"]
kept += [f"lib/libc/include/{name}-musl/" for name in ("generic", "x86-linux", "x86_64-linux")]
with zipfile.ZipFile(sys.argv[1]) as wheel:
    starts = tuple(f"ziglang/{name}" for name in kept)
    wheel.extractall(sys.argv[2], [name for name in wheel.namelist() if name.startswith(starts)])
END

chmod +x "$work/ziglang/zig"
rm -rf "$dir"
mkdir -p "$(dirname "$dir")"
mv "$work/ziglang" "$dir"
