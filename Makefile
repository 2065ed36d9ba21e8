PYTHON ?= python3
SCENARIO ?= configs/tank-bund.toml
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: run test lint docs lowest

run: .venv/core
	$(BIN)/spillsim run $(SCENARIO)

test: .venv/test
	$(BIN)/pytest -n auto

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Rewrites the pages and the scores that are generated from the code.
docs: .venv/core
	$(BIN)/python docs/generate.py

# Runs the main job, and a study, on the lowest version of each library that pyproject.toml allows.
lowest: $(LOWEST)/ready
	$(LOWEST)/bin/spillsim run $(SCENARIO) -o outputs/lowest/run
	$(LOWEST)/bin/spillsim study configs/tank-farm.toml -o outputs/lowest/study

.venv/core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/test: .venv/core
	$(BIN)/pip install --quiet -e ".[test]"
	touch $@

# Every "name>=version" in pyproject.toml becomes the constraint name==version.
$(LOWEST)/ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[A-Za-z0-9_.-]+>=[0-9.]+' $< | sed 's/"//; s/>=/==/' > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/pins.txt -e ".[geo,cluster]"
	touch $@
