#!/bin/sh
# Clone CHC-COMP's benchmarks into DIR, in a state that BenchExec accepts.
set -eu
url=${1:?usage: fetch-benchmarks.sh URL DIR}
dir=${2:?usage: fetch-benchmarks.sh URL DIR}

[ -d "$dir/.git" ] || git clone --depth 1 -- "$url" "$dir"
cd -- "$dir"
# Tasks on which the competition's solvers disagreed have a verdict that BenchExec refuses.
inconsistent='expected_verdict: *inconsistent'
git grep -z -l "$inconsistent" -- '*.yml' | xargs -0 -r sed -i "s/$inconsistent/expected_verdict: null/"
echo "Benchmarks: $dir"
