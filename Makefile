# The tasks are in make.py, which needs no make.
PYTHON ?= python3
JOBS ?= 2
export JOBS

.PHONY: all example studies course docs test lint bench calibration clean
.NOTPARALLEL:

all example studies course docs lint calibration clean:
	@$(PYTHON) make.py $@

test:
	@$(PYTHON) make.py test $(PYTEST)

bench:
	@$(PYTHON) make.py bench $(TOPICS)
