PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
OLDEST ?= build/oldest

.PHONY: install demo test lint test-postgres test-oldest bench screenshots

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/python manage.py demo --port $(PORT)

test: install
	env -u DATABASE_URL $(BIN)/python -m pytest --numprocesses auto $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-postgres: install
	$(BIN)/python -m tests.postgres $(BIN)/python -m pytest --numprocesses auto $(ARGS)

test-oldest:
	test -x $(OLDEST)/bin/python || $(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m tests.lower_bounds > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --constraint $(OLDEST)/constraints.txt --editable '.[dev]'
	env -u DATABASE_URL $(OLDEST)/bin/python -m pytest --numprocesses auto $(ARGS)

bench: install
	$(BIN)/python -m tests.benchmarks $(ARGS)

screenshots: install
	$(BIN)/python -m tests.browser.screenshots
