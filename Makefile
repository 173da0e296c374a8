PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: install run app sweep test quick lint docs walkthrough bench lowest

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@

run: install
	$(BIN)/alzsim run --draws 60

app: install
	$(BIN)/alzsim app

sweep: install
	$(BIN)/alzsim sweep model_spec scenarios --set population.population_size=20000 -o results/sweep

test: install
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

# The science, the runtime, money and the readers, with no command, worker or browser.
quick: install
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup -m quick

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src

# The tests again, with the lowest version of each dependency that pyproject.toml allows.
lowest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest --resolution lowest-direct -e .
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest -e ".[dev]"
	$(VENV)/lowest/bin/pytest -n auto --maxprocesses 4 --dist loadgroup

docs: install
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs docs/_build

walkthrough: install
	$(BIN)/pytest -m walkthrough tests/manual

bench: install
	$(BIN)/python -m benchmarks
