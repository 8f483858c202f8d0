PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --constraint constraints.txt

.PHONY: run test lint

run: .venv/installed
	$(BIN)/scoregraph up --demo

test: .venv/installed-dev .venv/ms3/installed
	MS3_PYTHON=$(CURDIR)/.venv/ms3/bin/python $(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Scoregraph needs Python 3.11 or newer. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# The tests load our DCML tables in ms3, which needs an older NumPy and so its own environment.
.venv/ms3/installed: | $(BIN)/python
	$(PYTHON) -m venv .venv/ms3
	.venv/ms3/bin/python -m pip install --quiet ms3==2.7.0
	@touch $@

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	@touch $@ .venv/installed
