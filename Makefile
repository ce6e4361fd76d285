PYTHON ?= python3
BIN := .venv/bin
PINS := -c constraints.txt

.PHONY: figures test lint lab notebooks bench

figures: .venv/base
	$(BIN)/soilfuncs reproduce

test: .venv/test
	$(BIN)/pytest

lint: .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/base
	$(BIN)/jupyter lab notebooks

# Refresh the committed outputs; NB=su_retention does one notebook.
NB ?= *
notebooks: .venv/base
	$(BIN)/jupyter nbconvert --to notebook --execute --inplace --ExecutePreprocessor.record_timing=False \
		--coalesce-streams notebooks/$(NB).ipynb

bench: .venv/bench
	$(BIN)/python benchmarks/run.py

.venv/base: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet $(PINS) -e .
	touch $@

.venv/test .venv/lint .venv/bench: .venv/base
	$(BIN)/pip install --quiet $(PINS) -e ".[$(@F)]"
	touch $@
