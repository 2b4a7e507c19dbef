#!/bin/sh
# Pack what `make build` made into an archive that runs wherever it is unpacked. Prints its path.
set -eu
cd "$(dirname "$0")/.."
program=target/release/dlia2-chc
if grep -qF target/z3/lib "$program"; then
    echo "error: $program looks for libz3 in this checkout; run make dist" >&2
    exit 1
fi
version=$("$program" --version | cut -d' ' -f2)
archive=target/dist/dlia2-chc-$version-$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m).tar.gz
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
top=$work/dlia2-chc

mkdir -p target/dist "$top/completions" "$top/licenses/z3" "$top/chc-comp/tooldefs"
cp -R "$program" "$(scripts/z3-library.sh)" README.md docs examples LICENSE-MIT LICENSE-APACHE "$top"
cp -R target/ziglang "$top"
cp -R bench-chc/chc-comp/benchmark-defs "$top/chc-comp"
cp bench-chc/chc-comp/tooldefs/*.py "$top/chc-comp/tooldefs"
"$program" --generate man >"$top/dlia2-chc.1"
"$program" --generate bash >"$top/completions/dlia2-chc.bash"
"$program" --generate fish >"$top/completions/dlia2-chc.fish"
"$program" --generate zsh >"$top/completions/_dlia2-chc"

# Z3's wheel comes without its licence, which is MIT.
sed 's/^Copyright.*/Copyright (c) Microsoft Corporation. All rights reserved./' LICENSE-MIT \
    >"$top/licenses/z3/LICENSE"
cargo vendor --locked --quiet --respect-source-config --versioned-dirs "$work/crates" >/dev/null
cargo tree --locked -p dlia2-chc --edges normal,no-proc-macro --prefix none --no-dedupe --format '{p} {l}' \
    >"$work/tree"
grep -v '^dlia2-' "$work/tree" | sort -u >"$top/licenses/crates.txt"
while read -r name number _; do
    crate=$name-${number#v}
    find "$work/crates/$crate" -maxdepth 1 -type f \( -iname '*licen[cs]e*' -o -iname 'copy*' \) |
        while read -r file; do
            mkdir -p "$top/licenses/$crate"
            cp "$file" "$top/licenses/$crate"
        done
done <"$top/licenses/crates.txt"
cat - LICENSE-MIT >"$top/LICENSE" <<'END'
dlia2-chc is under the MIT licence below or the one in LICENSE-APACHE, at your choice.
The licences of Z3 and of the crates that it is built from are in licenses/.
Those of the C compiler and its headers are in ziglang/.

END

tar -czf "$archive" -C "$work" dlia2-chc
echo "$archive"
