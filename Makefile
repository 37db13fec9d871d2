PYTHON ?= python3
BIN := .venv/bin
INSTALL := CPARENA_SKIP_BUILD=1 $(BIN)/pip install --quiet --no-build-isolation --editable
ENGINE := $(shell find backends/native models -name '*.py' -o -name '*.pxd')

# What `make reproduce` runs: scripts, and then configs that need no script.
SCRIPTS := engine_speed lowering_scale time_limits size_limits large_numbers \
	harness_overhead robot_questions robot_scale \
	robot_replanning slide_nurses slide_cars slide_bibd slide_encodings slide_scaling \
	soft_scaling soft_rostering sequence_anytime sequence_filtering routing_records
GRIDS := robot_trips_large robot_heuristic_large nurses_aggregate cars_counters cars_soft \
	rostering_small rostering_medium rostering_large darp_sequence_pr darp_sequence_ab \
	ptp_sequence ptp_sequence_all
REFERENCES := $(addprefix reproduce-,robot $(SCRIPTS) $(GRIDS))

.PHONY: fig6 install test test-wheel lint docs reproduce $(REFERENCES) clean
.NOTPARALLEL:

fig6: .venv/compiled
	$(BIN)/python -m experiments.fig6 $(ARGS)

install: .venv/extras .venv/compiled

# The tests start hundreds of interpreters, which should neither compile nor spin BLAS threads.
test: install
	$(BIN)/python -m compileall -q backends models experiments
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

# The smoke preset of every experiment, from the wheel in a new environment, outside the checkout.
test-wheel: install
	rm -rf dist
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .
	bash tests/installed.sh $(PYTHON) "$$(echo dist/*.whl)[choco]"

docs: install
	$(BIN)/python docs/update.py

reproduce: $(REFERENCES) docs

reproduce-robot: install
	rm -rf results/reference/robot
	for figure in fig6 fig5 fig4 fig1; do \
		$(BIN)/python -m experiments.$$figure --out results/reference/robot || exit; done

$(addprefix reproduce-,$(SCRIPTS)): reproduce-%: install
	rm -rf results/reference/$*
	$(BIN)/python -m experiments.$* --out results/reference/$*

$(addprefix reproduce-,$(GRIDS)): reproduce-%: install
	rm -rf results/reference/$*
	$(BIN)/python -m experiments run experiments/configs/$*.toml --out results/reference/$*

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy --strict

clean:
	rm -rf .venv build dist *.egg-info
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
