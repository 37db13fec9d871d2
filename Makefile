PYTHON ?= python3
BIN := .venv/bin
INSTALL := CPARENA_SKIP_BUILD=1 $(BIN)/pip install --quiet --no-build-isolation --editable
ENGINE := $(shell find backends/native models -name '*.py' -o -name '*.pxd')

.PHONY: fig6 install test lint reproduce clean

fig6: .venv/compiled
	$(BIN)/python -m experiments.fig6 $(ARGS)

install: .venv/extras .venv/compiled

test: install
	$(BIN)/python -m pytest -n auto $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

clean:
	rm -rf .venv build *.egg-info
	find backends models -name '*.so' -delete -o -name '*.sha256' -delete

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cparena needs Python 3.11 or later: set PYTHON")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "setuptools>=77" "cython>=3.1"
	$(INSTALL) .
	touch $@

.venv/extras: .venv/installed
	$(INSTALL) ".[choco,cluster,notebook,dev]"
	touch $@

.venv/compiled: .venv/installed setup.py $(ENGINE)
	$(BIN)/python -c 'import sys, backends.native as n; sys.exit(not n.COMPILED)' \
		|| $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@
