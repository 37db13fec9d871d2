PYTHON ?= python3
BIN := .venv/bin
INSTALL := CPARENA_SKIP_BUILD=1 $(BIN)/pip install --quiet --no-build-isolation --editable
PYTEST := python -m pytest -n auto --dist worksteal
ENGINE := $(shell find backends/native models -name '*.py' -o -name '*.pxd')

# What `make reproduce` runs: scripts, and then configs that need no script.
SCRIPTS := engine_speed lowering_scale time_limits size_limits large_numbers \
	translation_cost language_speed random_formulas minizinc_arena flatzinc_scale \
	learning learning_speed random_reasons harness_overhead robot_questions robot_scale \
	robot_replanning slide_nurses slide_cars slide_bibd slide_encodings slide_scaling \
	soft_scaling soft_rostering real_size sequence_anytime sequence_filtering routing_records
# Each grid is FOLDER:CONFIG:PRESET.
GRIDS := robot_cuts:robot/robot_cuts:default \
	robot_trips_large:robot/robot_trips_large:default \
	robot_heuristic_large:robot/robot_heuristic_large:default \
	nurses_aggregate:slide/nurses_aggregate:default cars_counters:slide/cars_counters:default \
	scheduling:engine/scheduling:default \
	darp_sequence_pr:sequence/darp_sequence:default darp_sequence_ab:sequence/darp_sequence:ab \
	ptp_sequence:sequence/ptp_sequence:default ptp_sequence_all:sequence/ptp_sequence:all
GRID_FOLDERS := $(foreach grid,$(GRIDS),$(firstword $(subst :, ,$(grid))))
grid_field = $(word $(2),$(subst :, ,$(filter $(1):%,$(GRIDS))))
REFERENCES := $(addprefix reproduce-,robot $(SCRIPTS) $(GRID_FOLDERS))

.PHONY: fig6 install data test test-all test-wheel test-oldest lint docs site reproduce $(REFERENCES) clean
.NOTPARALLEL:

fig6: .venv/compiled
	$(BIN)/python -m experiments.fig6 $(ARGS)

install: .venv/extras .venv/compiled
	@$(BIN)/python -m compileall -q cparena backends models experiments

# The interpreters that tests start should not spin BLAS threads.
test test-all test-oldest: export OPENBLAS_NUM_THREADS = 1
test: install
	$(BIN)/$(PYTEST) -m "not slow" $(ARGS)

test-all: test test-wheel
	$(BIN)/$(PYTEST) -m slow $(ARGS)

data: .venv/compiled
	$(BIN)/python -m experiments fetch all

# The quick tests, with each dependency at its lower bound.
test-oldest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	CPARENA_SKIP_BUILD=1 $(BIN)/uv pip install --quiet --python build/oldest \
		--resolution lowest-direct --editable ".[choco,scip,cluster,notebook,dev]"
	build/oldest/bin/$(PYTEST) -m "not slow" $(ARGS)

# The smoke preset of every experiment, from the wheel in a new environment, outside the checkout.
test-wheel: install
	rm -rf dist
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .
	bash tests/installed.sh $(PYTHON) "$$(echo dist/*.whl)[choco]"

docs: install
	$(BIN)/python docs/update.py

site: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --quiet

reproduce: $(REFERENCES) docs

reproduce-robot: install
	rm -rf results/reference/robot
	for figure in fig6 fig5 fig4 fig1; do \
		$(BIN)/python -m experiments.$$figure --out results/reference/robot || exit; done

$(addprefix reproduce-,$(SCRIPTS)): reproduce-%: install
	rm -rf results/reference/$*
	$(BIN)/python -m experiments.$* --out results/reference/$*

$(addprefix reproduce-,$(GRID_FOLDERS)): reproduce-%: install
	rm -rf results/reference/$*
	$(BIN)/python -m experiments run experiments/configs/$(call grid_field,$*,2).toml \
		--preset $(call grid_field,$*,3) --out results/reference/$*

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
	$(INSTALL) ".[choco,scip,cluster,notebook,manual,dev]"
	touch $@

.venv/compiled: .venv/installed setup.py $(ENGINE)
	$(BIN)/python -c 'import sys, backends.native as n; sys.exit(not n.COMPILED)' \
		|| $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@
