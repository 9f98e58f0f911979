PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo install test test-slow lint docs benchmarks

demo: $(VENV)/installed
	$(BIN)/vidtrack track videos/demo.mp4 --scene videos/demo-scene.toml --relations --out out
	@echo "Open $(CURDIR)/out/annotated.mp4"

install: $(VENV)/installed

test: $(VENV)/installed-test
	$(BIN)/python -m pytest -m "not slow" --numprocesses 2 --dist loadfile

# One at a time, since many of these keep pace with a live camera.
test-slow: $(VENV)/installed-test
	$(BIN)/python -m pytest -m slow

docs: $(VENV)/installed-docs
	$(BIN)/mkdocs build --strict
	@echo "Open $(CURDIR)/site/index.html"

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmarks: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
