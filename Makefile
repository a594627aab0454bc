# Every target sets up what it needs. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
BIN := $(VENV)/bin
READY := $(VENV)/.ready
QUARTO_VERSION := 1.9.38

EXPERIMENTS := orbit orbit-transforms orbit-resolution orbit-timing orbit-best \
	graphs graphs-sweep graphs-diagonal graphs-best mutag immune-cells immune-sweep immune-raw immune-best \
	new-data series-scales image-scales graph-labels connectomes learning-curve small-data effort \
	false-alarms random-alarms power pair-power pair-alarms lung lung-added added-alarms both nomad \
	comparison auto-alpha

.PHONY: demo setup venv lab export refresh lint test test-data test-browser quarto docs bench bench-specialists bench-scale results pins

demo: $(READY)
	$(BIN)/qupid reproduce orbit

setup: $(READY)

# An environment without pip is what a failed attempt leaves, so it is made again.
venv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Qupid needs Python 3.11 or later: set PYTHON.")'
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || { rm -rf $(VENV); $(PYTHON) -m venv $(VENV); } || \
		{ rm -rf $(VENV); echo "On Debian or Ubuntu, install python3-venv and try again." >&2; exit 1; }

$(READY): settings.ini pyproject.toml constraints.txt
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
	$(BIN)/nbdev-test nbs/api
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal

# Only the tests that need the data sets in QUPID_DATA.
test-data: $(READY)
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal -m data

test-browser: docs
	$(BIN)/nbdev-test --skip-folder-re '^([_.]|internals|api)'
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal tests/browser

# A Quarto on the path is used as it is. Otherwise the pinned one goes into .venv, from conda-forge
# or with its own installer on PyPI. conda-forge's needs a launcher that sets up its environment.
CONDA = $(shell command -v micromamba || command -v mamba || command -v conda)
QUARTO_ENV = $(CURDIR)/$(VENV)/quarto
FROM_CONDA = "$(CONDA)" create -qy -p "$(QUARTO_ENV)" --override-channels -c conda-forge quarto=$(QUARTO_VERSION) \
	&& printf '\#!/bin/sh\nexec "$(CONDA)" run -p "$(QUARTO_ENV)" quarto "$$@"\n' >$(BIN)/quarto && chmod +x $(BIN)/quarto

quarto: $(READY)
	@command -v quarto >/dev/null || { [ -n "$(CONDA)" ] && $(FROM_CONDA); } \
		|| $(BIN)/python -m pip install --quiet quarto-cli==$(QUARTO_VERSION) 2>/dev/null \
		|| { echo "Install Quarto $(QUARTO_VERSION) from https://quarto.org/docs/download/, and run make again." >&2; exit 1; }

# nbdev's cache in _proc notices only edits to a notebook, so it goes. nbdev also hides Quarto's
# output, so its warnings are read from its log.
docs: quarto
	rm -rf _proc
	QUARTO_LOG="$(CURDIR)/$(VENV)/quarto.log" $(BIN)/nbdev-docs
	@! grep -A2 WARN $(VENV)/quarto.log

# Benchmarks want a quiet machine. SAVE=--save writes their tables into results/.
bench: $(READY)
	for name in vectorize makers holes crystals clouds files startup distances; do $(BIN)/python -m benchmarks.$$name $(SAVE) || exit; done

# aeon needs an older Numba than ours.
$(VENV)/aeon: | $(READY)
	$(BIN)/python -m venv $@ && $@/bin/python -m pip install --quiet aeon==1.6.0 --editable . || { rm -rf $@; exit 1; }

bench-specialists: $(READY) $(VENV)/aeon
	$(BIN)/python -m benchmarks.specialists $(SAVE)

bench-scale: $(READY)
	for name in batches graphs sliders search; do $(BIN)/python -m benchmarks.$$name $(SAVE) || exit; done

results: $(EXPERIMENTS:%=result-%)

# The paper's appendix in full is 16,000 forests.
result-graphs-sweep: FLAGS = --runs 1 --folds 3

# MiniRocket's features need aeon.
result-both: $(READY) $(VENV)/aeon
	$(VENV)/aeon/bin/qupid reproduce both --output results

result-%: $(READY)
	$(BIN)/qupid reproduce $* --output results $(FLAGS)

pins: $(READY)
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt
