PYTHON ?= python3
BIN := .venv/bin
INSTALL := CPARENA_SKIP_BUILD=1 $(BIN)/pip install --quiet --no-build-isolation --editable
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
PYTEST := python -m pytest -n auto --dist worksteal
ENGINE := $(shell find backends/native backends/checker models -name '*.py' -o -name '*.pxd')
PRESET ?= reference

.PHONY: fig6 install install-minizinc data test test-all test-wheel test-install test-oldest lint docs site reproduce clean
.NOTPARALLEL:

fig6: .venv/compiled
	$(BIN)/python -m experiments.fig6 $(ARGS)

install: .venv/extras .venv/compiled
	@$(BIN)/python -m compileall -q backends models experiments

# The interpreters that tests start should not spin BLAS threads.
test test-all test-oldest: export OPENBLAS_NUM_THREADS = 1
test: install
	$(BIN)/$(PYTEST) -m "not slow" $(ARGS)

# The newest MiniZinc, as WebAssembly from its makers, for the slow tests. It needs Node.js.
install-minizinc:
	mkdir -p build/npm
	npm install --silent --no-audit --no-fund --no-package-lock --prefix build/npm minizinc@latest

test-all: test test-wheel
	$(BIN)/$(PYTEST) -m slow $(ARGS)

data: .venv/compiled
	$(BIN)/python -m experiments fetch all

# The quick tests, with each dependency at its lower bound.
test-oldest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	CPARENA_SKIP_BUILD=1 $(BIN)/uv pip install --quiet --python build/oldest \
		--resolution lowest-direct --editable ".[choco,scip,cluster,tuning,notebook,dev]"
	build/oldest/bin/$(PYTEST) -m "not slow" $(ARGS)

# The smoke preset of every experiment, from the wheel in a new environment, outside the checkout.
test-wheel: install
	rm -rf dist
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .
	bash tests/installed.sh $(PYTHON) "$$(echo dist/*.whl)[choco]"

# Figure 6 from the wheel and from a git URL, on the interpreter that PYTHON names.
test-install:
	bash tests/two_ways_in.sh $(PYTHON) $(ARGS)

docs: install
	$(BIN)/python -m docs.update

site: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --quiet

reproduce: install
	$(BIN)/python -m experiments.commands.campaign --preset $(PRESET) $(ARGS)
	$(BIN)/python -m docs.update

reproduce-%: install
	$(BIN)/python -m experiments.commands.campaign --preset $(PRESET) $*

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy --strict

clean:
	rm -rf .venv build dist *.egg-info
	find backends models -name '*.so' -delete -o -name '*.sha256' -delete

# pip leaves a core idle, so the engine is compiled beside it.
.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cparena needs Python 3.11 or later: set PYTHON")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "setuptools>=77" "cython>=3.1"
	$(COMPILE) & $(INSTALL) .; status=$$?; wait; exit $$status
	touch $@

.venv/extras: .venv/installed
	$(INSTALL) ".[choco,scip,cluster,tuning,notebook,manual,dev]"
	touch $@

.venv/compiled: .venv/installed setup.py $(ENGINE)
	$(BIN)/python -c 'import sys, cparena.backends.native as n; sys.exit(not n.COMPILED)' \
		|| $(COMPILE)
	touch $@
