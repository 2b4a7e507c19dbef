#!/bin/sh
# Install the wheel from a file and from a git URL, each into a new environment outside the
# checkout, and test it there: with no Z3Py, with another Z3's, and with the pinned one's.
set -eu
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/python"
cp -R examples/phases.smt2 examples/change.c docs "$work"
cp -R python/tests "$work/python"
cd "$work"
export CARGO_TARGET_DIR="$root/target/wheel" PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
unset LD_LIBRARY_PATH

install() {
    python3 -m venv "$1"
    "$1/bin/pip" install "$2" "$(grep '^pytest==' "$root/bench-chc/requirements.txt")"
    answer=$(env -i "$1/bin/dlia2-chc" --no-model phases.smt2)
    echo "wheel from $1: $answer"
    [ "$(env -i "$1/bin/dlia2-chc" verify --no-model change.c)" = safe ]
    [ "$answer" = sat ] && [ ! -e "$1/bin/z3" ]
}
passes() {
    env -i "$1/bin/pytest" --quiet python/tests
}

python3 -m pip wheel --no-deps --wheel-dir wheels "$root"
install file wheels/*.whl
passes file
file/bin/pip install --requirement "$root/python/requirements.txt"
passes file

install git "git+file://$root"
git/bin/pip install --requirement "$root/scripts/z3-requirements.txt"
passes git
