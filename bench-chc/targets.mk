# The targets of bench-chc, for the Makefile at the root.

BENCH_SECONDS ?= 2
TASKS ?= bench-chc/loops
PAPER_SECONDS ?= 1
BENCHMARKS_URL ?= https://github.com/chc-comp/chc-comp26-benchmarks
PYTHON_TOOLS := $(CURDIR)/target/python/bin

.PHONY: bench paper chc-comp-benchmarks test-python

# The folder is named after the build and the limit: the same ones resume, and others start afresh.
bench: build
	@build=$$(cd target/release && cat bench-chc dlia2-chc z3 | cksum | cut -d' ' -f1) && \
	out=target/bench/$$build-$(BENCH_SECONDS)s && \
	target/release/bench-chc generate --out "$$out/tasks" && \
	target/release/bench-chc run "$$out/tasks" --out "$$out" --cpu-limit $(BENCH_SECONDS)

paper: export TASKS := $(TASKS)
paper: build
	@build=$$(cd target/release && cat bench-chc dlia2-chc z3 | cksum | cut -d' ' -f1) && \
	target/release/bench-chc paper --out target/paper/$$build-$(PAPER_SECONDS)s --cpu-limit $(PAPER_SECONDS) $(ARGS) -- "$$TASKS"

chc-comp-benchmarks: export BENCHMARKS_URL := $(BENCHMARKS_URL)
chc-comp-benchmarks: bench-chc/chc-comp/dlia2-chc.xml bench-chc/chc-comp/dlia2-chc-model.xml
	@scripts/fetch-benchmarks.sh "$$BENCHMARKS_URL" $@

# The competition's definitions, for this checkout's benchmarks and a BenchExec without our module.
bench-chc/chc-comp/%.xml: bench-chc/chc-comp/benchmark-defs/%.xml.template
	@sed -e 's|tool="|tool="tooldefs.|' -e 's|\.\./chc-comp26-benchmarks|../../chc-comp-benchmarks|' $< >$@

# The end of `make test`: it uses the programs that the Rust tests have built.
test-python: target/python/installed
	scripts/fetch-chromium.sh
	cd bench-chc && "$(PYTHON_TOOLS)/ruff" format --check && "$(PYTHON_TOOLS)/ruff" check
	cd bench-chc && "$(PYTHON_TOOLS)/mypy" && "$(PYTHON_TOOLS)/pytest" --quiet

target/python/installed: bench-chc/requirements.txt
	python3 -m venv target/python
	target/python/bin/pip install --quiet --disable-pip-version-check --no-compile --requirement $<
	touch $@
