PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin
RUNOFF := $(BIN)/runoff
STUDIES := karatas2021 yeldan2018 arslan_altas karadag2014 barlas2010
SHARED := _quarto.yml $(wildcard reports/style/*) $(shell find analysis -name '*.py' -o -name '*.toml')
EXAMPLE := $(SHARED) $(wildcard reports/review/*.py data/company/* data/calibration/*)

.PHONY: all example studies course test lint bench calibration clean
.SECONDEXPANSION:

all: .venv/quarto
	@$(MAKE) --no-print-directory -j$(JOBS) example studies course
	@echo "The example is build/example/2007/report.pdf; the course and the studies are at build/studies/index.html."

example: $(foreach name,2007 2007-tr,build/example/$(name)/manifest.json) build/simulated/june/report/manifest.json
studies: $(STUDIES:%=build/studies/%/manifest.json)
course: build/studies/course/manifest.json

build/example/2006/manifest.json: $(EXAMPLE) | .venv/quarto
	$(RUNOFF) report data/company/2006.yml -o $(@D)

build/example/2007/manifest.json build/example/2007-tr/manifest.json: build/example/2006/manifest.json
	$(RUNOFF) report data/company/$(notdir $(@D)).yml -o $(@D)

build/simulated/june/report/manifest.json: $(EXAMPLE) $(wildcard data/simulated/*) | .venv/quarto
	rm -rf build/simulated
	$(RUNOFF) report data/simulated/december.yml -o build/simulated/december/report --to none
	$(RUNOFF) roll build/simulated/december/report build/simulated/march
	$(RUNOFF) report build/simulated/march/review.yml -o build/simulated/march/report --to none
	$(RUNOFF) roll build/simulated/march/report build/simulated/june
	$(RUNOFF) report build/simulated/june/review.yml -o $(@D)

build/studies/%/manifest.json: $(SHARED) $$(shell find reports/ledger reports/$$* data/$$* -type f ! -name '*.pyc') | .venv/quarto
	$(RUNOFF) reproduce $* -o build/studies

build/studies/course/manifest.json: $(EXAMPLE) $(wildcard reports/course/*.py) | .venv/quarto
	$(RUNOFF) reproduce course -o build/studies

test: .venv/dev .venv/quarto
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n $(JOBS) --dist loadfile $(PYTEST)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/dev .venv/quarto
	$(BIN)/python benchmarks/run.py $(TOPICS)

# Writes build/calibration, and rewrites the coverage that reports quote in data/calibration/result.json.
calibration: .venv/dev .venv/quarto
	$(BIN)/python benchmarks/calibration.py

clean:
	rm -rf build

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "runoff needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q analysis
	@touch $@

.venv/dev: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@

.venv/quarto: .venv/installed
	$(BIN)/python -m runoff.publish.quarto
	@touch $@
