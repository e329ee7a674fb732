# Each target sets up what it needs in .venv, given only Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip would compile every module of every dependency. These are the ones that catq loads in the middle of a call.
BYTECODE = $(BIN)/python -m compileall -q -j 0 -x '/(tests|cuda)/' catq $(addprefix $(VENV)/lib/*/site-packages/,numba llvmlite)

.PHONY: demo docs test

demo: $(VENV)/.installed
	mkdir -p build
	$(BIN)/catq optimize examples/adder.qasm -o build/adder.qasm --proof build/adder.proof.json
	$(BIN)/catq check build/adder.proof.json examples/adder.qasm build/adder.qasm
	$(BIN)/catq export examples/adder.qasm --backend fake_torino -o build/adder.torino.qasm

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict

test: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable .
	$(BYTECODE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	$(BYTECODE)
	touch $@ $(VENV)/.installed
