#!/bin/sh
# Install the last commit in each of the three ways, and have each copy solve an example from
# another folder, with an empty environment. Run by `make test-install`.
set -eu
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp examples/phases.smt2 examples/change.c "$work"

solves() {
    answer=$(cd "$work" && env -i "$2" --no-model phases.smt2)
    echo "$1: $answer"
    [ "$answer" = sat ]
}
install() {
    (cd "$work" && cargo install --quiet --target-dir "$root/target/install" "$@")
}

tar -xzf "$(scripts/dist.sh)" -C "$work"
solves archive "$work/dlia2-chc/dlia2-chc"
[ "$(cd "$work" && env -i dlia2-chc/dlia2-chc verify --no-model change.c)" = safe ]
# A libz3 of the system would hide a missing copy.
if command -v ldd >/dev/null; then
    env -i "$(command -v ldd)" "$work/dlia2-chc/dlia2-chc" | grep -qF "$work/dlia2-chc/libz3"
fi

install --locked --git "file://$root" --root "$work/git" dlia2-chc
solves git "$work/git/bin/dlia2-chc"

# The unpacked crates stand in for their releases on crates.io.
cargo package --quiet --locked --no-verify --workspace --exclude bench-chc --exclude dlia2-python \
    --target-dir "$work"
mkdir "$work/crates"
echo '[patch.crates-io]' >"$work/patch.toml"
for crate in "$work"/package/*.crate; do
    tar -xzf "$crate" -C "$work/crates"
    folder=$(basename "$crate" .crate)
    [ "${folder%-*}" = dlia2-chc ] ||
        echo "${folder%-*} = { path = '$work/crates/$folder' }" >>"$work/patch.toml"
done
install --config "$work/patch.toml" --path "$work"/crates/dlia2-chc-* --root "$work/packaged"
solves crates "$work/packaged/bin/dlia2-chc"
