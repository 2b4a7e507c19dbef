#!/bin/sh
# Install Chromium and its driver, for the test of the report's page, unless they are there.
set -eu
command -v chromedriver >/dev/null && exit
if ! command -v apt-get >/dev/null || [ "$(id -u)" != 0 ]; then
    echo "error: the tests need chromium and chromedriver on PATH (Debian: chromium-driver)" >&2
    exit 1
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends chromium-driver >/dev/null
