PYTHON ?= python3
SCENARIO ?= configs/tank-bund.toml
BIN := .venv/bin

.PHONY: run test lint docs

run: .venv/core
	$(BIN)/spillsim run $(SCENARIO)

test: .venv/test
	$(BIN)/pytest -n auto

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Rewrites the pages and the scores that are generated from the code.
docs: .venv/core
	$(BIN)/python docs/generate.py

.venv/core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/test: .venv/core
	$(BIN)/pip install --quiet -e ".[test]"
	touch $@
