#!/bin/sh
# Install the pinned Solidity compiler into DIR/node_modules, for the tests that drive it.
set -eu
dir=${1:?usage: fetch-solc.sh DIR}
if ! command -v npm >/dev/null; then
    if ! command -v apt-get >/dev/null || [ "$(id -u)" != 0 ]; then
        echo "error: the tests need node and npm on PATH (Debian: npm)" >&2
        exit 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends npm >/dev/null
fi
mkdir -p "$dir"
cp "$(dirname "$0")/../examples/solidity/package.json" "$dir"
npm install --prefix "$dir" --no-audit --no-fund --no-package-lock --ignore-scripts --loglevel error
touch "$dir/installed"
