PYTHON ?= python3
PORT ?= 8000
BIN = .venv/bin
# Idle BLAS threads spin, and would take the other test workers' cores.
PYTEST = env OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test test-sqlite test-postgres test-wheel test-git lint pins

run: .venv/product
	$(BIN)/fisheries serve --demo --port $(PORT)

test: test-sqlite test-postgres

test-sqlite: .venv/tools
	scripts/install-test-programs
	TEST_DATABASE_URL= $(PYTEST) $(ARGS)

test-postgres: .venv/tools
	scripts/install-test-programs
	$(BIN)/python -m tests.support.with_postgres $(PYTEST) -m 'not sqlite_only' $(ARGS)

test-wheel: .venv/tools
	scripts/install-test-programs
	scripts/test-install wheel $(PYTEST) tests/end_to_end -k 'worked_example or setup_to_export or ready_for_no_signal'

test-git: .venv/tools
	scripts/test-install git $(BIN)/pytest --quiet tests/end_to_end/test_commands.py -k setup_to_export

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/fisheries makemigrations --check --dry-run --settings tests.settings

# Needs uv.
pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Fisheries needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Fisheries in .venv"
	$(INSTALL) --editable .
	@touch $@

.venv/tools: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Fisheries and its test tools in .venv"
	$(INSTALL) --editable '.[dev]'
	@touch $@ .venv/product
