PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
# Python compiles the few modules that are used, and keeps them; pip would compile them all.
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
unexport PYTHONDONTWRITEBYTECODE
# Every target does this first, so that an old build never hides an edit.
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
KNOWDAG_SHARED ?= ../shared
JOBS ?= 2

.PHONY: demo test lint bench campaign compile uncompiled sanitized

demo: compile
	$(BIN)/knowdag refit examples/learned.txt examples/knowledge.txt --data examples/study.csv -o $(VENV)/demo.json
	@echo
	$(BIN)/knowdag effect $(VENV)/demo.json -x exercise -y pressure --data examples/study.csv --method optimal

test: $(VENV)/installed-test,interop
	$(COMPILE)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/installed-test,interop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# SECTIONS names some of them; by default, all.
bench: $(VENV)/installed-bench build/baseline
	$(COMPILE)
	$(BIN)/python -m benchmarks --save $(SECTIONS)

build/baseline: | $(BIN)/python
	$(PIP) --no-deps --target $@ "git+file://$(CURDIR)@a2104b8"

# The full differential campaign. docs/verifying.md has its figures.
CROSSCHECK := $(BIN)/knowdag crosscheck --jobs $(JOBS)
CORE := --backend auto --query consistent --query mpdag --query count
NETWORKS := $(addprefix --graph ,$(wildcard $(KNOWDAG_SHARED)/networks/*.txt))
campaign: compile
	$(CROSSCHECK) --cases 978700 --seed 4 $(CORE)
	$(CROSSCHECK) --cases 21300 --seed 7 $(CORE)
	$(CROSSCHECK) --exhaustive 5
	$(CROSSCHECK) --cases 25000 --seed 1
	$(CROSSCHECK) --cases 500 --seed 2 --nodes 30 100
	$(CROSSCHECK) --cases 100 --seed 5 --nodes 300 300 --backend auto
	$(if $(NETWORKS),$(CROSSCHECK) --cases 84 --seed 3 $(NETWORKS),@echo "skipped the networks: set KNOWDAG_SHARED")
	$(CROSSCHECK) --cases 2000 --seed 6 --query sequences
	$(CROSSCHECK) --family pag --exhaustive 4
	$(CROSSCHECK) --family pag --cases 10000

compile: $(VENV)/installed-plot
	$(COMPILE)

# These two run the harness on a copy of the sources.
COPY = rm -rf build/$@ && mkdir -p build/$@ && \
	tar -c --exclude='*.so' --exclude=__pycache__ knowdag setup.py pyproject.toml README.md LICENSE | tar -x -C build/$@

uncompiled: $(VENV)/installed-plot
	$(COPY)
	cd build/$@ && $(BIN)/python -m knowdag --version | grep "not compiled"
	cd build/$@ && $(BIN)/python -m knowdag crosscheck --jobs $(JOBS) --cases 300

sanitized: $(VENV)/installed-plot
	$(COPY)
	cd build/$@ && KNOWDAG_COMPILE=1 CFLAGS="-O1 -fsanitize=address" LDFLAGS=-fsanitize=address \
		$(BIN)/python setup.py --quiet build_ext --inplace --debug
	cd build/$@ && export LD_PRELOAD="$$(cc -print-file-name=libasan.so) $$(cc -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc && \
		$(BIN)/python -m knowdag crosscheck --jobs $(JOBS) --backend auto --cases 1000 && \
		$(BIN)/python -m knowdag crosscheck --jobs $(JOBS) --backend auto --cases 50 --nodes 30 100

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	KNOWDAG_COMPILE=0 $(PIP) --editable ".[$*]" "cython>=3.1" "setuptools>=77"
	@touch $@
