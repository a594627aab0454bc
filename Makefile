# Every target sets up what it needs. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
BIN := $(VENV)/bin
READY := $(VENV)/.ready

EXPERIMENTS := orbit orbit-transforms orbit-resolution orbit-timing orbit-best \
	graphs graphs-sweep graphs-diagonal graphs-best mutag immune-cells immune-sweep immune-raw immune-best \
	new-data series-scales image-scales graph-labels small-data false-alarms power comparison auto-alpha

.PHONY: demo setup venv lab export refresh lint test test-data test-browser docs bench bench-scale results pins

demo: $(READY)
	$(BIN)/qupid reproduce orbit

setup: $(READY)

# An environment without pip is what a failed attempt leaves, so it is made again.
venv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Qupid needs Python 3.11 or later: set PYTHON.")'
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || { rm -rf $(VENV); $(PYTHON) -m venv $(VENV); } || \
		{ rm -rf $(VENV); echo "On Debian or Ubuntu, install python3-venv and try again." >&2; exit 1; }

$(READY): settings.ini constraints.txt
	@$(MAKE) --no-print-directory venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,fast,volumes]'
	touch $@

lab: $(READY)
	$(BIN)/jupyter lab nbs/index.ipynb

export: $(READY)
	$(BIN)/ruff format --quiet
	$(BIN)/nbdev-export
	$(BIN)/python tools/pack_results.py

# Run notebooks (all, or those in NB) and save them with clean outputs.
refresh: export
	$(BIN)/python tools/refresh.py $(NB)

lint: $(READY)
	$(BIN)/python tools/check_export.py
	$(BIN)/ruff check
	$(BIN)/ruff format --check --quiet
	$(BIN)/mypy

test test-data test-browser: export QUPID_OFFLINE = 1
test test-data test-browser: export QUPID_PROGRESS = 0
test test-data test-browser: export OMP_NUM_THREADS = 1

test: lint
	$(BIN)/nbdev-test nbs/internals
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal

# Only the tests that need the data sets in QUPID_DATA.
test-data: $(READY)
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal -m data

test-browser: docs node_modules/katex
	$(BIN)/nbdev-test --skip-folder-re '^([_.]|internals)'
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal tests/browser

# The site loads KaTeX from a CDN; the browser test serves this copy in its place.
node_modules/katex:
	npm install --no-save --no-package-lock --no-audit --no-fund --prefix . katex@0.16.11

docs: $(READY)
	$(BIN)/python tools/build_docs.py

# Benchmarks want a quiet machine. SAVE=--save writes their tables into results/.
bench: $(READY)
	for name in vectorize makers clouds files startup distances; do $(BIN)/python -m benchmarks.$$name $(SAVE) || exit; done

bench-scale: $(READY)
	for name in batches graphs sliders search; do $(BIN)/python -m benchmarks.$$name $(SAVE) || exit; done

results: $(EXPERIMENTS:%=result-%)

# The paper's appendix in full is 16,000 forests.
result-graphs-sweep: FLAGS = --runs 1 --folds 3

result-%: $(READY)
	$(BIN)/qupid reproduce $* --output results $(FLAGS)

pins: $(READY)
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt
