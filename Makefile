PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench campaign

demo: $(VENV)/installed-plot
	$(BIN)/knowdag decompose examples/sachs.txt examples/sachs_knowledge.txt
	@echo
	$(BIN)/knowdag count examples/sachs.txt examples/sachs_knowledge.txt

test: $(VENV)/installed-test $(VENV)/installed-interop
	$(BIN)/pytest -n auto

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks

# The full differential campaign. docs/verifying.md has its figures.
KNOWDAG_SHARED ?= ../shared
JOBS ?= 2
NETWORKS := $(addprefix --graph ,$(wildcard $(KNOWDAG_SHARED)/networks/*.txt))
campaign: $(VENV)/installed-plot
	$(BIN)/knowdag crosscheck --jobs $(JOBS) --exhaustive 5
	$(BIN)/knowdag crosscheck --jobs $(JOBS) --cases 25000 --seed 1
	$(BIN)/knowdag crosscheck --jobs $(JOBS) --cases 500 --seed 2 --nodes 30 100
	$(if $(NETWORKS),$(BIN)/knowdag crosscheck --jobs $(JOBS) --cases 84 --seed 3 $(NETWORKS),@echo "skipped the networks: set KNOWDAG_SHARED")

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
