# Every target does its own set-up. It needs Rust, Python 3 with pip, and a C linker.

Z3 := $(CURDIR)/target/z3
FILE ?= examples/phases.smt2

# Link the pinned Z3 even where the system has another.
export Z3_LIBRARY_PATH_OVERRIDE := $(Z3)/lib
export Z3_NO_PKG_CONFIG := 1
export Z3_SYS_Z3_VERSION := 5.5.0
# The Python module gets its symbols from the interpreter that loads it.
export PYO3_BUILD_EXTENSION_MODULE := 1

.PHONY: build run dist wheel test-install test test-solidity test-module differential mutation microbench fuzz clean

# libz3 and z3 go beside the binaries, which look for them there. The solver looks in no folder
# of this build, so it can be copied.
build: target/z3/bin/z3 target/ziglang/zig
	DLIA2_CHC_Z3_BESIDE=1 cargo build --release --locked
	@ln -f "$$(scripts/z3-library.sh)" target/z3/bin/z3 target/release/

# It builds the solver alone, and less optimised than `make build` does.
run: target/z3/bin/z3 $(if $(filter verify encode,$(ARGS)),target/ziglang/zig)
	@cargo build --profile quick --package dlia2-chc --locked
	@target/quick/dlia2-chc $(ARGS) "$$FILE"
run: export FILE := $(FILE)

dist: build
	@scripts/dist.sh

wheel:
	python3 -m pip wheel --quiet --no-deps --wheel-dir target/dist .

test-install: build
	scripts/test-install.sh
	scripts/test-wheel.sh

# A build that keeps nothing for the next one is quicker.
test: export CARGO_INCREMENTAL ?= 0
test: target/z3/bin/z3 target/ziglang/zig target/solc/installed
	cargo fmt --all --check
	cargo fmt --manifest-path fuzz/Cargo.toml --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target --no-default-features --locked -- -D warnings
	LD_LIBRARY_PATH="$(Z3)/lib" DYLD_FALLBACK_LIBRARY_PATH="$(Z3)/lib" cargo test --workspace --locked
	@$(MAKE) --no-print-directory test-solidity test-python test-module

# The driver's tests solve with the pinned Z3, and need no Rust build.
test-solidity: export NODE_PATH := $(CURDIR)/target/solc/node_modules
test-solidity: target/z3/bin/z3 target/solc/installed
	cd examples/solidity && "$$NODE_PATH/.bin/eslint" --max-warnings 0 . && "$$NODE_PATH/.bin/tsc"
	cd examples/solidity && node --test test/*.test.js

# With the tests among the targets, the module shares every crate that they have built.
test-module: target/z3/bin/z3 target/python/installed
	cargo build --workspace --lib --tests --locked
	target/python/bin/pip install --quiet --disable-pip-version-check --requirement python/requirements.txt
	target/python/bin/ruff format --check python && target/python/bin/ruff check python
	target/python/bin/mypy
	scripts/test-module.sh

SYSTEMS ?= 0..100000
differential: target/z3/bin/z3
	SYSTEMS=$(SYSTEMS) cargo test --release --locked -p dlia2-chc --test program differential -- --nocapture

WITNESSES ?= 0..100000
mutation: target/z3/bin/z3
	WITNESSES=$(WITNESSES) cargo test --release --locked -p dlia2-chc --test program no_wrong_witness -- --nocapture

microbench: target/z3/bin/z3
	cargo bench --locked -p dlia2-anneal -p dlia2-smtlib --bench '*'

FUZZ_SECONDS ?= 600
fuzz: target/ziglang/zig
	command -v cargo-fuzz >/dev/null || cargo install cargo-fuzz --locked
	mkdir -p fuzz/corpus/reader
	cargo fuzz run --sanitizer none reader fuzz/corpus/reader fuzz/seeds examples -- \
	    -max_total_time=$(FUZZ_SECONDS) -dict=fuzz/smtlib.dict -timeout=20
	mkdir -p fuzz/corpus/ir
	target/ziglang/zig clang -g -S -emit-llvm -fno-discard-value-names -o fuzz/corpus/ir/seed.ll fuzz/seeds/constructs.c
	cargo fuzz run --sanitizer none ir fuzz/corpus/ir -- -max_total_time=$(FUZZ_SECONDS) -max_len=16384 -timeout=20

clean:
	rm -rf target

target/z3/bin/z3: scripts/z3-requirements.txt
	scripts/fetch-z3.sh target/z3

target/ziglang/zig: scripts/clang-requirements.txt
	scripts/fetch-clang.sh target

target/solc/installed: examples/solidity/package.json
	scripts/fetch-solc.sh target/solc

include bench-chc/targets.mk
