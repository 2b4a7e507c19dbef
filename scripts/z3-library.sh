#!/bin/sh
# Print the path of the pinned libz3 under the name by which a program loads it: with its version
# on Linux, and without on macOS.
set -eu
dir=$(cd "$(dirname "$0")/../target/z3/lib" && pwd)
case $(uname) in
    Darwin) ls "$dir/libz3.dylib" ;;
    *) ls "$dir"/libz3.so.* ;;
esac
