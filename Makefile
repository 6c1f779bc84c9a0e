# Each target sets up what it needs in a virtual environment. Only Python 3.11+ is required.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-full lint benchmark clean

demo: $(VENV)/.base
	$(BIN)/exactlat count --center "1/pi, 2-3/pi, 0" --radius 10
	$(BIN)/exactlat count --dim 100 --radius-sq 1000 --explain
	$(BIN)/proofs-check claim "log(1+x) <= x" --var "x=(-1, oo)"

test: $(VENV)/.test
	$(BIN)/pytest -q -m "not slow" -n 2

# Also needs Chromium, git and the network: see docs/contributing.md.
test-full: $(VENV)/.dev
	$(BIN)/pytest -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Also needs PARI's gp.
benchmark: $(VENV)/.bench
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) build *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
