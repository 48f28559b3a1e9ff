# Needs only make and Python 3.11 or later. The first run installs uv into .tools/ and the locked
# environment into .venv/.

PYTHON ?= python3
UV_VERSION := 0.13.15
AXE_VERSION := 4.14.1
UV := .tools/bin/uv
SYNC := $(UV) sync --locked --inexact --all-extras --compile-bytecode --python $(PYTHON)
BIN := .venv/bin

# Kernels are started as `python`, which must be the environment's.
RUN := PATH="$(CURDIR)/$(BIN):$$PATH"

.PHONY: help install upgrade book pdf lab refresh bench test test-full lint test-examples test-code \
	test-notebooks test-site test-slow clean
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-15s %s\n", $$1, $$2 }' Makefile

.tools/uv-$(UV_VERSION):
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=/path/to/it" \
		if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet --disable-pip-version-check uv==$(UV_VERSION)
	touch $@

# Without npm the accessibility tests are skipped, with a warning.
.tools/axe-$(AXE_VERSION): | .tools/uv-$(UV_VERSION)
	if command -v npm >/dev/null; then \
		npm install --silent --no-save --ignore-scripts --prefix .tools axe-core@$(AXE_VERSION) && touch $@; \
	fi

install: .tools/uv-$(UV_VERSION) ## Install the locked environment
	$(SYNC)

upgrade: .tools/uv-$(UV_VERSION) ## Move uv.lock to the newest versions that the requirements allow
	$(UV) lock --upgrade --python $(PYTHON)

book: install ## Execute every notebook and build the site in _build/html
	$(RUN) $(BIN)/epicontrol build

pdf: install ## The same, and print it to _build/book.pdf
	$(RUN) $(BIN)/epicontrol build --pdf

lab: install ## Open the first notebook in JupyterLab
	$(RUN) $(BIN)/jupyter lab --allow-root --ServerApp.root_dir=. $(LAB_OPTIONS) \
		--LabApp.default_url=/lab/tree/notebooks/0_foundations/1_compartments.ipynb

refresh: install ## Execute the notebooks (or those in NOTEBOOKS) and store their outputs
	$(RUN) $(BIN)/python -m epicontrol.runner.publish._refresh $(NOTEBOOKS)

bench: .tools/uv-$(UV_VERSION) ## Run the benchmarks
	$(SYNC) --group bench
	$(RUN) $(BIN)/python tests/benchmarks/run.py

test: lint test-examples test-code test-notebooks test-site ## Everything that CI runs

test-full: test test-slow ## The same, and the slow checks

lint: install ## Check style and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

test-examples: install ## Run the examples in the package's docstrings
	$(RUN) $(BIN)/pytest -n 2 --dist loadscope --doctest-modules src/epicontrol

test-code: install ## Run the quick tests that need no built site
	$(RUN) $(BIN)/pytest -n 2 --dist loadscope -m "not slow and not site"

test-notebooks: install ## Compare each notebook's stored outputs with a fresh run
	$(RUN) PYTHONSTARTUP="$(CURDIR)/tests/notebooks/kernel_startup.py" \
		$(BIN)/pytest -n 2 --dist loadscope --nbval --nbval-current-env notebooks

test-site: book .tools/axe-$(AXE_VERSION) ## Build the site and check it in a browser
	$(RUN) $(BIN)/pytest -n 2 --dist worksteal -m "site and not slow"

test-slow: install .tools/axe-$(AXE_VERSION) ## Run the slow checks alone; some need the built site
	$(RUN) $(BIN)/pytest -n 2 --dist worksteal -m slow

clean: ## Remove the built site
	rm -rf _build
